//! Variables that no constraint defines, but whose best value follows from the others: loads and times along a route,
//! and costs that are only bounded from below.

use rustc_hash::FxHashMap;

use super::Compiler;
use super::claims::{Claims, weight_in};
use crate::local::node::{HUGE, Kind, List, Role, Term};
use crate::model::{Arg, Comparison, Constraint, Reification, VarId};
use crate::structure::routes::{Lookup, Route};

/// An array with a value for each stop, such as a load or a time, which each stop hands on to a neighbour.
pub struct Carried<'m> {
    circuit: usize,
    pub items: &'m [Arg],
    lookups: Vec<Lookup<'m>>,
    /// Whether a stop gives its neighbour's value, as in `load[next[i]] = load[i] + d`. Otherwise it takes its own from there.
    gives: bool,
    /// By stop: whether it is derived here.
    is_derived: Vec<bool>,
}

/// Whether a linear constraint bounds `sign * id` from below.
fn raises(constraint: &Constraint, id: VarId, sign: f64) -> bool {
    constraint.linear().is_some_and(|linear| match linear.comparison {
        Comparison::Equal => weight_in(constraint, id) != 0.0,
        Comparison::AtMost | Comparison::Below => sign * weight_in(constraint, id) < 0.0,
        Comparison::Different => false,
    })
}

fn links(constraint: &Constraint, own: &Arg) -> bool {
    own.var().is_some_and(|own| weight_in(constraint, own) != 0.0)
}

/// Finds what a circuit carries, and keeps other constraints from claiming it.
pub fn carried<'m>(number: usize, circuit: &Route<'m>, claims: &mut Claims<'m>) -> Vec<Carried<'m>> {
    let (stops, mut arrays) = (circuit.stops(), Vec::<Carried>::new());
    for lookup in circuit.lookups.iter().filter(|lookup| !lookup.is_constant(stops)) {
        let Some(items) = lookup.whole(stops) else { continue };
        match arrays.iter_mut().find(|array| array.lookups[0].looks_back == lookup.looks_back && array.items == items) {
            Some(array) => array.lookups.push(*lookup),
            None => arrays.push(Carried {
                circuit: number,
                items,
                lookups: vec![*lookup],
                gives: true,
                is_derived: Vec::new(),
            }),
        }
    }
    arrays.retain_mut(|array| 2 * array.lookups.len() >= stops / 2 && array.settle(circuit, claims));
    arrays
}

impl<'m> Carried<'m> {
    /// Chooses the direction, and says whether anything is derived.
    fn settle(&mut self, circuit: &Route, claims: &mut Claims) -> bool {
        let (mut votes, mut is_anchored) = (0i64, false);
        for lookup in &self.lookups {
            let own = &self.items[lookup.stop];
            is_anchored |= own.var().is_none();
            let Some(seen) = lookup.result.var().filter(|_| lookup.result != own) else { continue };
            for (_, row) in claims.mentions(seen).filter(|(_, row)| links(row, own)) {
                votes += i64::from(raises(row, seen, 1.0)) - i64::from(raises(row, seen, -1.0));
            }
            votes -= i64::from(own.var().is_some_and(|id| {
                claims.mentions(id).any(|(_, c)| c.linear().is_none() && c.result() == Some(own))
                    && lookup.result != own
            }));
        }
        let has_constant = self.items.iter().any(|item| item.var().is_none());
        // Equations run away from the constants.
        self.gives = votes > 0 || votes == 0 && (is_anchored || !has_constant);
        self.is_derived = vec![false; self.items.len()];
        for lookup in &self.lookups {
            let own = &self.items[lookup.stop];
            if let Some(seen) = lookup.result.var().filter(|_| !self.gives || lookup.result != own) {
                claims.claim(lookup.constraint, seen);
            }
            let is_bounded =
                |id: &VarId| claims.mentions(*id).any(|(_, row)| raises(row, *id, 1.0) && links(row, lookup.result));
            self.is_derived[lookup.stop] = !self.gives && own.var().filter(is_bounded).is_some();
        }
        if self.gives {
            self.is_derived.fill(true);
            // A fixed arc has no lookup, and without a constant the tour must start somewhere.
            let links = circuit.previous.filter(|_| self.lookups[0].looks_back).unwrap_or(circuit.next);
            let fixed = links
                .items
                .iter()
                .filter(|item| item.var().is_none())
                .map(|item| item.int().wrapping_sub(links.first) as usize);
            let start = (self.lookups.len() >= self.items.len() && !has_constant).then_some(0);
            fixed
                .chain(start)
                .for_each(|stop| self.is_derived.get_mut(stop).into_iter().for_each(|derived| *derived = false));
        }
        for (derived, item) in self.is_derived.iter_mut().zip(self.items) {
            *derived = *derived && item.var().is_some_and(|id| claims.reserve(id));
        }
        self.is_derived.contains(&true)
    }
}

impl<'m> Compiler<'m> {
    /// The value of `id` at which a linear constraint is tight, whatever its control says.
    fn tight_value(&mut self, row: &Constraint, id: VarId) -> u32 {
        let mut terms = self.row(row).map_or_else(Vec::new, |row| row.1);
        terms.retain(|term| term.slot != id.0);
        self.compute(Kind::Sum(-weight_in(row, id)), terms)
    }

