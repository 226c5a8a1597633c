//! Atoms, sets of integers, and the domains under some assumptions.

use std::ops::Not;

/// No variable has a value beyond this, on either side of zero. A constant may.
pub const LIMIT: i64 = i64::MAX - 1;

/// The place of a variable among the domains. A constant is a variable with one value, and variable 0 is zero.
pub type Var = usize;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Op {
    AtLeast,
    AtMost,
    Equals,
    Differs,
}

/// `var op value`. It is never `>= i64::MIN` or `<= i64::MAX`, which have no negation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Atom {
    pub var: Var,
    pub op: Op,
    pub value: i64,
}

impl Atom {
    pub const TRUE: Self = Self { var: 0, op: Op::AtMost, value: 0 };
    pub const FALSE: Self = Self { var: 0, op: Op::AtLeast, value: 1 };

    pub fn new(var: Var, op: Op, value: i64) -> Self {
        match (op, value) {
            (Op::AtLeast, i64::MIN) | (Op::AtMost, i64::MAX) => Self::TRUE,
            _ => Self { var, op, value },
        }
    }

    pub fn holds_at(self, value: i64) -> bool {
        match self.op {
            Op::AtLeast => value >= self.value,
            Op::AtMost => value <= self.value,
            Op::Equals => value == self.value,
            Op::Differs => value != self.value,
        }
    }
}

impl Not for Atom {
    type Output = Self;

    fn not(self) -> Self {
        let (op, value) = match self.op {
            Op::AtLeast => (Op::AtMost, self.value - 1),
            Op::AtMost => (Op::AtLeast, self.value + 1),
            Op::Equals => (Op::Differs, self.value),
            Op::Differs => (Op::Equals, self.value),
        };
        Self { var: self.var, op, value }
    }
}

/// A set of integers, as inclusive ranges that rise and neither overlap nor touch.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Ranges(Vec<(i64, i64)>);

impl Ranges {
    pub fn new(ranges: impl IntoIterator<Item = (i64, i64)>) -> Self {
        let mut ranges: Vec<_> = ranges.into_iter().filter(|(low, high)| low <= high).collect();
        ranges.sort_unstable();
        ranges.dedup_by(|next, kept| {
            let touches = next.0 <= kept.1.saturating_add(1);
            kept.1 = if touches { kept.1.max(next.1) } else { kept.1 };
            touches
        });
        Self(ranges)
    }

    pub fn ranges(&self) -> &[(i64, i64)] {
        &self.0
    }

    pub fn values(&self) -> impl Iterator<Item = i64> {
        self.0.iter().flat_map(|&(low, high)| low..=high)
    }

    pub fn size(&self) -> u128 {
        self.0.iter().map(|&(low, high)| u128::from(high.abs_diff(low)) + 1).sum()
    }

    pub fn contains(&self, value: i64) -> bool {
        self.0.get(self.0.partition_point(|range| range.1 < value)).is_some_and(|range| range.0 <= value)
    }

    pub fn complement(&self) -> Self {
        let starts = [Some(i64::MIN)].into_iter().chain(self.0.iter().map(|range| range.1.checked_add(1)));
        let ends = self.0.iter().map(|range| range.0.checked_sub(1)).chain([Some(i64::MAX)]);
        Self(starts.zip(ends).filter_map(|(start, end)| start.zip(end)).collect())
    }
}

/// Never empty: its bounds are values. Its gaps rise and do not overlap.
#[derive(Clone)]
struct Domain {
    min: i64,
    max: i64,
    gaps: Vec<(i64, i64)>,
}

#[derive(Clone)]
enum Change {
    Bounds { min: i64, max: i64 },
    Gap { place: usize },
}

#[derive(Clone, Default)]
pub struct Domains {
    domains: Vec<Domain>,
    /// How to undo what is assumed.
    trail: Vec<(Var, Change)>,
}

impl Domains {
    pub fn add(&mut self, min: i64, max: i64) -> Var {
        debug_assert!(min <= max);
        self.domains.push(Domain { min, max, gaps: Vec::new() });
        self.domains.len() - 1
    }

    pub fn count(&self) -> usize {
        self.domains.len()
    }

    pub fn min(&self, var: Var) -> i64 {
        self.domains[var].min
    }

    pub fn max(&self, var: Var) -> i64 {
        self.domains[var].max
    }

    pub fn bounds(&self, var: Var) -> (i64, i64) {
        (self.min(var), self.max(var))
    }

    /// Some may lie beyond the bounds.
    pub fn gaps(&self, var: Var) -> &[(i64, i64)] {
        &self.domains[var].gaps
    }

    pub fn value(&self, var: Var) -> Option<i64> {
        Some(self.min(var)).filter(|&min| min == self.max(var))
    }

    pub fn magnitude(&self, var: Var) -> u64 {
        self.min(var).unsigned_abs().max(self.max(var).unsigned_abs())
    }

    pub fn width(&self, var: Var) -> u64 {
        self.max(var).abs_diff(self.min(var))
    }

