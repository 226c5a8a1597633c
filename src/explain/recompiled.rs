//! The method for a model on which guards fail: each question is a model of its own, of whole items.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use anyhow::{Result, bail};
use rustc_hash::FxHashSet;

use super::confirmation::{self, Confirmation};
use super::findings::{Blamed, Conflict, Context, Diagnosis, Method, Remedy, Repair, SHRINKING_SHARE, Witness};
use crate::minizinc::compiler::{Compiled, Refusal};
use crate::solve::conflict::{self, Oracle};
use crate::solve::session::Verdict;

pub struct Recompiled<'s> {
    context: Context<'s>,
    stop: Arc<AtomicBool>,
    /// The last question's items, in rising order, and their model.
    last: Option<(Vec<usize>, Compiled)>,
    /// The sets of items that do not compile, as when one needs the bounds that another gives.
    rejected: FxHashSet<Vec<usize>>,
    members: Vec<usize>,
    is_conclusive: bool,
}

impl<'s> Recompiled<'s> {
    pub fn new(context: Context<'s>) -> Self {
        let (stop, rejected) = (context.clock.alarm(1.0), FxHashSet::default());
        Self { context, stop, last: None, rejected, members: Vec::new(), is_conclusive: true }
    }

    pub fn diagnose(&mut self) -> Result<Diagnosis<'s>> {
        let core = match self.check(&self.all_but(&[]), u64::MAX)? {
            Verdict::Core(core) => core,
            Verdict::Solution(found) => return Ok(Diagnosis::Satisfiable(self.show(&found)?)),
            Verdict::Undecided | Verdict::Stopped => return Ok(Diagnosis::OutOfTime),
        };
        self.stop = self.context.clock.alarm(SHRINKING_SHARE);
        let conflict::Conflict { members, is_minimal } = self.shrink(core, u64::MAX)?;
        self.members = members;
        let (members, is_conclusive) = (self.blame(&self.members), self.is_conclusive);
        let (compiler, options, stop) =
            (self.context.compiler, self.context.options, self.context.clock.alarm(confirmation::SHARE));
        let needs_solve_item = Confirmation { compiler, options, stop }.needs_solve_item(&members)?;
        Ok(Diagnosis::Conflict(Conflict {
            members,
            is_minimal,
            has_minimal_rules: is_minimal,
            is_conclusive,
            is_confirmed: true,
            needs_solve_item,
        }))
    }

    fn blame(&self, items: &[usize]) -> Vec<Blamed<'s>> {
        let whole = |&at: &usize| Blamed {
            site: &self.context.compiler.source.items[at],
            labels: vec![String::new()],
            instances: 1,
            keys: vec![String::new()],
        };
        items.iter().map(whole).collect()
    }

    fn show(&self, solution: &crate::model::Solution) -> Result<Witness> {
        let text = self.context.compiler.show(&self.last.as_ref().expect("a solution has a model").1, solution)?;
        Ok(Witness { text, is_confirmed: true })
    }

    fn all_but(&self, dropped: &[usize]) -> Vec<usize> {
        (0..self.count()).filter(|item| !dropped.contains(item)).collect()
    }
}

impl Oracle for Recompiled<'_> {
    fn count(&self) -> usize {
        self.context.compiler.source.items.len()
    }

    fn check(&mut self, on: &[usize], failures: u64) -> Result<Verdict> {
        let mut on = on.to_vec();
        on.sort_unstable();
        if self.rejected.contains(&on) {
            return Ok(Verdict::Undecided);
        }
        let is_original = on.len() == self.count();
        let compiled = match self.last.take() {
            Some((items, compiled)) if items == on => Ok(compiled),
            _ if is_original => self.context.compiler.compile_original(&self.stop)?,
            _ => {
                let edits = self.context.compiler.source.keep_items(|item| on.binary_search(&item).is_ok());
                self.context.compiler.compile(edits, "", &self.stop)?
            }
        };
        let compiled = match compiled {
            Ok(compiled) => compiled.without_goals(),
            Err(Refusal::Stopped) => return Ok(Verdict::Stopped),
            Err(Refusal::Rejected(message)) if is_original => bail!("the model does not compile:\n{message}"),
            Err(Refusal::Rejected(_)) => {
                self.rejected.insert(on);
                return Ok(Verdict::Undecided);
            }
        };
        let verdict = conflict::check_whole(&compiled.model, &on, failures, self.context.options, &self.stop)?;
        if let Verdict::Core(_) = verdict {
            self.is_conclusive = conflict::is_conclusive(&compiled.model);
        }
        self.last = Some((on, compiled));
        Ok(verdict)
    }
}

impl<'s> Method<'s> for Recompiled<'s> {
    /// Tries without each member. If none is enough, drops one and goes on with a conflict of the rest.
    fn repair(&mut self) -> Result<Remedy<'s>> {
        self.stop = self.context.clock.alarm(1.0);
        let (mut dropped, mut members, mut were_decided) = (Vec::new(), self.members.clone(), true);
        loop {
            let mut next = None;
            members.retain(|&item| !self.context.request.hard.has_item(self.context.compiler.source, item));
            if members.is_empty() {
                return Ok(Remedy::None);
            }
            for &member in &members {
                let mut tried = [&dropped[..], &[member]].concat();
                match self.check(&self.all_but(&tried), u64::MAX)? {
                    Verdict::Solution(found) => {
                        tried.sort_unstable();
                        let is_smallest = tried.len() == 1 || tried.len() == 2 && were_decided;
                        return Ok(Remedy::Drop(Repair {
                            dropped: self.blame(&tried),
                            is_smallest,
                            solution: self.show(&found)?,
                        }));
                    }
                    Verdict::Core(rest) => next = Some((tried, rest)),
                    Verdict::Undecided => were_decided = false,
                    Verdict::Stopped => return Ok(Remedy::OutOfTime),
                }
            }
            let Some((tried, rest)) = next else { return Ok(Remedy::OutOfTime) };
            (dropped, members) = (tried, self.shrink(rest, u64::MAX)?.members);
        }
    }
}
