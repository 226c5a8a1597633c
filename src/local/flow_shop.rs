//! Iterated greedy for the makespan of a permutation flow shop, after Ruiz and Stützle: a few jobs are taken out and put
//! back at their best places, and then each job is, until none gains. Taillard's heads and tails price all places at once.

use fastrand::Rng;

use super::Metaheuristic;
use crate::model::VarId;
use crate::structure::flow_shop::FlowShop;

const JOBS_REMOVED: usize = 4;
/// In mean times of an operation.
const TEMPERATURE: f64 = 0.04;

pub struct IteratedGreedy {
    shop: FlowShop,
    /// Each with its makespan.
    current: (Vec<usize>, i64),
    best: (Vec<usize>, i64),
    /// By position and machine: the longest path from that operation's start to the end.
    tails: Vec<i64>,
    heads: Vec<i64>,
    temperature: f64,
    random: Rng,
    work: u64,
    moves: u64,
}

impl IteratedGreedy {
    /// Starts from the order of Nawaz, Enscore and Ham: the longest job first, each at its best place.
    pub fn new(shop: FlowShop, random: Rng) -> Self {
        let mut jobs = Vec::from_iter(0..shop.times.len());
        jobs.sort_by_key(|&job| -shop.times[job].iter().sum::<i64>());
        let mean = shop.times.iter().flatten().sum::<i64>() as f64 / (jobs.len() * shop.times[0].len()) as f64;
        let (current, best, tails, heads) = Default::default();
        let mut own =
            Self { shop, current, best, tails, heads, temperature: TEMPERATURE * mean, random, work: 0, moves: 0 };
        let mut order = Vec::new();
        let makespan = jobs.into_iter().fold(0, |_, job| own.insert(&mut order, job));
        (own.current, own.best) = ((order.clone(), makespan), (order, makespan));
        own
    }

    /// Puts a job at its best place, and returns the makespan.
    fn insert(&mut self, order: &mut Vec<usize>, job: usize) -> i64 {
        let (times, machines) = (&self.shop.times, self.shop.times[job].len());
        self.tails.resize((order.len() + 1) * machines, 0);
        self.tails[order.len() * machines..].fill(0);
        for (position, &other) in order.iter().enumerate().rev() {
            let (own, later) = self.tails[position * machines..].split_at_mut(machines);
            own.iter_mut().zip(&later[..machines]).zip(&times[other]).rev().fold(0, |below, ((own, later), time)| {
                *own = below.max(*later) + time;
                *own
            });
        }
        self.heads.splice(.., std::iter::repeat_n(0, machines));
        let (mut best, mut ties) = ((i64::MAX, 0), 0);
        for (position, tails) in self.tails.chunks_exact(machines).enumerate() {
            let operations = self.heads.iter().zip(&times[job]).zip(tails);
            let (_, makespan) = operations.fold((0, 0), |(end, longest), ((head, time), tail)| {
                let end = end.max(*head) + time;
                (end, longest.max(end + tail))
            });
            if makespan <= best.0 {
                ties = if makespan < best.0 { 1 } else { ties + 1 };
                best = if self.random.u32(..ties) == 0 { (makespan, position) } else { best };
            }
            let passed = order.get(position).map_or(&[][..], |&other| &times[other]);
            self.heads.iter_mut().zip(passed).fold(0, |above, (head, time)| {
                *head = above.max(*head) + time;
                *head
            });
        }
        self.work += 40 + 4 * self.tails.len() as u64;
        self.moves += 1 + order.len() as u64;
        order.insert(best.1, job);
        best.0
    }

    fn descend(&mut self, order: &mut Vec<usize>, mut makespan: i64) -> i64 {
        let mut jobs = order.clone();
        loop {
            let before = makespan;
            self.random.shuffle(&mut jobs);
            for &job in &jobs {
                order.retain(|&other| other != job);
                makespan = self.insert(order, job);
            }
            if makespan >= before {
                return makespan;
            }
        }
    }

    fn consider(&mut self, order: Vec<usize>, makespan: i64) {
        if makespan < self.best.1 {
            self.best = (order.clone(), makespan);
        }
        if (makespan - self.current.1) as f64 <= -self.temperature * self.random.f64().ln() {
            self.current = (order, makespan);
        }
    }
}

impl Metaheuristic for IteratedGreedy {
    fn step(&mut self) {
        let mut order = self.current.0.clone();
        let count = JOBS_REMOVED.min(order.len() - 1);
        let removed = Vec::from_iter((0..count).map(|_| order.remove(self.random.usize(..order.len()))));
        let makespan = removed.into_iter().fold(0, |_, job| self.insert(&mut order, job));
        let makespan = self.descend(&mut order, makespan);
        self.consider(order, makespan);
    }

    fn size(&self) -> usize {
        self.shop.names.len()
    }

    fn work(&self) -> u64 {
        self.work
    }

    fn moves(&self) -> u64 {
        self.moves
    }

    fn best_cost(&self) -> Option<f64> {
        Some(self.best.1 as f64)
    }

    fn best_values(&self) -> Vec<(VarId, i64)> {
        self.shop.positions.iter().zip(&self.best.0).map(|(&id, &job)| (id, self.shop.names[job])).collect()
    }

    fn import(&mut self, values: &[f64]) {
        let job = |id: &VarId| self.shop.names.iter().position(|&name| name as f64 == values[id.index()]);
        let Some(mut order) = self.shop.positions.iter().map(job).collect::<Option<Vec<_>>>() else { return };
        let makespan = self.descend(&mut order, i64::MAX);
        self.consider(order, makespan);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::Model;
    use crate::structure::Structure;
    use crate::testing::searches::optimum_with;
    use crate::testing::seeds;

    /// Six jobs on three machines.
    fn recurrence(random: &mut Rng) -> Model {
        let times = [(); 3].map(|()| Vec::from_iter((0..6).map(|_| random.i64(1..30))));
        let mut variables = String::from_iter((1..=6).map(|at| format!("var 1..6: job{at};")));
        let mut constraints = String::from("constraint pawl_all_different([job1, job2, job3, job4, job5, job6], {});");
        let end = |at: usize, machine: usize| if at * machine == 0 { "0".into() } else { format!("end{at}{machine}") };
        for (at, machine) in (1..=6).flat_map(|at| (1..=3).map(move |machine| (at, machine))) {
            let [time, start, own] = ["time", "start", "end"].map(|name| format!("{name}{at}{machine}"));
            variables += &format!("var 0..30: {time}; var 0..600: {start}; var 0..600: {own};");
            constraints += &format!(
                "constraint array_int_element(job{at}, {:?}, {time}); constraint int_max({}, {}, {start});
                constraint int_plus({start}, {time}, {own});",
                times[machine - 1],
                end(at - 1, machine),
                end(at, machine - 1),
            );
        }
        crate::formats::flatzinc::parse(format!("{variables}{constraints} solve minimize end63;").as_bytes(), "test")
            .unwrap()
    }

    #[test]
    fn it_finds_the_optimum_of_the_model() {
        for seed in seeds(5) {
            let model = recurrence(&mut Rng::with_seed(seed));
            let mut search = IteratedGreedy::new(Structure::of(&model).flow_shop().unwrap(), Rng::with_seed(seed));
            (0..200).for_each(|_| search.step());
            assert_eq!(search.best_cost(), optimum_with(&model, &[]));
            assert_eq!(search.best_cost(), optimum_with(&model, &search.best_values()));
        }
    }
}
