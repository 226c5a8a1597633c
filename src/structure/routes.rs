//! Routes: circuits, their predecessors, and what their arcs cost.

use rustc_hash::FxHashMap;

use crate::model::{Arg, Comparison, Constraint, Model, Reification, Relation, VarId};

/// Larger circuits would need too large a matrix of costs.
const MOST_STOPS: usize = 4000;

/// An array whose items each name a stop.
#[derive(Clone, Copy)]
pub struct Links<'m> {
    pub items: &'m [Arg],
    /// The name of the first stop.
    pub first: i64,
}

pub struct Route<'m> {
    pub next: Links<'m>,
    /// The model's own array of predecessors.
    pub previous: Option<Links<'m>>,
    /// Whether a stop may be left out, as its own successor.
    pub may_skip: bool,
    /// The constraints that hold as long as the two arrays describe one tour.
    pub implied: Vec<usize>,
    pub lookups: Vec<Lookup<'m>>,
}

/// An element whose index is a stop's successor or predecessor.
#[derive(Clone, Copy)]
pub struct Lookup<'m> {
    pub constraint: usize,
    pub stop: usize,
    pub looks_back: bool,
    items: &'m [Arg],
    /// The item for the neighbour `k` is at `start + step * k`.
    start: i64,
    step: i64,
    pub result: &'m Arg,
}

impl<'m> Lookup<'m> {
    pub fn item(&self, neighbour: usize) -> Option<&'m Arg> {
        self.items.get(usize::try_from(self.step.checked_mul(neighbour as i64)?.checked_add(self.start)?).ok()?)
    }

    /// The array, if it has one item for each of this many stops.
    pub fn whole(&self, stops: usize) -> Option<&'m [Arg]> {
        (self.start == 0 && self.step == 1 && self.items.len() == stops).then_some(self.items)
    }

    pub fn is_constant(&self, stops: usize) -> bool {
        (0..stops).all(|neighbour| self.item(neighbour).is_none_or(|item| item.var().is_none()))
    }
}

/// The circuits that share no variable.
pub(super) fn find(model: &Model) -> Vec<Route<'_>> {
    let mut found: Vec<Route> = Vec::new();
    let mut is_taken = vec![false; model.variables.len()];
    let mut take = |links: Links| {
        let mut vars = links.items.iter().filter_map(Arg::var);
        vars.all(|id| !std::mem::replace(&mut is_taken[id.index()], true))
    };
    for (at, constraint) in model.constraints.iter().enumerate() {
        let (next, may_skip) = match constraint.relation() {
            Relation::Circuit(next, first) => (Links { items: next.array(), first: first.int() }, false),
            Relation::Subcircuit(next, first) => (Links { items: next.array(), first: first.int() }, true),
            _ => continue,
        };
        let is_same = |links: Links| links.items == next.items && links.first == next.first;
        if let Some(twin) =
            found.iter_mut().find(|other| other.may_skip == may_skip && other.previous.is_some_and(is_same))
        {
            twin.implied.push(at);
        } else if next.items.len() >= 3 && next.first.unsigned_abs() < 1 << 30 && take(next) {
            let mut circuit = Route { next, previous: None, may_skip, implied: vec![at], lookups: Vec::new() };
            circuit.find_lookups(model);
            circuit.previous = circuit.find_previous(model).filter(|&previous| take(previous));
            circuit.find_lookups(model);
            circuit.find_implied(model);
            found.push(circuit);
        }
    }
    found
}

impl<'m> Route<'m> {
    pub fn stops(&self) -> usize {
        self.next.items.len()
    }

    /// Whether [`Route::arc_costs`] is affordable.
    pub fn has_room_for_costs(&self) -> bool {
        self.stops() <= MOST_STOPS
    }

