//! The usual method: compile once with a guard on each instance of each site, and search under assumptions.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use anyhow::Result;

use super::clock::{Clock, Notice};
use super::compiler::{Attempt, Compiled, Compiler};
use super::confirmation::{self, Confirmation};
use super::findings::{Blamed, Conflict, Diagnosis, Method, Repair, SHRINKING_SHARE};
use super::recompiled::Recompiled;
use super::report;
use crate::model::{Arg, Constraint, Domain, Goal, IntSet, Model, Relation, Solution};
use crate::search::{Options, Status};
use crate::solve::conflict::{self, Oracle, Selectors, best_solution};
use crate::solve::session::Verdict;

/// A core among more guards than this is shrunk in an engine without the others.
const MANY_GUARDS: usize = 500;
/// Stands between the key and the label in the one string that a guard carries.
const KEY_END: &str = " pawl_label ";

pub struct Guarded<'s> {
    compiler: &'s Compiler<'s>,
    clock: &'s Clock,
    options: &'s Options,
    compiled: Compiled,
    /// The places of the guards in the conflict.
    members: Vec<usize>,
}

impl<'s> Guarded<'s> {
    pub fn new(compiler: &'s Compiler, clock: &'s Clock, options: &'s Options) -> Attempt<Self> {
        let source = compiler.source;
        let edits = source.sites.iter().enumerate().flat_map(|(at, site)| {
            let guard = format!("pawl_guard({at}, {} ++ \"{KEY_END}\" ++ {})", site.key(), site.label());
            source.rewrite(site, format!("({guard} -> ({}))", source.tokens(site.file).slice(&site.span)))
        });
        let compiled = compiler.compile(edits.collect(), "", &clock.alarm(1.0))?;
        Ok(compiled.map(|compiled| Self { compiler, clock, options, compiled, members: Vec::new() }))
    }

