//! `--within`.

use std::str::FromStr;

use crate::model::Arg;

/// How much worse than the best an objective may be.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Tolerance {
    Percent(f64),
    Absolute(f64),
}

impl FromStr for Tolerance {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let number = text.trim_end_matches('%').trim().parse::<f64>().ok().filter(|by| by.is_finite() && *by >= 0.0);
        let number = number.ok_or("expected a share such as 10%, or an amount such as 25")?;
        Ok(if text.ends_with('%') { Self::Percent(number) } else { Self::Absolute(number) })
    }
}

impl Tolerance {
    pub const DEFAULT: Self = Self::Percent(10.0);

    /// The slack around an objective's value, of the same type.
    pub(super) fn around(self, best: &Arg) -> Arg {
        let slack = match self {
            Self::Percent(percent) => best.number().abs() * percent / 100.0,
            Self::Absolute(amount) => amount,
        };
        if let Arg::Float(_) = best { Arg::Float(slack) } else { Arg::Int((slack * (1.0 + f64::EPSILON)) as i64) }
    }
}
