//! Variables that equations tie to each other become one activity: a start, its end, and their copies on each machine.

use std::collections::BTreeMap;

use super::resources::Declared;
use super::rules::{Guard, Row, Rule};
use super::{Activity, Finder, NEVER};
use crate::lists::Lists;
use crate::model::VarId;
use crate::structure::choices::{Amount, LARGEST};

/// A variable as `sign * start + offset`.
#[derive(Clone)]
pub struct Moment {
    pub activity: u32,
    pub sign: i64,
    pub offset: Amount,
    /// Zero under the options that do not tie it to the activity, as for a start on a machine that is not chosen.
    pub is_tied: Amount,
    /// Its value then, if the model gives it one.
    pub idle_value: Option<i64>,
}

/// A row as `Σ weight * start + Σ amounts`, with any variable that is neither.
pub struct Parts {
    pub starts: Vec<(i64, u32)>,
    pub amounts: Vec<Amount>,
    pub others: Vec<(i64, VarId)>,
}

/// `x = sign * y + offset` under the options at which `holds` is not zero.
struct Tie {
    offset: Amount,
    holds: Amount,
    constraints: Vec<usize>,
}

impl Finder<'_> {
    /// One where the guard holds and zero elsewhere, if a single choice decides that.
    pub(super) fn truth(&mut self, (id, value): Guard) -> Option<Amount> {
        self.choices.find(id).map(|amount| amount.map(|own| i64::from(own == value)))
    }

    fn joint_truth(&mut self, guards: &[Guard]) -> Option<Amount> {
        guards.iter().try_fold(Amount::from(1), |all, &guard| all.zip(&self.truth(guard)?, i64::min))
    }

    pub(super) fn parts(&mut self, row: &Row) -> Parts {
        let mut parts = Parts { starts: Vec::new(), amounts: vec![row.constant.into()], others: Vec::new() };
        for &(weight, id) in &row.terms {
            let amount = match &self.moments[id.index()] {
                Some(moment) => {
                    match parts.starts.iter_mut().find(|start| start.1 == moment.activity) {
                        Some(start) => start.0 += weight * moment.sign,
                        None => parts.starts.push((weight * moment.sign, moment.activity)),
                    }
                    Some(moment.offset.clone())
                }
                None if self.is_cost[id.index()] && !self.choices.has_definition(id) => {
                    self.choices.of[id.index()].clone()
                }
                None => self.choices.find(id),
            };
            match amount {
                Some(amount) => amount.times(weight).join(&mut parts.amounts, i64::saturating_add),
                None => parts.others.push((weight, id)),
            }
        }
        parts.starts.retain(|start| start.0 != 0);
        parts
    }

    /// By `(x, sign, y)`. The equations of several options on one pair make one tie.
    fn ties(&mut self, rules: &[Rule]) -> BTreeMap<(VarId, i64, VarId), Tie> {
        let mut ties = BTreeMap::<_, Tie>::new();
        for rule in rules {
            let [row @ Row { is_equation: true, .. }] = &rule.rows[..] else { continue };
            let Parts { amounts, mut others, .. } = self.parts(row);
            others.sort_by_key(|term| term.1);
            let (&[(a @ (1 | -1), x), (b @ (1 | -1), y)], [rest]) = (&others[..], &amounts[..]) else { continue };
            let are_times = self.is_time[x.index()] && self.is_time[y.index()];
            let Some(holds) = are_times.then(|| self.joint_truth(&rule.guards)).flatten() else { continue };
            let new = || Tie { offset: rest.times(-a), holds: 0.into(), constraints: Vec::new() };
            let tie = ties.entry((x, -a * b, y)).or_insert_with(new);
            let own = holds.zip(&rest.times(-a), |holds, own| if holds == 0 { NEVER } else { own });
            let offset = own.and_then(|own| own.zip(&tie.offset, |own, old| if own == NEVER { old } else { own }));
            if let Some((offset, holds)) = offset.zip(tie.holds.zip(&holds, i64::max)) {
                (tie.offset, tie.holds) = (offset, holds);
                tie.constraints.push(rule.constraint);
            }
        }
        ties
    }

    /// Gives each point in time its moment. An activity's start is that of its first demand that is present.
    pub(super) fn tie_moments(&mut self, rules: &[Rule], declared: &[Declared]) {
        let ties = self.ties(rules);
        let ends =
            ties.iter().flat_map(|(&(x, sign, y), tie)| [(y.0, (x, sign, 1, tie)), (x.0, (y, sign, -sign, tie))]);
        let neighbours = Lists::grouped(self.is_time.len(), ends.collect());
        let tasks = || declared.iter().flat_map(|resource| &resource.tasks);
        for anchor in tasks().filter_map(|task| task.start.var()).chain(self.model.ids()) {
            if !self.is_time[anchor.index()] || self.moments[anchor.index()].is_some() {
                continue;
            }
            let (activity, mut waiting) = (self.new_activity(), vec![(anchor, 1, Amount::from(0))]);
            while let Some((id, sign, offset)) = waiting.pop() {
                if self.moments[id.index()].is_some() {
                    continue;
                }
                let mut is_tied = Amount::from(i64::from(neighbours.of(id.0).is_empty()));
                for &(other, turn, factor, tie) in neighbours.of(id.0) {
                    is_tied = is_tied.zip(&tie.holds, i64::max).unwrap_or(1.into());
                    let theirs = offset.zip(&tie.offset, |own, step| turn * own + factor * step);
                    if let Some(theirs) = theirs.filter(|_| self.moments[other.index()].is_none()) {
                        waiting.push((other, turn * sign, theirs));
                        tie.constraints.iter().for_each(|&at| self.found.is_explained[at] = true);
                    }
                }
                self.moments[id.index()] = Some(Moment { activity, sign, offset, is_tied, idle_value: None });
            }
        }
        let mut shifts = vec![Amount::from(NEVER); self.found.activities.len()];
        for (task, moment) in tasks().filter_map(|task| Some((task, self.moments[task.start.var()?.index()].as_ref()?)))
        {
            let own = task.present.zip(&moment.offset, |present, offset| if present == 0 { NEVER } else { offset });
            let shift = &mut shifts[moment.activity as usize];
            let first = own.and_then(|own| shift.zip(&own, |old, own| if old == NEVER { own } else { old }));
            first.into_iter().for_each(|first| *shift = first);
        }
        shifts.iter_mut().for_each(|shift| *shift = shift.map(|shift| if shift == NEVER { 0 } else { shift }));
        let shifted = |moment: &Moment, shift| moment.offset.zip(shift, |own, shift| own - moment.sign * shift);
        let stuck = self.moments.iter().flatten().filter(|own| shifted(own, &shifts[own.activity as usize]).is_none());
        Vec::from_iter(stuck.map(|moment| moment.activity)).into_iter().for_each(|at| shifts[at as usize] = 0.into());
        for moment in self.moments.iter_mut().flatten() {
            moment.offset = moment
                .offset
                .zip(&shifts[moment.activity as usize], |own, shift| own - moment.sign * shift)
                .expect("the shift suits all moments");
        }
        self.note_idle_values(rules);
        self.post_domains();
    }

    pub(super) fn new_activity(&mut self) -> u32 {
        self.found.activities.push(Activity::default());
        self.found.activities.len() as u32 - 1
    }

    /// MiniZinc gives an absent start a value, so that solutions do not repeat.
    fn note_idle_values(&mut self, rules: &[Rule]) {
        for rule in rules.iter().filter(|rule| !rule.guards.is_empty()) {
            let [Row { terms, constant, is_equation: true }] = &rule.rows[..] else { continue };
            let &[(weight @ (1 | -1), id)] = &terms[..] else { continue };
            let Some((holds, moment)) = self.joint_truth(&rule.guards).zip(self.moments[id.index()].as_mut()) else {
                continue;
            };
            if moment.is_tied == 1.into() && self.choices.mentions.of(id.0).len() > 1 {
                // The start of an optional task that has no copies.
                moment.is_tied = holds.map(|holds| 1 - holds);
            }
            if moment.is_tied.zip(&holds, i64::min) == Some(0.into()) {
                moment.idle_value = Some(-weight * constant);
                self.found.is_explained[rule.constraint] = true;
            }
        }
    }

    fn post_domains(&mut self) {
        for id in self.model.ids() {
            let bounds = self.model.variables[id.index()].domain.bounds();
            let Some(((low, high), moment)) = bounds.zip(self.moments[id.index()].clone()) else { continue };
            for (side, limit) in
                [(-1, low), (1, high)].into_iter().filter(|bound| bound.1.unsigned_abs() < LARGEST as u64)
            {
                let excess = |is_tied, offset| if is_tied == 0 { NEVER } else { side * (offset - limit) };
                if let Some(excess) = moment.is_tied.zip(&moment.offset, excess) {
                    self.post_window(side * moment.sign, moment.activity, excess);
                }
            }
        }
    }

    /// `sign * start + excess <= 0`.
    pub(super) fn post_window(&mut self, sign: i64, activity: u32, excess: Amount) {
        let activity = &mut self.found.activities[activity as usize];
        match sign > 0 {
            true => excess.times(-1).join(&mut activity.latest, i64::min),
            false => excess.join(&mut activity.earliest, i64::max),
        }
    }
}
