//! The dual ratio test: it passes the breakpoints of boxed variables while the leaving one stays violated, and takes
//! a large pivot among those that tie within Harris's tolerance.

use super::tableau::{Side, Tableau};

/// A smaller entry of the row is never a pivot.
pub const LEAST_PIVOT: f64 = 1e-9;

/// A variable whose reduced cost, `slack` from zero, goes towards zero at the rate `size`.
#[derive(Clone, Copy, Default)]
struct Breakpoint {
    /// Where it is in the row.
    at: u32,
    size: f64,
    slack: f64,
}

#[derive(Clone, Default)]
pub struct RatioTest {
    breakpoints: Vec<Breakpoint>,
    /// For each group of ties that was reached: where it starts, and its largest pivot.
    groups: Vec<(usize, Breakpoint)>,
    /// The variables that go to their other bound.
    pub flips: Vec<u32>,
}

impl Tableau {
    /// The place in `row` of the entering variable, for a leaving one that is `violation` above its upper bound
    /// (`sign` 1) or below its lower one (-1). None if all the variables together cannot repair that.
    pub fn choose_entering(&mut self, sign: f64, violation: f64, tolerance: f64) -> Option<usize> {
        let mut test = std::mem::take(&mut self.ratio_test);
        test.flips.clear();
        let (count, reach) = self.find_breakpoints(&mut test.breakpoints, sign, tolerance);
        let breakpoints = &mut test.breakpoints[..count];
        let slope = violation - self.primal_tolerance;
        let (ties, repair) = self.bring_forward(breakpoints, reach);
        let chosen = if repair >= slope {
            largest(&breakpoints[..ties])
        } else {
            self.pass_breakpoints(breakpoints, &mut test.groups, slope, reach, tolerance).map(|(passed, chosen)| {
                test.flips.extend(breakpoints[..passed].iter().map(|point| self.row[point.at as usize].index));
                chosen
            })
        };
        self.ratio_test = test;
        self.spend(2 * self.row.len() + 3 * count);
        chosen.map(|point| point.at as usize)
    }

    /// Returns how many there are, and the longest step that takes none further past zero than `tolerance`.
    fn find_breakpoints(&self, breakpoints: &mut Vec<Breakpoint>, sign: f64, tolerance: f64) -> (usize, f64) {
        if breakpoints.len() < self.row.len() {
            breakpoints.resize(self.row.len(), Breakpoint::default());
        }
        let mut count = 0;
        for (at, entry) in self.row.iter().enumerate() {
            let (side, rate) = (self.point.side[entry.at()], sign * entry.value);
            let direction = if side == Side::Free { rate.signum() } else { side.direction() };
            let size = rate * direction;
            breakpoints[count] = Breakpoint { at: at as u32, size, slack: direction * self.point.reduced[entry.at()] };
            count += usize::from(size > LEAST_PIVOT);
        }
        let mut reach = f64::INFINITY;
        for point in &mut breakpoints[..count] {
            point.slack = if point.slack > 0.0 { point.slack } else { 0.0 };
            if point.slack + tolerance < reach * point.size {
                reach = (point.slack + tolerance) / point.size;
            }
        }
        (count, reach)
    }

    /// How much of the violation goes when this variable flips.
    fn repair(&self, point: &Breakpoint) -> f64 {
        let variable = self.row[point.at as usize].at();
        point.size * (self.high[variable] - self.low[variable])
    }

    /// Moves the breakpoints within `reach` to the front. Returns their number and their repair.
    fn bring_forward(&self, breakpoints: &mut [Breakpoint], reach: f64) -> (usize, f64) {
        let (mut count, mut repair) = (0, 0.0);
        for at in 0..breakpoints.len() {
            if breakpoints[at].slack <= reach * breakpoints[at].size {
                repair += self.repair(&breakpoints[at]);
                breakpoints.swap(count, at);
                count += 1;
            }
        }
        (count, repair)
    }

    /// Sorts as many breakpoints as it takes to use up `slope`. Returns how many are passed, and the one that enters.
    fn pass_breakpoints(
        &mut self,
        breakpoints: &mut [Breakpoint],
        groups: &mut Vec<(usize, Breakpoint)>,
        mut slope: f64,
        mut reach: f64,
        tolerance: f64,
    ) -> Option<(usize, Breakpoint)> {
        let (mut needed, mut repair) = (0, 0.0);
        let ratio = |point: &Breakpoint| point.slack / point.size;
        while repair < slope {
            let nearest = breakpoints[needed..].iter().map(ratio).reduce(f64::min)?;
            reach = 4.0 * reach.max(nearest);
            let (count, more) = self.bring_forward(&mut breakpoints[needed..], reach);
            if count == 0 {
                return None;
            }
            (needed, repair) = (needed + count, repair + more);
            self.spend(3 * breakpoints.len());
        }
        let breakpoints = &mut breakpoints[..needed];
        breakpoints.sort_unstable_by_key(|point| (ratio(point).to_bits(), point.at));
        self.spend(30 * needed);
        groups.clear();
        let mut end = 0;
        while slope > 0.0 && end < needed {
            let (start, mut reach) = (end, f64::INFINITY);
            while let Some(point) = breakpoints.get(end).filter(|point| ratio(point) <= reach) {
                reach = reach.min((point.slack + tolerance) / point.size);
                slope -= self.repair(point);
                end += 1;
            }
            groups.push((start, largest(&breakpoints[start..end])?));
        }
        // A shorter step is better than a pivot much smaller than those passed.
        let enough = 0.1 * groups.iter().map(|(_, point)| point.size).fold(0.0, f64::max).min(1.0);
        groups.iter().rev().find(|(_, point)| point.size >= enough).copied()
    }
}

fn largest(breakpoints: &[Breakpoint]) -> Option<Breakpoint> {
    breakpoints.iter().copied().reduce(|best, point| if point.size > best.size { point } else { best })
}