    fn suggest_extremum(&mut self, kind: Kind, id: VarId, rows: Vec<&Constraint>) {
        let bounds = rows.into_iter().map(|row| self.tight_value(row, id)).collect();
        let terms = self.narrowed(&kind, bounds);
        self.add(kind, Role::Suggests, id.0, terms);
    }

    /// `neighbours` has, for each circuit, the slots of the successors and of the predecessors.
    pub(super) fn derive_carried(&mut self, array: &Carried<'m>, neighbours: &[[Vec<u32>; 2]], first: i64) {
        if !array.gives {
            for lookup in array.lookups.iter().filter(|lookup| array.is_derived[lookup.stop]) {
                let Some(id) = array.items[lookup.stop].var() else { continue };
                let rows = self.claims.mentions(id).map(|mention| mention.1);
                self.suggest_extremum(
                    Kind::Maximum,
                    id,
                    rows.filter(|row| raises(row, id, 1.0) && links(row, lookup.result)).collect(),
                );
            }
            return;
        }
        let nothing = self.constant(-HUGE);
        let mut given = vec![nothing; array.items.len()];
        array.lookups.iter().for_each(|lookup| given[lookup.stop] = self.given(lookup, &array.items[lookup.stop]));
        let (list, one) = (self.list(List::Slots(given.into())), self.constant(1.0));
        let givers = &neighbours[array.circuit][usize::from(!array.lookups[0].looks_back)];
        for (stop, item) in array.items.iter().enumerate().filter(|(stop, _)| array.is_derived[*stop]) {
            // A stop that is left out would feed itself, so it points outside the list.
            let is_out = Term { only_at: Some((first + stop as i64) as i32), ..Term::of(-HUGE, givers[stop]) };
            let (output, terms) =
                (self.slot(item), vec![Term::of(1.0, givers[stop]), Term::of(-first as f64, one), is_out]);
            self.add(Kind::Element(list), Role::Suggests, output, terms);
        }
    }

    /// The least value that a stop asks of its neighbour.
    fn given(&mut self, lookup: &Lookup<'m>, own: &Arg) -> u32 {
        let Some(seen) = lookup.result.var().filter(|_| self.claims.computes(lookup.constraint, lookup.result)) else {
            return self.slot(lookup.result);
        };
        let others = self.claims.mentions(seen).filter(|mention| mention.0 != lookup.constraint);
        let (rows, rest): (Vec<_>, Vec<_>) = others.partition(|(_, row)| raises(row, seen, 1.0));
        let has_link = rows.iter().any(|(_, row)| links(row, own));
        let is_plain = |at: usize, row: &Constraint| {
            row.reification == Reification::None
                && !row.args.iter().flat_map(Arg::array).any(|arg| self.claims.computes(at, arg))
        };
        let rows: Vec<_> =
            rows.into_iter().filter(|&(at, row)| if has_link { links(row, own) } else { is_plain(at, row) }).collect();
        let mut bounds: Vec<u32> = rows.into_iter().map(|(_, row)| self.tight_value(row, seen)).collect();
        for (_, function) in rest.into_iter().filter(|(_, other)| other.result() == Some(lookup.result)) {
            bounds.extend(self.function(function).map(|(kind, terms)| self.compute(kind, terms)));
        }
        match bounds[..] {
            [] => self.constant(-HUGE),
            [only] => only,
            _ => self.compute(Kind::Maximum, bounds.into_iter().map(Term::input).collect()),
        }
    }

    /// A term of the cost is as good as its inequalities allow, if no other term could serve them.
    pub(super) fn derive_costs(&mut self, costs: &FxHashMap<VarId, f64>) {
        let mut open: Vec<(VarId, f64)> = costs.iter().map(|(&id, &weight)| (id, weight)).collect();
        open.retain(|&(id, weight)| weight != 0.0 && self.claims.is_open(id));
        open.sort_by_key(|term| term.0);
        // By constraint: the open terms that it holds up.
        let mut served = vec![0u32; self.claims.model.constraints.len()];
        let is_row = |row: &Constraint| {
            row.reification == Reification::None && row.linear().is_some_and(|l| l.comparison != Comparison::Different)
        };
        let mut rows_of = Vec::new();
        for &(id, weight) in &open {
            let is_bound = |(_, row): &(usize, &Constraint)| {
                row.linear().is_some_and(|linear| linear.comparison != Comparison::Equal) && raises(row, id, weight)
            };
            // Long rows would make this quadratic.
            let is_short = |row: &Constraint| row.args.iter().all(|arg| arg.array().len() <= 2000);
            let rows: Vec<_> =
                self.claims.mentions(id).filter(|mention| is_short(mention.1)).filter(is_bound).collect();
            rows.iter().for_each(|row| served[row.0] += 1);
            rows_of.push(rows);
        }
        for ((id, weight), rows) in open.into_iter().zip(rows_of) {
            let is_own = !rows.is_empty() && rows.iter().all(|row| served[row.0] == 1);
            if is_own && self.claims.mentions(id).all(|(_, row)| is_row(row)) && self.claims.reserve(id) {
                let kind = if weight > 0.0 { Kind::Maximum } else { Kind::Minimum };
                self.suggest_extremum(kind, id, rows.into_iter().map(|row| row.1).collect());
            }
        }
    }
}
