//! The domains as they would be under some assumptions, without touching the real ones.

use crate::engine::{Atom, Domains, IntView, Relation};

/// One variable after one assumption. Entries are numbered from 1, and 0 is none.
#[derive(Clone, Copy)]
struct Entry {
    variable: usize,
    min: i64,
    max: i64,
    /// The entry that this one hides.
    hidden: u32,
    /// The latest of the variable's holes.
    hole: u32,
}

#[derive(Default)]
pub(super) struct Scratch {
    entries: Vec<Entry>,
    /// By entry: the value that it removed between the bounds, if it did, and the hole before that.
    holes: Vec<(i64, u32)>,
    /// By variable: its latest entry.
    latest: Vec<u32>,
}

impl Scratch {
    /// Makes room for atoms over the first `variables`.
    pub fn cover(&mut self, variables: usize) {
        self.latest.resize(variables, 0);
    }

    /// The number of assumptions, for [`Scratch::retract_to`].
    pub fn depth(&self) -> usize {
        self.entries.len()
    }

    pub fn retract_to(&mut self, depth: usize) {
        for entry in self.entries.drain(depth..).rev() {
            self.latest[entry.variable] = entry.hidden;
        }
        self.holes.truncate(depth);
    }

    /// Whether an assumption has touched the atom's variable.
    #[inline]
    pub fn touches(&self, atom: Atom) -> bool {
        self.latest[atom.var.variable()] != 0
    }

    #[inline]
    fn entry(&self, view: IntView, domains: &Domains) -> Entry {
        let variable = view.var.variable();
        match self.latest[variable] {
            0 => Entry { variable, min: domains.min(view), max: domains.max(view), hidden: 0, hole: 0 },
            hidden => Entry { hidden, ..self.entries[hidden as usize - 1] },
        }
    }

    fn is_removed(&self, mut hole: u32, value: i64) -> bool {
        while hole != 0 && self.holes[hole as usize - 1].0 != value {
            hole = self.holes[hole as usize - 1].1;
        }
        hole != 0
    }

    pub fn entails(&self, atom: Atom, domains: &Domains) -> bool {
        let view = atom.var.positive().view();
        let Entry { min, max, hole, .. } = self.entry(view, domains);
        match atom.relation {
            Relation::AtLeast | Relation::Equals => atom.holds_at(min) && atom.holds_at(max),
            Relation::Differs => {
                !(min..=max).contains(&atom.value)
                    || !domains.contains(view, atom.value)
                    || self.is_removed(hole, atom.value)
            }
        }
    }

    /// Assumes an atom that the real domains allow, or returns false if that would empty a domain.
    #[inline]
    pub fn assume(&mut self, atom: Atom, domains: &Domains) -> bool {
        if self.touches(atom) && self.entails(!atom, domains) {
            return false;
        }
        let (view, value) = (atom.var.positive().view(), atom.value);
        let mut entry = self.entry(view, domains);
        let (number, earlier_hole) = (self.entries.len() as u32 + 1, entry.hole);
        // The atom has a support, so a bound that moves finds a value.
        let first_from = |view: IntView, mut from: i64| loop {
            let next = domains.next_value(view, from).expect("a supported atom leaves a value");
            if !self.is_removed(earlier_hole, view.var.signed(next)) {
                break next;
            }
            from = next + 1;
        };
        match atom.relation {
            Relation::Equals => (entry.min, entry.max) = (value, value),
            Relation::AtLeast if atom.var.is_negated() => entry.max = -first_from(-view, value.max(-entry.max)),
            Relation::AtLeast => entry.min = first_from(view, value.max(entry.min)),
            Relation::Differs if value == entry.min => entry.min = first_from(view, value + 1),
            Relation::Differs if value == entry.max => entry.max = -first_from(-view, 1 - value),
            Relation::Differs => entry.hole = number,
        }
        self.latest[entry.variable] = number;
        self.entries.push(entry);
        self.holes.push((value, earlier_hole));
        true
    }
}
