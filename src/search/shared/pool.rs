//! The elite pool: a few solutions that are good and different from each other.

use std::sync::Arc;

use fastrand::Rng;

const CAPACITY: usize = 8;
/// How much a member's distance from the others counts beside its cost.
const DIVERSITY: f64 = 0.7;

struct Member {
    cost: i64,
    values: Arc<[i64]>,
    /// To each member, in their order.
    distances: Vec<usize>,
}

/// Solutions are the values of the variables that lowering made.
#[derive(Default)]
pub struct Pool {
    members: Vec<Member>,
}

impl Pool {
    /// A full pool drops the member whose ranks by cost and by distance are worst together, but never the best.
    pub fn offer(&mut self, cost: i64, values: &Arc<[i64]>) {
        let distance = |member: &Member| member.values.iter().zip(values.iter()).filter(|(a, b)| a != b).count();
        let mut distances: Vec<usize> = self.members.iter().map(distance).collect();
        if distances.contains(&0) {
            return;
        }
        self.members.iter_mut().zip(&distances).for_each(|(member, &distance)| member.distances.push(distance));
        distances.push(usize::MAX);
        self.members.push(Member { cost, values: Arc::clone(values), distances });
        if self.members.len() <= CAPACITY {
            return;
        }
        let room = |member: &Member| member.distances.iter().copied().min();
        let badness = |at: &usize| {
            let member = &self.members[*at];
            let cheaper = self.members.iter().filter(|other| other.cost < member.cost).count();
            let roomier = self.members.iter().filter(|other| room(other) > room(member)).count();
            cheaper as f64 + DIVERSITY * roomier as f64
        };
        let best = (0..=CAPACITY).min_by_key(|&at| self.members[at].cost);
        let others = (0..=CAPACITY).filter(|&at| Some(at) != best);
        let worst = others.max_by(|a, b| badness(a).total_cmp(&badness(b))).unwrap_or(CAPACITY);
        self.members.remove(worst);
        self.members.iter_mut().for_each(|member| _ = member.distances.remove(worst));
    }

    /// The cheaper of two random members other than `avoided`.
    pub fn any_but(&self, avoided: &[i64], random: &mut Rng) -> Option<Arc<[i64]>> {
        let others: Vec<&Member> = self.members.iter().filter(|member| *member.values != *avoided).collect();
        let chosen = std::cmp::min_by_key(random.choice(&others)?, random.choice(&others)?, |member| member.cost);
        Some(Arc::clone(&chosen.values))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_best_and_the_distant_outlast_near_copies() {
        let mut pool = Pool::default();
        let distant: Arc<[i64]> = [7; 30].into();
        pool.offer(13, &distant);
        for cost in (10..30).rev() {
            let copy = (0..30).map(|place| i64::from(place == cost)).collect();
            (0..2).for_each(|_| pool.offer(cost, &copy));
        }
        let mut costs: Vec<i64> = pool.members.iter().map(|member| member.cost).collect();
        costs.sort_unstable();
        assert_eq!(costs, [10, 11, 12, 13, 13, 14, 15, 16]);
        let mut random = Rng::with_seed(0);
        assert!((0..50).all(|_| pool.any_but(&distant, &mut random).is_some_and(|values| values != distant)));
    }
}
