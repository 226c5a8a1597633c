//! A float variable's value in the engine is its ordinal.

/// The place of a float among all floats. Order and negation carry over, and both zeros are 0.
#[inline]
pub fn ordinal(value: f64) -> i64 {
    let magnitude = value.abs().to_bits() as i64;
    if value < 0.0 { -magnitude } else { magnitude }
}

#[inline]
pub fn from_ordinal(ordinal: i64) -> f64 {
    let magnitude = f64::from_bits(ordinal.unsigned_abs());
    if ordinal < 0 { -magnitude } else { magnitude }
}
