//! What both local searches do with a network: start somewhere, try a move, and remember the best solution.

use fastrand::Rng;

use super::compile::compile;
use super::moves::target::{self, Target};
use super::moves::{FAMILIES, Family, Membership, Moves};
use super::network::Network;
use crate::model::{Arg, Solution, Value};
use crate::structure::Structure;

/// A family's record fades by half after this much work.
const MEMORY: f64 = 2e7;

pub struct Walker<'m> {
    pub(super) network: Network<'m>,
    pub(super) moves: Moves<'m>,
    pub(super) random: Rng,
    /// The objective's slot, and the sign that makes it a cost.
    objective: Option<(u32, f64)>,
    /// By family: its recent moves that did some good, and its work.
    records: [(f64, f64); FAMILIES],
    /// The values of the model's variables in the best solution since the start, and its cost.
    best: Vec<f64>,
    pub best_cost: Option<f64>,
    /// The slots that may differ from `best`, unless there are more than it has.
    strayed: Vec<u32>,
}

/// A move that has been made and settled.
#[derive(Clone, Copy)]
pub(super) struct Trial {
    /// The rise in weighted violation.
    pub violation: f64,
    /// The rise in the costs of a tour's arcs.
    pub estimate: f64,
    pub family: Family,
}

impl<'m> Walker<'m> {
    /// Gives nothing if the model does not suit local search.
    pub fn new(structure: &'m Structure<'m>, random: Rng) -> Option<Self> {
        let model = structure.model;
        let (mut network, routes) = compile(structure)?;
        let moves = Moves::new(structure, &mut network, routes);
        let sign = model.goal.sign();
        let objective = model.goal.objective().and_then(Arg::var).map(|id| (id.0, sign));
        let (best, records) = (vec![0.0; model.variables.len()], [(1.0, 1000.0); FAMILIES]);
        let has_moves = !moves.decisions.is_empty();
        has_moves.then_some(Self {
            network,
            moves,
            random,
            objective,
            records,
            best,
            best_cost: None,
            strayed: Vec::new(),
        })
    }

    pub fn moves(&self) -> u64 {
        self.network.moves
    }

    /// The work so far, in the units of `Engine::work`.
    pub fn work(&self) -> u64 {
        self.network.work
    }

    pub fn decision_count(&self) -> usize {
        self.moves.decisions.len()
    }

    /// Whether the model is mostly about routes.
    pub fn is_routing(&self) -> bool {
        self.moves.routed_share() > 0.25
    }

    /// Starts from these values of the model's variables, or the nearest that their domains and the tours allow.
    pub fn start_at(&mut self, values: &[f64]) {
        for (slot, &value) in values.iter().enumerate() {
            self.network.values[slot] = self.network.slots[slot].fit(value);
        }
        self.moves.make_whole(&mut self.network);
        self.network.reload();
        (self.strayed, self.best_cost) = ((0..=values.len() as u32).collect(), None);
        self.commit();
    }

    pub(super) fn set_weights(&mut self, weight: f32, is_concave: bool) {
        self.network.agenda.nodes.iter_mut().for_each(|node| node.weight = weight);
        self.network.is_concave = is_concave;
    }

    pub fn values(&self) -> &[f64] {
        &self.network.values[..self.best.len()]
    }

    pub fn best_values(&self) -> Option<&[f64]> {
        self.best_cost.map(|_| &self.best[..])
    }

    pub fn solution(&self, values: &[f64]) -> Solution {
        let value = |(&value, slot): (&f64, &super::node::Slot)| {
            if slot.is_whole { Value::Int(value as i64) } else { Value::Float(value) }
        };
        Solution(values.iter().zip(&self.network.slots).map(value).collect())
    }

    pub fn cost_of(&self, values: &[f64]) -> f64 {
        self.objective.map_or(0.0, |(slot, sign)| sign * values[slot as usize])
    }

    pub(super) fn cost(&self) -> f64 {
        self.cost_of(&self.network.values)
    }

