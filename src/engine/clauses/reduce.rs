//! Clause database reduction by activity, length and glue (LBD), and the freeing of unused literals.

use super::{PERMANENT, RETIRED};
use crate::engine::analysis::cause::Source;
use crate::engine::{Engine, Lit};

/// Activities count as at least this, since rescaling takes old ones to zero.
const LEAST_ACTIVITY: f32 = 1e-30;

impl Engine {
    pub fn learnt_count(&self) -> usize {
        self.clauses.learnt_count
    }

    /// The size of the clauses that were added since learning began, in words.
    pub fn learnt_words(&self) -> usize {
        self.clauses.movable_from.map_or(0, |start| self.clauses.arena.len() - start)
    }

    /// Keeps the `keep` most useful learnt clauses and those that are reasons, and compacts the arena.
    pub fn reduce_clauses(&mut self, keep: usize) {
        let Some(start) = self.clauses.movable_from else { return };
        let movable: Vec<u32> = self.clauses.all_from(start).collect();
        let place = |clause: u32| movable.binary_search(&clause).ok();
        let mut kept = self.most_useful(&movable, keep);
        for event in self.domains.trail.iter().filter(|event| event.cause.source() == Source::Clause) {
            if let Some(at) = place(event.cause.tag) {
                kept[at] = true;
            }
        }

        let clauses = &mut self.clauses;
        clauses.recent.clear();
        clauses.shrink_watches();
        clauses.unwatch_from(start);
        let (mut end, mut moved_to) = (start, vec![0; movable.len()]);
        clauses.learnt_count = 0;
        for (at, &clause) in movable.iter().enumerate().filter(|&(at, _)| kept[at]) {
            let (span, first, second) =
                (clauses.span(clause), clauses.literals(clause)[0], clauses.literals(clause)[1]);
            clauses.learnt_count += usize::from(clauses.glue(clause) != PERMANENT);
            clauses.arena.copy_within(clause as usize..clause as usize + span, end);
            clauses.watch(first, second, end as u32);
            moved_to[at] = end as u32;
            end += span;
        }
        clauses.arena.truncate(end);
        for event in self.domains.trail.iter_mut().filter(|event| event.cause.source() == Source::Clause) {
            if let Some(at) = place(event.cause.tag) {
                event.cause.tag = moved_to[at];
            }
        }
    }

    fn most_useful(&self, movable: &[u32], keep: usize) -> Vec<bool> {
        let true_at_root = |lit: &Lit| self.domains.is_true(*lit) && self.domains.sides[lit.index()].event == 0;
        let mut kept = vec![false; movable.len()];
        let mut ranked = Vec::new();
        for (at, &clause) in movable.iter().enumerate() {
            let (glue, literals) = (self.clauses.glue(clause), self.clauses.literals(clause));
            let activity = self.clauses.activity(clause).max(LEAST_ACTIVITY);
            match glue {
                _ if literals.iter().any(true_at_root) => {}
                RETIRED => {}
                PERMANENT => kept[at] = true,
                _ => ranked.push((
                    activity.ln()
                        - self.domains.parameters.clause_size_exponent * (literals.len() as f32 * glue as f32).ln(),
                    at,
                )),
            }
        }
        if keep < ranked.len() {
            ranked.select_nth_unstable_by(keep, |a, b| b.0.total_cmp(&a.0));
            ranked.truncate(keep);
        }
        ranked.into_iter().for_each(|(_, at)| kept[at] = true);
        kept
    }

    /// Frees, at the root after propagation, the literals that no clause holds any more.
    pub fn recycle_literals(&mut self) {
        let mut in_use = vec![false; self.domains.variable_count()];
        for (index, watches) in self.clauses.watches.iter().enumerate() {
            in_use[index / 2] |= !watches.is_empty();
        }
        for clause in self.clauses.all_from(0) {
            self.clauses.literals(clause).iter().for_each(|lit| in_use[lit.var().variable()] = true);
        }
        self.domains.recycle_literals(&in_use);
    }
}
