//! The objective as a sum of maxima of starts, which covers makespans, flow times, tardiness and earliness.

use super::Finder;
use super::moments::Parts;
use super::rules::Rule;
use crate::lists::Lists;
use crate::model::{Arg, Function, VarId};
use crate::structure::choices::{Amount, LARGEST};

/// How many times terms are replaced by their definitions.
const DEEPEST: usize = 8;

/// To be minimised: the sum of the terms, the weighted amounts and the constant.
#[derive(Default)]
pub struct Objective {
    pub terms: Vec<Term>,
    pub amounts: Vec<(f64, Amount)>,
    pub constant: f64,
}

/// A positive weight times the greatest of the floor and the pieces.
pub struct Term {
    pub weight: f64,
    pub floor: i64,
    pub pieces: Vec<Piece>,
}

/// `sign * start + offset`.
pub struct Piece {
    pub activity: u32,
    pub sign: i64,
    pub offset: Amount,
}

/// An objective that is being read.
#[derive(Default)]
pub struct Reading {
    pub objective: Objective,
    /// The definitions that were followed, each with its variable.
    pub definitions: Vec<(usize, VarId)>,
    /// Inequalities that only hold up one of its terms.
    pub bounds: Vec<usize>,
    /// What the domains of its terms ask of the starts, as for [`Finder::post_window`].
    pub windows: Vec<(i64, u32, Amount)>,
}

impl Finder<'_> {
    /// The equation that gives a cost its value, among those that are not taken.
    fn equation_of(&self, id: VarId, is_taken: impl Fn(usize) -> bool) -> Option<usize> {
        let mentions = self.choices.mentions.of(id.0).iter().map(|&at| at as usize);
        let equations = mentions.filter(|&at| self.model.constraints[at].is_equation() && !is_taken(at));
        equations.min_by_key(|&at| self.model.constraints[at].defines != Some(id))
    }

    pub(super) fn mark_costs(&mut self) {
        let mut is_taken = vec![false; self.model.constraints.len()];
        let mut waiting = Vec::from_iter(self.model.goal.objective().and_then(Arg::var));
        while let Some(id) = waiting.pop() {
            let is_decided = self.is_time[id.index()] || self.choices.of[id.index()].is_some();
            if !is_decided && !std::mem::replace(&mut self.is_cost[id.index()], true) {
                let equation = self.equation_of(id, |at| is_taken[at]).inspect(|&at| is_taken[at] = true);
                waiting.extend(equation.into_iter().flat_map(|at| self.model.constraints[at].vars()));
            }
        }
    }

    pub(super) fn read_objective(&mut self, rules: &[Rule]) -> Option<Reading> {
        let mut reading = Reading::default();
        let Some(objective) = self.model.goal.objective() else { return Some(reading) };
        let plain = rules.iter().filter(|rule| rule.guards.is_empty() && rule.rows.len() == 1);
        let rules =
            Lists::grouped(self.model.constraints.len(), plain.map(|own| (own.constraint as u32, own)).collect());
        let mut is_taken = vec![false; self.model.constraints.len()];
        let mut waiting = vec![(self.model.goal.sign(), objective, 0)];
        while let Some((weight, arg, depth)) = waiting.pop() {
            let Some(id) = arg.var() else {
                reading.objective.constant += weight * arg.number();
                continue;
            };
            if let Some(amount) = self.choices.known(arg) {
                reading.objective.amounts.push((weight, amount));
            } else if let Some(piece) = self.piece(arg, weight.signum() as i64) {
                reading.objective.terms.push(Term { weight: weight.abs(), floor: -LARGEST, pieces: vec![piece] });
            } else if let Some(at) = self.equation_of(id, |at| is_taken[at]).filter(|_| depth < DEEPEST) {
                let terms = self.model.constraints[at].linear()?.float_terms();
                let own: f64 = terms.clone().filter(|term| term.1 == arg).map(|term| term.0).sum();
                (own != 0.0).then_some(())?;
                is_taken[at] = true;
                reading.definitions.push((at, id));
                let others = terms.filter(|term| term.1 != arg && term.0 != 0.0);
                waiting.extend(others.map(|(factor, other)| (-weight * factor / own, other, depth + 1)));
            } else if weight > 0.0 && self.read_maximum(weight, id, &rules, &is_taken, &mut reading).is_some() {
            } else {
                reading.objective.amounts.push((weight, self.choices.find(id)?));
            }
        }
        Some(reading)
    }

    fn piece(&self, arg: &Arg, sign: i64) -> Option<Piece> {
        let moment = self.moments[arg.var()?.index()].as_ref().filter(|moment| moment.idle_value.is_none())?;
        Some(Piece { activity: moment.activity, sign: sign * moment.sign, offset: moment.offset.times(sign) })
    }

    /// A cost that is a maximum or a magnitude, or that inequalities only bound from below.
    fn read_maximum(
        &mut self,
        weight: f64,
        id: VarId,
        rules: &Lists<&Rule>,
        is_taken: &[bool],
        reading: &mut Reading,
    ) -> Option<()> {
        let model = self.model;
        let (low, high) = model.variables[id.index()].domain.bounds().unwrap_or((-LARGEST, LARGEST));
        let mut terms = vec![Term { weight, floor: low.clamp(-LARGEST, LARGEST), pieces: Vec::new() }];
        let mentions = Vec::from_iter(self.choices.mentions.of(id.0).iter().map(|&at| at as usize));
        let definition = mentions.iter().find_map(|&at| {
            model.constraints[at].function().filter(|function| function.1.var() == Some(id)).map(|found| (at, found))
        });
        match definition {
            _ if model.variables[id.index()].domain.is_float() => return None,
            Some((at, (Function::Maximum, _, operands))) => {
                for operand in operands {
                    match operand.var() {
                        Some(_) => terms[0].pieces.push(self.piece(operand, 1)?),
                        None => terms[0].floor = terms[0].floor.max(operand.int().min(LARGEST)),
                    }
                }
                reading.definitions.push((at, id));
            }
            Some((at, (Function::Magnitude, _, [operand]))) => {
                let [late, early] = [1, -1].map(|sign| self.piece(operand, sign));
                terms = Vec::from([late?, early?].map(|piece| Term { weight, floor: 0, pieces: vec![piece] }));
                reading.definitions.push((at, id));
            }
            Some(_) => return None,
            None => {
                let bounds =
                    Vec::from_iter(mentions.into_iter().filter(|&at| !is_taken[at] && !self.found.is_explained[at]));
                for &at in &bounds {
                    let Parts { starts, amounts, others } = self.parts(&rules.of(at as u32).first()?.rows[0]);
                    let (&[(sign @ (1 | -1), activity)], [offset]) = (&starts[..], &amounts[..]) else { return None };
                    (others == [(-1, id)]).then_some(())?;
                    terms[0].pieces.push(Piece { activity, sign, offset: offset.clone() });
                }
                reading.bounds.extend(bounds);
            }
        }
        for piece in terms.iter().flat_map(|term| &term.pieces).filter(|_| high < LARGEST) {
            reading.windows.push((piece.sign, piece.activity, piece.offset.map(|offset| offset.saturating_sub(high))));
        }
        reading.objective.terms.extend(terms);
        Some(())
    }
}
