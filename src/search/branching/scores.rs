//! What the variable choices know beyond the domains: degrees, the weights of dom/wdeg, and impacts.

use super::graph::{DynamicDegrees, Graph};
use crate::engine::{Domains, Engine, IntView};

/// The share of a new measurement in a variable's impact.
const IMPACT_RATE: f32 = 0.125;

pub struct Scores {
    pub graph: Graph,
    /// By variable: its degree plus the failures blamed on it.
    pub weights: Vec<f64>,
    /// By variable: how many domain changes a decision on it tends to cause.
    impacts: Vec<f32>,
    dynamic_degrees: Option<DynamicDegrees>,
    /// By variable: the last failure that was blamed on it.
    blamed: Vec<u64>,
    failures: u64,
}

impl Scores {
    pub fn new(graph: Graph) -> Self {
        let weights: Vec<f64> = graph.scopes_of.iter().map(|scopes| scopes.len().max(1) as f64).collect();
        let count = weights.len();
        Self {
            graph,
            weights,
            impacts: vec![f32::MAX; count],
            dynamic_degrees: None,
            blamed: vec![0; count],
            failures: 0,
        }
    }

    pub fn blame(&mut self, engine: &Engine) {
        self.failures += 1;
        engine.blame_conflict(|var| {
            self.graph.for_each_origin(var.variable(), |origin| {
                if std::mem::replace(&mut self.blamed[origin], self.failures) != self.failures {
                    self.weights[origin] += 1.0;
                }
            });
        });
    }

    pub fn note_impact(&mut self, var: usize, changes: usize) {
        if let Some(impact) = self.impacts.get_mut(var) {
            *impact =
                if *impact == f32::MAX { changes as f32 } else { *impact + IMPACT_RATE * (changes as f32 - *impact) };
        }
    }

    /// Must come before [`Scores::dynamic_degree`] at each node, and first at the root.
    pub fn update_dynamic_degrees(&mut self, domains: &mut Domains) {
        self.dynamic_degrees
            .get_or_insert_with(|| DynamicDegrees::new(&self.graph, domains))
            .update(&self.graph, domains);
    }

    #[inline]
    pub fn weight(&self, view: IntView, domains: &Domains) -> f64 {
        self.weights[domains.owner(view.var).variable()]
    }

    pub fn impact(&self, view: IntView, domains: &Domains) -> f32 {
        self.impacts[domains.owner(view.var).variable()]
    }

    pub fn degree(&self, view: IntView, domains: &Domains) -> usize {
        self.graph.scopes_of[domains.owner(view.var).variable()].len()
    }

    pub fn dynamic_degree(&self, view: IntView, domains: &Domains) -> i64 {
        self.dynamic_degrees.as_ref().map_or(0, |degrees| degrees.of(domains.owner(view.var).variable(), domains))
    }
}