    /// `None` if the model without guards does not bear the answer out.
    pub fn diagnose(&mut self) -> Result<Option<Diagnosis<'s>>> {
        let (mut board, items) = self.item_board();
        let core = match board.check_all(u64::MAX)? {
            Verdict::Core(core) => core,
            Verdict::Solution(found) => {
                return Ok(self
                    .confirmation(1.0)
                    .of_solution(&[], &self.compiled, &found)?
                    .map(Diagnosis::Satisfiable));
            }
            Verdict::Undecided | Verdict::Stopped => return Ok(Some(Diagnosis::OutOfTime)),
        };
        log::info!("{} of {} items suffice", core.len(), items.len());
        let source = self.compiler.source;
        let item = |&at: &usize| &source.items[source.sites[self.compiled.guards[items[at][0]].site].item];
        let notice = Notice::if_slow(report::interim(source, core.iter().map(item)));
        let stop = self.clock.alarm(SHRINKING_SHARE);
        // Items that are slow to decide must leave time for their instances.
        board.stop_on(&self.clock.alarm(SHRINKING_SHARE / 2.0));
        let needed = board.shrink(core, u64::MAX)?.members;
        drop(board);
        let conflict = self.narrow(needed.iter().flat_map(|&item| &items[item]).copied().collect(), &stop)?;
        drop(notice);
        self.members = conflict.members;
        let mut alone = self.with_others(&self.members, false);
        alone.constraints.extend(self.members.iter().map(|&guard| Constraint::fixing(self.switch(guard), true)));
        let (members, is_conclusive) = (self.blame(&self.members), conflict::is_conclusive(&alone));
        let is_minimal = conflict.is_minimal;
        let conflict = Conflict { members, is_minimal, is_conclusive, is_confirmed: false, needs_solve_item: false };
        Ok(self.confirmation(confirmation::SHARE).of_conflict(conflict)?.map(Diagnosis::Conflict))
    }

    fn confirmation(&self, share: f32) -> Confirmation<'s> {
        Confirmation { compiler: self.compiler, options: self.options, stop: self.clock.alarm(share) }
    }

    fn switch(&self, guard: usize) -> &Arg {
        &self.compiled.guards[guard].switch
    }

    /// The model with all guards fixed to `value`, but for the `open` ones, which are in rising order.
    fn with_others(&self, open: &[usize], value: bool) -> Model {
        let mut model = self.compiled.model.clone();
        let others = (0..self.compiled.guards.len()).filter(|guard| open.binary_search(guard).is_err());
        model.constraints.extend(others.map(|guard| Constraint::fixing(self.switch(guard), value)));
        model
    }

    /// An engine with one switch for each item, and the guards of each.
    fn item_board(&self) -> (Selectors, Vec<Vec<usize>>) {
        let mut items = BTreeMap::<usize, Vec<usize>>::new();
        for (at, guard) in self.compiled.guards.iter().enumerate() {
            items.entry(self.compiler.source.sites[guard.site].item).or_default().push(at);
        }
        let (mut model, mut switches) = (self.compiled.model.clone(), Vec::new());
        for guards in items.values() {
            let switch = model.introduce(Domain::Bool);
            let tie = |&guard: &usize| match self.switch(guard) {
                own @ Arg::Var(_) => Constraint::new(Relation::BoolEq(switch.clone(), own.clone())),
                own => Constraint::new(Relation::BoolLe(switch.clone(), own.clone())),
            };
            model.constraints.extend(guards.iter().map(tie));
            switches.push(switch);
        }
        (Selectors::new(model, switches, true, self.options, &self.clock.alarm(1.0)), items.into_values().collect())
    }

    /// From guards that cannot all be on to as few as the time allows.
    fn narrow(&self, mut guards: Vec<usize>, stop: &Arc<AtomicBool>) -> Result<conflict::Conflict> {
        guards.sort_unstable();
        let switches = guards.iter().map(|&guard| self.switch(guard).clone()).collect();
        let mut board = Selectors::new(self.with_others(&guards, false), switches, true, self.options, stop);
        let Verdict::Core(core) = board.check_all(u64::MAX)? else {
            return Ok(conflict::Conflict { members: guards, is_minimal: false });
        };
        log::info!("{} of {} instances suffice", core.len(), guards.len());
        if guards.len() > MANY_GUARDS.max(4 * core.len()) {
            return self.narrow(core.iter().map(|&at| guards[at]).collect(), stop);
        }
        let conflict::Conflict { members, is_minimal } = board.shrink(core, u64::MAX)?;
        Ok(conflict::Conflict { members: members.iter().map(|&at| guards[at]).collect(), is_minimal })
    }

    /// The guards are in rising order.
    fn blame(&self, guards: &[usize]) -> Vec<Blamed<'s>> {
        let all = &self.compiled.guards;
        let blamed = |site: usize| {
            let instances = Vec::from_iter((0..all.len()).filter(|&guard| all[guard].site == site));
            let chosen =
                Vec::from_iter(instances.iter().zip(1..).filter(|(guard, _)| guards.binary_search(guard).is_ok()));
            let texts = chosen.iter().map(|(guard, _)| all[**guard].label.split_once(KEY_END).unwrap_or_default());
            let (keys, mut labels): (Vec<String>, Vec<String>) =
                texts.map(|(key, label)| (key.into(), label.into())).unzip();
            // A loop over variables shows the compiler's names for them, which tell the modeller nothing.
            if labels.iter().any(|label| label.contains("X_INTRODUCED")) {
                labels = chosen.iter().map(|(_, number)| format!("instance {number} of {}", instances.len())).collect();
            }
            Blamed { site: &self.compiler.source.sites[site], labels, keys, is_whole: chosen.len() == instances.len() }
        };
        BTreeSet::from_iter(guards.iter().map(|&guard| all[guard].site)).into_iter().map(blamed).collect()
    }

    /// The fewest of the `open` guards to turn off, within these limits, while all others are on.
    fn fewest_off(&self, open: &[usize], limits: (usize, usize), share: f32) -> Result<(Option<Solution>, Status)> {
        let mut model = self.with_others(open, true);
        let [most, least] = [limits.0, limits.1].map(|off| open.len() as i64 - off as i64);
        let kept = model.introduce(Domain::Int(Some(IntSet::range(least, most))));
        let switches: Arc<[Arg]> = open.iter().map(|&guard| self.switch(guard).clone()).collect();
        model.search.warm_start.extend(switches.iter().filter_map(Arg::var).map(|id| (id, Arg::Bool(true))));
        let ones = Arg::Array(vec![Arg::Int(1); open.len()].into());
        model.constraints.push(Constraint::new(Relation::BoolLinEq(ones, Arg::Array(switches), kept.clone())));
        model.goal = if least < most { Goal::Maximize(kept) } else { Goal::Satisfy };
        best_solution(&model, self.options, &self.clock.alarm(share))
    }
}

impl<'s> Method<'s> for Guarded<'s> {
    fn repair(&mut self) -> Result<Option<Repair<'s>>> {
        // If one is enough it is a member, and presolve removes all other guards from that question.
        let all = Vec::from_iter(0..self.compiled.guards.len());
        let (found, is_smallest) = match self.fewest_off(&self.members, (1, 1), 0.6)? {
            (Some(solution), _) => (Some(solution), true),
            (None, status) => {
                let least = if status == Status::Unsatisfiable { 2 } else { 1 };
                let (found, status) = self.fewest_off(&all, (least, all.len()), 0.8)?;
                (found, status == Status::Complete || least == all.len())
            }
        };
        let Some(solution) = found else { return Ok(None) };
        let dropped = Vec::from_iter(all.into_iter().filter(|&guard| !solution.bool(self.switch(guard))));
        // Without guards, to drop a constraint may free more than it does here.
        let is_smallest = dropped.len() == 1 || is_smallest && !self.compiler.source.may_escape_guards;
        let dropped = self.blame(&dropped);
        if let Some(solution) = self.confirmation(1.0).of_solution(&dropped, &self.compiled, &solution)? {
            return Ok(Some(Repair { dropped, is_smallest, solution }));
        }
        log::info!("whole items are tried, since the constraints to drop were not confirmed");
        let mut recompiled = Recompiled::new(self.compiler, self.clock, self.options);
        if let Diagnosis::Conflict(_) = recompiled.diagnose()? { recompiled.repair() } else { Ok(None) }
    }
}
