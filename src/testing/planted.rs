//! Models too large for brute force, built around a solution that is known in exact decimal arithmetic.

use std::fmt::{self, Display, Write};

use fastrand::Rng;

/// A float holds every decimal of so many digits.
const MOST_DIGITS: u32 = 15;

/// `digits / 10^places`.
#[derive(Clone, Copy, Debug, Default)]
pub struct Exact {
    digits: i128,
    places: u32,
}

impl Exact {
    fn whole(value: i64) -> Self {
        Self { digits: value.into(), places: 0 }
    }

    /// A positive number of so many digits, of which the first is worth `10^exponent`.
    fn random(random: &mut Rng, digits: u32, exponent: i32) -> Self {
        let (number, places) = (random.i128(10i128.pow(digits - 1)..10i128.pow(digits)), digits as i32 - 1 - exponent);
        Self { digits: number * 10i128.pow((-places).max(0) as u32), places: places.max(0) as u32 }
    }

    fn plus(self, other: Self) -> Self {
        let places = self.places.max(other.places);
        Self { digits: [self, other].iter().map(|x| x.digits * 10i128.pow(places - x.places)).sum(), places }
    }

    fn times(self, other: Self) -> Self {
        Self { digits: self.digits * other.digits, places: self.places + other.places }
    }

    fn negated(self) -> Self {
        Self { digits: -self.digits, ..self }
    }

    /// The least number that is no less and that a user could type.
    fn rounded_up(self) -> Self {
        let unit =
            10i128.pow(self.digits.abs().checked_ilog10().map_or(0, |log| (log + 1).saturating_sub(MOST_DIGITS)));
        Self { digits: -(-self.digits).div_euclid(unit) * unit, ..self }
    }

    fn is_typable(self) -> bool {
        self.rounded_up().digits == self.digits
    }

    pub fn value(self) -> f64 {
        self.to_string().parse().unwrap()
    }
}

impl Display for Exact {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "{}e-{}", self.digits, self.places)
    }
}

/// FlatZinc that minimises `cost`.
pub struct Planted {
    pub text: String,
    /// Of the planted solution.
    pub cost: Exact,
    /// Whether no solution costs less.
    pub is_optimal: bool,
}

/// A float variable with its planted value.
#[derive(Clone)]
struct Float {
    name: String,
    value: Exact,
}

struct Builder {
    random: Rng,
    variables: String,
    constraints: String,
    count: usize,
}

impl Builder {
    fn new(seed: u64) -> Self {
        Self { random: Rng::with_seed(seed), variables: String::new(), constraints: String::new(), count: 0 }
    }

    fn declare(&mut self, domain: &str) -> String {
        self.count += 1;
        writeln!(self.variables, "var {domain}: v{};", self.count).unwrap();
        format!("v{}", self.count)
    }

    fn constrain(&mut self, call: String) {
        writeln!(self.constraints, "constraint {call};").unwrap();
    }

    /// A float between the bounds, of which the upper one may be left out.
    fn float(&mut self, low: Exact, high: Option<Exact>, value: Exact) -> Float {
        let name = self.declare(&high.map_or("float".into(), |high| format!("{low}..{high}")));
        if high.is_none() {
            self.constrain(format!("float_le({low}, {name})"));
        }
        Float { name, value }
    }

    fn converted(&mut self, low: i64, high: i64, value: i64) -> Float {
        let integer = self.declare(&format!("{low}..{high}"));
        let float = self.float(Exact::whole(low), Some(Exact::whole(high)), Exact::whole(value));
        self.constrain(format!("int2float({integer}, {})", float.name));
        float
    }

    fn number(&mut self, most_digits: u32, spread: i32) -> Exact {
        let (digits, exponent) = (self.random.u32(1..=most_digits), self.random.i32(-spread..=spread));
        Exact::random(&mut self.random, digits, exponent)
    }

    /// Often at a bound, as the variables of an optimum are.
    fn continuous(&mut self, spread: i32) -> Float {
        let high = self.number(4, spread);
        let low = if self.random.bool() { Exact::default() } else { high.negated() };
        let inside = high.times(Exact { digits: self.random.i128(0..100), places: 2 });
        let value = [low, high, inside, inside][self.random.usize(..4)];
        self.float(low, Some(high), value)
    }

    fn integer(&mut self) -> Float {
        let high = [1, 1, 5, 40][self.random.usize(..4)];
        let value = self.random.i64(0..=high);
        self.converted(0, high, value)
    }

    fn terms(&mut self, floats: &[Float], count: usize, digits: u32, spread: i32) -> Vec<(Exact, Float)> {
        let chosen = self.random.choose_multiple(floats.iter().cloned(), count);
        let term = |float| {
            let weight = self.number(digits, spread);
            (if self.random.bool() { weight } else { weight.negated() }, float)
        };
        chosen.into_iter().map(term).collect()
    }

    fn post(&mut self, predicate: &str, terms: &[(Exact, Float)], rest: impl Display) {
        let weights = Vec::from_iter(terms.iter().map(|term| term.0.to_string())).join(", ");
        let names = Vec::from_iter(terms.iter().map(|term| &*term.1.name)).join(", ");
        self.constrain(format!("{predicate}([{weights}], [{names}], {rest})"));
    }

