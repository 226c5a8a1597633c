//! Lowering for a proof: the checker's parts of the model, each by itself, on the checker's variables.
//!
//! No two variables become one, none is added, and nothing reasons on two parts at once. So each inference follows
//! from one part, by the checker's rule for it.

use pawl_checker::domains::{self as checked, Op, Ranges, Var};
use pawl_checker::linear::{self, Term};
use pawl_checker::model::{Function, Model, Part, Relation};
use rustc_hash::FxHashSet;

use super::scheduling::cumulative::post_resource;
use super::{Classes, Control, Hints, Lowering, Posted, Sum};
use crate::engine::log::Origin;
use crate::engine::{Atom, Conflict, Engine, IntView, LIMIT, Lit};
use crate::model::{Consistency, IntSet};
use crate::propagators::circuit::{OptionalChains, RequiredChains};
use crate::propagators::scheduling::{Demand, Task};

/// The checker's model in an engine that has yet to propagate.
pub struct Parts {
    pub engine: Engine,
    /// By variable of the checker: a constant, or an unsigned variable of its own with an offset.
    pub views: Vec<IntView>,
    pub hints: Hints,
    /// If so, a log has its last step.
    pub is_refuted: bool,
}

impl Parts {
    /// Whether the engine has room for a part's numbers. An infinite item of an array or an extremum is left out.
    pub fn can_lower(part: &Part, model: &Model) -> bool {
        let is_finite = |&var: &Var| model.domains.magnitude(var) <= LIMIT as u64;
        match &part.relation {
            Relation::Function { operands, result, .. } => operands.iter().chain([result]).all(is_finite),
            Relation::Element { index, result, .. } => [index, result].into_iter().all(is_finite),
            Relation::Reached { result, .. } | Relation::Within(result, _) => is_finite(result),
            Relation::Table { items, .. } | Relation::AllDifferent { items, .. } => items.iter().all(is_finite),
            Relation::Cycle { first, .. } => first.unsigned_abs() < 1 << 61,
            Relation::Any(_) | Relation::AtMostZero(_) | Relation::Zero(_) | Relation::Cumulative { .. } => true,
        }
    }
}

pub fn atom_in(views: &[IntView], checked::Atom { var, op, value }: checked::Atom) -> Atom {
    match op {
        Op::AtLeast => views[var].at_least(value),
        Op::AtMost => views[var].at_most(value),
        Op::Equals => views[var].equals(value),
        Op::Differs => views[var].differs(value),
    }
}

pub fn element_indices(model: &Model) -> FxHashSet<Var> {
    let index = |part: &Part| if let Relation::Element { index, .. } = part.relation { Some(index) } else { None };
    model.parts.iter().filter_map(index).collect()
}

/// `given` holds at the root without a proof. `is_plain` asks for only what Pumpkin's checker can follow.
pub fn lower_parts(model: &Model, engine: Engine, given: &[checked::Atom], is_plain: bool) -> Parts {
    let (classes, domains) = (Classes { of: &[], domains: Vec::new(), absorbed: &[] }, &model.domains);
    let mut cx = Lowering { may_introduce: false, ..Lowering::new(engine, &classes) };
    let mut declare = |var: Var| match domains.bounds(var) {
        (min, max) if min == max => IntView::constant(min.max(-i64::MAX)),
        (min, max) => cx.engine.domains.new_int(min, max),
    };
    let views = Vec::from_iter((0..domains.count()).map(&mut declare));
    let mut lowering = PartLowering { cx, views, indices: element_indices(model), is_plain };
    let is_refuted = model.has_empty_domain || lowering.post_all(model, given).is_err();
    let PartLowering { cx: Lowering { mut engine, hints, .. }, views, .. } = lowering;
    if is_refuted {
        engine.log_refuted_origin();
    }
    Parts { engine, views, hints, is_refuted }
}

struct PartLowering<'a> {
    cx: Lowering<'a>,
    views: Vec<IntView>,
    /// Those of the elements, whose equations are domain consistent.
    indices: FxHashSet<Var>,
    is_plain: bool,
}

fn set(ranges: &Ranges) -> IntSet {
    IntSet::from_ranges(ranges.ranges().to_vec())
}

