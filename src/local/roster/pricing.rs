//! The cheapest way to fill a row under prices: a shortest path in its diagram.
//!
//! Long sums that would make the diagram too large are resources beside it. Lagrangian multipliers price those, and a
//! beam search that keeps their limits follows the distances to the end.

use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashMap};

use super::diagram::{Diagram, Edge};
use super::resource::{MOST_RESOURCES, Multipliers, Resource};
use super::rules::{Rules, weights};
use crate::lists::Lists;
use crate::structure::assignment::Assignment;
use crate::structure::roster::{Roster, Row};

/// A sum whose first and last layers are fewer apart is short.
const SHORT_SPAN: usize = 9;
/// A diagram may grow to this many times its usual limit for a rule that cannot be a resource.
const FORCED_GROWTH: usize = 30;
/// Building is given up after this much work for each edge of that limit.
const WORK_PER_EDGE: u64 = 6000;

/// A way to fill a row.
#[derive(Clone, Default, PartialEq)]
pub struct Pattern {
    /// By layer.
    pub options: Vec<u16>,
    pub cost: i64,
    /// What it adds to the covers.
    pub shares: Vec<(u32, i64)>,
}

/// A *cell* is a layer with one of its options. Rows that are alike have equal hashes.
#[derive(Hash)]
pub struct Pricing {
    diagram: Diagram,
    resources: Vec<Resource>,
    /// By layer.
    pub first_cells: Vec<usize>,
    /// By cell.
    pub costs: Vec<i64>,
    pub shares: Lists<(u32, i64)>,
}

#[derive(Clone, Copy)]
struct Label {
    node: u32,
    /// Its place in the layer before, and the edge from there.
    parent: u32,
    option: u16,
    price: f64,
    /// The price, with what the multipliers and the distances expect of the rest.
    outlook: f64,
    used: [i64; MOST_RESOURCES],
}

/// What one search after another can use again.
#[derive(Default)]
pub struct Scratch {
    /// By layer and node: the price of the cheapest way to the end.
    distances: Vec<Vec<f64>>,
    places: FxHashMap<u64, usize>,
    pub work: u64,
    pub searches: u64,
}

impl Pricing {
    /// Fails if the row has no filling, or too many states.
    pub fn new(assignment: &Assignment, roster: &Roster, row: &Row, most_edges: usize, work: &mut u64) -> Option<Self> {
        let (network, choices) = (&assignment.network, &row.choices[..]);
        let deadline = *work + WORK_PER_EDGE * most_edges as u64;
        let layer = |choice: u32| choices.partition_point(|&other| other < choice);
        let is_short = |&at: &u32| {
            Some(network.scope(at)).is_some_and(|scope| layer(scope[scope.len() - 1]) - layer(scope[0]) < SHORT_SPAN)
        };
        let (short, mut long): (Vec<u32>, Vec<u32>) =
            row.sums.iter().filter(|&&at| network.sums[at as usize].is_felt()).partition(|at| is_short(at));
        let all = Diagram::of_all(choices.iter().map(|&choice| &assignment.decisions.options[choice as usize]));
        let mut diagram = all.intersect(
            &mut Rules::new(network, choices, &short, &row.automata),
            FORCED_GROWTH * most_edges,
            work,
            deadline,
        )?;
        let mut first_cells = vec![0];
        choices.iter().for_each(|&choice| {
            first_cells.push(first_cells[first_cells.len() - 1] + network.costs[choice as usize].len())
        });

        let limits = |at: u32| {
            let sum = &network.sums[at as usize];
            let allowed = sum.allowed.as_ref().filter(|allowed| allowed.ranges().len() == 1);
            allowed.filter(|_| sum.parts.is_empty() && sum.costs.is_empty())?.bounds()
        };
        long.sort_by_key(|&at| (limits(at).is_some(), std::cmp::Reverse(network.sums[at as usize].terms.len())));
        let mut resources = Vec::new();
        for at in long {
            let limits = limits(at).filter(|_| resources.len() < MOST_RESOURCES);
            let room = if limits.is_some() { most_edges } else { FORCED_GROWTH * most_edges };
            let is_hopeful = 2 * diagram.edge_count() <= room;
            match is_hopeful
                .then(|| diagram.intersect(&mut Rules::new(network, choices, &[at], &[]), room, work, deadline))
                .flatten()
            {
                Some(narrower) => diagram = narrower,
                None => resources.push(Resource::new(
                    weights(network, choices, &network.sums[at as usize]),
                    &first_cells,
                    limits?,
                )),
            }
        }

        let mut shares = Vec::new();
        for (cover, &at) in (0..).zip(&roster.covers) {
            let terms = &network.sums[at as usize].terms;
            let own = terms[terms.partition_point(|term| term.choice < choices[0])..]
                .iter()
                .take_while(|term| Some(&term.choice) <= choices.last());
            let cell = |choice, option| {
                choices.binary_search(&choice).ok().map(|layer| (first_cells[layer] + usize::from(option)) as u32)
            };
            shares.extend(own.filter_map(|term| Some((cell(term.choice, term.option)?, (cover, term.weight)))));
        }
        let costs = Vec::from_iter(choices.iter().flat_map(|&choice| &network.costs[choice as usize]).copied());
        let shares = Lists::grouped(costs.len(), shares);
        (diagram.edge_count() > 0).then_some(Self { diagram, resources, first_cells, costs, shares })
    }