    /// A row that the plant satisfies, and most often with no slack.
    fn row(&mut self, terms: &[(Exact, Float)]) {
        let sum = activity(terms);
        match self.random.u32(..10) {
            0..3 if sum.is_typable() => self.post("float_lin_eq", terms, sum),
            3..6 => {
                let slack = self.number(2, 1);
                self.post("float_lin_le", terms, sum.plus(slack).rounded_up());
            }
            6 => {
                let [holds, other] = [0; 2].map(|_| self.declare("bool"));
                self.post("float_lin_le_reif", terms, format!("{}, {holds}", sum.rounded_up()));
                let limit = sum.plus(self.number(2, 2).negated()).rounded_up();
                self.post("float_lin_le_imp", terms, format!("{limit}, {other}"));
                self.constrain(format!("bool_clause([{holds}, {other}], [])"));
            }
            _ => self.post("float_lin_le", terms, sum.rounded_up()),
        }
    }

    /// The same row under a big-M, or one that the plant breaks and that the big-M switches off.
    fn switched_row(&mut self, mut terms: Vec<(Exact, Float)>) {
        let (big_m, is_on) = (Exact::whole(10i64.pow(self.random.u32(4..=12))), self.random.bool());
        let (switch, is_negated) = (self.converted(0, 1, is_on.into()), self.random.bool());
        let is_binding = is_on != is_negated;
        let limit = activity(&terms).plus(Exact::whole(if is_binding { 0 } else { -100 }));
        terms.push((if is_negated { big_m.negated() } else { big_m }, switch));
        self.post("float_lin_le", &terms, if is_negated { limit } else { limit.plus(big_m) }.rounded_up());
    }

    fn minimise(mut self, mut terms: Vec<(Exact, Float)>, constant: Exact, is_optimal: bool) -> Planted {
        let cost = activity(&terms).plus(constant);
        terms.push((Exact::whole(-1), Float { name: "cost".into(), value: cost }));
        self.post("float_lin_eq", &terms, constant.negated());
        let text =
            format!("{}var float: cost :: output_var;\n{}solve minimize cost;", self.variables, self.constraints);
        Planted { text, cost, is_optimal }
    }
}

fn activity(terms: &[(Exact, Float)]) -> Exact {
    terms.iter().fold(Exact::default(), |sum, (weight, float)| sum.plus(weight.times(float.value)))
}

/// Rows with long decimals and mixed scales over floats, integers or both, some of them with a big-M.
pub fn programme(seed: u64) -> Planted {
    let mut builder = Builder::new(seed);
    let random = &mut builder.random;
    let (continuous, integers) = [(30, 0), (15, 10), (0, 12)][random.usize(..3)];
    let (digits, spread) = ([2, 4, 10, 15][random.usize(..4)], random.i32(0..=4));
    let mut floats = Vec::from_iter((0..continuous).map(|_| builder.continuous(spread.min(2))));
    floats.extend((0..integers).map(|_| builder.integer()));
    for _ in 0..builder.random.usize(floats.len() / 2..2 * floats.len()) {
        let count = builder.random.usize(1..=8);
        let terms = builder.terms(&floats, count, digits, spread);
        if integers > 0 && builder.random.u32(..5) == 0 { builder.switched_row(terms) } else { builder.row(&terms) }
    }
    let costs = builder.terms(&floats, floats.len(), digits, spread);
    builder.minimise(costs, Exact::default(), false)
}

/// Tasks that big-M rows keep apart on one machine, so that the least makespan is the sum of their durations.
pub fn machine(seed: u64) -> Planted {
    let mut builder = Builder::new(seed);
    let (count, exponent) = (builder.random.usize(2..=5), builder.random.u32(3..=12));
    let digits = builder.random.u32(1..=MOST_DIGITS - 1 - exponent);
    let (big_m, one, zero) = (Exact::whole(10i64.pow(exponent)), Exact::whole(1), Exact::default());
    let durations = Vec::from_iter((0..count).map(|_| Exact::random(&mut builder.random, digits, -1)));
    let total = durations.iter().fold(zero, |sum, &duration| sum.plus(duration));
    let horizon = [None, Some(total), Some(Exact::whole(100))][builder.random.usize(..3)];
    let finish = builder.float(zero, horizon, total);
    let starts = Vec::from_iter((0..count).map(|_| builder.float(zero, horizon, zero)));
    let difference = |x: &Float, y: &Float| vec![(one, x.clone()), (one.negated(), y.clone())];
    for i in 0..count {
        builder.post("float_lin_le", &difference(&starts[i], &finish), durations[i].negated());
        for j in 0..i {
            let is_first = builder.converted(0, 1, 0);
            for (first, second, weight, constant) in [(i, j, big_m, big_m), (j, i, big_m.negated(), zero)] {
                let terms = [difference(&starts[first], &starts[second]), vec![(weight, is_first.clone())]].concat();
                builder.post("float_lin_le", &terms, constant.plus(durations[first].negated()));
            }
        }
    }
    // Work that is left undone costs a big-M too.
    let mut costs = vec![(one, finish)];
    let is_penalised = builder.random.bool();
    costs.extend(is_penalised.then(|| (big_m.negated(), builder.converted(0, 1, 1))));
    builder.minimise(costs, if is_penalised { big_m } else { zero }, true)
}
