//! Arrays indexed by a variable (Van Hentenryck and Carillon, 1988).

mod constant;
mod variable;

pub use constant::Lookup;
pub use variable::Element;

use crate::engine::{IntView, Past, Reason};

/// The places of a word's set bits, rising.
#[inline]
pub fn ones(mut word: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let place = (word != 0).then(|| word.trailing_zeros() as usize);
        word &= word.wrapping_sub(1);
        place
    })
}

/// Collects values that an index had lost, with one bound for all those beyond each end.
struct LostPlaces {
    index: IntView,
    bounds: (i64, i64),
    needed: (i64, i64),
}

impl LostPlaces {
    fn new(index: IntView, then: &Past) -> Self {
        Self { index, bounds: then.bounds(index), needed: (then.root_min(index), then.root_max(index)) }
    }

    #[inline]
    fn add(&mut self, place: i64, reason: &mut Reason) {
        if place < self.bounds.0 {
            self.needed.0 = self.needed.0.max(place + 1);
        } else if place > self.bounds.1 {
            self.needed.1 = self.needed.1.min(place - 1);
        } else {
            reason.push(self.index.differs(place));
        }
    }

    fn finish(self, reason: &mut Reason) {
        reason.extend([self.index.at_least(self.needed.0), self.index.at_most(self.needed.1)]);
    }
}
