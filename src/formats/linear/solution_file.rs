//! A solution in the raw format of HiGHS, which its `read_solution_file` option and other tools read.

use std::fmt::{self, Display, Formatter};

use super::programme::{Programme, Sum};
use crate::double_double::DoubleDouble;
use crate::model::{Arg, Solution, Value, VarId};

pub struct SolutionFile<'a> {
    pub programme: &'a Programme,
    /// In HiGHS's words, such as `Optimal`.
    pub status: &'a str,
    /// Of [`Programme::model`].
    pub solution: Option<&'a Solution>,
}

fn activity(sum: &Sum, solution: &Solution) -> f64 {
    let value = |column: usize| DoubleDouble::from(solution.float(&Arg::Var(VarId(column as u32))));
    let products = sum.terms.iter().map(|&(weight, column)| DoubleDouble::from(weight) * value(column));
    products.fold(DoubleDouble::from(sum.constant), |total, term| total + term).rounded()
}

/// The shortest text that reads back as the same float, without a row of zeros.
fn number(value: f64) -> String {
    format!("{:?}", value + 0.0).trim_end_matches(".0").into()
}

/// The format ends a name at its first blank.
fn name(name: &str) -> String {
    name.replace(' ', "_")
}

impl Display for SolutionFile<'_> {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        let Programme { columns, rows, objective, .. } = self.programme;
        writeln!(out, "Model status\n{}\n\n# Primal solution values", self.status)?;
        if let Some(solution) = self.solution {
            writeln!(
                out,
                "Feasible\nObjective {}\n# Columns {}",
                number(activity(objective, solution)),
                columns.len()
            )?;
            for (column, value) in columns.iter().zip(&solution.0) {
                let text = match value {
                    Value::Float(value) => number(*value),
                    Value::Int(value) => value.to_string(),
                    Value::Set(_) => unreachable!("a column is a number"),
                };
                writeln!(out, "{} {text}", name(&column.name))?;
            }
            writeln!(out, "# Rows {}", rows.len())?;
            rows.iter()
                .try_for_each(|row| writeln!(out, "{} {}", name(&row.name), number(activity(&row.sum, solution))))?;
        } else {
            writeln!(out, "None")?;
        }
        writeln!(out, "\n# Dual solution values\nNone\n\n# Basis\nHiGHS_basis_file v2\nNone")
    }
}
