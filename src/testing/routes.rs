//! Small random routing problems, each in one of the ways in which people write them.

use super::text::{Text, list};
use crate::model::Model;

/// The nodes after these are copies of the depot.
pub const STOPS: usize = 4;
const CAPACITY: i64 = 11;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Idiom {
    /// A circuit, with loads and times by elements.
    Successors,
    /// The same under a limit that ties two routes together, which the fleet does not explain.
    SideRule,
    /// The same with the sum of the times as the objective.
    Latency,
    /// The same as the first, with an `if` on the successor.
    Conditionals,
    Implications,
    /// With named vehicles, and without a circuit.
    Predecessors,
    /// Two pickups with their deliveries.
    Pickups,
    /// A 0/1 matrix with big-M rows.
    Arcs,
    /// A subcircuit.
    Prizes,
    Positions,
    /// One closed tour, by positions.
    Tour,
}

pub const IDIOMS: [Idiom; 11] = {
    use Idiom::*;
    [Successors, SideRule, Latency, Conditionals, Implications, Predecessors, Pickups, Arcs, Prizes, Positions, Tour]
};

struct Writer {
    text: Text,
    /// By place. The last is the depot.
    distances: Vec<Vec<i64>>,
    demands: Vec<i64>,
    windows: Vec<(i64, i64)>,
    costs: Vec<(i64, String)>,
}

impl Writer {
    fn distance(&self, from: usize, to: usize) -> i64 {
        self.distances[from.min(STOPS)][to.min(STOPS)]
    }

    /// The length of a node's link, which is part of the cost. Links name the nodes from 1.
    fn leg(&mut self, link: &str, node: usize, nodes: usize) -> String {
        let row = list((0..nodes).map(|other| self.distance(node, other)));
        let leg = self.text.result("0..30", format!("array_int_element({link}, {row}"));
        self.costs.push((1, leg.clone()));
        leg
    }

    /// The links of so many nodes, and their lengths.
    fn links(&mut self, nodes: usize) -> (Vec<String>, Vec<String>) {
        let links = Vec::from_iter((0..nodes).map(|_| self.text.var(format!("1..{nodes}"))));
        let legs = links.iter().enumerate().map(|(node, link)| self.leg(link, node, nodes)).collect();
        (links, legs)
    }

    fn times(&mut self) -> Vec<String> {
        self.windows.iter().map(|(low, high)| self.text.var(format!("{low}..{high}"))).collect()
    }

    fn at(&mut self, link: &str, items: &[String]) -> String {
        self.text.result("-99..99", format!("array_var_int_element({link}, {}", list(items)))
    }

    fn successors(&mut self, idiom: Idiom) {
        let (next, legs) = self.links(STOPS + 2);
        self.text.post(format!("pawl_circuit({}, 1)", list(&next)));
        let loads = Vec::from_iter(next.iter().map(|_| self.text.var(format!("0..{CAPACITY}"))));
        let times = [self.times(), vec![self.text.var("0..90"), self.text.var("0..90")]].concat();
        for node in 0..STOPS + 2 {
            let [load, time] = [&loads, &times].map(|items| self.at(&next[node], items));
            let [load_before, time_before] =
                [&loads, &times].map(|items| if node < STOPS { &items[node] } else { "0" });
            if idiom == Idiom::Conditionals {
                let demands = list(self.demands.iter().chain(&[0, 0]));
                let demand = self.text.result("0..9", format!("array_int_element({}, {demands}", next[node]));
                let more = self.text.sum(&[(1, &loads[node]), (1, &demand)], 0);
                let is_home = self.text.result("bool", format!("int_lt_reif({STOPS}, {}", next[node]));
                self.text.post(format!("pawl_if_then_else_int([{is_home}, true], [0, {more}], {load})"));
            } else {
                self.text.post(format!(
                    "int_lin_eq([1,-1], [{load}, {load_before}], {})",
                    self.demands.get(node).unwrap_or(&0)
                ));
            }
            self.text.post(format!("int_lin_le([1,1,-1], [{time_before}, {}, {time}], 0)", legs[node]));
        }
        match idiom {
            Idiom::SideRule => self.text.post(format!("int_lin_le([1,1], {}, 12)", list(&legs[STOPS..]))),
            Idiom::Latency => self.costs.extend(times[..STOPS].iter().map(|time| (2, time.clone()))),
            _ => {}
        }
    }

