//! Solutions and the final status as MiniZinc reads them.

use std::fmt::{self, Display, Formatter};

use crate::model::{Arg, Domain, IntSet, Model, Solution};

pub const SOLUTION_END: &str = "----------";
pub const COMPLETE: &str = "==========";
pub const UNSATISFIABLE: &str = "=====UNSATISFIABLE=====";
pub const UNBOUNDED: &str = "=====UNBOUNDED=====";
pub const UNKNOWN: &str = "=====UNKNOWN=====";

/// Shows one `name = value;` line for each output item.
pub struct Assignments<'a>(pub &'a Model, pub &'a Solution);

impl Display for Assignments<'_> {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        for output in &self.0.outputs {
            write!(out, "{} = ", output.name)?;
            if let Arg::Array(items) = &output.value {
                write!(out, "array{}d(", output.dimensions.len())?;
                output.dimensions.iter().try_for_each(|(low, high)| write!(out, "{low}..{high}, "))?;
                out.write_str("[")?;
                separated(out, items.iter(), |out, item| self.scalar(out, item))?;
                out.write_str("])")?;
            } else {
                self.scalar(out, &output.value)?;
            }
            out.write_str(";\n")?;
        }
        Ok(())
    }
}

impl Assignments<'_> {
    fn scalar(&self, out: &mut Formatter, arg: &Arg) -> fmt::Result {
        let Self(model, solution) = self;
        match (arg, arg.var().map(|id| &model.variables[id.index()].domain)) {
            (Arg::Bool(_), _) | (_, Some(Domain::Bool)) => solution.bool(arg).fmt(out),
            (Arg::Float(_), _) | (_, Some(Domain::Float(..))) => write!(out, "{:?}", solution.float(arg)),
            (Arg::Set(_), _) | (_, Some(Domain::Set(_))) => set(out, solution.set(arg)),
            _ => solution.int(arg).fmt(out),
        }
    }
}

fn set(out: &mut Formatter, set: &IntSet) -> fmt::Result {
    if let [(low, high)] = set.ranges() {
        return write!(out, "{low}..{high}");
    }
    out.write_str("{")?;
    separated(out, set.iter(), |out, element| element.fmt(out))?;
    out.write_str("}")
}

fn separated<T>(
    out: &mut Formatter,
    items: impl Iterator<Item = T>,
    write: impl Fn(&mut Formatter, T) -> fmt::Result,
) -> fmt::Result {
    for (position, item) in items.enumerate() {
        if position > 0 {
            out.write_str(", ")?;
        }
        write(out, item)?;
    }
    Ok(())
}
