//! Multipliers as whole numbers, with which rows over integers add up exactly.

const LARGEST_FACTOR: f64 = 1e7;
const LARGEST_WHOLE: f64 = 1e12;

/// Scales the multipliers to whole numbers if they are near simple fractions, and returns a factor for what goes
/// with them. The factor is whole, and is the one they were scaled by if `keeps_scale`.
pub fn make_whole(multipliers: &mut [f64], keeps_scale: bool) -> Option<f64> {
    let largest = multipliers.iter().fold(0.0, |largest, multiplier| multiplier.abs().max(largest));
    let unit = if keeps_scale { 1.0 } else { Some(largest).filter(|&largest| largest > 0.0)? };
    let mut factor = 1.0;
    for multiplier in multipliers.iter().filter(|&&multiplier| multiplier != 0.0) {
        factor *= denominator(multiplier / unit * factor, LARGEST_FACTOR / factor)?;
    }
    multipliers.iter_mut().for_each(|multiplier| *multiplier = (*multiplier / unit * factor).round());
    Some(factor)
}

/// The same for any multipliers. Where they are no simple fractions, they lose their last digits.
pub fn round_to_whole(multipliers: &mut [f64], keeps_scale: bool) -> f64 {
    let largest = multipliers.iter().fold(f64::from(u8::from(keeps_scale)), |largest, own| own.abs().max(largest));
    if let Some(factor) = (largest < LARGEST_FACTOR).then(|| make_whole(multipliers, keeps_scale)).flatten() {
        return factor;
    }
    let factor =
        if largest > 0.0 && largest.is_finite() { (LARGEST_WHOLE / largest).log2().floor().exp2() } else { 0.0 };
    multipliers.iter_mut().for_each(|multiplier| *multiplier = (*multiplier * factor) as i64 as f64);
    factor
}

/// That of the first convergent of the continued fraction that is near enough.
fn denominator(number: f64, largest: f64) -> Option<f64> {
    let (mut rest, mut earlier, mut current) = (number.abs().fract(), 0.0, 1.0);
    while current <= largest {
        if (number * current - (number * current).round()).abs() < 1e-6 {
            return Some(current);
        }
        (earlier, current) = (current, (1.0 / rest).floor() * current + earlier);
        rest = (1.0 / rest).fract();
    }
    None
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn simple_fractions_become_whole() {
        let mut multipliers = [1.0 / 3.0, 0.0, -2.0 / 7.0 + 1e-13, 5.0];
        assert_eq!(make_whole(&mut multipliers, true), Some(21.0));
        assert_eq!(multipliers, [7.0, 0.0, -6.0, 105.0]);
        let mut ray = [std::f64::consts::PI, -std::f64::consts::PI / 2.0];
        assert!(make_whole(&mut ray, false).is_some() && ray == [2.0, -1.0]);
    }
}