    pub(super) fn commit(&mut self) {
        let count = self.best.len();
        if self.strayed.len() <= count {
            self.strayed
                .extend(self.network.changed.iter().map(|change| change.0).filter(|&slot| (slot as usize) < count));
        }
        self.network.commit();
        if self.network.violated.is_empty() && self.best_cost.is_none_or(|best| self.cost() < best) {
            match self.strayed.len() > count {
                true => self.best.copy_from_slice(&self.network.values[..count]),
                false => self.strayed.iter().for_each(|&slot| self.best[slot as usize] = self.network.value(slot)),
            }
            self.strayed.clear();
            self.best_cost = Some(self.cost());
        }
    }

    pub(super) fn any_target(&mut self) -> Target {
        Target { slot: self.moves.decisions[self.random.usize(..self.moves.decisions.len())], value: None }
    }

    pub(super) fn mending_target(&mut self, node: u32) -> Option<Target> {
        target::mending(&mut self.network, node, &mut self.random)
    }

    /// A target that would lower the cost by about `gain`.
    pub(super) fn saving_target(&mut self, gain: f64) -> Option<Target> {
        let (slot, sign) = self.objective?;
        let value = Some(self.network.value(slot) - sign * gain);
        target::traced(&mut self.network, Target { slot, value }, &mut self.random)
    }

    /// A family that the slot belongs to, or none, by how well each has done for its work.
    fn any_membership(&mut self, slot: u32) -> Option<Membership> {
        let membership = *self.random.choice(self.moves.memberships.of(slot))?;
        if membership.family == Family::Tour {
            return Some(membership);
        }
        let [own, single] = [membership.family, Family::Single]
            .map(|family| self.records[family as usize])
            .map(|(good, work)| good / work);
        (self.random.f64() < (own / (own + single)).clamp(0.05, 0.95)).then_some(membership)
    }

    /// Notes whether a move did some good.
    pub(super) fn record(&mut self, family: Family, work: u64, was_good: bool) {
        let (good, spent) = &mut self.records[family as usize];
        (*good, *spent) = (*good + f64::from(u8::from(was_good)), *spent + work as f64);
        if *spent > MEMORY {
            (*good, *spent) = (0.5 * *good + 0.1, 0.5 * *spent);
        }
    }

    /// Makes a move for a target, on top of those since the last commit.
    pub(super) fn attempt(&mut self, target: Target, limit: f64) -> Option<Trial> {
        let (membership, started) = (self.any_membership(target.slot), self.work());
        let family = membership.map_or(Family::Single, |membership| membership.family);
        let Some(estimate) = self.moves.make(&mut self.network, target, membership, limit, &mut self.random) else {
            self.record(family, self.work() - started, false);
            return None;
        };
        Some(Trial { violation: self.network.settle(), estimate, family })
    }

    /// Follows a move with one that mends something it broke, and returns the further rise in weighted violation.
    pub(super) fn follow_up(&mut self) -> Option<f64> {
        let broken = self.network.any_worsened(&mut self.random)?;
        let is_new = |network: &Network, target: &Target| network.changed.iter().all(|change| change.0 != target.slot);
        let target = (0..3).find_map(|_| self.mending_target(broken).filter(|target| is_new(&self.network, target)))?;
        self.network.work += self.network.changed.len() as u64;
        self.attempt(target, f64::INFINITY).map(|trial| trial.violation)
    }

    /// The size of a small step up in cost from here.
    pub(super) fn grain(&mut self) -> f64 {
        let (cost, deadline, mut rises) = (self.cost(), self.work() + 5_000_000, Vec::new());
        for _ in 0..if self.objective.is_some() { 2000 } else { 0 } {
            let target = self.any_target();
            let rise = self.attempt(target, f64::INFINITY).map(|_| (self.cost() - cost).abs());
            rises.extend(rise.filter(|&rise| rise > 1e-9));
            self.network.revert();
            if rises.len() >= 200 || self.work() > deadline {
                break;
            }
        }
        rises.sort_by(f64::total_cmp);
        rises.get(rises.len() / 5).copied().unwrap_or(1.0)
    }
}
