//! The protocol, as one rank runs it. It never waits, and knows neither threads nor the clock.
//!
//! **Cubes** go only to a neighbour that has none, and both ends of an edge count them. A subtree is finished when its
//! top has no cube and each child has said that it is finished, after the last cube that it was sent. So a cube that
//! is on its way, or with a rank that has gone silent, keeps the root from finishing.
//!
//! **The end** is a wave of `Stop` from wherever it began, and then `Farewell`s from the leaves up. The root claims a
//! proof only after the last of them, so it has every solution by then.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use anyhow::{Result, bail};
use rustc_hash::FxHashMap;

use super::edge::{Edge, news};
use super::message::{Message, Parcel, Report, Standing};
use super::transport::Transport;
use crate::engine::IntView;
use crate::model::IntSet;
use crate::search::knowledge::Knowledge;
use crate::search::{Counters, Mark, Shared};
use crate::team::cubes::Tree;
use crate::team::exchange::Exchange;

/// The solutions in one parcel hold about this many values at most.
const MOST_VALUES: usize = 1 << 15;

/// The part of a team that its courier reads and feeds.
#[derive(Clone, Copy)]
pub struct Site<'s, 'a> {
    pub shared: &'s Shared<'a>,
    pub exchange: &'s Exchange,
    /// The courier's own inbox in the exchange.
    pub inbox: usize,
    pub tree: Option<&'s Tree>,
}

fn solutions_per_parcel(shared: &Shared) -> usize {
    1 + MOST_VALUES / (1 + shared.model.variables.len())
}

/// Whether listed solutions come faster than they leave. Whoever brings more must then wait.
pub fn is_congested(shared: &Shared) -> bool {
    shared.enumerates() && shared.unsent() > 2 * solutions_per_parcel(shared)
}

pub struct Courier {
    transport: Arc<dyn Transport>,
    /// The parent first.
    edges: Vec<Edge>,
    /// The root facts that were passed on. Every thread that learns one tells it again.
    domains: FxHashMap<IntView, IntSet>,
    is_ending: bool,
    /// Of the subtrees that have ended.
    report: Report,
}

impl Courier {
    pub fn new(transport: Arc<dyn Transport>) -> Self {
        let place = transport.place();
        let edges = place.neighbours().map(|rank| Edge { rank, is_upward: rank < place.rank, ..Edge::default() });
        let edges = edges.collect();
        Self { transport, edges, domains: FxHashMap::default(), is_ending: false, report: Report::default() }
    }

    /// Takes in what has come, and sends what is due at this time, in microseconds.
    pub fn step(&mut self, site: Site, now: u64) -> Result<()> {
        while let Some((from, message)) = self.transport.receive() {
            let at = self.edges.iter().position(|edge| edge.rank == from).expect("only neighbours write");
            self.take_in(site, at, message)?;
        }
        for news in site.exchange.collect(site.inbox) {
            self.pass_on(None, Arc::unwrap_or_clone(news));
        }
        let is_root = self.transport.place().parent().is_none();
        if is_root && !self.is_ending && self.is_finished(site) && !site.shared.done.load(Relaxed) {
            self.report.is_exhausted = true;
            self.end(site);
        } else if site.shared.is_over() {
            self.end(site);
        }
        let is_congested = !is_root && is_congested(site.shared);
        for at in 0..self.edges.len() {
            let edge = &mut self.edges[at];
            if edge.receipts_owed > 0 && (edge.is_upward || !is_congested) && !edge.has_left {
                self.transport.send(edge.rank, Message::Receipt(std::mem::take(&mut edge.receipts_owed)));
            }
            if edge.is_upward || !self.is_ending {
                self.dispatch(site, at, now);
            }
        }
        site.tree.inspect(|tree| tree.ask_for_spare(!self.is_ending && self.edges.iter().any(Edge::wants_cube)));
        Ok(())
    }

    /// A step after this rank's threads have ended so. Gives the subtree's report once all of it is done.
    pub fn wind_up(&mut self, site: Site, now: u64, own: &Report) -> Result<Option<Report>> {
        self.end(site);
        self.step(site, now)?;
        if self.children().any(|edge| !edge.has_left) {
            return Ok(None);
        }
        let mut report = own.clone();
        report.absorb(&self.report);
        if let Some(edge) = self.edges.first_mut().filter(|edge| edge.is_upward) {
            if edge.held.is_some() || site.shared.unsent() > 0 {
                return Ok(None);
            }
            // The root may want it for a checkpoint.
            let knowledge = edge.backlog.take_all();
            let last = Parcel { knowledge, bound: Some(site.shared.bound()), ..Parcel::default() };
            self.transport.send(edge.rank, Message::Parcel(last));
            report.peak_bytes = report.peak_bytes.max(self.transport.bytes_sent());
            self.transport.send(edge.rank, Message::Farewell(report.clone()));
        }
        report.peak_bytes = report.peak_bytes.max(self.transport.bytes_sent());
        Ok(Some(report))
    }

    /// Sends the ranks below what a checkpoint holds, however much that is.
    pub fn bequeath(&self, legacy: &Arc<Knowledge>) {
        self.children().for_each(|edge| self.transport.send(edge.rank, Message::Legacy(Arc::clone(legacy))));
    }

    fn children(&self) -> impl Iterator<Item = &Edge> {
        self.edges.iter().filter(|edge| !edge.is_upward)
    }

