//! The constraints on the order of values in arrays.

use anyhow::Result;

use super::Call;
use super::builder::Comparison::{AtMost, Below};
use super::builder::{Builder, Terms, at_most, equals, terms};
use crate::domains::{Atom, Var};
use crate::linear::Term;
use crate::model::Control;

impl Builder {
    pub(super) fn order(&mut self, Call { name, args, control }: &Call) -> Result<bool> {
        let control = *control;
        match (*name, &args[..]) {
            ("pawl_lex_less_int" | "pawl_lex_less_bool" | "pawl_lex_lesseq_int" | "pawl_lex_lesseq_bool", [x, y]) => {
                let (x, y) = (self.vars(x)?, self.vars(y)?);
                let rest_is_ordered = x.len() < y.len() + usize::from(name.contains("lesseq"));
                let mut is_ordered = if rest_is_ordered { Atom::TRUE } else { Atom::FALSE };
                for (&x, &y) in x.iter().zip(&y).rev() {
                    // x < y, or x <= y and the rest is ordered.
                    let terms: Terms = [terms([(1, x), (-1, y)]), vec![(-1, Term::Truth(is_ordered))]].concat();
                    is_ordered = self.test(terms, 0, Below)?;
                }
                self.any(control, [is_ordered]);
            }
            ("pawl_value_precede_chain", [chain, items]) => {
                let (items, mut faults) = (self.vars(items)?, Vec::new());
                for pair in chain.ints()?.windows(2) {
                    let mut was_seen = Atom::FALSE;
                    for &item in &items {
                        faults.push([equals(item, pair[1]), !was_seen]);
                        was_seen = self.or([was_seen, equals(item, pair[0])]);
                    }
                }
                self.for_all(control, faults, |this, control, fault| {
                    this.all(control.negated(), fault);
                    Ok(())
                })?;
            }
            ("pawl_seq_precede_chain", [items]) => {
                // No item is more than one above zero and all those before it.
                let (mut highest, mut steps) = (self.constant(0), Vec::new());
                for item in self.vars(items)? {
                    steps.push(terms([(1, item), (-1, highest)]));
                    highest = self.extremum(true, &[highest, item])?;
                }
                self.for_all(control, steps, |this, control, step| this.linear(control, step, -1, AtMost))?;
            }
            ("pawl_arg_max" | "pawl_arg_min", [items, first, index]) if control == Control::ALWAYS => {
                let (items, index) = (self.vars(items)?, self.var(index)?);
                self.first_extremum(name.ends_with("max"), items, first.int()?, index)?;
            }
            _ => return Ok(false),
        }
        Ok(true)
    }

    fn first_extremum(&mut self, is_maximum: bool, items: Vec<Var>, first: i64, index: Var) -> Result<()> {
        let best = self.extremum(is_maximum, &items)?;
        for (&item, place) in items.iter().zip(first..=i64::MAX) {
            let (lesser, greater) = if is_maximum { (item, best) } else { (best, item) };
            self.compare(Control::half(!at_most(index, place)), lesser, Below, greater)?;
        }
        self.element(index, first, items, best);
        Ok(())
    }
}
