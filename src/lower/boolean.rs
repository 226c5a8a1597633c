//! Boolean builtins, and membership in a constant set, as clauses.

use super::{Call, Control, Lowering, Posted};
use crate::engine::{IntView, Lit};
use crate::model::IntSet;

/// A set over at most this many values is encoded value by value, which keeps it domain consistent.
const MOST_VALUE_LITERALS: u64 = 256;

pub(super) fn clause(cx: &mut Lowering, call: &Call) -> Posted {
    let mut literals = cx.lits(&call.args[0]);
    literals.extend(cx.lits(&call.args[1]).into_iter().map(|lit| !lit));
    cx.or(call.control, &literals)
}

pub(super) fn at_most(cx: &mut Lowering, call: &Call) -> Posted {
    let literals = [!cx.lit(&call.args[0]), cx.lit(&call.args[1])];
    cx.or(call.control, &literals)
}

pub(super) fn below(cx: &mut Lowering, call: &Call) -> Posted {
    let literals = [!cx.lit(&call.args[0]), cx.lit(&call.args[1])];
    cx.and(call.control, &literals)
}

pub(super) fn parity(cx: &mut Lowering, control: Control, call: &Call) -> Posted {
    let literals: Vec<Lit> = call.args.iter().flat_map(|arg| cx.lits(arg)).collect();
    cx.xor(control, &literals)
}

/// A connective whose last argument is its result.
pub(super) fn gate<'a>(
    cx: &mut Lowering<'a>,
    call: &Call,
    control: fn(Lit) -> Control,
    connective: fn(&mut Lowering<'a>, Control, &[Lit]) -> Posted,
) -> Posted {
    let mut literals: Vec<Lit> = call.args.iter().flat_map(|arg| cx.lits(arg)).collect();
    let result = literals.pop().expect("a gate has a result");
    connective(cx, control(result), &literals)
}

impl Lowering<'_> {
    pub fn or(&mut self, control: Control, literals: &[Lit]) -> Posted {
        self.clause(literals.iter().copied().chain([!control.holds]))?;
        if control.fails == Lit::FALSE {
            return Ok(());
        }
        literals.iter().try_for_each(|&lit| self.clause([!control.fails, !lit]))
    }

    pub fn and(&mut self, control: Control, literals: &[Lit]) -> Posted {
        self.or(control.negated(), &literals.iter().map(|&lit| !lit).collect::<Vec<_>>())
    }

    /// A literal that is true exactly when all of `literals` are.
    pub fn conjunction(&mut self, literals: &[Lit]) -> Result<Lit, crate::engine::Conflict> {
        let open: Vec<Lit> = literals.iter().copied().filter(|&lit| !self.domains().is_true(lit)).collect();
        match open[..] {
            _ if open.iter().any(|&lit| self.domains().is_false(lit)) => Ok(Lit::FALSE),
            [] => Ok(Lit::TRUE),
            [only] => Ok(only),
            _ => {
                let all = self.new_bool();
                self.and(Control::full(all), &open).map(|()| all)
            }
        }
    }

    /// An odd number of the literals is true.
    pub fn xor(&mut self, control: Control, literals: &[Lit]) -> Posted {
        self.note_xor(control, literals);
        self.xor_by_clauses(control, literals)
    }

    fn xor_by_clauses(&mut self, control: Control, literals: &[Lit]) -> Posted {
        let mut rest = literals.to_vec();
        while rest.len() > 3 {
            let (pair, sum) = (rest.split_off(rest.len() - 2), self.new_bool());
            self.xor_by_clauses(Control::full(sum), &pair)?;
            rest.push(sum);
        }
        for values in 0..1u32 << rest.len() {
            let forbidder = if values.count_ones() % 2 == 0 { control.holds } else { control.fails };
            let differ = rest.iter().enumerate().map(|(at, &lit)| if values >> at & 1 == 1 { !lit } else { lit });
            self.clause(differ.chain([!forbidder]))?;
        }
        Ok(())
    }

    /// The view's value is in a constant set.
    pub fn member(&mut self, control: Control, view: IntView, set: &IntSet) -> Posted {
        let (min, max) = self.domains().bounds(view);
        let inside = set.intersect(&IntSet::range(min, max));
        let outside = match inside.bounds() {
            Some((low, high)) => {
                let ends = [(low > min).then(|| (min, low - 1)), (high < max).then(|| (high + 1, max))];
                IntSet::from_ranges(inside.gaps().chain(ends.into_iter().flatten()).collect())
            }
            None => IntSet::range(min, max),
        };
        self.member_if(control.holds, view, &inside)?;
        self.member_if(control.fails, view, &outside)
    }

    fn member_if(&mut self, enabler: Lit, view: IntView, set: &IntSet) -> Posted {
        if self.domains().is_false(enabler) {
            return Ok(());
        } else if self.domains().is_true(enabler) {
            return self.restrict(view, set);
        }
        let Some((min, max)) = set.bounds() else { return self.clause([!enabler]) };
        self.any_of(enabler, [view.at_least(min)])?;
        self.any_of(enabler, [view.at_most(max)])?;
        let by_value = self.domains().size(view) <= MOST_VALUE_LITERALS;
        if !by_value || set.ranges().len() == 1 {
            return set.gaps().try_for_each(|(low, high)| match low == high {
                true => self.any_of(enabler, [view.differs(low)]),
                false => self.any_of(enabler, [view.at_most(low - 1), view.at_least(high + 1)]),
            });
        }
        let within = self.domains().values(view).filter(|value| (min..=max).contains(value));
        let (allowed, banned): (Vec<i64>, Vec<i64>) = within.partition(|&value| set.contains(value));
        banned.into_iter().try_for_each(|value| self.any_of(enabler, [view.differs(value)]))?;
        self.any_of(enabler, allowed.into_iter().map(|value| view.equals(value)))
    }
}

#[cfg(test)]
mod tests {
    use crate::model::Predicate;
    use crate::testing::{Check, Strength};

    #[test]
    fn relations() {
        for name in [Predicate::BoolEq, Predicate::BoolLe, Predicate::BoolLt, Predicate::BoolNot, Predicate::BoolDiffer]
        {
            Check::of(name).strength(Strength::Domain).run(|case| vec![case.boolean(), case.boolean()]);
        }
        Check::of(Predicate::BoolClause)
            .strength(Strength::Domain)
            .run(|case| vec![case.booleans(0..=3), case.booleans(0..=3)]);
        Check::of(Predicate::ArrayBoolXor).run(|case| vec![case.booleans(0..=6)]);
    }

    #[test]
    fn gates() {
        for name in [
            Predicate::BoolAnd,
            Predicate::BoolOr,
            Predicate::BoolXor,
            Predicate::BoolAndImp,
            Predicate::BoolOrImp,
            Predicate::BoolXorImp,
        ] {
            Check::of(name).strength(Strength::Domain).run(|case| vec![case.boolean(), case.boolean(), case.boolean()]);
        }
        for name in
            [Predicate::ArrayBoolAnd, Predicate::ArrayBoolOr, Predicate::ArrayBoolAndImp, Predicate::ArrayBoolOrImp]
        {
            Check::of(name).strength(Strength::Domain).run(|case| vec![case.booleans(0..=4), case.boolean()]);
        }
    }

    #[test]
    fn membership() {
        Check::of(Predicate::SetIn).run(|case| vec![case.int(), case.constant_set(-4, 4)]);
        Check::of(Predicate::SetIn).cases(20).run(|case| vec![case.fresh_int(-3, 300), case.constant_set(-4, 9)]);
    }
}
