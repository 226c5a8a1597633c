//! Finds variables that are other variables in disguise: `x = ±y + c`.

use crate::engine::LIMIT;
use crate::model::{Arg, Constraint, Domain, IntSet, Model, Relation, VarId};

/// Offsets stay far from overflow however long a chain of aliases gets.
const LARGEST_OFFSET: u64 = 1 << 31;

/// `sign * root + offset`.
#[derive(Clone, Copy, Debug)]
pub struct Alias {
    pub root: VarId,
    pub sign: i64,
    pub offset: i64,
}

/// Classes of integer and Boolean variables, each with one root and one domain.
pub struct Aliases {
    /// By variable.
    pub of: Vec<Alias>,
    /// By root: the values that suit all of its class.
    pub domains: Vec<IntSet>,
    /// By constraint: whether the classes and their domains already enforce it.
    pub absorbed: Vec<bool>,
}

impl Aliases {
    pub fn find(model: &Model) -> Self {
        let count = model.variables.len() as u32;
        let of = (0..count).map(|id| Alias { root: VarId(id), sign: 1, offset: 0 }).collect();
        let mut aliases = Self { of, domains: Vec::new(), absorbed: Vec::new() };
        let mut sizes = vec![1u32; count as usize];
        let unite = |constraint| equation(constraint).is_some_and(|(x, y)| aliases.unite(x, y, &mut sizes));
        aliases.absorbed = model.constraints.iter().map(unite).collect();
        for (x, y) in super::presolve::equivalent_literals(model) {
            aliases.unite(x, y, &mut sizes);
        }
        aliases.of = (0..count).map(|id| aliases.resolve(VarId(id))).collect();

        let (boolean, everything) = (IntSet::range(0, 1), IntSet::range(-LIMIT, LIMIT));
        let declared = |id: usize| match &model.variables[id].domain {
            Domain::Bool => boolean.clone(),
            Domain::Int(Some(set)) if set.bounds().is_none_or(|(low, high)| -LIMIT <= low && high <= LIMIT) => {
                set.clone()
            }
            Domain::Int(Some(set)) => set.intersect(&everything),
            Domain::Float(low, high) => super::float::ordinals(*low, *high),
            _ => everything.clone(),
        };
        aliases.domains = (0..count as usize).map(declared).collect();
        for (id, alias) in aliases.of.iter().enumerate().filter(|(id, alias)| alias.root.index() != *id) {
            let (own, shared) = (&aliases.domains[id], &aliases.domains[alias.root.index()]);
            if (alias.sign, alias.offset) != (1, 0) || own != shared {
                aliases.domains[alias.root.index()] = shared.intersect(&root_values(*alias, own));
            }
        }
        aliases
    }

    fn resolve(&self, var: VarId) -> Alias {
        let mut alias = self.of[var.index()];
        loop {
            let parent = self.of[alias.root.index()];
            if parent.root == alias.root {
                return alias;
            }
            alias = compose(alias, parent);
        }
    }

    /// Records `x = y`, unless both are in one class already.
    fn unite(&mut self, x: VarId, y: Alias, sizes: &mut [u32]) -> bool {
        let (mut small, mut large) = (self.resolve(x), compose(y, self.resolve(y.root)));
        if small.root == large.root {
            return false;
        } else if sizes[small.root.index()] > sizes[large.root.index()] {
            std::mem::swap(&mut small, &mut large);
        }
        sizes[large.root.index()] += sizes[small.root.index()];
        let offset = small.sign * (large.offset - small.offset);
        self.of[small.root.index()] = Alias { root: large.root, sign: small.sign * large.sign, offset };
        true
    }
}

/// `outer`, with its root replaced by `inner`.
fn compose(outer: Alias, inner: Alias) -> Alias {
    Alias { root: inner.root, sign: outer.sign * inner.sign, offset: outer.sign * inner.offset + outer.offset }
}

/// The root's values at which the alias is in `values`.
fn root_values(alias: Alias, values: &IntSet) -> IntSet {
    let back = |value: i64| value.saturating_sub(alias.offset).saturating_mul(alias.sign);
    let range = |&(low, high): &(i64, i64)| (back(low).min(back(high)), back(low).max(back(high)));
    IntSet::from_ranges(values.ranges().iter().map(range).collect())
}

/// The constraint as `x = ±y + c`, if that is what it says.
fn equation(constraint: &Constraint) -> Option<(VarId, Alias)> {
    let (x, y, sign, offset) = match constraint.required()? {
        Relation::Bool2Int(x, y) | Relation::IntEq(x, y) | Relation::BoolEq(x, y) => (y, x, 1, 0),
        Relation::BoolNot(x, y) | Relation::BoolDiffer(x, y) | Relation::BoolXor(x, y, Arg::Bool(true)) => {
            (y, x, -1, 1)
        }
        Relation::IntLinEq(weights, vars, sum) => {
            let ([a, b], [x, y]) = (weights.array(), vars.array()) else { return None };
            let (a, b, sum) = (a.int(), b.int(), sum.int());
            if a.unsigned_abs() != 1 || b.unsigned_abs() != 1 || sum.unsigned_abs() > LARGEST_OFFSET {
                return None;
            }
            (x, y, -a * b, a * sum)
        }
        _ => return None,
    };
    Some((x.var()?, Alias { root: y.var()?, sign, offset }))
}
