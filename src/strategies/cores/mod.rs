//! Core-guided search for a sum objective: OLL on integer terms, with stratification and weight-aware core extraction.
//!
//! Every term is assumed to be at its least. Terms that cannot all be are replaced by their sum, whose least
//! value is one higher. Heavy terms come first, and new sums wait until the others are satisfiable.

mod at_most_one;
#[cfg(test)]
mod tests;

use at_most_one::ConflictGraph;
use rustc_hash::FxHashSet;

use super::strategy::{Entry, Next, Strategy, Turn, Worker};
use crate::engine::log::Origin;
use crate::engine::{Atom, Domains, IntView};
use crate::lower::ObjectiveSum;
use crate::parameters::Parameters;
use crate::search::StrategyKind;
use crate::search::branching::{Order, Style};
use crate::search::{End, Halt, Plan, Rate, Search, learning};

const STYLE: Style = Style { order: Order::Activity, guided: true };
/// Sums beyond this could overflow their propagator.
const LARGEST_SUM: i64 = 1 << 55;

struct Cores {
    /// The objective is at least `Σ weight * view + constant`.
    sum: ObjectiveSum,
    /// In a logged run: the row that says so.
    row: Origin,
    /// The terms from this place on are not assumed yet.
    waiting_from: usize,
    /// Nor are lighter terms than this.
    stratum: i64,
    /// From its first turn until all terms are probed.
    conflicts: Option<ConflictGraph>,
    /// Its own bound on the objective, and how fast that rises.
    least: Option<i64>,
    rise: Rate,
}

pub fn entry<'a>(search: &mut Search<'a>, _: Worker) -> Entry<'a> {
    let sum = search.objective_sum().filter(|_| search.shared.options.may_learn())?;
    let heaviest = sum.terms.iter().map(|term| term.0).max().unwrap_or(1);
    let (waiting_from, stratum) = (sum.terms.len(), (heaviest / 2).max(1));
    Some(Box::new(Cores {
        row: search.log().map_or(Origin::KNOWN, |log| log.combine(&sum.equations)),
        sum,
        waiting_from,
        stratum,
        conflicts: None,
        least: None,
        rise: Rate::new(search.parameters().cores_memory),
    }))
}

impl Strategy<'_> for Cores {
    fn kind(&self) -> StrategyKind {
        StrategyKind::Cores
    }

    fn share(&self, parameters: &Parameters) -> f64 {
        parameters.cores_share
    }

    /// Its own bound starts far below one that the relaxation gives, so the bandit would not see it rise.
    fn share_factor(&self, search: &Search) -> f64 {
        let Some((best, least)) = search.shared.best().zip(self.least) else { return 1.0 };
        let work_left = self.rise.work_for(best.abs_diff(least).max(1) as f64);
        1.0 + search.parameters().cores_finishing
            * (search.parameters().cores_sight * search.work() as f64 / work_left).min(1.0)
    }

    fn is_ready(&self, search: &Search) -> bool {
        search.domains().may_use_rows()
    }

    /// Looks for one core or one solution.
    fn play(&mut self, search: &mut Search, Turn { deadline, .. }: Turn) -> Result<Next, Halt> {
        let is_first = self.least.is_none();
        self.tighten(search)?;
        if is_first {
            self.conflicts = Some(ConflictGraph::new(&self.sum.terms, search));
        }
        if let Some(conflicts) = self.conflicts.take() {
            return self.merge_cliques(conflicts, search, deadline).map(|()| Next::Again);
        }
        let (started, least) = (search.work(), self.least);
        let domains = search.domains();
        let assumed = self.sum.terms[..self.waiting_from].iter().filter(|term| term.0 >= self.stratum);
        let assumptions: Vec<Atom> =
            assumed.filter(|term| !domains.is_fixed(term.1)).map(|term| at_least_cost(term.1, domains)).collect();
        let plan = Plan {
            deadline,
            stop_at_solution: true,
            assumptions: &assumptions,
            ..Plan::new(STYLE, search.parameters().core_failures)
        };
        match learning::run(search, plan)? {
            End::Budget => {}
            End::Solution if self.waiting_from < self.sum.terms.len() => self.waiting_from = self.sum.terms.len(),
            End::Solution => {
                let lighter = self.sum.terms.iter().map(|term| term.0).filter(|&weight| weight < self.stratum).max();
                self.stratum = (lighter.unwrap_or(1) / 2).max(1);
            }
            End::Refuted(core) => {
                let core = shrink(search, core)?;
                search.settle_at_root()?;
                self.replace(search, &core)?;
                self.tighten(search)?;
            }
        }
        let rise = least.zip(self.least).map_or(0, |(old, new)| old.abs_diff(new));
        self.rise.note(rise as f64, search.work() - started);
        Ok(Next::Again)
    }
}

