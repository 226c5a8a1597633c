//! Some sums and automata of one row, as a machine that reads an option at each layer.

use std::collections::BTreeMap;

use crate::structure::sums::{Automaton, Curve, Network, Range, Sum, hull};

/// In a state: the sum ends within its limits whatever follows.
const SATISFIED: i64 = i64::MIN / 2;

/// A sum at a layer from its first to its last.
struct Open<'a> {
    sum: &'a Sum,
    /// Its number among the machine's sums, and its place in the state that comes in.
    number: usize,
    place: Option<usize>,
    /// By option.
    weights: Vec<i64>,
    /// What later layers may add. `None` at the last.
    rest: Option<Range>,
    /// Whether this machine minds its limits and costs. Otherwise it is only a part.
    counts: bool,
}

pub struct Rules<'a> {
    /// By layer: the sums in their order, and for each automaton the places in its word that it reads there.
    open: Vec<Vec<Open<'a>>>,
    automata: Vec<(&'a Automaton, Vec<std::ops::Range<usize>>)>,
    /// By number.
    parents: Vec<Vec<(usize, &'a Curve)>>,
    values: Vec<i64>,
}

/// By layer and option: what it adds to the sum.
pub fn weights(network: &Network, choices: &[u32], sum: &Sum) -> BTreeMap<usize, Vec<i64>> {
    let mut weights = BTreeMap::new();
    for term in &sum.terms {
        let layer = weights.entry(choices.partition_point(|&choice| choice < term.choice));
        layer.or_insert_with(|| vec![0; network.costs[term.choice as usize].len()])[usize::from(term.option)] =
            term.weight;
    }
    weights
}

impl<'a> Rules<'a> {
    pub fn new(network: &'a Network, choices: &[u32], sums: &[u32], automata: &[u32]) -> Self {
        let (mut all, mut waiting) = (BTreeMap::from_iter(sums.iter().map(|&sum| (sum, true))), sums.to_vec());
        while let Some(sum) = waiting.pop() {
            for &(part, _) in &network.sums[sum as usize].parts {
                all.entry(part).or_insert_with(|| (waiting.push(part), false).1);
            }
        }
        let (numbers, mut lasts) = (Vec::from_iter(all.keys().copied()), Vec::<usize>::new());
        let mut own = Self {
            open: choices.iter().map(|_| Vec::new()).collect(),
            automata: automata.iter().map(|&at| read_by_layer(&network.automata[at as usize], choices)).collect(),
            parents: vec![Vec::new(); all.len()],
            values: vec![0; all.len()],
        };
        // By layer: the length of the state that leaves it.
        let mut widths = vec![automata.len(); choices.len()];
        for (number, (at, counts)) in all.into_iter().enumerate() {
            let sum = &network.sums[at as usize];
            let mut weights = weights(network, choices, sum);
            let mut gains =
                Vec::from_iter(weights.iter().map(|(&layer, weights)| (layer, hull(weights.iter().copied()))));
            for (part, curve) in &sum.parts {
                let child = numbers.partition_point(|other| other < part);
                own.parents[child].push((number, curve));
                gains.push((lasts[child], curve.image(network.sums[*part as usize].range)));
            }
            let (first, last) = hull(gains.iter().map(|gain| gain.0 as i64));
            let (first, last, mut place) = (first as usize, last as usize, None);
            lasts.push(last);
            for (layer, width) in (first..).zip(&mut widths[first..=last]) {
                let rest =
                    gains.iter().filter(|gain| gain.0 > layer).map(|gain| gain.1).reduce(|a, b| (a.0 + b.0, a.1 + b.1));
                own.open[layer].push(Open {
                    sum,
                    number,
                    place,
                    weights: weights.remove(&layer).unwrap_or_default(),
                    rest,
                    counts,
                });
                place = Some(*width);
                *width += usize::from(layer < last);
            }
        }
        own
    }

    pub fn start(&self) -> Vec<i64> {
        self.automata.iter().map(|(automaton, _)| automaton.start).collect()
    }

    /// Writes the next state, and returns the cost. Fails if a rule is broken.
    #[inline]
    pub fn advance(&mut self, layer: usize, state: &[i64], option: u16, next: &mut Vec<i64>) -> Option<i64> {
        next.clear();
        for ((automaton, places), &from) in self.automata.iter().zip(state) {
            let mut symbols = automaton.word[places[layer].clone()].iter().map(|symbol| symbol.under(option.into()));
            let to = symbols.try_fold(from, |state, symbol| automaton.after(state, symbol))?;
            next.push((layer + 1 < self.open.len() || automaton.accepting.contains(to)).then_some(to)?);
        }
        for open in &self.open[layer] {
            self.values[open.number] =
                open.place.map_or(0, |place| state[place]) + open.weights.get(usize::from(option)).unwrap_or(&0);
        }
        let mut cost = 0;
        for &Open { sum, number, rest, counts, .. } in &self.open[layer] {
            let (value, limits) = (self.values[number], sum.allowed.as_ref().filter(|_| counts));
            match rest {
                _ if value < SATISFIED / 2 => next.extend(rest.map(|_| SATISFIED)),
                None => {
                    limits.is_none_or(|limits| limits.contains(value)).then_some(())?;
                    cost += if counts { sum.cost(value) } else { 0 };
                    self.parents[number].iter().for_each(|&(parent, curve)| self.values[parent] += curve.at(value));
                }
                Some((least, most)) => {
                    let ranges = limits.map_or(&[(i64::MIN, i64::MAX)][..], |limits| limits.ranges());
                    let &(low, high) =
                        ranges.iter().find(|range| range.0 <= value + most && value + least <= range.1)?;
                    let is_settled = low <= value + least && value + most <= high && sum.costs.is_empty();
                    next.push(if is_settled && self.parents[number].is_empty() { SATISFIED } else { value });
                }
            }
        }
        Some(cost)
    }
}

/// A constant symbol is read with the one before it.
fn read_by_layer<'a>(automaton: &'a Automaton, choices: &[u32]) -> (&'a Automaton, Vec<std::ops::Range<usize>>) {
    let mut from = 0;
    let places = choices.iter().map(|&choice| {
        let count = automaton.word[from..].iter().take_while(|symbol| symbol.choice <= choice).count();
        from += count;
        from - count..from
    });
    (automaton, places.collect())
}
