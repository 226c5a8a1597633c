//! Moves that keep a circuit whole: 2-opt, or-opt and the exchange of segments, each towards a nearby stop.
//!
//! The arcs' costs turn most of them down before the network hears of them.

use fastrand::Rng;

use super::Step;
use crate::local::compile::RouteSlots;
use crate::local::network::Network;
use crate::structure::routes::nearest_stops;

/// The cost of an arc that the domains rule out.
const FORBIDDEN: f32 = 1e12;
const CANDIDATES: usize = 16;
const LONGEST_TAIL: usize = 200;
/// The way of the successors; the other one is 1.
const FORWARD: usize = 0;

pub struct Tour {
    route: RouteSlots,
    stops: usize,
    near: Vec<Vec<u32>>,
    /// By stop: whether one of its arcs is fixed.
    is_pinned: Vec<bool>,
    has_depots: bool,
    /// Whether a stretch without a pinned stop costs the same both ways.
    is_symmetric: bool,
    segments: [Vec<usize>; 2],
}

/// A move in the making, which brings `b` next to `a` in the given way round the tour.
struct Draft<'a, 'm> {
    network: &'a mut Network<'m>,
    step: &'a mut Step,
    way: usize,
    a: usize,
    b: usize,
    /// The most that the arcs' costs may rise.
    limit: f64,
}

impl Tour {
    pub fn new(mut route: RouteSlots, network: &mut Network) -> Self {
        let stops = route.is_depot.len();
        let mut is_pinned = vec![false; stops];
        for (way, from) in (0..2).flat_map(|way| (0..stops).map(move |from| (way, from))) {
            let (slot, cell) =
                (network.slot(route.neighbours[way][from]), |a: usize, b: usize| [a * stops + b, b * stops + a][way]);
            let Some(allowed) = &slot.values else { continue };
            let is_allowed = |to: &usize| allowed.contains(route.first + *to as i64);
            (0..stops).filter(|to| !is_allowed(to)).for_each(|to| route.costs[cell(from, to)] = FORBIDDEN);
            if let Some(only) = (0..stops).find(is_allowed).filter(|_| allowed.len() == 1) {
                (is_pinned[from], is_pinned[only]) = (true, true);
                (0..stops).filter(|&other| other != from).for_each(|other| route.costs[cell(other, only)] = FORBIDDEN);
            }
        }
        network.work += 30 * (stops * stops) as u64;
        route.is_depot.iter_mut().zip(&is_pinned).for_each(|(is_depot, is_pinned)| *is_depot |= is_pinned);
        let mut lengths = route.lengths.take();
        lengths.iter_mut().flatten().zip(&route.costs).for_each(|(length, cost)| *length += cost);
        let near =
            nearest_stops(lengths.as_ref().unwrap_or(&route.costs), stops, CANDIDATES, |stop| !route.is_depot[stop]);
        let open = || (0..stops).filter(|&stop| !is_pinned[stop]);
        let is_symmetric = open().all(|a| open().all(|b| route.costs[a * stops + b] == route.costs[b * stops + a]));
        Self {
            has_depots: route.is_depot.contains(&true),
            route,
            stops,
            near,
            is_pinned,
            is_symmetric,
            segments: Default::default(),
        }
    }

    /// Each slot with its stop.
    pub fn slots(&self) -> impl Iterator<Item = (u32, u32)> {
        self.route.neighbours.iter().flat_map(|slots| slots.iter().copied().zip(0..))
    }

    #[inline]
    fn beside(&self, network: &Network, way: usize, stop: usize) -> usize {
        (network.value(self.route.neighbours[way][stop]) as i64 - self.route.first) as usize
    }

    #[inline]
    fn cost(&self, way: usize, from: usize, to: usize) -> f64 {
        self.route.costs[if way == FORWARD { from * self.stops + to } else { to * self.stops + from }].into()
    }

    /// The cost of getting into a segment from one stop, and out of it to another.
    #[inline]
    fn joints(&self, way: usize, from: usize, ends: Option<(usize, usize)>, to: usize) -> f64 {
        match ends {
            None => self.cost(way, from, to),
            Some((first, last)) => self.cost(way, from, first) + self.cost(way, last, to),
        }
    }

    /// What it costs more to go through a segment against its way.
    fn turning(&self, way: usize, segment: &[usize]) -> f64 {
        let pairs = segment.windows(2).filter(|_| !self.is_symmetric);
        pairs.map(|pair| self.cost(way, pair[1], pair[0]) - self.cost(way, pair[0], pair[1])).sum()
    }

    fn join(&self, step: &mut Step, way: usize, mut from: usize, path: impl IntoIterator<Item = usize>) {
        let name = |stop: usize| (self.route.first + stop as i64) as f64;
        for to in path {
            step.extend([
                (self.route.neighbours[way][from], name(to)),
                (self.route.neighbours[1 - way][to], name(from)),
            ]);
            from = to;
        }
    }

