//! A model in the form that an incremental solver searches, with the way back.

use std::sync::atomic::AtomicBool;

use self_cell::self_cell;

use crate::engine::IntView;
use crate::lower::Representation;
use crate::model::{Domain, Model, Solution, VarId};
use crate::presolve::scaling::Scaled;
use crate::presolve::{Keep, Presolved, Settings, presolve};
use crate::search::names::view_of;
use crate::search::{Options, Switch};

type MaybeScaled<'a> = Option<Scaled<'a>>;

self_cell!(
    struct WithScaled {
        owner: Model,
        #[covariant]
        dependent: MaybeScaled,
    }
);

self_cell!(
    struct WithPresolved {
        owner: WithScaled,
        #[covariant]
        dependent: Presolved,
    }
);

/// Keeps every solution, and the variables that are printed.
pub struct Prepared(WithPresolved);

impl Prepared {
    pub fn new(model: Model, options: &Options, stop: &AtomicBool) -> Self {
        Self(WithPresolved::new(WithScaled::new(model, |model| Scaled::new(model)), |scaled| {
            let model = scaled.borrow_dependent().as_ref().map_or(scaled.borrow_owner(), |scaled| &scaled.model);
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

    /// A printed integer or Boolean, or the objective, in the engine.
    pub fn view(&self, id: VarId, variables: &[Representation]) -> Option<IntView> {
        let is_number = matches!(self.model().variables[id.index()].domain, Domain::Int(_) | Domain::Bool);
        view_of(self.presolved().image(id), variables).filter(|_| is_number)
    }
}
