//! Random models in which any predicates share a few variables, small enough for brute force.

use super::random_model::{add_goal, add_search};
use super::{Case, array, solutions};
use crate::model::Predicate::{self, *};
use crate::model::predicates::Type;
use crate::model::{Arg, Domain, IntSet, Model, Output, Reification, tolerance};

/// A model grows no further once it has this many solutions.
const MOST_SOLUTIONS: usize = 1500;
const FLOATS: [f64; 8] = [-2.0, -0.3, 0.0, 0.1, 0.2, 0.5, 1.0, 3.0];

/// The predicates that constrain solutions. The others steer restarts.
pub fn constraining() -> impl Iterator<Item = Predicate> + Clone {
    Predicate::ALL.iter().copied().filter(|predicate| predicate.is_relation())
}

/// Consecutive seeds begin with each predicate in turn, and go on with any.
pub fn mixed_model(seed: u64) -> Model {
    let predicates = Vec::from_iter(constraining());
    let mut builder = Builder::new(seed);
    let (first, count) = (predicates[seed as usize % predicates.len()], builder.case.random.usize(3..=7));
    let mut accepted = 0;
    for attempt in 0..40 {
        let any = predicates[builder.case.random.usize(..predicates.len())];
        accepted += usize::from(builder.try_to_post(if accepted == 0 && attempt < 30 { first } else { any }));
        if accepted == count {
            break;
        }
    }
    let Builder { mut case, ints, booleans, .. } = builder;
    add_goal(&mut case, &ints);
    add_search(&mut case, &ints, &booleans);
    let printed = case.model.ids().filter(|_| case.random.u32(..4) > 0).map(Arg::Var);
    case.model.outputs = printed.map(|value| Output { name: "x".into(), value, dimensions: Vec::new() }).collect();
    case.model
}

struct Builder {
    case: Case,
    ints: Vec<Arg>,
    booleans: Vec<Arg>,
}

impl Builder {
    fn new(seed: u64) -> Self {
        let mut case = Case::new(seed);
        let ints = (0..4).map(|at| case.fresh_int(i64::from(at > 0), 4 - i64::from(at == 0))).collect();
        let booleans = (0..2).map(|_| case.variable(Domain::Bool, 2)).collect();
        Self { case, ints, booleans }
    }

    /// Most constraints that would leave no solution are taken back, since such models test little.
    fn try_to_post(&mut self, predicate: Predicate) -> bool {
        let before = self.case.model.clone();
        let mut args = self.operands(predicate);
        let forms = [Reification::None, Reification::None, Reification::Full, Reification::Half];
        let reification = if predicate.is_reifiable() { self.one_of(&forms) } else { Reification::None };
        args.extend((reification != Reification::None).then(|| self.draw(Type::VarBool, 0)));
        self.case.constrain(predicate, reification, args);
        let least = usize::from(self.case.random.u32(..60) > 0);
        let is_kept = (least..=MOST_SOLUTIONS).contains(&solutions(&self.case.model).len());
        if !is_kept {
            self.case.model = before;
        }
        is_kept
    }

    fn operands(&mut self, predicate: Predicate) -> Vec<Arg> {
        let length = self.case.random.usize(2..=4);
        let mut args = Vec::from_iter(predicate.signature().iter().map(|&kind| self.draw(kind, length)));
        let last = args.len() - 1;
        match predicate {
            Cumulative => args[4] = self.case.constant(3, 7),
            Diffn => {
                args[..2].fill_with(|| self.draw(Type::VarInts, 2 * length.min(3)));
                args[2] = Arg::Int(2);
            }
            Table => args[1] = self.case.constants(12 * length, 1, 3),
            Regular | RegularNfa | CostRegular => self.automaton(predicate, &mut args),
            Mdd | CostMdd => self.diagram(length as i64, &mut args),
            Circuit | Subcircuit => args = vec![self.permutation(length), Arg::Int(1)],
            Inverse => args = vec![self.permutation(length), Arg::Int(1), self.permutation(length), Arg::Int(1)],
            Connected | Tree | Dag | Dreachable | Dtree | Path | Dpath => {
                args[..2].fill_with(|| self.case.constants(length, 1, length as i64));
            }
            BinPackingLoad | BinPackingCapa => args[2] = self.case.constants(length, 0, 2),
            GlobalCardinalityLowUp => args[2] = self.case.constants(length, 0, 1),
            FloatDom => args[1] = array([-0.5, 0.15, 0.4, 2.0].map(Arg::Float)),
            _ if (FloatTimes..=FloatAtanh).contains(&predicate) => args[last] = self.float_result(predicate, &args),
            _ => {}
        }
        args
    }

