//! Products, quotients, remainders, powers, absolute values and extrema.

use super::{Call, Control, Lowering, Posted, Sum};
use crate::engine::{Conflict, IntView, LIMIT, Lit};
use crate::model::{Arg, Consistency};
use crate::propagators::arithmetic::{
    AtMostMaximum, Evaluated, Exponential, Monomial, Monotone, Power, ProductAtLeast, ProductAtMost, Quotient,
    SignedProduct, power,
};

/// A function that is not monotone becomes a table up to this width of its operand, or the next if asked for.
const WIDEST_TABLE: u64 = 128;
const WIDEST_TABLE_ON_REQUEST: u64 = 1 << 12;

pub(super) fn abs(cx: &mut Lowering, call: &Call) -> Posted {
    let (x, y) = (cx.int(&call.args[0]), cx.int(&call.args[1]));
    cx.absolute(x, y, call.consistency)
}

pub(super) fn array_maximum(cx: &mut Lowering, call: &Call) -> Posted {
    let (result, items) = (cx.int(&call.args[0]), cx.ints(&call.args[1]));
    cx.maximum(result, items)
}

pub(super) fn array_minimum(cx: &mut Lowering, call: &Call) -> Posted {
    let (result, items) = (cx.int(&call.args[0]), cx.ints(&call.args[1]));
    cx.maximum(-result, items.into_iter().map(|item| -item).collect())
}

pub(super) fn int_times(cx: &mut Lowering, call: &Call) -> Posted {
    operation(cx, call, Lowering::times, i64::checked_mul)
}

pub(super) fn int_div(cx: &mut Lowering, call: &Call) -> Posted {
    operation(cx, call, Lowering::divide, i64::checked_div)
}

pub(super) fn int_mod(cx: &mut Lowering, call: &Call) -> Posted {
    operation(cx, call, Lowering::modulo, |x, y| (y != 0).then(|| x.wrapping_rem(y)))
}

pub(super) fn int_pow(cx: &mut Lowering, call: &Call) -> Posted {
    operation(cx, call, Lowering::power, power)
}

pub(super) fn int_max(cx: &mut Lowering, call: &Call) -> Posted {
    ternary(cx, call, |cx, [x, y, z], _| cx.maximum(z, vec![x, y]))
}

pub(super) fn int_min(cx: &mut Lowering, call: &Call) -> Posted {
    ternary(cx, call, |cx, [x, y, z], _| cx.maximum(-z, vec![-x, -y]))
}

type Ternary<'a> = fn(&mut Lowering<'a>, [IntView; 3], Consistency) -> Posted;

fn ternary<'a>(cx: &mut Lowering<'a>, call: &Call, post: Ternary<'a>) -> Posted {
    let views = [0, 1, 2].map(|place| cx.int(&call.args[place]));
    post(cx, views, call.consistency)
}

/// Posts an operation, by its `meaning` alone if a constant is beyond what views and their bounds can hold.
fn operation<'a>(
    cx: &mut Lowering<'a>,
    call: &Call,
    post: Ternary<'a>,
    meaning: fn(i64, i64) -> Option<i64>,
) -> Posted {
    let extreme = [0, 1, 2].map(|place| match call.args[place] {
        Arg::Int(value) if value.unsigned_abs() > LIMIT as u64 => Some(value),
        _ => None,
    });
    if extreme == [None; 3] {
        return ternary(cx, call, post);
    }
    let [x, y, result] =
        [0, 1, 2].map(|at| extreme[at].map_or_else(|| cx.int(&call.args[at]), |_| IntView::constant(0)));
    let function = move |x, y| {
        let value = meaning(extreme[0].unwrap_or(x), extreme[1].unwrap_or(y))?;
        extreme[2].map_or(Some(value), |wanted| (wanted == value).then_some(0))
    };
    cx.post(Evaluated { operands: [x, y], result, function })
}

