//! The usual method: compile once with a guard on each instance of each site, and search under assumptions.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use anyhow::Result;

use super::confirmation::{self, Confirmation};
use super::findings::{Blamed, Conflict, Context, Diagnosis, MOST_INSTANCES, Method, Remedy, Repair, SHRINKING_SHARE};
use super::notice::Notice;
use super::recompiled::Recompiled;
use super::report;
use crate::minizinc::compiler::{Attempt, Compiled};
use crate::minizinc::sites::Site;
use crate::model::{Arg, Constraint, Domain, Goal, IntSet, Model, Relation, Solution};
use crate::search::Status;
use crate::solve::conflict::{self, Oracle, Selectors, best_solution};
use crate::solve::session::Verdict;

/// A core among more guards than this is shrunk in an engine without the others.
const MANY_GUARDS: usize = 500;
/// The limits in so few sites are measured before the conflict is narrowed down.
const FEW_SITES: usize = 2;
/// How long a person waits to hear of a conflict at all, and then to hear which rules it needs.
const FIRST_NOTICE: Duration = Duration::from_secs(3);
const RULES_NOTICE: Duration = Duration::from_millis(200);

pub struct Guarded<'s> {
    context: Context<'s>,
    compiled: Compiled,
    /// The places of the guards in the conflict.
    members: Vec<usize>,
}

impl<'s> Guarded<'s> {
    pub fn new(context: Context<'s>) -> Attempt<Self> {
        let source = context.compiler.source;
        let edits = source.sites.iter().enumerate().flat_map(|(at, site)| {
            let guard = format!("pawl_guard({at}, {})", site.marked_label());
            source.rewrite(site, format!("({guard} -> ({}))", source.tokens(site.file).slice(&site.span)))
        });
        let compiled = context.compiler.compile(edits.collect(), "", &context.clock.alarm(1.0))?;
        Ok(compiled.map(|compiled| Self { context, compiled: compiled.without_goals(), members: Vec::new() }))
    }