    fn draw(&mut self, kind: Type, length: usize) -> Arg {
        if let Some(element) = kind.element() {
            return array((0..length).map(|_| self.draw(element, 0)));
        }
        match kind {
            Type::Bool => Arg::Bool(self.case.random.bool()),
            Type::Int => Arg::Int(self.one_of(&[-2, -1, 0, 1, 1, 2, 2, 3, 4])),
            Type::Float => Arg::Float(self.one_of(&FLOATS)),
            Type::Set => self.case.constant_set(0, 3),
            Type::VarBool => self.shared(Type::Bool, 9, |domain| *domain == Domain::Bool),
            Type::VarInt => self.shared(Type::Int, 6, |domain| matches!(domain, Domain::Int(_))),
            Type::VarFloat => self.shared(Type::Float, 3, |domain| matches!(domain, Domain::Float(..))),
            Type::VarSet => self.shared(Type::Set, 2, |domain| matches!(domain, Domain::Set(_))),
            _ => unreachable!("only relations are drawn"),
        }
    }

    /// A constant of this type, or one of at most `most` variables.
    fn shared(&mut self, constant: Type, most: usize, suits: fn(&Domain) -> bool) -> Arg {
        let model = &self.case.model;
        let earlier = Vec::from_iter(model.ids().filter(|id| suits(&model.variables[id.index()].domain)));
        if self.case.random.u32(..8) == 0 {
            return self.draw(constant, 0);
        } else if earlier.len() >= most || self.case.random.usize(..=2 * earlier.len()) > 0 {
            return Arg::Var(self.one_of(&earlier));
        }
        match constant {
            Type::Bool => self.case.variable(Domain::Bool, 1),
            Type::Int => self.case.fresh_int(-1, 5),
            Type::Set => self.case.variable(Domain::Set(Some(IntSet::range(1, 3))), 1),
            _ => {
                let values = (0..3).map(|_| self.one_of(&FLOATS)).collect();
                self.case.listed_float(values)
            }
        }
    }

    /// A float that lists some values of the function.
    fn float_result(&mut self, predicate: Predicate, args: &[Arg]) -> Arg {
        let points = (0..24).map(|_| {
            let mut value = |arg: &Arg| if arg.var().is_some() { self.one_of(&FLOATS) } else { arg.float() };
            tolerance::function(predicate)(value(&args[0]), value(&args[args.len() - 2]))
        });
        let values = points.filter(|value| value.is_finite()).take(8).chain([1.0]).collect();
        self.case.listed_float(values)
    }

    fn permutation(&mut self, length: usize) -> Arg {
        let mut items = self.ints.clone();
        self.case.random.shuffle(&mut items);
        array(items.into_iter().take(length))
    }

    /// Three states, and the symbols 1 to 3.
    fn automaton(&mut self, predicate: Predicate, args: &mut [Arg]) {
        let case = &mut self.case;
        let next = (0..9).map(|_| if predicate == RegularNfa { case.constant_set(1, 3) } else { case.constant(0, 3) });
        let operands = [Arg::Int(3), Arg::Int(1), array(next), case.constant(1, 3), case.constant_set(1, 3)];
        args[1..6].clone_from_slice(&operands);
        args.iter_mut().skip(6).take(1).for_each(|costs| *costs = case.constants(9, 0, 2));
    }

    /// Two nodes to a level, each with an edge for the low values and one for the high.
    fn diagram(&mut self, depth: i64, args: &mut [Arg]) {
        let (case, from) = (&mut self.case, (1..=2 * depth).flat_map(|node| [node; 2]));
        let level = |node: i64| (node + 1) / 2;
        let below = |node| if level(node) == depth { 0 } else { 2 * level(node) + case.random.i64(1..=2) };
        args[4] = array(from.clone().map(below).map(Arg::Int));
        let mut labels = || [(case.random.i64(0..=2), 2), (3, case.random.i64(2..=4))];
        args[3] = array((0..2 * depth).flat_map(|_| labels()).map(|(low, high)| Arg::Set(IntSet::range(low, high))));
        args[2] = array(from.map(Arg::Int));
        args[1] = array((1..=2 * depth).map(level).map(Arg::Int));
        args.iter_mut().skip(5).take(1).for_each(|costs| *costs = case.constants(4 * depth as usize, 0, 2));
    }

    fn one_of<T: Copy>(&mut self, items: &[T]) -> T {
        items[self.case.random.usize(..items.len())]
    }
}
