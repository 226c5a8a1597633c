//! What the calls of a black box mean.

use crate::model::{Arg, Numbers, Solution, tolerance};

/// One end of one of a bounds propagator's variables, which are numbered from 0 with the integers first.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct End {
    pub variable: usize,
    pub is_upper: bool,
}

/// Each value so many times in a row.
fn numbers(ints: &Arg, floats: &Arg, copies: usize, solution: &Solution) -> Numbers {
    Numbers {
        ints: ints.array().iter().flat_map(|item| std::iter::repeat_n(solution.int(item), copies)).collect(),
        floats: floats
            .array()
            .iter()
            .flat_map(|item| std::iter::repeat_n(solution.float(item) + 0.0, copies))
            .collect(),
    }
}

pub(super) fn gives_outputs(args: &[Arg], solution: &Solution) -> bool {
    let [input, said] = [0, 2].map(|at| numbers(&args[at], &args[at + 1], 1, solution));
    args[4].black_box().call(&input, (said.ints.len(), said.floats.len())).is_some_and(|output| {
        output.ints == said.ints && output.floats.iter().zip(&said.floats).all(|(&x, &y)| tolerance::equal(x, y))
    })
}

/// Whether the function leaves the bounds of fixed variables as they are.
pub(super) fn keeps_bounds(args: &[Arg], solution: &Solution) -> bool {
    fn holds<T: PartialOrd>(values: &[T], bounds: &[T]) -> bool {
        values.chunks(2).zip(bounds.chunks(2)).all(|(value, ends)| ends[0] <= value[0] && value[0] <= ends[1])
    }
    let input = numbers(&args[0], &args[1], 2, solution);
    let output = args[3].black_box().call(&input, (input.ints.len(), input.floats.len()));
    output.is_some_and(|output| holds(&input.ints, &output.ints) && holds(&input.floats, &output.floats))
}

/// For each variable, the bounds that explain a change of its lower bound, and of its upper one.
///
/// Each entry of `flat` is a variable from 1 and two lists. A list is its length, then pairs of a variable and 1 or 2.
pub fn reasons(flat: &Arg, variables: usize) -> Result<Vec<[Vec<End>; 2]>, String> {
    let mut numbers = flat.array().iter().map(Arg::int);
    let mut next = |what: &str, least: i64, most: usize| match numbers.next() {
        Some(number) if (least..=most as i64).contains(&number) => Ok((number - least) as usize),
        Some(number) => Err(format!("the reason has {number} for {what}")),
        None => Err(format!("the reason ends before {what}")),
    };
    let mut all = vec![None; variables];
    for _ in 0..variables {
        let variable = next("a variable", 1, variables)?;
        let mut lists = [Vec::new(), Vec::new()];
        for list in &mut lists {
            for _ in 0..next("a length", 0, flat.array().len())? {
                list.push(End { variable: next("a variable", 1, variables)?, is_upper: next("a bound", 1, 2)? == 1 });
            }
        }
        all[variable] = Some(lists);
    }
    all.into_iter().collect::<Option<_>>().ok_or_else(|| "the reason has one variable twice".into())
}
