//! What a valid proof shows.

use std::fmt;

#[derive(Clone, Debug, PartialEq)]
pub enum Claim {
    Unsatisfiable,
    /// A model without an objective has a solution.
    Satisfiable,
    /// A solution has the objective `numerator / denominator`, and none is better.
    Optimal {
        numerator: i64,
        denominator: i64,
    },
}

#[derive(Clone, Debug, PartialEq)]
pub struct Verdict {
    pub claim: Claim,
    /// Some variable has no bounds, so the claim is only about values of 64 bits.
    pub assumes_64_bits: bool,
}

impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let among = if self.assumes_64_bits { " among 64-bit integers" } else { "" };
        let optimum = match self.claim {
            Claim::Unsatisfiable => return write!(f, "Certified: the model has no solution{among}."),
            Claim::Satisfiable => return write!(f, "Certified: the model has a solution."),
            Claim::Optimal { numerator, denominator: 1 } => numerator.to_string(),
            Claim::Optimal { numerator, denominator } => (numerator as f64 / denominator as f64).to_string(),
        };
        write!(f, "Certified: a solution has the objective {optimum}, and none{among} is better.")
    }
}
