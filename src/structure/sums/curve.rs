//! A function of one integer, as a few simple steps.

use std::sync::Arc;

use crate::structure::choices::LARGEST;

/// Inclusive bounds.
pub type Range = (i64, i64);

pub const EVERYTHING: Range = (-4 * LARGEST, 4 * LARGEST);

#[derive(Clone, Debug, Hash)]
pub enum Step {
    /// A factor, which is not zero, and an addend.
    Affine(i64, i64),
    AtLeast(i64),
    Magnitude,
    Square,
    /// Division by a positive number, rounded up.
    Ceiling(i64),
    /// 1 within the range and 0 outside it.
    Within(Range),
    /// The first index and the items. Beyond them the nearest item counts.
    Lookup(i64, Arc<[i64]>),
}

impl Step {
    #[inline]
    pub fn at(&self, x: i64) -> i64 {
        match *self {
            Self::Affine(factor, addend) => x.saturating_mul(factor).saturating_add(addend),
            Self::AtLeast(least) => x.max(least),
            Self::Magnitude => x.saturating_abs(),
            Self::Square => x.saturating_mul(x),
            Self::Ceiling(divisor) => -(-x).div_euclid(divisor),
            Self::Within((low, high)) => i64::from(low <= x && x <= high),
            Self::Lookup(first, ref items) => items[Self::place(x, first, items)],
        }
    }

    fn place(x: i64, first: i64, items: &[i64]) -> usize {
        x.saturating_sub(first).clamp(0, items.len() as i64 - 1) as usize
    }

    pub fn image(&self, (low, high): Range) -> Range {
        let nearest = |x: i64| x.clamp(low, high);
        let inner = match self {
            Self::Lookup(first, items) => {
                return hull(items[Self::place(low, *first, items)..=Self::place(high, *first, items)].iter().copied());
            }
            Self::Within(range) => nearest(range.0),
            _ => nearest(0),
        };
        hull([low, inner, high].map(|x| self.at(x)))
    }

    /// The arguments whose values lie in the range, if the step is monotone.
    fn preimage(&self, (low, high): Range) -> Option<Range> {
        let (least, most) = EVERYTHING;
        Some(match *self {
            Self::Affine(factor, addend) => {
                let (low, high) = (low.saturating_sub(addend), high.saturating_sub(addend));
                let (low, high) = if factor > 0 { (low, high) } else { (high.saturating_neg(), low.saturating_neg()) };
                (Self::Ceiling(factor.saturating_abs()).at(low.max(least)), high.div_euclid(factor.saturating_abs()))
            }
            Self::AtLeast(floor) if floor > high => (1, 0),
            Self::AtLeast(floor) => (if floor >= low { least } else { low }, high),
            Self::Ceiling(divisor) => {
                ((low - 1).saturating_mul(divisor).saturating_add(1), high.saturating_mul(divisor))
            }
            Self::Within(range) => match (low <= 0 && 0 <= high, low <= 1 && 1 <= high) {
                (true, true) => EVERYTHING,
                (false, true) => range,
                (false, false) => (1, 0),
                _ if range.1 >= most => (least, range.0 - 1),
                _ if range.0 <= least => (range.1 + 1, most),
                _ => return None,
            },
            Self::Magnitude if low <= 0 => (-high, high),
            Self::Magnitude | Self::Square | Self::Lookup(..) => return None,
        })
        .map(|(low, high)| (low.clamp(least, most), high.clamp(least, most)))
    }
}

pub fn hull(values: impl IntoIterator<Item = i64>) -> Range {
    values.into_iter().fold((i64::MAX, i64::MIN), |(low, high), value| (low.min(value), high.max(value)))
}

/// The steps in their order. None make the identity.
#[derive(Clone, Debug, Default, Hash)]
pub struct Curve(pub Vec<Step>);

impl Curve {
    #[inline]
    pub fn at(&self, x: i64) -> i64 {
        self.0.iter().fold(x, |x, step| step.at(x))
    }

    pub fn then(mut self, step: Step) -> Self {
        match (self.0.last_mut(), step) {
            (_, Step::Affine(1, 0)) => {}
            (Some(Step::Affine(factor, addend)), step @ Step::Affine(by, _)) => {
                (*factor, *addend) = (factor.saturating_mul(by), step.at(*addend));
            }
            (_, step) => self.0.push(step),
        }
        self
    }

    /// The factor and the addend, if that is all.
    pub fn as_affine(&self) -> Option<(i64, i64)> {
        match self.0[..] {
            [] => Some((1, 0)),
            [Step::Affine(factor, addend)] => Some((factor, addend)),
            _ => None,
        }
    }

    /// Without the last factor and addend, and that factor.
    pub fn unscaled(&self) -> (Self, i64) {
        match &self.0[..] {
            [rest @ .., Step::Affine(factor, _)] => (Self(rest.into()), *factor),
            _ => (self.clone(), 1),
        }
    }

    pub fn image(&self, range: Range) -> Range {
        self.0.iter().fold(range, |range, step| step.image(range))
    }

    pub fn preimage(&self, range: Range) -> Option<Range> {
        self.0
            .iter()
            .rev()
            .try_fold(range, |range, step| if range.0 > range.1 { Some(range) } else { step.preimage(range) })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::seeds;

    #[test]
    fn images_and_preimages_are_those_of_brute_force() {
        let mut inverted = 0;
        for mut random in seeds(2000).map(fastrand::Rng::with_seed) {
            let mut curve = Curve::default();
            for _ in 0..random.u32(1..4) {
                let (small, positive) = (random.i64(-4..5), random.i64(1..4));
                let ranges = [(small, small + positive), (EVERYTHING.0, small), (small, EVERYTHING.1)];
                curve = curve.then(match random.u32(..8) {
                    0 => Step::Affine(positive, small),
                    1 => Step::Affine(-positive, small),
                    2 => Step::AtLeast(small),
                    3 => Step::Magnitude,
                    4 => Step::Square,
                    5 => Step::Ceiling(positive),
                    6 => Step::Within(ranges[random.usize(..3)]),
                    _ => Step::Lookup(small, (0..5).map(|_| random.i64(-3..4)).collect()),
                });
            }
            let (image, wanted) = (curve.image((-6, 7)), hull([random.i64(-5..6), random.i64(-5..6)]));
            let is_in = |x, (low, high): Range| low <= x && x <= high;
            assert!((-6..=7).all(|x| is_in(curve.at(x), image)), "{curve:?}");
            if let Some(preimage) = curve.preimage(wanted) {
                assert!((-40..40).all(|x| is_in(curve.at(x), wanted) == is_in(x, preimage)), "{curve:?} {wanted:?}");
                inverted += 1;
            }
        }
        assert!(inverted > 500);
    }
}
