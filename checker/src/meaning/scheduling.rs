//! Resources, machines and boxes.

use anyhow::{Result, ensure};
use rustc_hash::FxHashSet;

use super::Call;
use super::builder::Comparison::{AtMost, Equal};
use super::builder::{Builder, at_least, at_most, equals, terms};
use super::value::same_length;
use crate::domains::{Atom, Var};
use crate::linear::Term;
use crate::model::{Control, Function, Relation, Task};

/// A resource with greater times or usages than this is stated as sums.
const LARGEST: u64 = 1 << 36;
/// A machine with more tasks, each of which takes some time, is stated only as a resource.
const MOST_ORDERED: usize = 100;

fn pairs(count: usize) -> impl Iterator<Item = (usize, usize)> {
    (0..count).flat_map(move |i| (i + 1..count).map(move |j| (i, j)))
}

impl Builder {
    pub(super) fn scheduling(&mut self, Call { name, args, .. }: &Call) -> Result<bool> {
        match (*name, &args[..]) {
            ("pawl_cumulative", [starts, durations, usages, _, capacity])
            | ("pumpkin_cumulative", [starts, durations, usages, capacity]) => {
                let count = same_length(&Vec::from_iter(&args[..args.len() - 1]))?;
                let present = if args.len() == 5 { self.booleans(&args[3])? } else { vec![Atom::TRUE; count] };
                let (starts, durations, usages) = (self.vars(starts)?, self.vars(durations)?, self.vars(usages)?);
                let (capacity, parts) = (self.var(capacity)?, self.model.parts.len());
                for &amount in durations.iter().chain(&usages).chain(Some(&capacity).filter(|_| count > 0)) {
                    self.clause([at_least(amount, 0)]);
                }
                self.resource([&starts, &durations, &usages], &present, capacity)?;
                let are_distinct = FxHashSet::from_iter(&starts).len() == count;
                self.model.suits_pumpkin &= self.model.parts.len() == parts + 1 && are_distinct;
            }
            ("pawl_disjunctive", [starts, durations, present, is_strict]) => {
                same_length(&[starts, durations, present])?;
                let (starts, durations, present) = (self.vars(starts)?, self.vars(durations)?, self.booleans(present)?);
                self.machine(&starts, &durations, &present, is_strict.int()? != 0)?;
            }
            ("pawl_diffn", [positions, sizes, axes, is_strict]) => {
                let (count, axes) = (same_length(&[positions, sizes])?, usize::try_from(axes.int()?)?);
                ensure!(axes > 0 && count % axes == 0, "the coordinates do not make whole boxes");
                let (positions, sizes) = (self.vars(positions)?, self.vars(sizes)?);
                self.boxes(&positions, &sizes, axes, is_strict.int()? != 0)?;
            }
            _ => return Ok(false),
        }
        Ok(true)
    }

    fn ends_by(&mut self, start: Var, duration: Var, time: Var) -> Result<Atom> {
        self.test(terms([(1, start), (1, duration), (-1, time)]), 0, AtMost)
    }

    fn are_modest(&self, lists: &[&[Var]]) -> bool {
        lists.concat().into_iter().all(|var| self.model.domains.magnitude(var) <= LARGEST)
    }

    /// No duration or usage is negative.
    fn resource(&mut self, lists: [&[Var]; 3], present: &[Atom], capacity: Var) -> Result<()> {
        if !self.are_modest(&lists) {
            return self.limit_load_at_starts(lists, present, capacity);
        }
        let ([starts, durations, usages], mut tasks) = (lists, Vec::new());
        for (((&start, &duration), &usage), &present) in starts.iter().zip(durations).zip(usages).zip(present) {
            let ((earliest, latest), (shortest, longest)) = (self.bounds(start), self.bounds(duration));
            let end = (shortest < longest).then(|| self.new_var(earliest + shortest, latest + longest)).transpose()?;
            if let Some(end) = end {
                self.linear(Control::ALWAYS, terms([(1, start), (1, duration), (-1, end)]), 0, Equal)?;
            }
            tasks.push(Task { start, duration, end, usage, present: self.and([present, at_least(duration, 1)]) });
        }
        self.part(Control::ALWAYS, Relation::Cumulative { tasks: tasks.into(), capacity });
        Ok(())
    }