    fn implications(&mut self) {
        let (next, times) = (self.links(STOPS + 2).0, self.times());
        self.text.post(format!("pawl_circuit({}, 1)", list(&next)));
        for (from, to) in (0..STOPS).flat_map(|from| (0..STOPS).map(move |to| (from, to))).filter(|arc| arc.0 != arc.1)
        {
            let is_other = self.text.result("bool", format!("int_ne_reif({}, {}", next[from], to + 1));
            let operands = format!("[1,-1], [{}, {}], -{}", times[from], times[to], self.distance(from, to));
            let is_in_time = self.text.disjunct("int_lin_le", operands);
            self.text.post(format!("bool_clause([{is_other}, {is_in_time}], [])"));
        }
    }

    fn predecessors(&mut self) {
        let before = self.links(STOPS + 2).0;
        self.text.post(format!("pawl_all_different({}, {{}})", list(&before)));
        let loads = self.demands.iter().map(|demand| self.text.var(format!("{demand}..{CAPACITY}")));
        let loads = Vec::from_iter(loads.chain(["0".into(), "0".into()]));
        let vans = (0..STOPS).map(|stop| self.text.var(if stop == 0 { "{1, 5}" } else { "1..5" }));
        let vans = Vec::from_iter(vans.chain(["1".into(), "3".into()]));
        let on_first =
            Vec::from_iter(vans[..STOPS].iter().map(|van| self.text.result("bool", format!("int_eq_reif({van}, 1"))));
        self.text.post(format!("bool_lin_le([1,2,2,3], {}, 5)", list(on_first)));
        for (node, before) in before.iter().enumerate() {
            self.text.post(format!("array_var_int_element({before}, {}, {})", list(&vans), vans[node]));
            if node < STOPS {
                let load = self.at(before, &loads);
                self.text.post(format!("int_lin_eq([1,-1], [{}, {load}], {})", loads[node], self.demands[node]));
            }
        }
    }

    /// Each vehicle has a start and an end of its own.
    fn pickups(&mut self) {
        let mut next = Vec::from_iter((0..STOPS + 2).map(|_| self.text.var(format!("1..{}", STOPS + 4))));
        next.extend([STOPS + 2, STOPS + 1].map(|start| start.to_string()));
        self.text.post(format!("pawl_circuit({}, 1)", list(&next)));
        let shared = [(); 2].map(|()| self.text.var("1..2"));
        let vans = [&shared[..], &shared[..], &["1", "2", "1", "2"].map(String::from)].concat();
        let mut levels = |domain: &str| {
            Vec::from_iter(
                (0..STOPS + 4)
                    .map(|node| if [STOPS, STOPS + 1].contains(&node) { "0".into() } else { self.text.var(domain) }),
            )
        };
        let (loads, times) = (levels("0..7"), levels("0..35"));
        let changes = [self.demands[0], self.demands[1], -self.demands[0], -self.demands[1], 0, 0];
        for (node, change) in changes.into_iter().enumerate() {
            let leg = self.leg(&next[node], node, STOPS + 4);
            let [load, time] = [&loads, &times].map(|items| self.at(&next[node], items));
            self.text.post(format!("array_var_int_element({}, {}, {})", next[node], list(&vans), vans[node]));
            self.text.post(format!("int_lin_eq([1,-1], [{load}, {}], {change})", loads[node]));
            self.text.post(format!("int_lin_le([1,1,-1], [{}, {leg}, {time}], 0)", times[node]));
        }
        (0..2).for_each(|pickup| self.text.post(format!("int_lt({}, {})", times[pickup], times[pickup + 2])));
    }

    fn arcs(&mut self) {
        let loads = Vec::from_iter(self.demands.iter().map(|demand| self.text.var(format!("{demand}..{CAPACITY}"))));
        let (mut rows, mut columns) = (vec![Vec::new(); STOPS + 1], vec![Vec::new(); STOPS + 1]);
        for (from, to) in
            (0..=STOPS).flat_map(|from| (0..=STOPS).map(move |to| (from, to))).filter(|arc| arc.0 != arc.1)
        {
            let arc = self.text.var("0..1");
            if from.max(to) < STOPS {
                self.text.post(format!(
                    "int_lin_le([1,-1,30], [{}, {}, {arc}], {})",
                    loads[from],
                    loads[to],
                    30 - self.demands[to]
                ));
            }
            rows[from].push(arc.clone());
            columns[to].push(arc.clone());
            self.costs.push((self.distance(from, to), arc));
        }
        for group in rows.iter().zip(&columns).take(STOPS).flat_map(|(row, column)| [row, column]) {
            self.text.post(format!("int_lin_eq([1,1,1,1], {}, 1)", list(group)));
        }
        self.text.post(format!("int_lin_le([1,1,1,1], {}, 2)", list(&rows[STOPS])));
    }

