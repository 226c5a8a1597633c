//! Arrays indexed by a variable.

mod constant;
mod index;
mod reasons;
mod variable;

pub use constant::Lookup;
pub use index::{Scaled, Strided};
pub use variable::Element;

/// The places of a word's set bits, rising.
#[inline]
fn ones(mut word: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let place = (word != 0).then(|| word.trailing_zeros() as usize);
        word &= word.wrapping_sub(1);
        place
    })
}
