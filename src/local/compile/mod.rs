//! From a model to a network.

mod claims;
mod counting;
mod derived;
mod functions;
mod levels;
mod measures;

use claims::Claims;
use rustc_hash::FxHashMap;

use super::network::{Network, Parts};
use super::node::{EPSILON, HUGE, Kind, List, NONE, Node, Role, Slot, Term, Test};
use crate::model::Relation::*;
use crate::model::{Arg, Comparison, Constraint, Domain, IntSet, Model, Reification, VarId};
use crate::structure::Structure;
use crate::structure::routes::Route;

/// A network with more terms takes too long to build, and too much memory.
const MOST_TERMS: usize = 6_000_000;
/// An extremum is a tree of nodes with this many inputs, so that a change costs little however many there are.
const FAN_IN: usize = 8;

/// A circuit in a network.
pub struct RouteSlots {
    /// By stop: the slots of its successor and of its predecessor, which count from `first`.
    pub neighbours: [Vec<u32>; 2],
    pub first: i64,
    pub may_skip: bool,
    /// By `from * stops + to`: what the arc adds to the cost, and how long it is if none adds anything.
    pub costs: Vec<f32>,
    pub lengths: Option<Vec<f32>>,
    /// By stop: whether what the route carries starts afresh there.
    pub is_depot: Vec<bool>,
}

struct Compiler<'m> {
    parts: Parts<'m>,
    claims: Claims<'m>,
    constants: FxHashMap<u64, u32>,
    lists: FxHashMap<*const Arg, u32>,
    /// Plain functions, which many nodes share.
    functions: FxHashMap<&'static str, u32>,
    /// By Boolean that only implies constraints: whether each of them holds.
    consequences: FxHashMap<VarId, Vec<u32>>,
}

/// A network for the constraints that another search does not keep by itself. That search sets the `inputs`.
pub fn compile_rest<'m>(
    model: &'m Model,
    is_left_out: &[bool],
    inputs: impl Iterator<Item = VarId>,
) -> Option<Network<'m>> {
    let mut compiler = Compiler::new(model, is_left_out)?;
    inputs.for_each(|id| _ = compiler.claims.reserve(id));
    compiler.claims.claim_rest(&compiler.parts.slots);
    compiler.derive_costs(&compiler.claims.cost_terms());
    compiler.finish(is_left_out)
}

/// Gives nothing for a model that is too large.
pub fn compile<'m>(structure: &Structure<'m>) -> Option<(Network<'m>, Vec<RouteSlots>)> {
    let model = structure.model;
    let mut is_implied = vec![false; model.constraints.len()];
    let mut compiler = Compiler::new(model, &is_implied)?;
    let circuits = Vec::from_iter(structure.routes().iter().filter(|route| route.has_room_for_costs()));
    let neighbours: Vec<_> = circuits.iter().map(|circuit| compiler.neighbours(circuit)).collect();
    let carried = circuits.iter().enumerate().map(|(at, circuit)| derived::carried(at, circuit, &mut compiler.claims));
    let carried: Vec<_> = carried.collect();
    compiler.claims.claim_rest(&compiler.parts.slots);
    let costs = compiler.claims.cost_terms();
    compiler.derive_costs(&costs);
    for (circuit, carried) in circuits.iter().zip(&carried) {
        carried.iter().for_each(|array| compiler.derive_carried(array, &neighbours, circuit.next.first));
        circuit.implied.iter().for_each(|&at| is_implied[at] = true);
    }
    let route = |((circuit, neighbours), carried): ((&&Route, _), &Vec<derived::Carried>)| {
        let costs = circuit.arc_costs(|result| result.var().and_then(|id| costs.get(&id)).copied().unwrap_or(0.0));
        let lengths = costs.iter().all(|&cost| cost == 0.0).then(|| circuit.arc_costs(|_| 1.0));
        let is_depot = (0..circuit.stops()).map(|stop| carried.iter().any(|array| array.items[stop].var().is_none()));
        RouteSlots {
            neighbours,
            first: circuit.next.first,
            may_skip: circuit.may_skip,
            costs,
            lengths,
            is_depot: is_depot.collect(),
        }
    };
    let routes = circuits.iter().zip(neighbours).zip(&carried).map(route).collect();
    Some((compiler.finish(&is_implied)?, routes))
}