    fn prizes(&mut self) {
        let next = self.links(STOPS + 1).0;
        self.text.post(format!("pawl_subcircuit({}, 1)", list(&next)));
        self.text.post(format!("int_ne({}, {})", next[STOPS], STOPS + 1));
        for (stop, next) in next[..STOPS].iter().enumerate() {
            let prices = list((0..=STOPS).map(|other| if other == stop { 2 * self.demands[stop] } else { 0 }));
            self.costs.push((1, self.text.result("0..30", format!("array_int_element({next}, {prices}"))));
        }
    }

    /// Between two positions, whose names count from 0.
    fn leg_between(&mut self, from: &String, to: &String) -> String {
        let index = self.text.sum(&[(STOPS as i64 + 1, from), (1, to)], 1);
        let leg = self.text.result("0..30", format!("array_int_element({index}, {}", list(self.distances.concat())));
        self.costs.push((1, leg.clone()));
        leg
    }

    /// The depot's name fills each row.
    fn positions(&mut self) {
        let (depot, mut all) = (STOPS.to_string(), Vec::new());
        let [demands, opens, closes] = [
            (self.demands.clone(), 0),
            (self.windows.iter().map(|own| own.0).collect(), 0),
            (self.windows.iter().map(|own| own.1).collect(), 90),
        ]
        .map(|(values, at_depot): (Vec<i64>, i64)| list(values.into_iter().chain([at_depot])));
        for _ in 0..2 {
            let (row, mut loads) = ([(); 3].map(|()| self.text.var(format!("0..{STOPS}"))), Vec::new());
            let (mut before, mut time_before) = (&depot, "0".to_string());
            for position in &row {
                let [load, opens, closes] = [&demands, &opens, &closes]
                    .map(|table| self.text.result("0..90", format!("pawl_element_int({position}, 0, {table}")));
                let (time, leg) = (self.text.var("0..90"), self.leg_between(before, position));
                self.text.post(format!("int_lin_le([1,1,-1], [{time_before}, {leg}, {time}], 0)"));
                self.text.post(format!("int_le({opens}, {time})"));
                self.text.post(format!("int_le({time}, {closes})"));
                if *before != depot {
                    let ways = [format!("int_ne_reif({before}, {depot}"), format!("int_eq_reif({position}, {depot}")];
                    let ways = list(ways.map(|call| self.text.result("bool", call)));
                    self.text.post(format!("bool_clause({ways}, [])"));
                }
                loads.push(load);
                (before, time_before) = (position, time);
            }
            self.leg_between(before, &depot);
            self.text.post(format!("int_lin_le([1,1,1], {}, {CAPACITY})", list(loads)));
            all.extend(row);
        }
        (0..STOPS).for_each(|stop| self.text.post(format!("pawl_count_eq({}, {stop}, 1)", list(&all))));
    }

    fn tour(&mut self) {
        let visits = [(); STOPS + 1].map(|()| self.text.var(format!("0..{STOPS}")));
        self.text.post(format!("pawl_all_different({}, {{}})", list(&visits)));
        (0..=STOPS).for_each(|at| _ = self.leg_between(&visits[at], &visits[(at + 1) % visits.len()]));
    }
}

/// The distances are not symmetric, but no detour is shorter than the direct way.
pub fn routes(idiom: Idiom, seed: u64) -> Model {
    let mut text = Text::new(seed);
    let random = &mut text.random;
    let distances = (0..=STOPS)
        .map(|from| (0..=STOPS).map(|to| if from == to { 0 } else { random.i64(5..10) }).collect())
        .collect();
    let demands = (0..STOPS).map(|_| random.i64(2..6)).collect();
    let windows = (0..STOPS).map(|_| random.i64(0..14)).map(|opens| (opens, opens + 18)).collect();
    let mut writer = Writer { text, distances, demands, windows, costs: Vec::new() };
    match idiom {
        Idiom::Successors | Idiom::SideRule | Idiom::Latency | Idiom::Conditionals => writer.successors(idiom),
        Idiom::Implications => writer.implications(),
        Idiom::Predecessors => writer.predecessors(),
        Idiom::Pickups => writer.pickups(),
        Idiom::Arcs => writer.arcs(),
        Idiom::Prizes => writer.prizes(),
        Idiom::Positions => writer.positions(),
        Idiom::Tour => writer.tour(),
    }
    let objective = writer.text.sum(&Vec::from_iter(writer.costs.iter().map(|term| (term.0, &term.1))), 7);
    writer.text.minimise(&objective)
}