    /// Makes a tour of the successors in `values`: it follows them where it can, and else takes the cheapest arc.
    pub fn make_whole(&self, network: &mut Network) {
        let wanted: Vec<usize> = (0..self.stops).map(|stop| self.beside(network, FORWARD, stop)).collect();
        let mut is_done: Vec<bool> = (0..self.stops).map(|stop| self.route.may_skip && wanted[stop] == stop).collect();
        let mut step = Step::new();
        (0..self.stops).filter(|&stop| is_done[stop]).for_each(|stop| self.join(&mut step, FORWARD, stop, [stop]));
        let has_choice = |to: usize| {
            (0..self.stops).filter(|&from| self.cost(FORWARD, from, to) < FORBIDDEN.into()).nth(1).is_some()
        };
        let left = || (0..self.stops).filter(|&stop| !is_done[stop]);
        let start = left().find(|&stop| has_choice(stop)).or(left().next());
        let mut current = start;
        while let Some(from) = current {
            is_done[from] = true;
            let is_good =
                |&to: &usize| is_done.get(to) == Some(&false) && self.cost(FORWARD, from, to) < FORBIDDEN.into();
            current = Some(wanted[from]).filter(is_good).or_else(|| {
                network.work += 3 * self.stops as u64;
                let left = (0..self.stops).filter(|&to| !is_done[to]);
                left.min_by(|&a, &b| self.cost(FORWARD, from, a).total_cmp(&self.cost(FORWARD, from, b)))
            });
            self.join(&mut step, FORWARD, from, current.or(start));
        }
        step.into_iter().for_each(|(slot, value)| network.values[slot as usize] = value);
    }

    /// Writes a move at a stop whose arcs cost at most `limit` more, and returns that rise.
    pub fn propose(
        &mut self,
        network: &mut Network,
        step: &mut Step,
        a: usize,
        limit: f64,
        random: &mut Rng,
    ) -> Option<f64> {
        let bits = random.u64(..);
        let (way, choice, sizes) = ((bits & 1) as usize, (bits >> 1) & 15, bits >> 5);
        let b = self.any_near(a, random);
        let mut draft = Draft { network, step, way, a, b, limit: limit.min(f64::from(FORBIDDEN) / 2.0) };
        let is_out = |stop: usize| self.route.may_skip && self.beside(draft.network, FORWARD, stop) == stop;
        if is_out(a) || is_out(b) || self.route.may_skip && choice == 0 {
            return self.visit_or_skip(draft, (sizes & 1) as usize);
        }
        let (short, other_short) = (1 + (sizes & 3) as usize % 3, 1 + (sizes >> 2 & 3) as usize % 3);
        let other_way = (sizes >> 4 & 1) as usize;
        match choice {
            _ if a == b => None,
            0..=3 => self.exchange(draft, [0, short], other_way),
            4..=6 => self.exchange(draft, [other_short, short], other_way),
            7 => self.exchange(draft, [(sizes >> 5 & 7) as usize, 1 + (sizes >> 8 & 7) as usize], other_way),
            8..=11 => self.two_opt(&mut draft),
            _ if self.has_depots => self.exchange(draft, [LONGEST_TAIL; 2], other_way),
            _ => self.shift_far(draft, random),
        }
    }

    fn any_near(&self, stop: usize, random: &mut Rng) -> usize {
        let (near, bits) = (&self.near[stop], random.u64(..) as usize);
        match bits & 31 {
            0 => random.usize(..self.stops),
            _ => near
                .get(((bits >> 5) % CANDIDATES).min((bits >> 10) % CANDIDATES))
                .map_or_else(|| random.usize(..self.stops), |&b| b as usize),
        }
    }

    /// Collects up to `most` stops from `stop` on, and returns the one after them.
    #[inline]
    fn collect(&mut self, network: &mut Network, which: usize, way: usize, mut stop: usize, most: usize) -> usize {
        self.segments[which].clear();
        let ends = if most == LONGEST_TAIL { &self.route.is_depot } else { &self.is_pinned };
        while self.segments[which].len() < most.min(self.stops) && !ends[stop] {
            self.segments[which].push(stop);
            stop = self.beside(network, way, stop);
        }
        network.work += 5 * self.segments[which].len() as u64;
        stop
    }