    /// `None` if the model without guards does not bear the answer out.
    pub fn diagnose(&mut self, suspect: &mut dyn FnMut(&[Blamed<'s>])) -> Result<Option<Diagnosis<'s>>> {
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
        let source = self.context.compiler.source;
        let item = |&at: &usize| &source.items[source.sites[self.compiled.markers[items[at][0]].site].item];
        let notice = Notice::after(FIRST_NOTICE, report::interim(source, core.iter().map(item)));
        let stop = self.context.clock.alarm(SHRINKING_SHARE);
        // Items that are slow to decide must leave time for their instances.
        board.stop_on(&self.context.clock.alarm(SHRINKING_SHARE / 2.0));
        let rules = board.shrink(core, u64::MAX)?;
        drop((board, notice));
        log::info!("{} items remain", rules.members.len());
        let notice = Notice::after(RULES_NOTICE, report::interim(source, rules.members.iter().map(item)));
        let mut guards = Vec::from_iter(rules.members.iter().flat_map(|&item| &items[item]).copied());
        guards.sort_unstable();
        Some(self.blame(&guards)).filter(|sites| sites.len() <= FEW_SITES).inspect(|sites| suspect(sites));
        let mut conflict = self.narrow(guards, &self.context.refining(SHRINKING_SHARE / 2.0, 1))?;
        if !conflict.is_minimal && (conflict.members.len() <= MOST_INSTANCES || self.context.request.is_thorough) {
            conflict = self.narrow(conflict.members, &stop)?;
        }
        drop(notice);
        self.members = conflict.members;
        let mut alone = self.with_others(&self.members, false);
        alone.constraints.extend(self.members.iter().map(|&guard| Constraint::fixing(self.switch(guard), true)));
        let (members, is_conclusive) = (self.blame(&self.members), conflict::is_conclusive(&alone));
        suspect(&members);
        let (is_minimal, has_minimal_rules) = (conflict.is_minimal, conflict.is_minimal || rules.is_minimal);
        let (is_confirmed, needs_solve_item) = (false, false);
        let conflict =
            Conflict { members, is_minimal, has_minimal_rules, is_conclusive, is_confirmed, needs_solve_item };
        Ok(self.confirmation(confirmation::SHARE).of_conflict(conflict)?.map(Diagnosis::Conflict))
    }

    fn confirmation(&self, share: f64) -> Confirmation<'s> {
        Confirmation {
            compiler: self.context.compiler,
            options: self.context.options,
            stop: self.context.clock.alarm(share),
        }
    }

    fn switch(&self, guard: usize) -> &Arg {
        &self.compiled.markers[guard].subject
    }

    /// The model with all guards fixed to `value`, but for the `open` ones, which are in rising order.
    fn with_others(&self, open: &[usize], value: bool) -> Model {
        let mut model = self.compiled.model.clone();
        let others = (0..self.compiled.markers.len()).filter(|guard| open.binary_search(guard).is_err());
        model.constraints.extend(others.map(|guard| Constraint::fixing(self.switch(guard), value)));
        model
    }

    /// An engine with one switch for each item, and the guards of each.
    fn item_board(&self) -> (Selectors, Vec<Vec<usize>>) {
        let mut items = BTreeMap::<usize, Vec<usize>>::new();
        for (at, guard) in self.compiled.markers.iter().enumerate() {
            items.entry(self.context.compiler.source.sites[guard.site].item).or_default().push(at);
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
        (
            Selectors::new(model, switches, true, self.context.options, &self.context.clock.alarm(1.0)),
            items.into_values().collect(),
        )
    }

    /// From guards that cannot all be on to as few as the time allows.
    fn narrow(&self, mut guards: Vec<usize>, stop: &Arc<AtomicBool>) -> Result<conflict::Conflict> {
        guards.sort_unstable();
        let switches = guards.iter().map(|&guard| self.switch(guard).clone()).collect();
        let mut board = Selectors::new(self.with_others(&guards, false), switches, true, self.context.options, stop);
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
        let all = &self.compiled.markers;
        let blamed = |site: usize| {
            let instances = Vec::from_iter((0..all.len()).filter(|&guard| all[guard].site == site));
            let chosen =
                Vec::from_iter(instances.iter().zip(1..).filter(|(guard, _)| guards.binary_search(guard).is_ok()));
            let texts = || chosen.iter().map(|(guard, _)| &*all[**guard].label);
            let keys = texts().map(|text| Site::key_in(text).into()).collect();
            let mut labels = Vec::from_iter(texts().map(|text| Site::label_in(text).to_owned()));
            // A loop over variables shows the compiler's names for them, which tell the modeller nothing.
            if labels.iter().any(|label| label.contains("X_INTRODUCED")) {
                labels = chosen.iter().map(|(_, number)| format!("instance {number} of {}", instances.len())).collect();
            }
            Blamed { site: &self.context.compiler.source.sites[site], labels, keys, instances: instances.len() }
        };
        BTreeSet::from_iter(guards.iter().map(|&guard| all[guard].site)).into_iter().map(blamed).collect()
    }

    /// The fewest of the `open` guards to turn off, within these limits, while all others are on.
    fn fewest_off(&self, open: &[usize], limits: (usize, usize), share: f64) -> Result<(Option<Solution>, Status)> {
        let mut model = self.with_others(open, true);
        let [most, least] = [limits.0, limits.1].map(|off| open.len() as i64 - off as i64);
        let kept = model.introduce(Domain::Int(Some(IntSet::range(least, most))));
        let switches: Arc<[Arg]> = open.iter().map(|&guard| self.switch(guard).clone()).collect();
        model.search.warm_start.extend(switches.iter().filter_map(Arg::var).map(|id| (id, Arg::Bool(true))));
        let ones = Arg::Array(vec![Arg::Int(1); open.len()].into());
        model.constraints.push(Constraint::new(Relation::BoolLinEq(ones, Arg::Array(switches), kept.clone())));
        model.goal = if least < most { Goal::Maximize(kept) } else { Goal::Satisfy };
        let is_brief = self.members.len() > MOST_INSTANCES;
        let stop = if is_brief { self.context.refining(share, 3) } else { self.context.clock.alarm(share) };
        best_solution(&model, self.context.options, &stop).map(|(found, outcome)| (found, outcome.status))
    }
}

impl<'s> Method<'s> for Guarded<'s> {
    fn repair(&mut self) -> Result<Remedy<'s>> {
        let is_soft = |&guard: &usize| !self.context.request.hard.has_site(self.compiled.markers[guard].site);
        let members = Vec::from_iter(self.members.iter().copied().filter(is_soft));
        if members.is_empty() {
            return Ok(Remedy::None);
        }
        // If one is enough it is a member, and presolve removes all other guards from that question.
        let all = Vec::from_iter((0..self.compiled.markers.len()).filter(is_soft));
        let (solution, is_smallest) = match self.fewest_off(&members, (1, 1), 0.6)? {
            (Some(solution), _) => (solution, true),
            (None, status) => {
                let least = if status == Status::Unsatisfiable { 2 } else { 1 };
                match self.fewest_off(&all, (least, all.len()), 0.8)? {
                    (Some(solution), status) => (solution, status == Status::Complete || least == all.len()),
                    (None, Status::Unsatisfiable) => return Ok(Remedy::None),
                    (None, _) => return Ok(Remedy::OutOfTime),
                }
            }
        };
        let dropped = Vec::from_iter(all.into_iter().filter(|&guard| !solution.bool(self.switch(guard))));
        // Without guards, to drop a constraint may free more than it does here.
        let is_smallest = dropped.len() == 1 || is_smallest && !self.context.compiler.source.may_escape_guards;
        let dropped = self.blame(&dropped);
        if let Some(solution) = self.confirmation(1.0).of_solution(&dropped, &self.compiled, &solution)? {
            return Ok(Remedy::Drop(Repair { dropped, is_smallest, solution }));
        }
        log::info!("whole items are tried, since the constraints to drop were not confirmed");
        let mut recompiled = Recompiled::new(self.context);
        if let Diagnosis::Conflict(_) = recompiled.diagnose()? { recompiled.repair() } else { Ok(Remedy::OutOfTime) }
    }
}
