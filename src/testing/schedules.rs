//! Small random scheduling problems, each in one of the ways in which people write them.

use super::text::{Text, list};
use crate::model::Model;

const MACHINES: usize = 3;
const HORIZON: i64 = 400;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Idiom {
    /// `cumulative` of capacity one, with 0/1 usages.
    ZeroOneUsages,
    /// `disjunctive` on a copy of the start for each machine, which is zero where the task is absent.
    OptionalCopies,
    /// `machine[a] = machine[b] -> a before b \/ b before a`, with set-ups.
    SameMachine,
    BigM,
    /// One machine, whose set-ups are on the arcs of a circuit.
    Circuit,
    /// `diffn` with the machine as one coordinate.
    Lanes,
    /// Modes on a cumulative resource.
    Project,
    /// The same under a budget, which the schedule does not explain.
    Budget,
    Packing,
}

pub const IDIOMS: [Idiom; 9] = {
    use Idiom::*;
    [ZeroOneUsages, OptionalCopies, SameMachine, BigM, Circuit, Lanes, Project, Budget, Packing]
};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cost {
    /// A variable that each end is at most.
    Makespan,
    LatestEnd,
    Tardiness,
    Deviation,
    /// Of the ends, which no sum of maxima is.
    Squares,
}

pub const COSTS: [Cost; 5] = [Cost::Makespan, Cost::LatestEnd, Cost::Tardiness, Cost::Deviation, Cost::Squares];

impl Text {
    /// A number for each option of a choice.
    fn table(&mut self, choice: &str, low: i64, high: i64) -> String {
        let values = list((0..MACHINES).map(|_| self.random.i64(low..=high)));
        self.result(&format!("{low}..{high}"), format!("array_int_element({choice}, {values}"))
    }

    fn times(&mut self, count: usize) -> Vec<String> {
        (0..count).map(|_| self.var(format!("0..{HORIZON}"))).collect()
    }

    fn resources(&mut self, idiom: Idiom, starts: &[String], durations: &[String], choices: &[String]) {
        let count = starts.len();
        let (all_starts, all_durations, all_present) = (list(starts), list(durations), list(vec![true; count]));
        let pairs = Vec::from_iter((0..count).flat_map(|a| (0..a).map(move |b| (a, b))));
        let before = |text: &mut Self, a: usize, b: usize| {
            let (terms, setup) = (list([&starts[a], &durations[a], &starts[b]]), text.random.i64(0..12));
            text.disjunct("int_lin_le", format!("[1,1,-1], {terms}, -{setup}"))
        };
        match idiom {
            Idiom::ZeroOneUsages | Idiom::OptionalCopies => (1..=MACHINES).for_each(|machine| {
                let on = Vec::from_iter(
                    choices.iter().map(|own| self.result("bool", format!("int_eq_reif({own}, {machine}"))),
                );
                if idiom == Idiom::ZeroOneUsages {
                    let usages = list(on.iter().map(|on| self.result("0..1", format!("bool2int({on}"))));
                    return self
                        .post(format!("pawl_cumulative({all_starts}, {all_durations}, {usages}, {all_present}, 1)"));
                }
                let copies = self.times(count);
                for ((copy, start), on) in copies.iter().zip(starts).zip(&on) {
                    let [is_start, is_zero] =
                        [&start[..], "0"].map(|value| self.result("bool", format!("int_eq_reif({copy}, {value}")));
                    self.post(format!("bool_clause([{is_start}], [{on}])"));
                    self.post(format!("bool_clause([{is_zero}, {on}], [])"));
                }
                self.post(format!("pawl_disjunctive({}, {all_durations}, {}, true)", list(copies), list(on)));
            }),
            Idiom::SameMachine => pairs.into_iter().for_each(|(a, b)| {
                let differ = self.disjunct("int_lin_ne", format!("[1,-1], [{}, {}], 0", choices[a], choices[b]));
                let ways = [before(self, a, b), before(self, b, a), differ];
                self.post(format!("bool_clause({}, [])", list(ways)));
            }),
            Idiom::BigM => pairs.into_iter().for_each(|(a, b)| {
                let order = self.var("0..1");
                for (a, b, weight, limit) in [(a, b, 1000, 1000), (b, a, -1000, 0)] {
                    let terms = list([&starts[a], &durations[a], &starts[b], &order]);
                    self.post(format!("int_lin_le([1,1,-1,{weight}], {terms}, {limit})"));
                }
            }),
            Idiom::Circuit => {
                let next = Vec::from_iter((0..=count).map(|_| self.var(format!("0..{count}"))));
                self.post(format!("pawl_circuit({}, 0)", list(&next)));
                for (a, b) in pairs.into_iter().flat_map(|(a, b)| [(a, b), (b, a)]) {
                    let ways = [self.result("bool", format!("int_ne_reif({}, {b}", next[a])), before(self, a, b)];
                    self.post(format!("bool_clause({}, [])", list(ways)));
                }
            }
            Idiom::Lanes | Idiom::Packing => {
                let (across, widths) = match idiom {
                    Idiom::Lanes => (choices.to_vec(), vec!["1".into(); count]),
                    _ => choices.iter().map(|choice| (self.var("0..12"), self.table(choice, 2, 6))).unzip(),
                };
                for (place, width) in across.iter().zip(&widths).filter(|_| idiom == Idiom::Packing) {
                    self.post(format!("int_lin_le([1,1], [{place}, {width}], 12)"));
                }
                let [positions, sizes] = [(starts, across), (durations, widths)]
                    .map(|(along, across)| list(along.iter().zip(&across).flat_map(|(along, across)| [along, across])));
                self.post(format!("pawl_diffn({positions}, {sizes}, 2, true)"));
            }
            Idiom::Project | Idiom::Budget => {
                for capacity in [5, 9] {
                    let usages = list(choices.iter().map(|choice| self.table(choice, 0, 4)));
                    self.post(format!(
                        "pawl_cumulative({all_starts}, {all_durations}, {usages}, {all_present}, {capacity})"
                    ));
                }
                if idiom == Idiom::Budget {
                    self.post(format!("int_lin_le({}, {}, {})", list(vec![1; count]), list(choices), 2 * count));
                }
            }
        }
    }

