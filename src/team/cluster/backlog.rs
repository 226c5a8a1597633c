//! The knowledge that waits for one neighbour. The shortest goes first, at a fixed rate, and the longest is dropped.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use crate::engine::{IntView, StableAtom};
use crate::model::IntSet;
use crate::nogoods::Step;
use crate::search::knowledge::{Clause, Knowledge};

/// What one neighbour is sent at most. Each of its threads has to take all of it in.
pub const ATOMS_PER_MILLISECOND: u64 = 100;
/// The most that waits, and the most that a quiet time saves up for one parcel.
pub const MOST_ATOMS: u64 = 1 << 15;

enum Fact {
    Domain(IntView, IntSet),
    Clause(Clause),
    Sequence(Vec<Step<StableAtom>>),
}

impl Fact {
    fn atoms(&self) -> u64 {
        let count = match self {
            Self::Domain(_, values) => values.ranges().len(),
            Self::Clause(clause) => clause.atoms.len(),
            Self::Sequence(steps) => steps.len(),
        };
        count.max(1) as u64
    }
}

#[derive(Default)]
pub struct Backlog {
    /// By length, and the newest first.
    facts: BTreeMap<(u64, Reverse<u64>), Fact>,
    arrivals: u64,
    atoms: u64,
    /// The time, in microseconds, up to which the rate is used up.
    spent_until: u64,
}

impl Backlog {
    pub fn add(&mut self, news: &Knowledge) {
        let domains = news.domains.iter().map(|(view, values)| Fact::Domain(*view, values.clone()));
        let clauses = news.clauses.iter().cloned().map(Fact::Clause);
        for fact in domains.chain(clauses).chain(news.sequences.iter().cloned().map(Fact::Sequence)) {
            self.arrivals += 1;
            self.atoms += fact.atoms();
            self.facts.insert((fact.atoms(), Reverse(self.arrivals)), fact);
            while self.atoms > MOST_ATOMS
                && let Some((_, longest)) = self.facts.pop_last()
            {
                self.atoms -= longest.atoms();
            }
        }
    }

    /// As much as the rate allows by this time.
    pub fn take(&mut self, now: u64) -> Knowledge {
        let duration = |atoms: u64| 1000 * atoms / ATOMS_PER_MILLISECOND;
        self.spent_until = self.spent_until.max(now.saturating_sub(duration(MOST_ATOMS)));
        let mut news = Knowledge::default();
        while self.spent_until <= now
            && let Some((_, fact)) = self.facts.pop_first()
        {
            self.atoms -= fact.atoms();
            self.spent_until = self.spent_until.saturating_add(duration(fact.atoms()));
            match fact {
                Fact::Domain(view, values) => news.domains.push((view, values)),
                Fact::Clause(clause) => news.clauses.push(clause),
                Fact::Sequence(steps) => news.sequences.push(steps),
            }
        }
        news
    }

    pub fn take_all(&mut self) -> Knowledge {
        self.take(u64::MAX)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::Atom;

    #[test]
    fn a_flood_loses_its_longest_clauses_and_leaves_at_the_rate() {
        let clause = |length| Clause { atoms: vec![StableAtom::unchecked(Atom::TRUE); length], glue: 1 };
        let mut backlog = Backlog::default();
        let clauses = (0..MOST_ATOMS / 4).flat_map(|_| [clause(40), clause(4)]).collect();
        backlog.add(&Knowledge { clauses, ..Knowledge::default() });
        let first = backlog.take(10_000).clauses;
        assert_eq!(first.len() as u64, 10 * ATOMS_PER_MILLISECOND / 4 + 1);
        let all = [first, backlog.take_all().clauses].concat();
        assert_eq!(all.len() as u64, MOST_ATOMS / 4);
        assert!(all.iter().all(|clause| clause.atoms.len() == 4));
    }
}
