//! Rounded capacity cuts. Where a load grows along a circuit, a set of nodes whose demands would fill the load's
//! range `k` times is left at least `k` times.

use rustc_hash::FxHashSet;

use crate::relaxation::expression::Expression;
use crate::relaxation::row::{Column, Row};
use crate::relaxation::subtours::Tour;

/// A set is cut off if the flow out of it falls short by this much.
const LEAST_VIOLATION: f64 = 0.05;
/// Sets are grown from at most this many nodes in one round.
const MOST_SEEDS: usize = 64;

pub struct Loads {
    /// The circuit's place among the tours.
    pub tour: usize,
    /// By node: the load of its successor is at least this much greater than its own. Zero if that is not known.
    pub demands: Vec<u64>,
    /// No two loads differ by more. Positive, and the demands' sum does not overflow.
    pub capacity: u64,
}

/// The flow between the nodes that have a demand, in both directions together.
type Support = Vec<Vec<(usize, f64)>>;

impl Loads {
    /// Appends violated rows, and returns the work done. Each `round` grows sets from other nodes.
    pub fn separate(&self, tour: &Tour, values: &[f64], columns: &[Column], round: u64, rows: &mut Vec<Row>) -> u64 {
        let mut work = 3 * tour.arcs.iter().map(Vec::len).sum::<usize>() as u64;
        let mut support: Support = vec![Vec::new(); self.demands.len()];
        let mut seeds: Vec<usize> = (0..support.len()).filter(|&node| self.demands[node] > 0).collect();
        for &tail in &seeds {
            let arcs = tour.arcs[tail].iter().filter(|arc| self.demands[arc.0] > 0);
            for (head, flow) in arcs.map(|arc| (arc.0, arc.1.value(values))).filter(|arc| arc.1 > 1e-6) {
                support[tail].push((head, flow));
                support[head].push((tail, flow));
            }
        }
        fastrand::Rng::with_seed(round).shuffle(&mut seeds);
        let mut seen = FxHashSet::default();
        for &seed in seeds.iter().take(MOST_SEEDS) {
            let Some(is_inside) = self.grow(seed, &support, &mut work) else { continue };
            if seen.insert(is_inside.clone()) {
                let cut = self.cut(tour, &is_inside);
                work += 60 * cut.terms.len() as u64;
                rows.extend(cut.at_most_zero(columns));
            }
        }
        work
    }

    /// Adds the most tightly joined node again and again, and returns the most violated of those sets.
    fn grow(&self, seed: usize, support: &Support, work: &mut u64) -> Option<Vec<bool>> {
        let (mut joins, mut is_inside) = (vec![0.0f64; support.len()], vec![false; support.len()]);
        let (mut frontier, mut members) = (vec![seed], Vec::new());
        let (mut demand, mut inner_flow, mut best) = (0, 0.0, (0, LEAST_VIOLATION));
        let pull = |join: f64, node: usize| join + 0.5 * self.demands[node] as f64 / self.capacity as f64;
        let pull_at = |joins: &[f64], frontier: &[usize], at: usize| pull(joins[frontier[at]], frontier[at]);
        while let Some(at) =
            (0..frontier.len()).max_by(|&a, &b| pull_at(&joins, &frontier, a).total_cmp(&pull_at(&joins, &frontier, b)))
        {
            let node = frontier.swap_remove(at);
            (demand, inner_flow, is_inside[node]) = (demand + self.demands[node], inner_flow + joins[node], true);
            members.push(node);
            let violation = inner_flow + demand.div_ceil(self.capacity) as f64 - members.len() as f64;
            if violation > best.1 + 1e-6 {
                best = (members.len(), violation);
            }
            for &(other, flow) in support[node].iter().filter(|edge| !is_inside[edge.0]) {
                frontier.extend((joins[other] == 0.0).then_some(other));
                joins[other] += flow;
            }
            *work += 30 + 4 * frontier.len() as u64;
        }
        members[best.0..].iter().for_each(|&node| is_inside[node] = false);
        (best.0 > 0 && best.0 < support.len()).then_some(is_inside)
    }

    /// The flow out of a set is its size less the flow within it. The other nodes have the same, and may be fewer.
    fn cut(&self, tour: &Tour, is_inside: &[bool]) -> Expression {
        let inside = (0..is_inside.len()).filter(|&node| is_inside[node]);
        let trips = inside.clone().map(|node| self.demands[node]).sum::<u64>().div_ceil(self.capacity);
        let side = 2 * inside.count() <= is_inside.len();
        let mut cut = Expression::constant(trips as f64);
        for tail in (0..is_inside.len()).filter(|&node| is_inside[node] == side) {
            cut =
                tour.arcs[tail].iter().filter(|arc| is_inside[arc.0] == side).fold(cut - 1.0, |cut, arc| cut + &arc.1);
        }
        cut
    }
}
