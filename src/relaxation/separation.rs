//! Rounds of cuts: many at the root, and few below it.

use super::curves::Curve;
use super::cuts::{Cuts, Family, Structures, round_objective};
use super::linearise::Role;
use super::lp::Lp;
use super::row::Row;
use super::source::Source;
use super::subtours::Tour;
use crate::engine::{Domains, Engine};
use crate::parameters::Parameters;

/// A curve gets rows if its result is off by this share.
const LEAST_VIOLATION: f64 = 1e-10;

pub struct Separation {
    tours: Vec<Tour>,
    structures: Structures,
    pub cuts: Cuts,
    /// Whether cuts are made whatever the gap is.
    pub is_trusted: bool,
    /// What the last rounds gained, if they ended because the gap dwarfed that.
    dwarfed_gain: Option<f64>,
    /// How many cuts have joined the programme.
    pub added: u64,
    /// Whether the rounds at the root have come to an end.
    pub has_left_root: bool,
    /// The objective before each of them.
    history: Vec<f64>,
    /// The work of separation below the root.
    node_work: u64,
    work: u64,
}

impl Separation {
    pub fn new(tours: Vec<Tour>, structures: Structures) -> Self {
        Self {
            tours,
            structures,
            cuts: Cuts::default(),
            is_trusted: false,
            dwarfed_gain: None,
            added: 0,
            has_left_root: false,
            history: Vec::new(),
            node_work: 0,
            work: 0,
        }
    }

    pub fn work(&self) -> u64 {
        self.work + self.cuts.work()
    }

    /// Takes the cuts that have left the programme.
    pub fn keep(&mut self, cuts: Vec<Row>) {
        cuts.into_iter().filter(|cut| cut.conditions.is_empty()).for_each(|cut| self.cuts.offer(cut));
    }

    /// Notes the objective before a round at the root, and returns whether the rounds have ceased to pay.
    fn stalls_at(&mut self, value: f64, cap: f64, parameters: &Parameters) -> bool {
        self.history.push(value);
        let gained = value - self.history[0];
        let earlier = self.history.len().checked_sub(parameters.stale_rounds + 1).map(|at| self.history[at]);
        let gain = earlier.map(|earlier| value - earlier);
        self.dwarfed_gain = gain.filter(|&gain| !self.is_trusted && gain < parameters.least_gap_closed * (cap - value));
        self.dwarfed_gain.is_some()
            || self.history.len() > parameters.most_root_rounds
            || self.history.len() > parameters.futile_rounds && gained <= 1e-4 * value.abs() + 1e-9
            || earlier
                .is_some_and(|earlier| value - earlier <= parameters.least_cut_progress * gained + 1e-7 * value.abs())
    }
}

impl Lp {
    /// One round at a solution that violates no row. `round` counts those of this solve. Returns whether any joined.
    pub(super) fn separate(&mut self, engine: &mut Engine, round: &mut u32) -> bool {
        *round += 1;
        let cuts = if engine.domains.level() == self.base && !self.separation.has_left_root {
            self.root_cuts(engine)
        } else if *round <= engine.domains.parameters().most_node_rounds {
            self.node_cuts(&engine.domains, *round)
        } else {
            Vec::new()
        };
        let has_cuts = !cuts.is_empty();
        self.separation.added += cuts.len() as u64;
        cuts.into_iter().for_each(|cut| self.add_cut(cut));
        has_cuts
    }

    /// At the root, once the objective has the bound that the programme proves. Returns whether a cut joined.
    pub(super) fn separate_objective(&mut self, domains: &Domains) -> bool {
        let Some((source @ Source::Int(_), costs)) = self.objective.as_ref().filter(|(_, costs)| costs.leeway == 0.0)
        else {
            return false;
        };
        self.separation.work += 20 * costs.terms.len() as u64;
        let (bound, constant) = (source.bounds(domains).0, costs.high);
        let is_exact = bound.abs().max(constant.abs()) < 1e15;
        let cut = round_objective(&costs.terms, bound + constant, &self.columns, self.programme.values());
        let Some(cut) = cut.filter(|_| is_exact && Family::Objective.is_on(domains.parameters())) else { return false };
        self.separation.added += 1;
        self.separation.cuts.found.add(Family::Objective, 1);
        self.add_cut(cut);
        true
    }

    /// Takes up the rounds at the root again, if the gap has shrunk so that they count.
    pub fn reconsider_cuts(&mut self, domains: &Domains) {
        let gap = self.root_cap(domains) - self.root.value;
        if self
            .separation
            .dwarfed_gain
            .take_if(|gain| *gain > 2.0 * domains.parameters().least_gap_closed * gap)
            .is_some()
        {
            self.separation.has_left_root = false;
        }
    }

