//! Small models with packings, symmetries, parities, large weights and subtotals, in several idioms. Many are a
//! little off, so that a rule which takes too much for granted loses a solution.

use super::text::{Text, list};
use crate::model::{Arg, Model, Output};

/// Each returns the terms of its cost.
type Kind = fn(&mut Text) -> Vec<(i64, String)>;

pub fn structured(seed: u64) -> Model {
    const KINDS: [Kind; 10] = [bins, bins, matrix, rolls, colouring, colouring, sharing, parities, stamps, duties];
    let mut text = Text::new(seed);
    let terms = KINDS[seed as usize % KINDS.len()](&mut text);
    let mut model = match &terms[..] {
        _ if terms.is_empty() || text.random.u32(..5) == 0 => text.solve("satisfy"),
        [(1, only)] => text.minimise(only),
        _ => {
            let cost = text.sum_within("0..40", &Vec::from_iter(terms.iter().map(|term| (term.0, &term.1))), 0);
            text.minimise(&cost)
        }
    };
    let output = |id| Output { name: "x".into(), value: Arg::Var(id), dimensions: Vec::new() };
    model.outputs = model.ids().map(output).collect();
    model
}

impl Text {
    /// The number, and now and then one beside it.
    fn about(&mut self, number: i64) -> i64 {
        number + [-1, 1, 0, 0, 0, 0, 0, 0][self.random.usize(..8)]
    }

    fn labels(&mut self, count: usize, values: i64) -> Vec<String> {
        let label = |text: &mut Self| {
            let most = text.about(values).min(values);
            text.var(format!("1..{most}"))
        };
        (0..count).map(|_| label(self)).collect()
    }

    fn bit(&mut self, call: impl std::fmt::Display) -> String {
        let truth = self.result("bool", call);
        self.result("0..1", format!("bool2int({truth}"))
    }

    fn at_most(&mut self, terms: impl IntoIterator<Item = (i64, String)>, most: i64) {
        let (weights, terms): (Vec<_>, Vec<_>) = terms.into_iter().unzip();
        self.post(format!("int_lin_le({}, {}, {most})", list(weights), list(terms)));
    }

    fn add_up_to(&mut self, terms: &[String], total: i64) {
        self.post(format!("int_lin_eq({}, {}, {total})", list(terms.iter().map(|_| 1)), list(terms)));
    }

    /// The cost of the values in use: the greatest, their number, or a charge for each.
    fn values_in_use(&mut self, items: &[String], values: i64) -> Vec<(i64, String)> {
        let (form, domain) = (self.random.u32(..4), format!("{}..{values}", self.about(1)));
        if form == 3 {
            let charge = |value| (self.about(2), self.bit(format!("pawl_member_reif({}, {value}", list(items))));
            return (1..=values).map(charge).collect();
        }
        let count = self.var(domain);
        match form {
            0 => self.post(format!("array_int_maximum({count}, {})", list(items))),
            1 => self.post(format!("pawl_nvalue({count}, {})", list(items))),
            _ => items.iter().for_each(|item| self.post(format!("int_le({item}, {count})"))),
        }
        vec![(1, count)]
    }
}

fn bins(text: &mut Text) -> Vec<(i64, String)> {
    let (items, weights) = (text.labels(5, 4), [0; 5].map(|_| text.random.i64(3..=7)));
    let capacities = [0; 4].map(|_| text.about(10));
    if text.random.bool() {
        text.post(format!("pawl_bin_packing_capa({}, {}, {}, 1)", list(capacities), list(&items), list(weights)));
        return text.values_in_use(&items, 4);
    }
    for (bin, capacity) in (1..).zip(capacities) {
        let term = |(weight, item)| (weight, text.bit(format!("int_eq_reif({item}, {bin}")));
        let terms = Vec::from_iter(weights.into_iter().zip(&items).map(term));
        text.at_most(terms, capacity);
    }
    text.values_in_use(&items, 4)
}

/// A packing or a colouring in 0/1 variables.
fn matrix(text: &mut Text) -> Vec<(i64, String)> {
    let (used, weights) = ([0; 3].map(|_| text.var("0..1")), [0; 4].map(|_| text.random.i64(3..=7)));
    let rows = weights.map(|_| {
        let row = [0; 3].map(|_| text.var("0..1"));
        text.add_up_to(&row, 1);
        row
    });
    let is_colouring = text.random.bool();
    for (bin, used) in used.iter().enumerate() {
        let (own, capacity) = (rows.iter().map(|row| row[bin].clone()), text.about(10));
        if !is_colouring {
            text.at_most(weights.into_iter().zip(own).chain([(-capacity, used.clone())]), 0);
            continue;
        }
        for (a, b) in [(0, 1), (0, 2), (1, 2), (2, 3)] {
            let most = text.about(0).max(0);
            text.at_most([(1, rows[a][bin].clone()), (1, rows[b][bin].clone()), (-1, used.clone())], most);
        }
    }
    used.into_iter().map(|used| (text.about(2), used)).collect()
}