impl PartLowering<'_> {
    fn post_all(&mut self, model: &Model, given: &[checked::Atom]) -> Posted {
        for (var, &view) in self.views.iter().enumerate().filter(|&(var, _)| !model.domains.gaps(var).is_empty()) {
            let (min, max) = model.domains.bounds(var);
            let gaps = IntSet::from_ranges(model.domains.gaps(var).to_vec());
            self.cx.restrict(view, &IntSet::range(min, max).without(&gaps))?;
        }
        given.iter().try_for_each(|&atom| self.cx.require(atom_in(&self.views, atom)))?;
        for (number, part) in model.parts.iter().enumerate() {
            self.cx.engine.domains.log().into_iter().for_each(|log| (log.origin, log.side) = (Origin::part(number), 0));
            self.post(part)?;
            self.cx.post_differing();
        }
        Ok(())
    }

    fn lit(&mut self, atom: checked::Atom) -> Lit {
        self.cx.literal(atom_in(&self.views, atom))
    }

    fn list(&self, vars: &[Var]) -> Vec<IntView> {
        vars.iter().map(|&var| self.views[var]).collect()
    }

    fn sum(&mut self, given: &linear::Sum) -> Sum {
        let mut sum = Sum::default().plus(given.constant());
        for &(weight, term) in given.terms() {
            match term {
                Term::Value(var) => sum.add(weight, self.views[var]),
                Term::Truth(atom) => sum.add(weight, self.lit(atom).view()),
            }
        }
        sum
    }

    fn post(&mut self, part: &Part) -> Posted {
        let control = Control { holds: self.lit(part.control.holds), fails: self.lit(part.control.fails) };
        match &part.relation {
            Relation::Any(atoms) => {
                let literals = Vec::from_iter(atoms.iter().map(|&atom| self.lit(atom)));
                self.cx.or(control, &literals)
            }
            Relation::AtMostZero(sum) => self.inequality(control, sum),
            Relation::Zero(sum) => self.equation(control, sum),
            Relation::Within(var, values) => self.cx.member(control, self.views[*var], &set(values)),
            &Relation::Function { function, operands: [x, y], result } => {
                let (views @ [x, _, result], asked) =
                    ([x, y, result].map(|var| self.views[var]), Consistency::Unspecified);
                match function {
                    Function::Product => self.cx.times(views, asked),
                    Function::Power => self.cx.power(views, asked),
                    Function::Magnitude => self.cx.absolute(x, result, asked),
                }
            }
            Relation::Reached { is_maximum, items, result } => {
                let signed = |view: IntView| if *is_maximum { view } else { -view };
                let mut items = Vec::from_iter(self.list(items).into_iter().map(signed));
                items.retain(|&item| self.cx.domains().max(item) >= -LIMIT);
                (!items.is_empty()).then_some(()).ok_or(Conflict)?;
                self.cx.at_most_maximum(signed(self.views[*result]), items)
            }
            Relation::Element { index, first, items, result } => {
                let index = self.views[*index];
                for (&item, place) in items.iter().zip(*first..=i64::MAX) {
                    if self.views[item].offset.unsigned_abs() > LIMIT as u64 {
                        self.cx.require(index.differs(place))?;
                    }
                }
                let items =
                    self.cx.confine_index(index, *first, items.len()).map(|places| self.list(&items[places]))?;
                self.cx.element(index, items, self.views[*result], Consistency::Unspecified)
            }
            Relation::Table { items, cells } => self.cx.table(control, &self.list(items), cells),
            Relation::AllDifferent { items, except } => {
                self.cx.all_different_except(&self.list(items), &set(except), Consistency::Unspecified)
            }
            Relation::Cycle { successors, first } => self.cycle(successors, *first),
            Relation::Cumulative { tasks, capacity } => self.resource(tasks, self.views[*capacity]),
        }
    }

    fn inequality(&mut self, control: Control, given: &linear::Sum) -> Posted {
        let sum = self.sum(given);
        // A difference constraint is the row itself unless a common factor had to be taken out.
        let is_unit = |&(weight, term): &(i128, Term)| {
            weight.abs() == 1
                || matches!(term, Term::Truth(_))
                || self.cx.domains().is_boolean(self.views[term.var()].var)
        };
        let side = i64::from(given.terms().iter().all(is_unit));
        for (side, enabler, sum) in [(-side, control.fails, sum.negated().plus(1)), (side, control.holds, sum)] {
            self.cx.engine.domains.log().into_iter().for_each(|log| log.side = side);
            self.cx.at_most_zero(Control::half(enabler), sum)?;
        }
        Ok(())
    }

    fn equation(&mut self, control: Control, given: &linear::Sum) -> Posted {
        let (sum, terms) = (self.sum(given), given.terms());
        let is_index = terms.iter().any(|term| self.indices.contains(&term.1.var()));
        let is_required = control.holds == Lit::TRUE && terms.iter().all(|term| matches!(term.1, Term::Value(_)));
        if let Some(log) = self.cx.engine.domains.log().filter(|_| is_required) {
            self.cx.hints.equations.push((sum.clone(), log.origin));
        }
        if self.is_plain {
            self.cx.at_most_zero(control, sum.negated())?;
            self.cx.at_most_zero(control, sum)
        } else if is_index && terms.len() == 3 && terms.iter().filter(|term| term.0.abs() == 1).count() >= 2 {
            self.cx.is_zero_by_value(control, sum)
        } else {
            self.cx.is_zero(control, sum)
        }
    }

    /// Earlier parts have made the successors different nodes.
    fn cycle(&mut self, successors: &[Var], first: i64) -> Posted {
        let successors = Vec::from_iter(self.list(successors).into_iter().map(|view| view - first));
        let domains = &mut self.cx.engine.domains;
        if successors.iter().zip(0..).all(|(&view, node)| !domains.contains(view, node)) {
            let chains = RequiredChains::new(&successors, domains);
            self.cx.post(chains)
        } else {
            let chains = OptionalChains::new(&successors, domains);
            self.cx.post(chains)
        }
    }

    /// Other parts tie the ends to the starts, and keep the usages from being negative.
    fn resource(&mut self, tasks: &[pawl_checker::model::Task], capacity: IntView) -> Posted {
        let mut demands = Vec::new();
        for task in tasks {
            let ([start, duration, usage], present) =
                ([task.start, task.duration, task.usage].map(|var| self.views[var]), self.lit(task.present));
            let shortest = self.cx.domains().min(duration).max(1);
            let end = task.end.map_or(start + shortest, |end| self.views[end]);
            if present != Lit::FALSE && self.cx.domains().max(usage) > 0 {
                self.cx.precedes(Control::half(present), usage, 0, capacity)?;
                demands.push(Demand { task: Task { start, duration, end, present, shortest }, usage });
            }
        }
        post_resource(&mut self.cx, demands, capacity)
    }
}