    /// `price` is that of a share in a cover. `multipliers` are by resource, and are kept from call to call.
    pub fn cheapest(
        &self,
        price: impl Fn(u32, i64) -> f64,
        is_barred: &[bool],
        multipliers: &mut Multipliers,
        (passes, beam): (u32, usize),
        scratch: &mut Scratch,
    ) -> Option<Pattern> {
        let of_cell = |(shares, &cost): (&[(u32, i64)], &i64)| {
            cost as f64 + shares.iter().map(|&(cover, share)| price(cover, share)).sum::<f64>()
        };
        let mut prices = Vec::from_iter(self.shares.iter().zip(&self.costs).map(of_cell));
        let spread = prices.iter().map(|price| price.abs()).sum::<f64>() / prices.len() as f64;
        prices.iter_mut().zip(is_barred).filter(|cell| *cell.1).for_each(|cell| *cell.0 = f64::INFINITY);
        for pass in 1.. {
            let mut relaxed = prices.clone();
            for (resource, multiplier) in self.resources.iter().zip(&*multipliers).filter(|own| own.1.value != 0.0) {
                relaxed
                    .iter_mut()
                    .zip(&resource.weights)
                    .for_each(|(price, &weight)| *price += multiplier.value * weight as f64);
            }
            self.measure_distances(&relaxed, scratch);
            let (shortest, mut next) = (self.shortest_path(&relaxed, scratch)?, *multipliers);
            let resources = self.resources.iter().zip(&mut next);
            let moved = resources.filter_map(|(resource, own)| {
                own.adjust(resource, resource.used(self.cells(&shortest.options)), spread)
            });
            if moved.count() == 0 {
                return Some(shortest);
            } else if pass >= passes {
                break;
            }
            *multipliers = next;
        }
        self.search(&prices, multipliers, beam, scratch)
    }

    fn shortest_path(&self, prices: &[f64], scratch: &Scratch) -> Option<Pattern> {
        let (mut node, mut options) = (0, Vec::new());
        for (at, layer) in self.diagram.0.iter().enumerate() {
            let way = |edge: &Edge| {
                prices[self.first_cells[at] + usize::from(edge.option)]
                    + edge.cost as f64
                    + scratch.distances[at + 1][edge.to as usize]
            };
            let edge =
                layer.of(node).iter().min_by(|a, b| way(a).total_cmp(&way(b))).filter(|edge| way(edge).is_finite())?;
            node = edge.to;
            options.push(edge.option);
        }
        self.follow(options)
    }