    fn is_finished(&self, site: Site) -> bool {
        site.tree.is_some_and(Tree::is_bare) && self.children().all(Edge::is_finished)
    }

    fn end(&mut self, site: Site) {
        if !std::mem::replace(&mut self.is_ending, true) {
            site.shared.stop.store(true, Relaxed);
            self.edges.iter().for_each(|edge| self.transport.send(edge.rank, Message::Stop));
        }
    }

    fn take_in(&mut self, site: Site, at: usize, message: Message) -> Result<()> {
        let edge = &mut self.edges[at];
        match message {
            Message::Job(_) => bail!("rank {} began a search before the last had ended", edge.rank),
            Message::Legacy(legacy) => {
                self.bequeath(&legacy);
                site.exchange.export(site.inbox, Arc::unwrap_or_clone(legacy));
            }
            Message::Parcel(parcel) => {
                edge.receipts_owed += 1;
                self.unpack(site, at, parcel);
            }
            Message::Receipt(count) => edge.unconfirmed -= count,
            Message::Stop => self.end(site),
            Message::Farewell(report) => {
                edge.has_left = true;
                let is_exhausted = report.is_exhausted && !site.shared.done.load(Relaxed);
                self.report.absorb(&Report { is_exhausted, ..report });
            }
            Message::Lost(_) if edge.has_left => {}
            Message::Lost(cause) => bail!("rank {} is lost: {cause}", edge.rank),
        }
        Ok(())
    }

    fn unpack(&mut self, site: Site, at: usize, parcel: Parcel) {
        let (shared, edge) = (site.shared, &mut self.edges[at]);
        for found in parcel.solutions {
            if let Mark::Objective(objective) = found.mark {
                edge.best = Some(edge.best.map_or(objective, |best| best.min(objective)));
            }
            shared.accept(found, &|| shared.statistics(Counters::default()));
        }
        // A solution may have been refused, and the rest may rely on it.
        if shared.done.load(Relaxed) {
            return;
        }
        parcel.incumbent.into_iter().for_each(|(objective, values)| shared.follow(objective, values));
        parcel.bound.inspect(|&bound| shared.raise_bound(bound));
        edge.bound = edge.bound.max(parcel.bound);
        edge.heard = parcel.standing.or(edge.heard);
        if let Some(tree) = site.tree {
            parcel.method.into_iter().for_each(|method| tree.set_method(method));
            edge.cubes_received += u64::from(parcel.cube.is_some());
            parcel.cube.into_iter().for_each(|cube| tree.put(cube, true));
        }
        let news = self.pass_on(Some(at), parcel.knowledge);
        site.exchange.export(site.inbox, news);
    }

    /// Queues knowledge for all neighbours but its source, and returns what is new of it.
    fn pass_on(&mut self, source: Option<usize>, mut news: Knowledge) -> Knowledge {
        news.domains.retain_mut(|(view, values)| {
            if let Some(known) = self.domains.get(view) {
                *values = known.intersect(values);
            }
            self.domains.insert(*view, values.clone()).as_ref() != Some(values)
        });
        let others = self.edges.iter_mut().enumerate().filter(|&(at, _)| Some(at) != source);
        others.for_each(|(_, edge)| edge.backlog.add(&news));
        news
    }

    /// Sends one neighbour its news, after the solutions that were found before them.
    fn dispatch(&mut self, site: Site, at: usize, now: u64) {
        while self.edges[at].is_open() {
            let (mut parcel, owed) = self.edges[at].held.take().unwrap_or_else(|| {
                let parcel = self.pack(site, at, now);
                (parcel, if self.edges[at].is_upward { site.shared.unsent() } else { 0 })
            });
            let (edge, count) = (&mut self.edges[at], owed.min(solutions_per_parcel(site.shared)));
            if count < owed {
                edge.held = Some((std::mem::take(&mut parcel), owed - count));
            }
            if count > 0 {
                parcel.solutions = site.shared.take_unsent(count);
            }
            if !parcel.is_empty() {
                edge.unconfirmed += 1;
                self.transport.send(edge.rank, Message::Parcel(parcel));
            }
            if edge.held.is_none() {
                break;
            }
        }
    }

    fn pack(&mut self, site: Site, at: usize, now: u64) -> Parcel {
        let (shared, is_finished) = (site.shared, self.is_finished(site));
        let edge = &mut self.edges[at];
        let bound = Some(shared.bound()).filter(|&bound| bound > edge.bound.unwrap_or(-i64::MAX));
        let bound = news(&mut edge.bound, bound);
        let mut parcel = Parcel { knowledge: edge.backlog.take(now), bound, ..Parcel::default() };
        if !edge.is_upward && shared.best().is_some_and(|best| edge.best.is_none_or(|known| best < known)) {
            parcel.incumbent = shared.incumbent();
            edge.best = parcel.incumbent.as_ref().map(|incumbent| incumbent.0);
        }
        if let Some(tree) = site.tree.filter(|_| !self.is_ending) {
            parcel.cube = edge.wants_cube().then(|| tree.take_spare()).flatten();
            edge.cubes_sent += u64::from(parcel.cube.is_some());
            let (cubes_received, is_finished) = (edge.cubes_received, is_finished && edge.is_upward);
            parcel.standing =
                news(&mut edge.told, Some(Standing { cubes_received, is_idle: tree.is_bare(), is_finished }));
            parcel.method = news(&mut edge.method, tree.method().filter(|_| !edge.is_upward));
        }
        parcel
    }
}
