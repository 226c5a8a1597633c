//! Small random assignments and rosters, each in one of the ways in which people write them.

use super::text::{Text, list};
use crate::model::Model;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Idiom {
    /// Costs of pairs by an element, on a permutation.
    Quadratic,
    /// `!=` and `all_different`, under a maximum.
    Colouring,
    /// `bin_packing_load`, and the loads above zero.
    Bins,
    /// A 0/1 matrix, with a literal for each bin that inequalities hold up.
    BinMatrix,
    /// Groups of limited sizes, with costs for the pairs in one.
    Seating,
    /// The greatest load less the least, over a 0/1 matrix.
    Balance,
}

pub const IDIOMS: [Idiom; 6] = {
    use Idiom::*;
    [Quadratic, Colouring, Bins, BinMatrix, Seating, Balance]
};

/// Narrow enough for brute force.
const COSTS: &str = "-99..199";

fn pairs(count: usize) -> impl Iterator<Item = (usize, usize)> {
    (0..count).flat_map(|a| (0..a).map(move |b| (a, b)))
}

impl Text {
    fn total(&mut self, terms: &[(i64, String)], constant: i64) -> String {
        self.sum_within(COSTS, &Vec::from_iter(terms.iter().map(|term| (term.0, &term.1))), constant)
    }

    fn truth(&mut self, call: String) -> String {
        let holds = self.result("bool", call);
        self.result("0..1", format!("bool2int({holds}"))
    }

    /// By bin: the weights and the literals of four items.
    fn matrix(&mut self) -> Vec<Vec<(i64, String)>> {
        let mut bins = vec![Vec::new(); 3];
        for _ in 0..4 {
            let (weight, row) = (self.random.i64(2..7), [(); 3].map(|()| self.var("0..1")));
            self.post(format!("int_lin_eq([1,1,1], {}, 1)", list(&row)));
            bins.iter_mut().zip(row).for_each(|(bin, literal)| bin.push((weight, literal)));
        }
        bins
    }

    fn assignment(&mut self, idiom: Idiom) -> String {
        let mut items = |count, domain| Vec::from_iter((0..count).map(|_| self.var(domain)));
        let mut costs = Vec::new();
        match idiom {
            Idiom::Quadratic => {
                let places = items(4, "0..3");
                self.post(format!("pawl_all_different({}, {{}})", list(&places)));
                let distances = list((0..16).map(|_| self.random.i64(0..6)));
                for (a, b) in pairs(4).chain([(0, 1)]) {
                    let index = self.sum_within("1..16", &[(4, &places[a]), (1, &places[b])], 1);
                    costs.push((
                        self.random.i64(1..4),
                        self.result("0..5", format!("array_int_element({index}, {distances}")),
                    ));
                }
            }
            Idiom::Colouring => {
                let colours = items(4, "1..9");
                self.post(format!("pawl_all_different({}, {{}})", list(&colours[..3])));
                let (rival, distant) = (&colours[self.random.usize(..3)], &colours[self.random.usize(..3)]);
                self.post(format!("int_ne({rival}, {})", colours[3]));
                self.post(format!("int_lin_ne([1,-1], [{distant}, {}], 1)", colours[3]));
                let most = self.var("1..9");
                self.post(format!("array_int_maximum({most}, {})", list(&colours)));
                return most;
            }
            Idiom::Bins => {
                let (bins, loads) = (items(5, "1..3"), items(3, "0..10"));
                let weights = list((0..5).map(|_| self.random.i64(2..6)));
                self.post(format!("pawl_bin_packing_load({}, {}, {weights}, 1)", list(&loads), list(bins)));
                costs.extend(loads.iter().map(|load| (1, self.truth(format!("int_le_reif(1, {load}")))));
            }
            Idiom::BinMatrix => {
                for bin in self.matrix() {
                    let (is_used, (weights, literals)): (_, (Vec<_>, Vec<_>)) =
                        (self.var("0..1"), bin.into_iter().unzip());
                    let (weights, terms) =
                        (list(weights.into_iter().chain([-11])), list(literals.iter().chain([&is_used])));
                    self.post(format!("int_lin_le({weights}, {terms}, 0)"));
                    costs.push((1, is_used));
                }
            }
            Idiom::Seating => {
                let tables = items(4, "1..9");
                (1..=9).for_each(|table| self.post(format!("pawl_count_geq({}, {table}, 2)", list(&tables))));
                for (a, b) in pairs(4) {
                    costs.push((
                        self.random.i64(-5..5),
                        self.truth(format!("int_eq_reif({}, {}", tables[a], tables[b])),
                    ));
                }
            }
            Idiom::Balance => {
                let loads = Vec::from_iter(self.matrix().iter().map(|bin| self.total(bin, 0)));
                for (weight, name) in [(1, "maximum"), (-1, "minimum")] {
                    costs.push((weight, self.var("0..30")));
                    self.post(format!("array_int_{name}({}, {})", costs[costs.len() - 1].1, list(&loads)));
                }
            }
        }
        self.total(&costs, 3)
    }