impl Lowering<'_> {
    fn fits_table(&self, x: IntView, asked: Consistency) -> bool {
        let width = self.domains().max(x).abs_diff(self.domains().min(x));
        match asked {
            Consistency::Domain => width <= WIDEST_TABLE_ON_REQUEST,
            Consistency::Bounds => width == 0,
            _ => width <= WIDEST_TABLE,
        }
    }

    /// 1 if the view is never negative, else -1 if it is never positive.
    fn sign(&self, view: IntView) -> Option<i64> {
        let (min, max) = self.domains().bounds(view);
        if min >= 0 { Some(1) } else { (max <= 0).then_some(-1) }
    }

    fn largest_magnitude(&self, view: IntView) -> i64 {
        self.domains().max(view).max(-self.domains().min(view))
    }

    /// `|x|`, which is a new variable only if `x` can have either sign.
    fn magnitude(&mut self, x: IntView) -> Result<IntView, Conflict> {
        if let Some(sign) = self.sign(x) {
            return Ok(signed(x, sign));
        }
        let magnitude = self.new_int(0, self.largest_magnitude(x))?;
        self.maximum(magnitude, vec![x, -x]).map(|()| magnitude)
    }

    /// `result = max(items)`, of which there is at least one.
    pub fn maximum(&mut self, result: IntView, mut items: Vec<IntView>) -> Posted {
        items.sort_unstable();
        items.dedup();
        let top = items.iter().map(|&item| self.domains().max(item)).max().ok_or(Conflict)?;
        self.require(result.at_most(top))?;
        items.iter().try_for_each(|&item| self.require(result.at_least(self.domains().min(item))))?;
        items.retain(|&item| self.domains().max(item) >= self.domains().min(result));
        if let [only] = items[..] {
            return self.equal(Control::ALWAYS, only, result);
        }
        items.iter().try_for_each(|&item| self.precedes(Control::ALWAYS, item, 0, result))?;
        self.at_most_maximum(result, items)
    }

    /// Some item is at least the result.
    pub(super) fn at_most_maximum(&mut self, result: IntView, items: Vec<IntView>) -> Posted {
        let (min, max) = self.domains().bounds(result);
        if max.abs_diff(min) > 1 {
            let upper_half = AtMostMaximum::new(result, items, &mut self.engine.domains);
            return self.post(upper_half);
        }
        [min, max].into_iter().try_for_each(|value| {
            self.any_of(Lit::TRUE, items.iter().map(|item| item.at_least(value)).chain([!result.at_least(value)]))
        })
    }

    pub(super) fn absolute(&mut self, x: IntView, y: IntView, asked: Consistency) -> Posted {
        self.require(y.at_least(0))?;
        match self.sign(x) {
            Some(sign) => self.equal(Control::ALWAYS, signed(x, sign), y),
            None if self.fits_table(x, asked) => self.tabulate(x, y, asked, i64::checked_abs),
            None => self.maximum(y, vec![x, -x]),
        }
    }

    /// `x * y = z`.
    pub fn times(&mut self, [x, y, z]: [IntView; 3], asked: Consistency) -> Posted {
        for (this, other) in [(x, y), (y, x)] {
            if let Some(factor) = self.domains().value(this) {
                return self.is_zero(Control::ALWAYS, Sum::of([(factor, other), (-1, z)]));
            }
        }
        if x == y {
            return self.power([x, IntView::constant(2), z], asked);
        }
        for (this, other) in [(x, y), (y, x)] {
            if self.domains().bounds(this) != (0, 1) {
                continue;
            } else if self.domains().bounds(other) == (0, 1) {
                self.require(z.at_least(0))?;
                return self.maximum(-z, vec![-x, -y]);
            }
            return self.element(this, vec![IntView::constant(0), other], z, Consistency::Bounds);
        }
        let (Some(x_sign), Some(y_sign)) = (self.sign(x), self.sign(y)) else {
            return self.post(SignedProduct { factors: [x, y], product: z });
        };
        let (factors, limit) = ([signed(x, x_sign), signed(y, y_sign)], signed(z, x_sign * y_sign));
        self.require(limit.at_least(0))?;
        self.post(ProductAtMost { factors, limit })?;
        self.post(ProductAtLeast { factors, limit })
    }

    /// `x div y = z`, rounding towards zero.
    fn divide(&mut self, [x, y, z]: [IntView; 3], asked: Consistency) -> Posted {
        self.require(y.differs(0))?;
        match (self.domains().value(y), self.sign(x), self.sign(y)) {
            (Some(divisor), ..) if asked == Consistency::Domain && self.fits_table(x, asked) => {
                self.tabulate(x, z, asked, |value| Some(value / divisor))
            }
            (Some(divisor), ..) => {
                self.post(Monotone { function: Quotient(divisor.abs()), x, y: signed(z, divisor.signum()) })
            }
            (_, Some(x_sign), Some(y_sign)) if self.largest_magnitude(x) < LIMIT / 2 => {
                let (x, y, z) = (signed(x, x_sign), signed(y, y_sign), signed(z, x_sign * y_sign));
                self.require(z.at_least(0))?;
                self.require(z.at_most(self.domains().max(x)))?;
                self.post(ProductAtMost { factors: [y, z], limit: x })?;
                self.post(ProductAtLeast { factors: [y, z + 1], limit: x + 1 })
            }
            _ => {
                let remainder = self.new_int(-LIMIT, LIMIT)?;
                self.division(x, y, z, remainder)
            }
        }
    }

    /// `x mod y = z`, with the sign of `x`.
    fn modulo(&mut self, [x, y, z]: [IntView; 3], asked: Consistency) -> Posted {
        self.require(y.differs(0))?;
        self.note_remainder([x, y, z]);
        if let Some(divisor) = self.domains().value(y).filter(|_| self.fits_table(x, asked)) {
            return self.tabulate(x, z, asked, |value| Some(value % divisor));
        }
        let (divisor, (min, max)) = (self.magnitude(y)?, self.domains().bounds(x));
        self.require(divisor.at_least(1))?;
        let least = self.domains().min(divisor);
        let quotient = self.new_int(min.min(0) / least, max.max(0) / least)?;
        if self.domains().is_fixed(divisor) || self.sign(x).is_some() && self.largest_magnitude(x) < LIMIT / 2 {
            self.divide([x, divisor, quotient], Consistency::Bounds)?;
        }
        self.division(x, divisor, quotient, z)
    }

    /// `x = y * quotient + remainder`, where the remainder is smaller than `y` and has the sign of `x`.
    fn division(&mut self, x: IntView, y: IntView, quotient: IntView, remainder: IntView) -> Posted {
        let (min, max) = self.domains().bounds(x);
        let size = self.magnitude(y)?;
        for (x, remainder) in [(x, remainder), (-x, -remainder)] {
            self.require(remainder.at_most(self.domains().max(x).max(0)))?;
            self.any_of(Lit::TRUE, [x.at_least(1), remainder.at_most(0)])?;
            self.precedes(Control::ALWAYS, remainder, 1, size)?;
        }
        let multiple = match self.domains().value(y) {
            Some(divisor) => (divisor, quotient),
            None => {
                let product = self.new_int(min.min(0), max.max(0))?;
                self.times([y, quotient, product], Consistency::Bounds)?;
                (1, product)
            }
        };
        self.is_zero(Control::ALWAYS, Sum::of([multiple, (1, remainder), (-1, x)]))
    }

    /// `x ^ y = z`.
    pub(super) fn power(&mut self, [x, y, z]: [IntView; 3], asked: Consistency) -> Posted {
        let by_table = |view| asked == Consistency::Domain && self.fits_table(view, asked);
        let has_magnitude = self.may_introduce || self.sign(x).is_some();
        match (self.domains().value(x), self.domains().value(y)) {
            (_, Some(0)) => self.require(z.equals(1)),
            (_, Some(1)) => self.equal(Control::ALWAYS, x, z),
            (_, Some(exponent @ 2..64)) if !by_table(x) && (has_magnitude || exponent % 2 == 1) => {
                let x = if exponent % 2 == 0 { self.magnitude(x)? } else { x };
                self.post(Monotone { function: Monomial(exponent as u32), x, y: z })
            }
            (Some(base @ 2..), _) if !by_table(y) => self.post(Monotone { function: Exponential(base), x: y, y: z }),
            (_, Some(exponent)) if self.fits_table(x, asked) => {
                self.tabulate(x, z, asked, |base| power(base, exponent))
            }
            (Some(base), _) if self.fits_table(y, asked) => {
                self.tabulate(y, z, asked, |exponent| power(base, exponent))
            }
            (_, Some(2)) => self.post(SignedProduct { factors: [x, x], product: z }),
            _ => self.post(Power { base: x, exponent: y, result: z }),
        }
    }
}