    fn measure_distances(&self, prices: &[f64], scratch: &mut Scratch) {
        let (layers, distances) = (&self.diagram.0, &mut scratch.distances);
        distances.resize(distances.len().max(layers.len() + 1), Vec::new());
        distances[layers.len()] = vec![0.0];
        for (at, layer) in layers.iter().enumerate().rev() {
            let ([own, below, ..], prices) = (&mut distances[at..], &prices[self.first_cells[at]..]) else { return };
            own.clear();
            own.extend(layer.iter().map(|edges| {
                let ways = edges
                    .iter()
                    .map(|edge| prices[usize::from(edge.option)] + edge.cost as f64 + below[edge.to as usize]);
                ways.fold(f64::INFINITY, |least, way| if way < least { way } else { least })
            }));
        }
        scratch.work += 3 * self.diagram.edge_count() as u64 + 16 * prices.len() as u64;
        scratch.searches += 1;
    }

    fn search(&self, prices: &[f64], multipliers: &Multipliers, beam: usize, scratch: &mut Scratch) -> Option<Pattern> {
        let root = Label { node: 0, parent: 0, option: 0, price: 0.0, outlook: 0.0, used: [0; MOST_RESOURCES] };
        let mut labels = vec![vec![root]];
        for (at, layer) in self.diagram.0.iter().enumerate() {
            let (mut next, distances) = (Vec::<Label>::new(), &scratch.distances[at + 1]);
            for (parent, from) in (0..).zip(&labels[at]) {
                for edge in layer.of(from.node) {
                    let cell = self.first_cells[at] + usize::from(edge.option);
                    let price = from.price + prices[cell] + edge.cost as f64;
                    let mut label = Label { node: edge.to, parent, option: edge.option, price, ..*from };
                    let mut resources = self.resources.iter().zip(&mut label.used);
                    if (price + distances[edge.to as usize]).is_finite()
                        && resources.all(|(resource, used)| resource.take(at, cell, used))
                    {
                        let used = label.used[..self.resources.len()].iter().zip(multipliers);
                        label.outlook = price
                            + distances[edge.to as usize]
                            + used.map(|(&used, own)| own.value * used as f64).sum::<f64>();
                        let key = FxBuildHasher.hash_one((label.node, &label.used[..self.resources.len()]));
                        let place = *scratch.places.entry(key).or_insert(next.len());
                        match next.get_mut(place) {
                            Some(twin) if label.price < twin.price => *twin = label,
                            Some(_) => {}
                            None => next.push(label),
                        }
                    }
                }
                scratch.work += 35 * layer.of(from.node).len() as u64;
            }
            scratch.places.clear();
            if next.len() > beam {
                next.select_nth_unstable_by(beam, |a, b| a.outlook.total_cmp(&b.outlook));
                next.truncate(beam);
            }
            labels.push(next);
        }
        let ends = labels.last()?.iter().enumerate();
        let (mut place, mut options) = (ends.min_by(|a, b| a.1.price.total_cmp(&b.1.price))?.0, Vec::new());
        for layer in labels[1..].iter().rev() {
            options.push(layer[place].option);
            place = layer[place].parent as usize;
        }
        options.reverse();
        self.follow(options)
    }

    /// The pattern with these options, if the diagram has it.
    pub fn follow(&self, options: Vec<u16>) -> Option<Pattern> {
        let (_, edge_costs) =
            self.diagram.0.iter().zip(&options).try_fold((0, 0), |(node, cost), (layer, &option)| {
                layer.of(node).iter().find(|edge| edge.option == option).map(|edge| (edge.to, cost + edge.cost))
            })?;
        let cells = self.cells(&options);
        let shares = cells.clone().flat_map(|cell| self.shares.of(cell as u32)).copied().collect();
        Some(Pattern { cost: edge_costs + cells.map(|cell| self.costs[cell]).sum::<i64>(), shares, options })
    }

    pub fn cells(&self, options: &[u16]) -> impl Iterator<Item = usize> + Clone {
        self.first_cells.iter().zip(options).map(|(first, &option)| first + usize::from(option))
    }
}