    fn objective(&mut self, cost: Cost, ends: &[String]) -> String {
        if let Cost::Makespan | Cost::LatestEnd = cost {
            let last = self.var(format!("0..{}", 2 * HORIZON));
            match cost {
                Cost::Makespan => ends.iter().for_each(|end| self.post(format!("int_le({end}, {last})"))),
                _ => self.post(format!("array_int_maximum({last}, {})", list(ends))),
            }
            return last;
        }
        let term = |end: &String| {
            let due = self.random.i64(5..40);
            let late = self.sum(&[(1, end)], -due);
            let call = match cost {
                Cost::Tardiness => format!("int_max({late}, 0"),
                Cost::Deviation => format!("int_abs({late}"),
                _ => format!("int_times({end}, {end}"),
            };
            (self.random.i64(2..5), self.result("0..999999", call))
        };
        let terms = Vec::from_iter(ends.iter().map(term));
        self.sum(&Vec::from_iter(terms.iter().map(|term| (term.0, &term.1))), 0)
    }
}

/// Jobs of `steps` tasks in a row, each of which has a choice that decides its duration.
pub fn schedule(idiom: Idiom, cost: Cost, jobs: usize, steps: usize, seed: u64) -> Model {
    let mut text = Text::new(seed);
    let starts = text.times(jobs * steps);
    let choices = Vec::from_iter(starts.iter().map(|_| text.var(format!("1..{MACHINES}"))));
    let durations = Vec::from_iter(choices.iter().map(|choice| text.table(choice, 2, 9)));
    let mut ends = Vec::new();
    for (at, (start, duration)) in starts.iter().zip(&durations).enumerate() {
        match starts.get(at + 1).filter(|_| (at + 1) % steps > 0) {
            Some(next) => text.post(format!("int_lin_le([1,1,-1], [{start}, {duration}, {next}], 0)")),
            None => ends.push(text.sum(&[(1, start), (1, duration)], 0)),
        }
    }
    text.resources(idiom, &starts, &durations, &choices);
    let objective = text.objective(cost, &ends);
    text.minimise(&objective)
}