    /// Exchanges the segment after `a`, which may be empty, with one that starts at `b` and runs the other way or the same.
    fn exchange(
        &mut self,
        Draft { network, step, way, a, b, limit }: Draft,
        most: [usize; 2],
        b_way: usize,
    ) -> Option<f64> {
        let after_a = self.collect(network, 0, way, self.beside(network, way, a), most[0]);
        let (before_b, after_b) = (self.beside(network, 1 - b_way, b), self.collect(network, 1, b_way, b, most[1]));
        let [own, other] = &self.segments;
        let ends = |segment: &[usize]| segment.first().copied().zip(segment.last().copied());
        let (own_ends, other_ends) = (ends(own), Some(ends(other)?));
        let turned_ends = own_ends.map(|(first, last)| (last, first));
        let turn = |turns: bool, way, segment| if turns { self.turning(way, segment) } else { 0.0 };
        let straight = self.joints(b_way, before_b, own_ends, after_b) + turn(way != b_way, way, own);
        let turned = self.joints(b_way, before_b, turned_ends, after_b) + turn(way == b_way, way, own);
        let rise = self.joints(way, a, other_ends, after_a) + turn(way != b_way, b_way, other) + straight.min(turned)
            - self.joints(way, a, own_ends, after_a)
            - self.joints(b_way, before_b, other_ends, after_b);
        if rise > limit || own.contains(&b) || own.contains(&a) || other.contains(&a) || other.contains(&after_a) {
            return None;
        }
        self.join(step, way, a, other.iter().copied().chain([after_a]));
        // Of two ways that cost the same, the one that turns nothing changes least.
        match straight < turned || straight == turned && way == b_way {
            true => self.join(step, b_way, before_b, own.iter().copied().chain([after_b])),
            false => self.join(step, b_way, before_b, own.iter().rev().copied().chain([after_b])),
        }
        Some(rise)
    }

    /// Turns the shorter of the two stretches between `a` and `b` that holds no depot.
    fn two_opt(&mut self, draft: &mut Draft) -> Option<f64> {
        let (way, a, b) = (draft.way, draft.a, draft.b);
        let mut heads = [a, b].map(|stop| Some(self.beside(draft.network, way, stop)));
        let (after_a, after_b) = (heads[0]?, heads[1]?);
        let old = self.cost(way, a, after_a) + self.cost(way, b, after_b);
        let new = [way, 1 - way].map(|way| self.cost(way, a, b) + self.cost(way, after_a, after_b));
        if new[0].min(new[1]) - old > draft.limit || after_a == b || after_b == a {
            return None;
        }
        self.segments.iter_mut().for_each(Vec::clear);
        for side in [0, 1].into_iter().cycle() {
            heads[0].or(heads[1])?;
            let Some(stop) = heads[side].take().filter(|&stop| !self.route.is_depot[stop]) else { continue };
            self.segments[side].push(stop);
            draft.network.work += 6;
            if stop == [b, a][side] {
                let rise = new[side] - old + self.turning(way, &self.segments[side]);
                let path = self.segments[side].iter().rev().copied().chain([[after_b, after_a][side]]);
                return (rise <= draft.limit).then(|| self.join(draft.step, way, [a, b][side], path)).map(|()| rise);
            }
            heads[side] = Some(self.beside(draft.network, way, stop));
        }
        None
    }

    /// Or-opt for a segment of any length, which starts at `b` and ends near the stop after `a`.
    fn shift_far(&mut self, Draft { network, step, way, a, b, limit }: Draft, random: &mut Rng) -> Option<f64> {
        let (after_a, before_b) = (self.beside(network, way, a), self.beside(network, 1 - way, b));
        let c = self.any_near(after_a, random);
        let after_c = self.beside(network, way, c);
        let arcs = [(a, b, after_a), (c, after_a, after_c), (before_b, after_c, b)];
        let rise: f64 = arcs.iter().map(|&(from, to, old)| self.cost(way, from, to) - self.cost(way, from, old)).sum();
        (rise <= limit && after_a != b && c != a && c != after_c).then_some(())?;
        let mut stop = b;
        while stop != c {
            (stop != a).then_some(())?;
            (stop, network.work) = (self.beside(network, way, stop), network.work + 6);
        }
        arcs.into_iter().for_each(|(from, to, _)| self.join(step, way, from, [to]));
        Some(rise)
    }

    /// Takes a stop into a subcircuit, in the place of up to `most` others, or leaves one out.
    fn visit_or_skip(&mut self, Draft { network, step, way, a, b, .. }: Draft, most: usize) -> Option<f64> {
        let is_out = |stop: usize| self.beside(network, FORWARD, stop) == stop;
        let (a, visited) = match (is_out(a), is_out(b)) {
            (true, true) => {
                return (a != b && (0..self.stops).all(is_out)).then(|| self.join(step, way, a, [b, a])).map(|()| 0.0);
            }
            (true, false) => (b, Some(a)),
            (false, is_b_out) => (a, is_b_out.then_some(b)),
        };
        let after = self.collect(network, 0, way, self.beside(network, way, a), most + usize::from(visited.is_none()));
        (!self.segments[0].contains(&a)).then_some(())?;
        self.join(step, way, a, visited.into_iter().chain([after]));
        self.segments[0].iter().for_each(|&stop| self.join(step, way, stop, [stop]));
        // What a visit earns is rarely among the arcs' costs.
        Some(f64::NEG_INFINITY)
    }
}