    fn root_cuts(&mut self, engine: &mut Engine) -> Vec<Row> {
        let mut cuts = self.cuts_of_globals(&engine.domains);
        // Subtours are the model's own rows, so they go first and never count as stalling.
        if !cuts.is_empty() && self.curves.is_empty() {
            return cuts;
        }
        self.note_root();
        if self.separation.stalls_at(self.value(), self.objective_range(&engine.domains).1, engine.domains.parameters())
        {
            cuts.clear();
        } else {
            if engine.domains.is_logged() {
                self.pool_chvatal_gomory_cuts(engine)
            } else {
                self.pool_root_cuts(engine)
            }
            let most = 50 + self.rows.held.len() / 4;
            cuts.extend(self.separation.cuts.select(&self.columns, self.programme.values(), most.min(500)));
        }
        let left = self.rows.sweep_cuts(&mut self.programme, if cuts.is_empty() { 0 } else { 2 });
        self.separation.keep(left);
        self.separation.has_left_root = cuts.is_empty();
        if cuts.is_empty() {
            self.rows.keep_root_cuts();
        }
        if cuts.is_empty() && self.base == 0 {
            let (first, rounds) = (self.separation.history[0], self.separation.history.len());
            let (value, rows, work) = (self.value(), self.rows.held.len(), self.work());
            log::debug!(
                "relaxation: {first:.6} rose to {value:.6} in {rounds} rounds, with {rows} rows and {work} work"
            );
        }
        cuts
    }

    fn pool_root_cuts(&mut self, engine: &mut Engine) {
        let rounds = self.separation.history.len() as u64;
        if rounds % 8 == 1 {
            self.study(&engine.domains);
        }
        self.pool_cuts_of_structures(engine.domains.parameters());
        let work = engine.domains.parameters().root_round_work + self.programme.work() / rounds;
        if self.base == 0 && self.floats.is_empty() {
            self.probe(engine, work);
        }
        self.pool_cuts_of_rows(work, engine.domains.parameters());
    }

    fn node_cuts(&mut self, domains: &Domains, round: u32) -> Vec<Row> {
        let mut cuts = self.cuts_of_globals(domains);
        let is_futile = matches!(self.separation.history[..], [first, .., last] if last <= first + 1e-9 * first.abs());
        if round == 1 && !is_futile {
            if (self.separation.node_work as f64) < domains.parameters().node_cut_share * self.programme.work() as f64 {
                let started = self.work();
                self.pool_cuts_of_structures(domains.parameters());
                if self.cuts_close_the_gap(domains) && !domains.is_logged() {
                    self.pool_cuts_of_rows(domains.parameters().node_round_work, domains.parameters());
                }
                self.separation.node_work += self.work() - started;
            }
            cuts.extend(self.separation.cuts.select(
                &self.columns,
                self.programme.values(),
                domains.parameters().most_node_cuts,
            ));
        }
        cuts
    }

    /// Whether the root's cuts gained more than is left to gain. Only then are new ones worth their cost at a node.
    fn cuts_close_the_gap(&self, domains: &Domains) -> bool {
        let Some((uncut, cut)) = self.separation.history.first().zip(self.separation.history.last()) else {
            return false;
        };
        cut > uncut && cut - uncut > self.objective_range(domains).1 - cut
    }

    /// At the root: reads what follows from the model's rows and the bounds as they are now.
    fn study(&mut self, domains: &Domains) {
        let own = self.rows.all().filter(|kept| kept.role != Role::Cut).map(|kept| &kept.row);
        self.separation.cuts.study(&self.columns, &Vec::from_iter(own));
        self.separation.structures.narrow(domains);
    }

    fn pool_cuts_of_structures(&mut self, parameters: &Parameters) {
        let Separation { structures, tours, added, cuts, work, .. } = &mut self.separation;
        let (rows, spent) =
            structures.separate(tours, self.programme.values(), &self.columns, *added, parameters, &mut cuts.found);
        *work += spent;
        rows.into_iter().for_each(|row| cuts.offer(row));
    }

    fn pool_cuts_of_rows(&mut self, work: u64, parameters: &Parameters) {
        let rows: Vec<&Row> = self.rows.all().map(|kept| &kept.row).collect();
        self.separation.cuts.separate(&self.columns, &rows, &mut self.programme, work, parameters);
    }

    pub(super) fn cuts_of_globals(&mut self, domains: &Domains) -> Vec<Row> {
        let (values, mut cuts) = (self.programme.values(), Vec::new());
        for tour in self.separation.tours.iter().filter(|_| Family::Subtour.is_on(domains.parameters())) {
            self.separation.work += tour.separate(values, &self.columns, &mut cuts);
        }
        let subtours = cuts.len();
        let has_tangents = Family::Tangent.is_on(domains.parameters());
        let squares = self.separation.structures.squares.iter().filter(|_| has_tangents);
        cuts.extend(squares.filter_map(|square| square.secant(values, &self.columns)));
        self.separation.work += 300 * self.separation.structures.squares.len() as u64;
        let is_off = |curve: &&Curve| curve.switch.is_some() || curve.violation(values) > LEAST_VIOLATION;
        for curve in self.curves.iter().filter(|_| has_tangents).filter(is_off) {
            let envelope = curve.envelope(values, &self.columns, domains).into_iter();
            cuts.extend(envelope.filter(|row| row.violation(values) > 1e-8));
            self.separation.work += 1500;
        }
        self.separation.cuts.found.add(Family::Subtour, subtours);
        self.separation.cuts.found.add(Family::Tangent, cuts.len() - subtours);
        cuts
    }
}