    fn limit_load_at_starts(&mut self, lists: [&[Var]; 3], present: &[Atom], capacity: Var) -> Result<()> {
        let [starts, durations, usages] = lists;
        for &time in starts {
            let mut load = terms([(-1, capacity)]);
            for (((&start, &duration), &usage), &present) in starts.iter().zip(durations).zip(usages).zip(present) {
                let (has_started, has_ended) = (self.ends_by(start, 0, time)?, self.ends_by(start, duration, time)?);
                let (runs, share) = (self.new_boolean(), self.new_var(0, self.bounds(usage).1)?);
                self.all(Control::full(runs), [present, has_started, !has_ended]);
                self.apply(Function::Product, [runs.var, usage], share);
                load.push((1, Term::Value(share)));
            }
            self.linear(Control::ALWAYS, load, 0, AtMost)?;
        }
        Ok(())
    }

    /// Unless it is strict, a task that takes no time may be anywhere.
    fn machine(&mut self, starts: &[Var], durations: &[Var], present: &[Atom], is_strict: bool) -> Result<()> {
        durations.iter().for_each(|&duration| self.clause([at_least(duration, 0)]));
        let (one, is_modest) = (self.constant(1), self.are_modest(&[starts, durations]));
        if is_modest {
            self.resource([starts, durations, &vec![one; starts.len()]], present, one)?;
        }
        let says_all = is_modest && (!is_strict || durations.iter().all(|&duration| self.bounds(duration).0 > 0));
        for (i, j) in pairs(if says_all && starts.len() > MOST_ORDERED { 0 } else { starts.len() }) {
            let mut ways = vec![!present[i], !present[j]];
            for (first, second) in [(i, j), (j, i)] {
                ways.push(self.ends_by(starts[first], durations[first], starts[second])?);
                ways.extend((!is_strict).then(|| at_most(durations[first], 0)));
            }
            self.clause(ways);
        }
        Ok(())
    }

    /// Unless it is strict, a box with a size of zero may be anywhere.
    fn boxes(&mut self, positions: &[Var], sizes: &[Var], axes: usize, is_strict: bool) -> Result<()> {
        for (i, j) in pairs(positions.len() / axes) {
            let mut ways = Vec::new();
            for (a, b) in (0..axes).flat_map(|axis| [(i, j), (j, i)].map(|(a, b)| (a * axes + axis, b * axes + axis))) {
                ways.push(self.ends_by(positions[a], sizes[a], positions[b])?);
                ways.extend((!is_strict).then(|| equals(sizes[a], 0)));
            }
            self.clause(ways);
        }
        if axes != 2 || !self.are_modest(&[positions, sizes]) || sizes.iter().any(|&size| self.bounds(size).0 < 0) {
            return Ok(());
        }
        // It follows that the rectangles which cross one line are together no longer than the room along it.
        let on = |list: &[Var], axis: usize| Vec::from_iter(list.iter().skip(axis).step_by(2).copied());
        for (along, across) in [(0, 1), (1, 0)] {
            let (sides, lengths) = (on(positions, across), on(sizes, across));
            let low = sides.iter().map(|&side| self.bounds(side).0).min().unwrap_or(0);
            let ends = sides.iter().zip(&lengths).map(|(&side, &length)| self.bounds(side).1 + self.bounds(length).1);
            let room = self.constant((ends.max().unwrap_or(0) - low) as i64);
            let present = vec![Atom::TRUE; sides.len()];
            self.resource([&on(positions, along), &on(sizes, along), &lengths], &present, room)?;
        }
        Ok(())
    }
}