fn slot_of(domain: &Domain) -> Option<Slot> {
    Some(match domain {
        Domain::Bool => Slot::between(0.0, 1.0, true),
        Domain::Int(None) => Slot::between(-HUGE, HUGE, true),
        Domain::Int(Some(values)) => {
            let (low, high) = values.bounds()?;
            Slot {
                values: (values.ranges().len() > 1).then(|| values.clone()),
                ..Slot::between(low as f64, high as f64, true)
            }
        }
        Domain::Float(low, high) => Slot::between(*low, *high, false),
        Domain::Set(_) => return None,
    })
}

impl<'m> Compiler<'m> {
    fn new(model: &'m Model, is_left_out: &[bool]) -> Option<Self> {
        let slots = model.variables.iter().map(|variable| slot_of(&variable.domain)).collect::<Option<_>>()?;
        let (constants, lists, functions, consequences) = Default::default();
        let (parts, claims) = (Parts { slots, ..Parts::default() }, Claims::new(model, is_left_out));
        Some(Self { parts, claims, constants, lists, functions, consequences })
    }

    fn finish(mut self, is_left_out: &[bool]) -> Option<Network<'m>> {
        let model = self.claims.model;
        for (at, constraint) in model.constraints.iter().enumerate().filter(|(at, _)| !is_left_out[*at]) {
            self.constraint(at, constraint);
            (self.parts.terms.item_count() <= MOST_TERMS).then_some(())?;
        }
        self.join_consequences();
        let declared = model.ids().filter(|id| !model.variables[id.index()].introduced);
        levels::assign(&mut self.parts, declared.map(|id| id.0));
        Some(Network::new(self.parts))
    }

    fn new_slot(&mut self, slot: Slot) -> u32 {
        self.parts.slots.push(slot);
        self.parts.slots.len() as u32 - 1
    }

    fn constant(&mut self, value: f64) -> u32 {
        let known = self.constants.get(&value.to_bits()).copied();
        let slot = known.unwrap_or_else(|| self.new_slot(Slot::between(value, value, false)));
        *self.constants.entry(value.to_bits()).or_insert(slot)
    }

    fn slot(&mut self, arg: &Arg) -> u32 {
        arg.var().map_or_else(|| self.constant(arg.number()), |id| id.0)
    }

    fn slots(&mut self, args: &[Arg]) -> Vec<u32> {
        args.iter().map(|arg| self.slot(arg)).collect()
    }

    fn offset(&mut self, value: f64) -> Term {
        Term::of(value, self.constant(1.0))
    }

    fn list(&mut self, list: List) -> u32 {
        self.parts.lists.push(list);
        self.parts.lists.len() as u32 - 1
    }

    fn add(&mut self, kind: Kind, role: Role, output: u32, terms: Vec<Term>) {
        if matches!(role, Role::Defines | Role::Suggests) {
            self.parts.slots[output as usize].definer = self.parts.nodes.len() as u32;
        }
        self.parts.terms.push(terms);
        let node = Node {
            kind,
            role,
            is_queued: false,
            output,
            level: 0,
            reading: NONE,
            sum: 0.0,
            violation: 0.0,
            weight: 1.0,
        };
        self.parts.nodes.push(node);
    }

    fn measure(&mut self, kind: Kind, terms: Vec<Term>) {
        self.add(kind, Role::Measures, NONE, terms);
    }

    /// A new slot that holds a node's result.
    fn compute(&mut self, kind: Kind, terms: Vec<Term>) -> u32 {
        let (low, high) = if matches!(kind, Kind::Truth(_)) { (0.0, 1.0) } else { (-HUGE, HUGE) };
        let slot = self.new_slot(Slot::between(low, high, matches!(kind, Kind::Truth(_))));
        self.add(kind, Role::Suggests, slot, terms);
        slot
    }

    /// Says that a node's result is this argument of the constraint `at`.
    fn bind(&mut self, at: usize, result: &Arg, kind: Kind, terms: Vec<Term>) {
        let output = self.slot(result);
        let defines = self.claims.computes(at, result) && self.parts.slots[output as usize].definer == NONE;
        self.add(kind, if defines { Role::Defines } else { Role::Checks }, output, terms);
    }

    /// A few inputs with the same extremum as all of these.
    fn narrowed(&mut self, kind: &Kind, mut inputs: Vec<u32>) -> Vec<Term> {
        let terms = |inputs: &[u32]| inputs.iter().copied().map(Term::input).collect();
        while inputs.len() > FAN_IN {
            inputs = inputs.chunks(FAN_IN).map(|few| self.compute(kind.clone(), terms(few))).collect();
        }
        terms(&inputs)
    }

    /// Moves keep the tour whole, but not within the domains. They set the predecessors too.
    fn neighbours(&mut self, circuit: &Route) -> [Vec<u32>; 2] {
        let (first, stops) = (circuit.next.first, circuit.stops());
        let any_stop = Slot::between(first as f64, (first + stops as i64 - 1) as f64, true);
        [Some(circuit.next), circuit.previous].map(|links| {
            let link = |stop: usize| {
                let Some(item) = links.map(|links| &links.items[stop]) else { return self.new_slot(any_stop.clone()) };
                let (slot, allowed) = match item.var() {
                    Some(id) => {
                        self.claims.reserve(id);
                        let Slot { low, high, values, .. } =
                            std::mem::replace(&mut self.parts.slots[id.index()], any_stop.clone());
                        (id.0, values.unwrap_or_else(|| IntSet::range(low as i64, high as i64)))
                    }
                    None => (self.new_slot(any_stop.clone()), IntSet::range(item.int(), item.int())),
                };
                self.parts.slots[slot as usize].values = Some(allowed.clone());
                self.measure(Kind::Gap(Test::In(allowed)), vec![Term::of(1.0, slot)]);
                slot
            };
            (0..stops).map(link).collect()
        })
    }

    /// A linear constraint, whatever its control.
    fn row(&mut self, constraint: &Constraint) -> Option<(Test, Vec<Term>)> {
        let linear = constraint.linear()?;
        let (mut terms, mut constant) = (Vec::new(), 0.0);
        for (weight, arg) in linear.float_terms() {
            match arg.var() {
                Some(id) => terms.push(Term::of(weight, id.0)),
                None => constant += weight * arg.number(),
            }
        }
        let test = match linear.comparison {
            Comparison::Equal => Test::Zero,
            Comparison::Different => Test::NotZero,
            Comparison::AtMost | Comparison::Below => Test::AtMostZero,
        };
        if linear.comparison == Comparison::Below {
            constant += if linear.is_float { 10.0 * EPSILON } else { 1.0 };
        }
        terms.push(self.offset(constant));
        Some((test, terms))
    }

    /// A comparison of one integer with a constant wakes only when that value comes or goes.
    fn by_value(&mut self, (test, terms): (Test, Vec<Term>)) -> (Test, Vec<Term>) {
        let ([term, constant], Test::Zero | Test::NotZero) = (&terms[..], &test) else { return (test, terms) };
        let value = -constant.weight / term.weight;
        if !self.parts.slots[term.slot as usize].is_whole || value != f64::from(value as i32) {
            return (test, terms);
        }
        let equals = |weight| Term { only_at: Some(value as i32), ..Term::of(weight, term.slot) };
        (
            Test::AtMostZero,
            if matches!(test, Test::Zero) { vec![equals(-1.0), self.offset(1.0)] } else { vec![equals(1.0)] },
        )
    }

    fn constraint(&mut self, at: usize, constraint: &'m Constraint) {
        let control = constraint.control().map(|control| (control, constraint.reification));
        if let Some((test, mut terms)) = self.row(constraint) {
            let own = terms
                .iter()
                .map(|term| Arg::Var(VarId(term.slot)))
                .take(terms.len() - 1)
                .find(|arg| self.claims.computes(at, arg));
            let Some(own @ Arg::Var(id)) = own.filter(|_| control.is_none()) else {
                let row = self.by_value((test, terms));
                return self.require(at, control, row);
            };
            terms.retain(|term| term.slot != id.0);
            return self.bind(at, &own, Kind::Sum(-claims::weight_in(constraint, id)), terms);
        }
        let (full, half) = (Reification::Full, Reification::Half);
        let (items, needed, control) = match constraint.relation() {
            SetIn(element, Arg::Set(values)) => {
                let terms = vec![Term::of(1.0, self.slot(element))];
                return self.require(at, control, (Test::In(values.clone()), terms));
            }
            BoolXor(a, b, result) | BoolXorImp(a, b, result) => {
                let terms = vec![Term::of(1.0, self.slot(a)), Term::of(-1.0, self.slot(b))];
                let reification = if matches!(constraint.relation(), BoolXor(..)) { full } else { half };
                return self.require(at, Some((result, reification)), (Test::NotZero, terms));
            }
            BoolAnd(.., result) => (&constraint.args[..2], 2, (result, full)),
            BoolOr(.., result) => (&constraint.args[..2], 1, (result, full)),
            BoolAndImp(.., result) => (&constraint.args[..2], 2, (result, half)),
            BoolOrImp(.., result) => (&constraint.args[..2], 1, (result, half)),
            ArrayBoolAnd(items, result) => (items.array(), items.array().len(), (result, full)),
            ArrayBoolOr(items, result) => (items.array(), 1, (result, full)),
            ArrayBoolAndImp(items, result) => (items.array(), items.array().len(), (result, half)),
            ArrayBoolOrImp(items, result) => (items.array(), 1, (result, half)),
            _ => return self.global(at, constraint),
        };
        let slots = self.slots(items);
        let row = self.at_least(needed, slots);
        self.require(at, Some(control), row);
    }

    fn at_least(&mut self, needed: usize, booleans: Vec<u32>) -> (Test, Vec<Term>) {
        let terms = booleans.into_iter().map(|slot| Term::of(-1.0, slot)).chain([self.offset(needed as f64)]);
        (Test::AtMostZero, terms.collect())
    }

    fn global(&mut self, at: usize, constraint: &'m Constraint) {
        if self.counting(at, constraint).is_some() {
            return;
        } else if let Some((result, (kind, terms))) = constraint.result().zip(self.function(constraint)) {
            return self.bind(at, result, kind, terms);
        }
        let control = constraint.control().map(|control| (control, constraint.reification));
        for (kind, terms) in self.measures(constraint) {
            match control {
                None => self.measure(kind, terms),
                Some(_) => {
                    let gap = self.compute(kind, terms);
                    self.require(at, control, (Test::Zero, vec![Term::of(1.0, gap)]));
                }
            }
        }
    }

    /// Posts a test under its control, if it has one.
    fn require(&mut self, at: usize, control: Option<(&Arg, Reification)>, (test, mut terms): (Test, Vec<Term>)) {
        let Some((control, reification)) = control else { return self.measure(Kind::Gap(test), terms) };
        let only_implies =
            |id: &VarId| self.claims.definition(*id).is_some_and(|own| own.reification == Reification::Half);
        if let Some(id) = control.var().filter(only_implies).filter(|_| reification == Reification::Half) {
            let is_alone =
                self.claims.mentions(id).filter(|(_, other)| other.control() == Some(control)).nth(1).is_none();
            if !is_alone {
                let truth = self.compute(Kind::Truth(test), terms);
                return self.consequences.entry(id).or_default().push(truth);
            }
        }
        if self.claims.computes(at, control) && terms.iter().all(|term| control.var() != Some(VarId(term.slot))) {
            return self.bind(at, control, Kind::Truth(test), terms);
        }
        terms.insert(0, Term::input(self.slot(control)));
        self.measure(Kind::GapIf(test, reification == Reification::Full), terms);
    }

    /// Such a Boolean is true whenever it may be.
    fn join_consequences(&mut self) {
        let mut all: Vec<_> = self.consequences.drain().collect();
        all.sort_unstable();
        for (id, truths) in all {
            let (test, terms) = self.at_least(truths.len(), truths);
            self.add(Kind::Truth(test), Role::Defines, id.0, terms);
        }
    }
}
