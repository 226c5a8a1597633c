//! The annotations of `diversity.mzn`.

use super::signatures::Kinds;
use super::symbols::Symbols;
use super::syntax::{Base, Expr};
use crate::formats::error::{Error, Result};
use crate::model::{Aggregator, Arg, Diversity, Measure, Metric};

/// Whether the annotation is one of them.
pub fn read<'a>(
    diversity: &mut Diversity,
    name: &'a str,
    args: &[Expr<'a>],
    symbols: &mut Symbols<'a>,
) -> Result<'a, bool> {
    let mut number = |expr: &Expr<'a>| match symbols.resolve(expr, name)?.0 {
        value @ (Arg::Int(_) | Arg::Float(_)) => Ok(value.number()),
        _ => Err(Error::new(name, format!("`{name}` takes a constant number here"))),
    };
    match (name, args) {
        ("diversity_incremental", [count, gap]) => {
            diversity.incremental = Some((number(count)?.max(1.0) as u64, number(gap)?.max(0.0)));
        }
        ("diversity_aggregator", [Expr::String(how)]) => diversity.aggregator = Some(aggregator(how, name)?),
        ("diversity_combinator", [Expr::String(how)]) => diversity.combinator = aggregator(how, name)?,
        ("diverse_pairwise", [cells, Expr::String(distance), limits @ ..]) => {
            let mut measure = Measure::new(Vec::new(), metric(distance));
            if let [least, most, weight] = limits {
                (measure.least, measure.most, measure.weight) = (number(least)?, number(most)?, number(weight)?);
            }
            let (cells, kinds) = symbols.resolve(cells, name)?;
            let fits = |base| kinds.fits(Kinds::accepted(base, true, true));
            let are_numbers = [Base::Int, Base::Float, Base::Bool].into_iter().any(fits) && !kinds.has(Kinds::INFINITY);
            if !are_numbers || !measure.weight.is_finite() {
                return Err(Error::new(name, "`diverse_pairwise` takes an array of numbers, and a finite weight"));
            }
            diversity.measures.push(Measure { cells: cells.array().into(), ..measure });
        }
        _ => return Ok(false),
    }
    Ok(true)
}

/// FlatZinc has only the name of a distance function, and not its body.
fn metric(name: &str) -> Metric {
    match name {
        "manhattan_distance" => Metric::Manhattan,
        "hamming_distance" => Metric::Hamming,
        _ => {
            log::warn!("unknown distance `{name}`: using `hamming_distance`");
            Metric::Hamming
        }
    }
}

fn aggregator<'a>(how: &str, annotation: &'a str) -> Result<'a, Aggregator> {
    match how {
        "sum" => Ok(Aggregator::Sum),
        "min" => Ok(Aggregator::Min),
        "max" => Ok(Aggregator::Max),
        _ => Err(Error::new(annotation, format!("`{annotation}` takes \"sum\", \"min\" or \"max\""))),
    }
}