fn signed(view: IntView, sign: i64) -> IntView {
    if sign < 0 { -view } else { view }
}

#[cfg(test)]
mod tests {
    use crate::model::{Arg, Consistency, Predicate};
    use crate::testing::{Check, Strength, array};

    const OPERATIONS: [Predicate; 6] = [
        Predicate::IntTimes,
        Predicate::IntDiv,
        Predicate::IntMod,
        Predicate::IntPow,
        Predicate::IntMin,
        Predicate::IntMax,
    ];

    #[test]
    fn operations() {
        for name in OPERATIONS {
            Check::of(name).cases(300).run(|case| vec![case.int_in(-5, 5), case.int(), case.int_in(-9, 9)]);
            Check::of(name).cases(300).run(|case| vec![case.int_in(0, 9), case.int_in(0, 4), case.int_in(0, 16)]);
            Check::of(name).run(|case| vec![case.int_in(0, 1), case.int_in(0, 2), case.int()]);
            for asked in [Consistency::Bounds, Consistency::Domain] {
                let check = || Check::of(name).annotated(asked);
                check().run(|case| vec![case.int_in(-9, 9), case.constant(-4, 4), case.int_in(-9, 9)]);
                check().run(|case| vec![case.constant(-4, 4), case.int(), case.int_in(-9, 9)]);
            }
        }
        Check::of(Predicate::IntPowFixed).run(|case| vec![case.int(), case.constant(-2, 5), case.int_in(-30, 30)]);
    }