    fn find_previous(&self, model: &'m Model) -> Option<Links<'m>> {
        let (next, first) = (self.next.items, self.next.first);
        let by_inverse = model.constraints.iter().find_map(|constraint| match constraint.relation() {
            Relation::Inverse(f, f_first, g, g_first) if f_first.int() == first && g_first.int() == first => {
                [(f, g), (g, f)].into_iter().find(|pair| pair.0.array() == next).map(|pair| pair.1.array())
            }
            _ => None,
        });
        // `previous[next[i]] = i`
        let names_stop = |lookup: &&Lookup| *lookup.result == Arg::Int(first + lookup.stop as i64);
        let arrays: Vec<_> =
            self.lookups.iter().filter(names_stop).filter_map(|lookup| lookup.whole(next.len())).collect();
        let open = next.iter().filter_map(Arg::var).count();
        let is_common = |array: &&[Arg]| arrays.iter().filter(|other| *other == array).count() >= open;
        let items =
            by_inverse.or_else(|| [arrays.first(), arrays.last()].into_iter().flatten().copied().find(is_common))?;
        (items.len() == next.len()).then_some(Links { items, first })
    }

    fn find_implied(&mut self, model: &Model) {
        let (next, previous) = (self.next.items, self.previous.map_or(&[][..], |links| links.items));
        let is_implied = |constraint: &Constraint| match constraint.relation() {
            Relation::AllDifferent(items, _) => items.array() == next || items.array() == previous,
            Relation::Inverse(f, f_first, g, g_first) => {
                let is_pair = [(f, g), (g, f)].iter().any(|(f, g)| f.array() == next && g.array() == previous);
                is_pair && f_first.int() == self.next.first && g_first.int() == self.next.first
            }
            _ => false,
        };
        let implied = (0..model.constraints.len()).filter(|&at| is_implied(&model.constraints[at]));
        self.implied.extend(implied.collect::<Vec<_>>());
    }

    fn find_lookups(&mut self, model: &'m Model) {
        // By variable: its stop, its direction, and its value as `start + step * neighbour`.
        let mut indices: FxHashMap<VarId, (usize, bool, i64, i64)> = FxHashMap::default();
        for (links, looks_back) in [(Some(self.next), false), (self.previous, true)] {
            let Some(Links { items, first }) = links else { continue };
            indices.extend(
                items.iter().enumerate().filter_map(|(stop, item)| Some((item.var()?, (stop, looks_back, first, 1)))),
            );
        }
        let required = model.constraints.iter().filter(|constraint| constraint.reification == Reification::None);
        for linear in
            required.filter_map(Constraint::linear).filter(|l| l.comparison == Comparison::Equal && !l.is_float)
        {
            let mut open = linear.int_terms().filter_map(|(weight, arg)| Some((weight, arg.var()?)));
            let (Some(a), Some(b), None) = (open.next(), open.next(), open.next()) else { continue };
            let rest: f64 =
                linear.float_terms().filter(|term| term.1.var().is_none()).map(|(w, arg)| w * arg.number()).sum();
            for ((weight, known), (own, id)) in [(a, b), (b, a)] {
                let is_modest = own.unsigned_abs() == 1 && weight.unsigned_abs() < 1 << 15 && rest.abs() < 1e9;
                if let Some(&(stop, back, start, step @ -1..=1)) = indices.get(&known).filter(|_| is_modest) {
                    indices.entry(id).or_insert((
                        stop,
                        back,
                        -own * (weight * start + rest as i64),
                        -own * weight * step,
                    ));
                }
            }
        }
        let lookup = |(constraint, posted): (usize, &'m Constraint)| {
            let (index, first, items, result) = posted.numeric_element()?;
            let &(stop, looks_back, start, step) = indices.get(&index.var()?)?;
            Some(Lookup { constraint, stop, looks_back, items, start: start.checked_sub(first)?, step, result })
        };
        self.lookups = model.constraints.iter().enumerate().filter_map(lookup).collect();
    }

    /// The sum of the constant lookups by `from * stops + to`, each with the weight of its result.
    pub fn arc_costs(&self, weight: impl Fn(&Arg) -> f64) -> Vec<f32> {
        let stops = self.stops();
        let mut costs = vec![0.0; stops * stops];
        for lookup in self.lookups.iter().filter(|lookup| weight(lookup.result) != 0.0 && lookup.is_constant(stops)) {
            let weight = weight(lookup.result);
            for (other, item) in (0..stops).filter_map(|other| Some((other, lookup.item(other)?))) {
                let (from, to) = if lookup.looks_back { (other, lookup.stop) } else { (lookup.stop, other) };
                costs[from * stops + to] += (weight * item.number()) as f32;
            }
        }
        costs
    }
}

/// For each stop, up to `count` others that suit, the nearest first.
pub fn nearest_stops(costs: &[f32], stops: usize, count: usize, suits: impl Fn(usize) -> bool) -> Vec<Vec<u32>> {
    let of = |from: usize| {
        let distance = |&to: &u32| costs[from * stops + to as usize].min(costs[to as usize * stops + from]);
        let order = |a: &u32, b: &u32| distance(a).total_cmp(&distance(b));
        let mut others: Vec<u32> = (0..stops).filter(|&to| to != from && suits(to)).map(|to| to as u32).collect();
        if others.len() > count {
            others.select_nth_unstable_by(count, order);
            others.truncate(count);
            others.shrink_to_fit();
        }
        others.sort_by(order);
        others
    };
    (0..stops).map(of).collect()
}
