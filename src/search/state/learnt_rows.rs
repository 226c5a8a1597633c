//! The inequalities that conflict analysis has derived. Each stays while it takes part in conflicts.

use crate::engine::{Engine, PropagatorId, Row, SignedVar};
use crate::propagators::linear::{LearntSum, Term};

struct Kept {
    id: PropagatorId,
    variables: Vec<SignedVar>,
    /// Its recent uses, over the number that its length calls for.
    activity: f64,
}

#[derive(Default)]
pub struct LearntRows {
    kept: Vec<Kept>,
    /// Propagators whose rows were dropped.
    vacant: Vec<PropagatorId>,
    /// The number of conflicts at the last review.
    reviewed_at: u64,
}

impl LearntRows {
    /// At the root: drops the idle rows, and posts the shortest new ones. Returns how many.
    pub fn review(&mut self, engine: &mut Engine) -> usize {
        let (parameters, elapsed) = (engine.domains.parameters(), engine.counts.conflicts - self.reviewed_at);
        let (most, rent) = (parameters.most_learnt_rows, parameters.row_rent);
        let (wanted, decay) =
            (elapsed / parameters.conflicts_per_row, 0.5f64.powf(elapsed as f64 / parameters.row_half_life as f64));
        if wanted == 0 {
            return 0;
        }
        self.reviewed_at += elapsed;
        for kept in &mut self.kept {
            let uses = engine.propagator::<LearntSum>(kept.id).take_uses();
            kept.activity = decay * kept.activity + f64::from(uses) / (1.0 + rent * kept.variables.len() as f64);
        }
        for idle in self.kept.extract_if(.., |kept| kept.activity < 1.0) {
            engine
                .rewrite(idle.id, &idle.variables, |sum: &mut LearntSum, domains| sum.restate(Vec::new(), 0, domains));
            self.vacant.push(idle.id);
        }
        let mut rows = engine.take_rows();
        rows.sort_by_key(|row| row.terms().len());
        rows.truncate((wanted as usize).min(most.saturating_sub(self.kept.len())));
        rows.iter().for_each(|row| self.post(row, engine));
        rows.len()
    }

    fn post(&mut self, row: &Row, engine: &mut Engine) {
        let id = self.vacant.pop().unwrap_or_else(|| {
            let sum = LearntSum::new(&mut engine.domains);
            engine.post(sum)
        });
        let terms = row.terms().map(|(weight, var)| Term { weight, var }).collect();
        engine.rewrite(id, &[], |sum: &mut LearntSum, domains| sum.restate(terms, row.limit(), domains));
        self.kept.push(Kept { id, variables: row.terms().map(|term| term.1).collect(), activity: 2.0 });
    }
}