    #[test]
    fn squares() {
        Check::of(Predicate::IntTimes).run(|case| {
            let x = case.int_in(-5, 5);
            vec![x.clone(), x, case.int_in(-2, 26)]
        });
    }

    #[test]
    fn absolute_values() {
        Check::of(Predicate::IntAbs)
            .strength(Strength::Domain)
            .run(|case| vec![case.int_in(-5, 5), case.int_in(-2, 5)]);
        let on_bounds = Check::of(Predicate::IntAbs).annotated(Consistency::Bounds).strength(Strength::Bounds);
        on_bounds.run(|case| vec![case.int_in(-5, 5), case.int_in(-2, 5)]);
    }

    #[test]
    fn extrema() {
        for name in [Predicate::ArrayIntMinimum, Predicate::ArrayIntMaximum] {
            Check::of(name).cases(300).strength(Strength::Bounds).run(|case| vec![case.int(), case.ints(1..=4, -3, 3)]);
            Check::of(name).run(|case| vec![case.huge_int(), array((0..3).map(|_| case.huge_int()))]);
        }
    }

    #[test]
    fn huge_numbers_do_not_overflow() {
        for name in OPERATIONS {
            Check::of(name).cases(600).run(|case| {
                let (x, y) = (case.huge_int(), if case.random.bool() { case.huge_int() } else { case.int() });
                vec![x, y, if case.random.bool() { case.huge_int() } else { case.int() }]
            });
        }
        for name in OPERATIONS {
            Check::of(name).cases(600).run(|case| {
                let mut args = vec![case.int(), if case.random.bool() { case.huge_int() } else { case.int() }];
                args.insert(case.random.usize(..3), Arg::Int([i64::MIN, i64::MAX][case.random.usize(..2)]));
                args
            });
        }
        Check::of(Predicate::IntAbs).cases(300).run(|case| vec![case.huge_int(), case.huge_int()]);
    }
}
