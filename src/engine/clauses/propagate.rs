//! Unit propagation with two watched literals.

use super::{Clauses, Watch, word};
use crate::engine::analysis::cause::Source;
use crate::engine::domain::Truth;
use crate::engine::{Cause, Conflict, Domains, Lit};

impl Clauses {
    /// Visits the clauses in which `!lit` is watched, now that `lit` is true.
    #[inline(always)]
    pub fn propagate(&mut self, lit: Lit, domains: &mut Domains) -> Result<(), Conflict> {
        if self.watches.get(lit.index()).is_none_or(Vec::is_empty) { Ok(()) } else { self.visit(lit, domains) }
    }

    #[inline(never)]
    fn visit(&mut self, lit: Lit, domains: &mut Domains) -> Result<(), Conflict> {
        let mut list = std::mem::take(&mut self.watches[lit.index()]);
        let (watches, lists, arena) = (&mut list[..], &mut self.watches[..], &mut self.arena[..]);
        let (mut read, mut kept, mut work) = (0, 0, watches.len());
        let outcome = loop {
            // Nothing is assigned in here, so the truth values stay in place.
            let truth = &domains.truth[..];
            let unit = loop {
                let Some(&(mut watch)) = watches.get(read) else { break None };
                read += 1;
                let mut is_unit = truth[watch.blocker.index()] != Truth::True;
                if is_unit && !watch.is_binary() {
                    let clause = &mut arena[watch.clause as usize..];
                    let (header, rest) = clause.split_first_chunk_mut::<{ word::COUNT }>().expect("a header");
                    let literals = &mut rest[..header[word::LENGTH].index()];
                    watch.blocker = Lit(literals[0].0 ^ literals[1].0 ^ (!lit).0);
                    is_unit = truth[watch.blocker.index()] != Truth::True;
                    work += 3;
                    if is_unit {
                        (literals[0], literals[1]) = (watch.blocker, !lit);
                        if let Some(replacement) = rewatch(header, literals, truth) {
                            lists[(!replacement).index()].push(watch);
                            continue;
                        }
                        work += literals.len() / 2;
                    }
                }
                watches[kept] = watch;
                kept += 1;
                if is_unit {
                    break Some(watch);
                }
            };
            let Some(watch @ Watch { blocker: implied, clause }) = unit else { break Ok(()) };
            let cause = if watch.is_binary() { Cause::literal(lit) } else { Cause::new(Source::Clause, 0, clause) };
            if domains.is_false(implied) {
                break Err(domains.refuse(implied.atom(), cause));
            }
            domains.imply(implied, cause);
        };
        if kept < read {
            list.copy_within(read.., kept);
            list.truncate(list.len() - (read - kept));
        }
        self.watches[lit.index()] = list;
        self.work += work as u64;
        outcome
    }
}

/// Swaps the second literal for a later one that is not false, and returns that. The search goes on where the last ended.
#[inline(always)]
fn rewatch(header: &mut [Lit; word::COUNT], literals: &mut [Lit], truth: &[Truth]) -> Option<Lit> {
    let cursor = header[word::CURSOR].index();
    let is_candidate = |lit: &Lit| truth[lit.index()] != Truth::False;
    let at = match literals[cursor..].iter().position(is_candidate) {
        Some(skipped) => cursor + skipped,
        None => 2 + literals[2..cursor].iter().position(is_candidate)?,
    };
    header[word::CURSOR].0 = at as u32;
    literals.swap(1, at);
    Some(literals[1])
}
