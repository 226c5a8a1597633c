//! A model in the form that a session searches, with the way back.

use std::borrow::Cow;
use std::sync::atomic::AtomicBool;

use self_cell::self_cell;

use crate::engine::IntView;
use crate::lower::Lowered;
use crate::model::{Arg, Model, Output, Solution};
use crate::presolve::scaling::Scaled;
use crate::presolve::{Image, Keep, Presolved, Settings, presolve};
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

/// Keeps every solution, and the variables that are printed or are goals.
pub struct Prepared<'m>(WithPresolved<'m>);

impl<'m> Prepared<'m> {
    pub fn new(mut model: Cow<'m, Model>, options: &Options, stop: &AtomicBool) -> Self {
        if !model.later_goals.is_empty() {
            let value = Arg::Array(model.goals().filter_map(|goal| goal.objective()).cloned().collect());
            model.to_mut().outputs.push(Output { name: "goals".into(), value, dimensions: Vec::new() });
        }
        Self(WithPresolved::new(WithScaled::new(model, |model| Scaled::new(model)), |scaled| {
            let model = scaled.borrow_dependent().as_ref().map_or(&**scaled.borrow_owner(), |scaled| &scaled.model);
            match options.presolve {
                Switch::Off => Presolved::unchanged(model),
                _ => presolve(model, Settings { keep: Keep::Solutions, fixed: &[] }, stop),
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

    /// A number that is printed or is a goal, in the engine. A float is its numerator or its ordinal.
    pub fn view(&self, arg: &Arg, lowered: &Lowered) -> IntView {
        let Some(id) = arg.var() else {
            return IntView::constant(if let Arg::Float(_) = arg { 0 } else { arg.int().max(-i64::MAX) });
        };
        match self.presolved().image(id) {
            Image::Fixed(value) => IntView::constant(value),
            Image::Open(alias) => {
                let root = lowered.variables[alias.root.index()].views()[0];
                (if alias.sign < 0 { -root } else { root }) + alias.offset
            }
            Image::Computed => unreachable!("presolve keeps what is printed"),
        }
    }
}