impl Cores {
    /// Passes the rewritten objective's bound on, and limits each term by what the best solution leaves it.
    fn tighten(&mut self, search: &mut Search) -> Result<(), Halt> {
        search.settle_at_root()?;
        let Some(objective) = search.objective() else { return Ok(()) };
        let domains = search.domains();
        let cost = |&(weight, view): &(i64, IntView)| i128::from(weight) * i128::from(domains.min(view));
        let least = self.sum.terms.iter().map(cost).sum::<i128>() + i128::from(self.sum.constant);
        let least = least.clamp((-i64::MAX).into(), i64::MAX.into()) as i64;
        self.least = Some(least);
        let room = domains.max(objective).saturating_sub(least);
        let limits: Vec<Atom> = (self.sum.terms.iter().filter(|term| term.0 > 0 && room < i64::MAX))
            .map(|&(weight, view)| view.at_most(domains.min(view).saturating_add(room / weight)))
            .collect();
        search.log().into_iter().for_each(|log| log.origin = self.row);
        search.add_facts(limits.into_iter().chain([objective.at_least(least)]))?;
        search.settle_at_root()
    }

    /// Before any core: once all terms are probed, each at-most-one clique becomes a sum.
    fn merge_cliques(&mut self, mut conflicts: ConflictGraph, search: &mut Search, deadline: u64) -> Result<(), Halt> {
        if !conflicts.probe(search, deadline)? {
            self.conflicts = Some(conflicts);
            return Ok(());
        }
        for seed in conflicts.seeds(&self.sum.terms) {
            loop {
                let clique = conflicts.clique(seed, &self.sum.terms, search);
                if clique.len() < 2 || !self.merge(search, &clique, clique.len() as i64 - 1)? {
                    break;
                }
            }
        }
        self.waiting_from = self.sum.terms.len();
        Ok(())
    }

    fn replace(&mut self, search: &mut Search, core: &[Atom]) -> Result<(), Halt> {
        if let [only] = core {
            return search.add_facts([!*only]);
        }
        let atoms: FxHashSet<Atom> = core.iter().copied().collect();
        let in_core = |term: &(i64, IntView)| term.0 > 0 && atoms.contains(&at_least_cost(term.1, search.domains()));
        let members: Vec<usize> = (0..self.sum.terms.len()).filter(|&at| in_core(&self.sum.terms[at])).collect();
        // A term whose bound rose meanwhile has already paid for this core.
        if members.len() < atoms.len() { Ok(()) } else { self.merge(search, &members, 1).map(drop) }
    }

    /// Moves weight from terms to their sum, which is known to exceed its least by `excess`. Returns whether it could.
    fn merge(&mut self, search: &mut Search, members: &[usize], excess: i64) -> Result<bool, Halt> {
        let domains = search.domains();
        let vars: Vec<_> = members.iter().map(|&at| self.sum.terms[at].1.var).collect();
        let min = vars.iter().fold(excess, |sum, &var| sum.saturating_add(domains.var_min(var)));
        let max = vars.iter().fold(0i64, |sum, &var| sum.saturating_add(domains.var_max(var)));
        let is_logged = domains.is_logged();
        if min < -LARGEST_SUM || max > LARGEST_SUM || is_logged && max - (min - excess) < 2 {
            return Ok(false);
        } else if min > max && !is_logged {
            return Err(Halt::Exhausted);
        }
        let weight = members.iter().map(|&at| self.sum.terms[at].0).min().unwrap_or(0);
        members.iter().for_each(|&at| self.sum.terms[at].0 -= weight);
        let total = search.new_sum(&vars, if is_logged { min - excess } else { min }, max);
        if let Some(log) = search.log() {
            self.row = log.combine(&[(1, self.row), (-weight, log.origin)]);
            // A proof must show the excess again, now of the sum. What was learnt makes that short.
            let (assumptions, failures) = (&[total.at_most(min - 1)], search.parameters().core_failures);
            learning::run(search, Plan { assumptions, ..Plan::new(STYLE, failures) })?;
            search.settle_at_root()?;
        }
        let offsets: i64 = members.iter().map(|&at| self.sum.terms[at].1.offset).sum();
        self.sum.terms.push((weight, total + offsets));
        Ok(true)
    }
}

fn at_least_cost(view: IntView, domains: &Domains) -> Atom {
    view.at_most(domains.min(view))
}

/// A subset of the core that still cannot hold, found with little search.
fn shrink(search: &mut Search, mut core: Vec<Atom>) -> Result<Vec<Atom>, Halt> {
    let largest = search.parameters().largest_shrunk_core;
    let mut refute = |assumptions: &[Atom]| {
        let plan = Plan {
            stop_at_solution: true,
            assumptions,
            ..Plan::new(STYLE, search.parameters().core_shrinking_failures)
        };
        learning::run(search, Plan { completes: false, ..plan })
            .map(|end| if let End::Refuted(core) = end { Some(core) } else { None })
    };
    core.rotate_right(1);
    if core.len() > 2 {
        core = refute(&core)?.unwrap_or(core);
    }
    for candidate in core.clone() {
        if (2..=largest).contains(&core.len()) && core.contains(&candidate) {
            let others: Vec<Atom> = core.iter().copied().filter(|&atom| atom != candidate).collect();
            core = refute(&others)?.unwrap_or(core);
        }
    }
    Ok(core)
}