fn rolls(text: &mut Text) -> Vec<(i64, String)> {
    let (used, widths) = ([0; 3].map(|_| text.var("0..1")), [0; 2].map(|_| text.random.i64(3..=6)));
    let cuts = widths.map(|_| {
        let (cuts, demand) = ([0; 3].map(|_| text.var("0..2")), text.random.i64(1..=2));
        text.at_most(cuts.clone().map(|cut| (-1, cut)), -demand);
        cuts
    });
    for (roll, used) in used.iter().enumerate() {
        let (own, width) = (cuts.iter().map(|cuts| cuts[roll].clone()), text.about(9));
        text.at_most(widths.into_iter().zip(own).chain([(-width, used.clone())]), 0);
    }
    used.into_iter().map(|used| (text.about(2), used)).collect()
}

fn colouring(text: &mut Text) -> Vec<(i64, String)> {
    let nodes = text.labels(5, 4);
    for (a, b) in (0..5).flat_map(|a| (0..a).map(move |b| (a, b))) {
        match text.random.u32(..20) {
            0 => text.post(format!("int_lin_ne([1, -1], [{}, {}], 1)", nodes[a], nodes[b])),
            1..13 => text.post(format!("int_ne({}, {})", nodes[a], nodes[b])),
            _ => {}
        }
    }
    text.values_in_use(&nodes, 4)
}

/// At most two share a value, by clauses, by a sum for each, or by counts.
fn sharing(text: &mut Text) -> Vec<(i64, String)> {
    let (values, form) = (text.random.i64(2..=3), text.random.u32(..3));
    let exams = text.labels(5, values);
    for (at, exam) in exams.iter().enumerate() {
        let same =
            Vec::from_iter(exams[..at].iter().map(|other| (1, text.bit(format!("int_eq_reif({exam}, {other}")))));
        let most = text.about(1).max(1);
        match form {
            0 if at > 1 => text.at_most(same, most),
            1 => (0..at).flat_map(|a| (0..a).map(move |b| [a, b])).for_each(|pair| {
                let most = text.about(1).max(1);
                text.at_most(pair.map(|at| same[at].clone()), most);
            }),
            2 => text.post(format!("pawl_count_geq({}, {exam}, {})", list(&exams), most + 1)),
            _ => {}
        }
    }
    text.values_in_use(&exams, values)
}

fn parities(text: &mut Text) -> Vec<(i64, String)> {
    let mut lamps = [0; 8].map(|_| {
        let truth = text.var("bool");
        (text.result("0..1", format!("bool2int({truth}")), truth)
    });
    for _ in 0..text.random.u32(3..=7) {
        text.random.shuffle(&mut lamps);
        let (own, parity) = (&lamps[..text.random.usize(3..=5)], text.random.i64(0..=1));
        let ones = own.iter().map(|lamp| (1, &lamp.0));
        match text.random.u32(..4) {
            0 => text.post(format!("array_bool_xor({})", list(own.iter().map(|lamp| &lamp.1)))),
            1 => text.post(format!("bool_xor({}, {}, {})", own[0].1, own[1].1, own[2].1)),
            2 => {
                let sum = text.sum_within("0..5", &Vec::from_iter(ones), 0);
                text.post(format!("int_mod({sum}, 2, {parity})"));
            }
            _ => {
                let pairs = text.var("0..2");
                text.sum_within("0..0", &Vec::from_iter(ones.chain([(-2, &pairs)])), -parity);
            }
        }
    }
    lamps.into_iter().map(|lamp| (text.random.i64(1..=3), lamp.0)).collect()
}

fn stamps(text: &mut Text) -> Vec<(i64, String)> {
    let counts = [0; 5].map(|_| text.var("0..4"));
    let planted = [0; 5].map(|_| text.random.i64(0..=4));
    for _ in 0..text.random.u32(1..=2) {
        let weights = [0; 5].map(|_| text.random.i64(16..60) * [1, 1, 1, -1][text.random.usize(..4)]);
        let right = text.about(weights.iter().zip(planted).map(|(weight, count)| weight * count).sum());
        text.post(format!("int_lin_eq({}, {}, {right})", list(weights), list(&counts)));
    }
    counts.into_iter().map(|count| (text.random.i64(1..=2), count)).collect()
}

/// Four people share three days. The differences of their totals are written out in full, or by subtotals.
fn duties(text: &mut Text) -> Vec<(i64, String)> {
    let days = [0; 3].map(|_| {
        let (day, needed) = ([0; 4].map(|_| text.var("0..1")), text.about(1));
        text.add_up_to(&day, needed);
        day
    });
    let (hours, has_subtotals) = ([0; 3].map(|_| text.random.i64(1..=2)), text.random.bool());
    let totals = [0, 1, 2, 3].map(|person| {
        let terms = Vec::from_iter(days.iter().zip(hours).map(|(day, hours)| (hours, day[person].clone())));
        let shift = text.about(0);
        if has_subtotals {
            vec![(1, text.sum_within("0..5", &Vec::from_iter(terms.iter().map(|term| (term.0, &term.1))), shift))]
        } else {
            terms
        }
    });
    let difference = |(a, b): (usize, usize)| {
        let signed = |person: usize, sign: i64| totals[person].iter().map(move |term| (sign * term.0, &term.1));
        let shift = text.about(0);
        let difference = text.sum_within("-5..5", &Vec::from_iter(signed(a, 1).chain(signed(b, -1))), shift);
        let call = match text.random.bool() {
            true => format!("int_times({difference}, {difference}"),
            false => format!("int_abs({difference}"),
        };
        (1, text.result("0..9", call))
    };
    [(0, 1), (0, 2), (0, 3), (1, 2), (1, 3), (2, 3)].map(difference).into()
}