    fn gap_at(&self, var: Var, value: i64) -> Option<&(i64, i64)> {
        let gaps = self.gaps(var);
        gaps.get(gaps.partition_point(|gap| gap.1 < value)).filter(|gap| gap.0 <= value)
    }

    pub fn contains(&self, var: Var, value: i64) -> bool {
        self.min(var) <= value && value <= self.max(var) && self.gap_at(var, value).is_none()
    }

    /// The least value that is at least `from`.
    pub fn next(&self, var: Var, from: i64) -> Option<i64> {
        let mut value = Some(from.max(self.min(var))).filter(|&value| value <= self.max(var))?;
        while let Some(gap) = self.gap_at(var, value) {
            value = gap.1 + 1;
        }
        Some(value)
    }

    fn previous(&self, var: Var, from: i64) -> Option<i64> {
        let mut value = Some(from.min(self.max(var))).filter(|&value| value >= self.min(var))?;
        while let Some(gap) = self.gap_at(var, value) {
            value = gap.0 - 1;
        }
        Some(value)
    }

    pub fn values(&self, var: Var) -> impl Iterator<Item = i64> {
        self.values_from(var, i64::MIN)
    }

    pub fn values_from(&self, var: Var, from: i64) -> impl Iterator<Item = i64> {
        std::iter::successors(self.next(var, from), move |value| self.next(var, value.checked_add(1)?))
    }

    /// Whether some value is within `low..=high`.
    pub fn meets(&self, var: Var, (low, high): (i128, i128)) -> bool {
        let from = i64::try_from(low.max(i64::MIN.into())).ok();
        from.and_then(|from| self.next(var, from)).is_some_and(|value| i128::from(value) <= high)
    }

    pub fn meets_set(&self, var: Var, set: &Ranges) -> bool {
        set.0.iter().any(|&(low, high)| self.meets(var, (low.into(), high.into())))
    }

    /// The least value from `from` on that both variables have.
    pub fn common(&self, x: Var, y: Var, mut from: i64) -> Option<i64> {
        loop {
            let value = self.next(x, from)?;
            from = self.next(y, value)?;
            if from == value {
                return Some(value);
            }
        }
    }

    pub fn entails(&self, Atom { var, op, value }: Atom) -> bool {
        match op {
            Op::AtLeast => self.min(var) >= value,
            Op::AtMost => self.max(var) <= value,
            Op::Equals => self.value(var) == Some(value),
            Op::Differs => !self.contains(var, value),
        }
    }

    /// Makes the atom true. If it is false, nothing changes and the result is false.
    pub fn assume(&mut self, atom: Atom) -> bool {
        if self.entails(atom) {
            return true;
        } else if self.entails(!atom) {
            return false;
        }
        let (Atom { var, op, value }, (min, max)) = (atom, self.bounds(atom.var));
        let (low, high) = match op {
            Op::AtLeast => (value, max),
            Op::AtMost => (min, value),
            Op::Equals => (value, value),
            Op::Differs if value == min => (min + 1, max),
            Op::Differs if value == max => (min, max - 1),
            Op::Differs => {
                let place = self.gaps(var).partition_point(|gap| gap.1 < value);
                self.domains[var].gaps.insert(place, (value, value));
                self.trail.push((var, Change::Gap { place }));
                return true;
            }
        };
        let bounds = self.next(var, low).zip(self.previous(var, high)).expect("an open atom leaves a value");
        (self.domains[var].min, self.domains[var].max) = bounds;
        self.trail.push((var, Change::Bounds { min, max }));
        true
    }

    /// Whether `is_refuted` says so once the atoms are assumed, or they contradict each other. Leaves no trace.
    pub fn refute(&mut self, atoms: &[Atom], is_refuted: impl FnOnce(&mut Self) -> bool) -> bool {
        let mark = self.trail.len();
        let refuted = !atoms.iter().all(|&atom| self.assume(atom)) || is_refuted(self);
        for (var, change) in self.trail.drain(mark..).rev() {
            let domain = &mut self.domains[var];
            match change {
                Change::Bounds { min, max } => (domain.min, domain.max) = (min, max),
                Change::Gap { place } => _ = domain.gaps.remove(place),
            }
        }
        refuted
    }

    /// Outside [`Domains::refute`]: makes the atom true for good. False if that leaves no value.
    pub fn require(&mut self, atom: Atom) -> bool {
        let is_possible = self.assume(atom);
        self.trail.clear();
        is_possible
    }

    /// The same for `var < low \/ high < var`.
    pub fn exclude(&mut self, var: Var, (mut low, mut high): (i64, i64)) -> bool {
        if low > high {
            return true;
        } else if low <= self.min(var) {
            return self.require(!Atom::new(var, Op::AtMost, high));
        } else if high >= self.max(var) {
            return self.require(!Atom::new(var, Op::AtLeast, low));
        }
        let gaps = &mut self.domains[var].gaps;
        let overlapped = gaps.partition_point(|gap| gap.1 < low)..gaps.partition_point(|gap| gap.0 <= high);
        gaps[overlapped.clone()].iter().for_each(|gap| (low, high) = (low.min(gap.0), high.max(gap.1)));
        gaps.splice(overlapped, [(low, high)]);
        true
    }
}
