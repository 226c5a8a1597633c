//! A model in the form that an incremental solver searches, with the way back.

use std::borrow::Cow;
use std::sync::atomic::AtomicBool;

use self_cell::self_cell;

use crate::engine::IntView;
use crate::lower::Representation;
use crate::model::{Arg, Model, Solution};
use crate::presolve::scaling::Scaled;
use crate::presolve::{Keep, Presolved, Settings, presolve};
use crate::search::names::view_of;
use crate::search::{Options, Switch};

type MaybeScaled<'a> = Option<Scaled<'a>>;

self_cell!(
    struct WithScaled<'m> {
        owner: Cow<'m, Model>,
        #[covariant]
        dependent: MaybeScaled,
    }
);

self_cell!(
    struct WithPresolved<'m> {
        owner: WithScaled<'m>,
        #[covariant]
        dependent: Presolved,
    }
);

/// Keeps every solution, and the variables that are printed.
pub struct Prepared<'m>(WithPresolved<'m>);

impl<'m> Prepared<'m> {
    pub fn new(model: Cow<'m, Model>, options: &Options, stop: &AtomicBool) -> Self {
        Self(WithPresolved::new(WithScaled::new(model, |model| Scaled::new(model)), |scaled| {
            let model = scaled.borrow_dependent().as_ref().map_or(&**scaled.borrow_owner(), |scaled| &scaled.model);
            match options.presolve {
                Switch::Off => Presolved::unchanged(model),
                _ => presolve(
                    model,
                    Settings { parameters: &options.parameters, keep: Keep::Solutions, fixed: &[] },
                    stop,
                ),
            }
        }))
    }

    pub fn model(&self) -> &Model {
        self.0.borrow_owner().borrow_owner()
    }

    pub fn presolved(&self) -> &Presolved<'_> {
        self.0.borrow_dependent()
    }

    /// From a solution that presolve has restored to one of the model.
    pub fn unscale(&self, solution: Solution) -> Solution {
        match self.0.borrow_owner().borrow_dependent() {
            Some(scaled) => scaled.restore(solution),
            None => solution,
        }
    }

    /// A printed integer or Boolean, in the engine.
    pub fn view(&self, arg: &Arg, variables: &[Representation]) -> IntView {
        let Some(id) = arg.var() else {
            return IntView::constant(arg.int().max(-i64::MAX));
        };
        view_of(self.presolved().image(id), variables).expect("presolve keeps what is printed")
    }
}
