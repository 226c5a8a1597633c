//! What the programme's solutions suggest to the searches for solutions.

use fastrand::Rng;

use super::branching::Branch;
use super::lp::{Lp, WHOLE};
use super::source::Source;
use crate::engine::{Atom, Domains, Relation};
use crate::propagators::float::ordinal;
use crate::simplex::{Limits, Outcome};

/// The last optimum at the root.
#[derive(Default)]
pub struct Root {
    pub value: f64,
    pub values: Vec<f64>,
    pub reduced_costs: Vec<f64>,
    /// What the simplex had taken by the end of the cuts.
    pub work: u64,
}

impl Lp {
    pub(super) fn note_root(&mut self) {
        let work = if self.separation.has_left_root { self.root.work } else { self.programme.work() };
        let (values, reduced_costs) = (self.programme.values().to_vec(), self.programme.reduced_costs().to_vec());
        // Cuts that have gone back to the pool lower the optimum, but what they proved still holds.
        let value = if self.root.values.is_empty() { self.value() } else { self.value().max(self.root.value) };
        self.root = Root { value, values, reduced_costs, work };
    }

    pub fn values(&self) -> &[f64] {
        self.programme.values()
    }

    /// Whether a solution, given by the engine's variables, is on this side.
    pub fn agrees(branch: Branch, solution: &[i64]) -> bool {
        branch.atom.holds_at(solution[branch.atom.var.variable()])
    }

    /// The columns over integers that the search could still decide.
    fn open_integers<'a>(&'a self, domains: &'a Domains) -> impl Iterator<Item = (usize, Source)> + 'a {
        self.sources.iter().copied().enumerate().filter(move |&(column, source)| {
            let (low, high) = source.bounds(domains);
            low < high && matches!(source, Source::Int(_) | Source::Atom(_)) && !self.is_objective(column)
        })
    }

    /// By engine variable: its value at the root's optimum, rounded, if a column gives it.
    pub fn rounded_root(&self, domains: &Domains) -> Vec<Option<i64>> {
        let mut values = vec![None; domains.variable_count()];
        for (&source, &value) in self.sources.iter().zip(&self.root.values) {
            let tight = match source {
                Source::Int(view) => view.at_least(value.round() as i64),
                Source::Float(view) => view.at_least(ordinal(value)),
                Source::Atom(atom) if value > 0.5 && atom.relation == Relation::Equals => atom,
                _ => continue,
            };
            values[tight.var.variable()] = Some(tight.var.signed(tight.value));
        }
        values
    }

    /// Decisions that fix the columns at the rounded point: first the values that are taken, the surest first.
    pub fn rounding(&self, point: &[f64], domains: &Domains) -> Vec<Atom> {
        let (mut taken, mut rest) = (Vec::new(), Vec::new());
        for (column, source) in self.open_integers(domains) {
            let (value, low) = (point[column], source.bounds(domains).0);
            let target = (value + 0.2).round();
            taken.extend(source.at_least(target).filter(|_| target > low).map(|atom| ((value - target).abs(), atom)));
            rest.extend(source.at_most(target).map(|atom| ((value - target).abs(), atom)));
        }
        for list in [&mut taken, &mut rest] {
            list.sort_by(|a, b| a.0.total_cmp(&b.0));
        }
        taken.into_iter().chain(rest).map(|entry| entry.1).collect()
    }

    /// Atoms that keep each column between its values at the root and in a solution, or without one next to the former.
    /// A share `freedom` of the columns gets none: mostly those that are cheapest to move.
    pub fn neighbourhood(
        &self,
        solution: Option<&[i64]>,
        freedom: f64,
        random: &mut Rng,
        domains: &Domains,
    ) -> Vec<Atom> {
        let mut held: Vec<(f64, usize, Source)> = Vec::new();
        let is_binary = |column: usize| self.columns[column].high - self.columns[column].low <= 1.0;
        let open = self.open_integers(domains).count();
        // Quantities follow from the choices, and the programme finds them best.
        let holds_all = 10 * self.open_integers(domains).filter(|entry| is_binary(entry.0)).count() < open;
        // Runs of columns share their luck, since neighbours in the model's arrays tend to belong together.
        let (run, mut luck) = (1 << random.usize(..7), 0.0);
        for (column, source) in self.open_integers(domains).filter(|entry| holds_all || is_binary(entry.0)) {
            luck = if random.usize(..run) == 0 { random.f64() } else { luck };
            held.push(((self.root.reduced_costs[column].abs() + 1e-6) * (luck + 0.02), column, source));
        }
        let mean = held.iter().map(|entry| entry.0).sum::<f64>() / held.len() as f64;
        let blur = if random.bool() { 0.0 } else { 0.5 * mean };
        for entry in &mut held {
            luck = if random.usize(..run) == 0 { random.f64() } else { luck };
            entry.0 += blur * luck;
        }
        held.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut atoms = Vec::new();
        for &(_, column, source) in &held[(freedom.max(0.0) * held.len() as f64) as usize..] {
            let value = self.root.values[column];
            let other = solution.map_or(value, |solution| source.value_in(solution));
            // Below zero, freedom takes that share of the disagreements away as well.
            let value = if solution.is_some() && random.f64() < -freedom { other } else { value };
            atoms.extend(source.at_least((value.min(other) + WHOLE).floor()));
            atoms.extend(source.at_most((value.max(other) - WHOLE).ceil()));
        }
        atoms
    }

    /// The feasibility pump: from the root's optimum, the
    /// nearest point of the programme to its own rounding, again and again.
    pub fn pump(&mut self, work: u64, random: &mut Rng, domains: &Domains) -> Vec<f64> {
        self.follow(domains);
        let (mut programme, mut point) = (self.programme.clone(), self.root.values.clone());
        for kept in self.rows.waiting.iter().filter(|kept| kept.holds_in(domains)) {
            programme.add_row(&kept.row.terms, kept.row.low, kept.row.high);
        }
        let (started, open) = (programme.work(), Vec::from_iter(self.open_integers(domains)));
        (0..point.len()).for_each(|column| programme.set_cost(column, 0.0));
        for _ in 0..domains.parameters().pump_rounds {
            for &(column, source) in &open {
                // A threshold that varies breaks the cycles.
                let target = (point[column] + 0.9 * (random.f64() + random.f64() - 1.0) / 2.0).round();
                let (low, high) = source.bounds(domains);
                programme.set_cost(column, f64::from(target <= low) - f64::from(target >= high));
            }
            let work = work.saturating_sub(programme.work() - started);
            if programme.solve(Limits { work, cutoff: f64::INFINITY }) != Outcome::Optimal {
                break;
            }
            point.copy_from_slice(programme.values());
            if open.iter().all(|entry| (point[entry.0] - point[entry.0].round()).abs() < WHOLE) {
                break;
            }
        }
        self.other_work += programme.work() - started;
        point
    }
}