    /// By day: whether the person has the shift that is to be covered.
    fn person(&mut self, days: usize, has_automaton: bool, costs: &mut Vec<(i64, String)>) -> Vec<String> {
        if has_automaton {
            let mut word = Vec::from_iter((0..days).map(|_| self.var("1..2")));
            let works = Vec::from_iter(word.iter().map(|shift| self.truth(format!("int_eq_reif({shift}, 2"))));
            word.insert(self.random.usize(..=days), "1".into());
            self.post(format!("pawl_regular({}, 3, 1, [1,2, 0,3, 1,0], 1, {{1, 3}})", list(word)));
            return works;
        }
        let (mut works, mut is_on) = (Vec::new(), Vec::new());
        for _ in 0..days {
            let shifts = [(); 2].map(|()| self.var("bool"));
            self.post(format!("bool_lin_le([1,1], {}, 1)", list(&shifts)));
            is_on.push(self.result("bool", format!("array_bool_or({}", list(&shifts))));
            works.push(self.result("0..1", format!("bool2int({}", shifts[0])));
        }
        is_on.windows(3).for_each(|run| self.post(format!("bool_clause([], {})", list(run))));
        let pairs = is_on.chunks_exact(2).map(|pair| self.result("bool", format!("array_bool_and({}", list(pair))));
        let pairs = Vec::from_iter(pairs);
        self.post(format!("bool_lin_le({}, {}, 1)", list(vec![1; pairs.len()]), list(pairs)));
        let (hours, least) = (list((0..days).map(|_| -self.random.i64(1..4))), self.random.i64(3..6));
        self.post(format!("bool_lin_le({hours}, {}, -{least})", list(is_on)));
        let surplus = self.total(&Vec::from_iter(works.iter().map(|day| (1, day.clone()))), -2);
        costs.push((1, self.result("0..9", format!("int_max({surplus}, 0"))));
        works
    }
}

pub fn assignment(idiom: Idiom, seed: u64) -> Model {
    let mut text = Text::new(seed);
    let objective = text.assignment(idiom);
    text.minimise(&objective)
}

/// Three people, whose rules are an automaton, or else clauses and sums.
pub fn roster(days: usize, has_automata: bool, seed: u64) -> Model {
    let (mut text, mut costs) = (Text::new(seed), Vec::new());
    let people = [(); 3].map(|()| text.person(days, has_automata, &mut costs));
    for day in 0..days {
        let wanted = text.random.i64(0..3);
        let surplus = text.total(&people.each_ref().map(|works| (1, works[day].clone())), -wanted);
        costs.push((3, text.result("0..3", format!("int_abs({surplus}"))));
        costs.extend(people.iter().map(|works| (text.random.i64(-1..2), works[day].clone())));
    }
    let objective = text.total(&costs, 0);
    text.minimise(&objective)
}
