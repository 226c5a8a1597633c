//! Going back to an earlier basis without a pivot or a factorisation, as strong branching and dives do.

use super::Programme;
use super::factor::Factor;
use super::tableau::Point;

/// A basis with its factors. Saving into the same one again allocates nothing.
#[derive(Clone, Default)]
pub struct Snapshot {
    /// Which rows, columns and costs it belongs to.
    edition: Option<u64>,
    point: Point,
    factor: Factor,
}

impl Programme {
    /// Remembers the basis of the last solve.
    pub fn save(&mut self, snapshot: &mut Snapshot) {
        snapshot.edition = None;
        if self.crossed == 0 {
            self.load();
            snapshot.edition = Some(self.tableau.edition);
            self.tableau.catch_up();
            snapshot.point.copy_from(&self.tableau.point);
            snapshot.factor.copy_from(&self.tableau.factor);
            self.tableau.spend(self.tableau.low.len() + self.tableau.factor.size());
        }
    }

    /// Makes the next solve start from a saved basis. Bounds, and the last solve's results, stay as they are now.
    /// Does nothing and returns false if rows, columns or costs have changed since.
    pub fn restore(&mut self, snapshot: &Snapshot) -> bool {
        let fits = self.is_current() && !self.scaling.costs_stale && snapshot.edition == Some(self.tableau.edition);
        if fits {
            self.tableau.point.copy_from(&snapshot.point);
            self.tableau.factor.copy_from(&snapshot.factor);
            self.tableau.adopt_point();
            self.tableau.spend(self.tableau.low.len() + self.tableau.factor.size());
        }
        fits
    }
}
