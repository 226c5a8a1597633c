//! Compares the solutions of a constraint under Pawl's library, in each context, with those under `-G std` at the root.

use std::collections::BTreeSet;

use fastrand::Rng;
use xxhash_rust::xxh3::xxh3_64_with_seed;

use crate::common::{COMPLETE, MODES, UNSATISFIABLE, run_minizinc, solutions};
use crate::draw::{Draw, list};
use crate::globals::{Call, Global};
use crate::is_minizinc_2_10;

/// The cases of one global that share a run of MiniZinc.
const BATCH: usize = 4;
/// The cases of each global when `PAWL_TEST_SCALE` is 1.
const CASES: u64 = 4;
const RETRIES: usize = 6;

/// The values of a case's variables, as MiniZinc shows them.
type Assignment = Vec<String>;
/// Assignments, each with the value of the Boolean that controls the constraint.
type Solutions = BTreeSet<(bool, Assignment)>;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Context {
    /// At the root, under `-G std`.
    Reference,
    Root,
    Reified,
    HalfReified,
}

struct Case {
    seed: u64,
    draw: Draw,
    call: Call,
    /// The assignments that satisfy the call.
    expected: BTreeSet<Assignment>,
}

/// A case in one context, with variables of its own.
#[derive(Clone, Copy)]
struct Part<'a>(&'a Case, Context);

pub fn compare(globals: &[Global]) {
    let setting = |name, default| std::env::var(name).map_or(default, |text| text.parse::<u64>().expect(name));
    let (first, scale) = (setting("PAWL_TEST_SEED", 0), setting("PAWL_TEST_SCALE", 1));
    assert!(scale > 0, "PAWL_TEST_SCALE must be positive");
    let seeds: Vec<_> = (0..CASES * scale).map(|offset| first.wrapping_add(offset)).collect();
    let batches = globals.iter().flat_map(|global| seeds.chunks(BATCH).map(move |seeds| (global, seeds)));
    let failures: Vec<_> = batches
        .filter_map(|(global, seeds)| {
            compare_batch(global, seeds).err().map(|report| format!("{}: {report}", global.name))
        })
        .collect();
    assert!(failures.is_empty(), "{}", failures.join("\n\n"));
}

fn compare_batch(global: &Global, seeds: &[u64]) -> Result<(), String> {
    let cases = seeds.iter().map(|&seed| Case::new(global, seed)).collect::<Result<Vec<_>, _>>()?;
    let contexts = [Context::Root, Context::Reified, Context::HalfReified];
    let parts = cases.iter().flat_map(|case| contexts.map(|context| Part(case, context)));
    let mode = MODES[(seeds[0] % MODES.len() as u64) as usize];
    let check = |parts: &[Part]| {
        let found = solve(parts, mode)?;
        parts
            .iter()
            .zip(found)
            .try_for_each(|(part, found)| part.fault(&found).map_or(Ok(()), |fault| Err(report(parts, mode, &fault))))
    };
    // A part without solutions would take those of the others away.
    let (shared, alone): (Vec<_>, Vec<_>) = parts.partition(|part| part.rest().is_some());
    alone.chunks(1).try_for_each(check)?;
    // One part that fails by itself makes the shorter report.
    check(&shared).map_err(|together| shared.chunks(1).try_for_each(check).err().unwrap_or(together))
}

impl Case {
    /// Many draws hold of no assignment or of all. A quarter of the seeds take those too, and the others try again.
    fn new(global: &Global, seed: u64) -> Result<Self, String> {
        let mut rng = Rng::with_seed(xxh3_64_with_seed(global.name.as_bytes(), seed));
        let mut retries = if seed.is_multiple_of(4) { 0 } else { RETRIES };
        loop {
            let mut draw = Draw::new(rng.fork());
            let call = (global.draw)(&mut draw, global.name);
            let mut case = Self { seed, draw, call, expected: BTreeSet::new() };
            let found = solve(&[Part(&case, Context::Reference)], &["-G", "std"])?;
            case.expected = found.into_iter().flatten().map(|(_, assignment)| assignment).collect();
            // MiniZinc 2.6.4 prints a variable's name for its value if a decomposition has unified it with a fixed one.
            if case
                .expected
                .iter()
                .flatten()
                .any(|value| case.draw.variables.iter().any(|x| x.name.replace('#', "0") == *value))
            {
                continue;
            } else if retries == 0 || (1..case.draw.assignments()).contains(&case.expected.len()) {
                return Ok(case);
            }
            retries -= 1;
        }
    }
}

impl Part<'_> {
    /// An assignment that the part allows, and keeps while the solutions of another are listed.
    fn rest(self) -> Option<Assignment> {
        let Self(case, context) = self;
        match context {
            Context::Reference | Context::Root => case.expected.first().cloned(),
            _ => Some(case.draw.variables.iter().map(|variable| variable.some_value.clone()).collect()),
        }
    }

    fn items(self) -> String {
        let Self(Case { draw, call, .. }, context) = self;
        let (mut declarations, mut late_domains) = (String::new(), String::new());
        for variable in &draw.variables {
            // The decompositions need bounds.
            let unbounded = variable.unbounded.filter(|_| context != Context::Reference);
            declarations += &format!("var {}: {};\n", unbounded.unwrap_or(&variable.domain), variable.name);
            late_domains.extend(unbounded.map(|_| format!("constraint {} in {};\n", variable.name, variable.domain)));
        }
        let constraint = match context {
            Context::Reference => format!("bool: b# = true; constraint {}", call.meaning()),
            Context::Root => format!("bool: b# = true; constraint {}", call.text),
            Context::Reified if is_minizinc_2_10() => format!("var bool: b#; constraint b# <-> ({})", call.text),
            // With `<->`, MiniZinc 2.6.4 fails an assertion on some of its own decompositions that turn out false.
            Context::Reified => format!("var bool: b#; constraint b# xor not ({})", call.text),
            Context::HalfReified => format!("var bool: b#; constraint b# -> ({})", call.text),
        };
        format!("{declarations}{}{constraint};\n{late_domains}", draw.preamble)
    }

    fn fault(self, found: &Solutions) -> Option<String> {
        let Self(case, context) = self;
        let with = |b| BTreeSet::from_iter(found.iter().filter(|solution| solution.0 == b).map(|(_, x)| x.clone()));
        let (holds, fails) = (with(true), with(false));
        let all = case.draw.assignments();
        let failing = match context {
            Context::Reference | Context::Root => 0,
            Context::Reified => all - case.expected.len(),
            Context::HalfReified => all,
        };
        let fault = if let Some(lost) = case.expected.difference(&holds).next() {
            format!("loses the solution {lost:?}")
        } else if let Some(wrong) = holds.difference(&case.expected).next() {
            format!("accepts {wrong:?}")
        } else if let Some(both) = holds.intersection(&fails).next().filter(|_| context == Context::Reified) {
            format!("is both true and false of {both:?}")
        } else if fails.len() != failing {
            format!("has {} solutions in which b is false, and not {failing}", fails.len())
        } else {
            return None;
        };
        Some(format!("{context:?} with seed {} {fault}", case.seed))
    }
}

/// A model whose solutions are those of each part in turn, and not all their combinations.
fn model(parts: &[Part]) -> String {
    let includes: BTreeSet<_> = parts.iter().flat_map(|part| &part.0.call.includes).collect();
    let mut text: String = includes.iter().map(|file| format!("include \"{file}.mzn\";\n")).collect();
    text += &format!("var 0..{}: part;\n", parts.len() - 1);
    for (number, part) in parts.iter().enumerate() {
        let names = || part.0.draw.variables.iter().map(|variable| &variable.name);
        let mut items = part.items();
        if parts.len() > 1 {
            let values = names().zip(part.rest().unwrap()).map(|(name, value)| format!("{name} = {value}"));
            let control = (part.1 == Context::HalfReified).then(|| "not b#".into());
            items += &format!("constraint part != # -> forall([{}]);\n", list(values.chain(control)));
        }
        let shown: String = names().map(|name| format!(";\\({name})")).collect();
        items += &format!("output [if fix(part) = # then \"#;\\(b#){shown}\" else \"\" endif];\n");
        text += &items.replace('#', &number.to_string());
    }
    text
}

/// The solutions of each part.
fn solve(parts: &[Part], flags: &[&str]) -> Result<Vec<Solutions>, String> {
    let run = run_minizinc(&model(parts), &[flags, &["-a"]].concat());
    let (lines, status) = solutions(&run.stdout);
    if run.code != Some(0) || ![COMPLETE, UNSATISFIABLE].contains(&status) {
        return Err(report(parts, flags, &format!("MiniZinc ends with {status}{}", run.stderr)));
    }
    let mut found = vec![Solutions::new(); parts.len()];
    for line in lines {
        let fields: Vec<_> = line.trim().split(';').map(String::from).collect();
        found[fields[0].parse::<usize>().unwrap()].insert((fields[1].parse().unwrap(), fields[2..].to_vec()));
    }
    Ok(found)
}

fn report(parts: &[Part], flags: &[&str], fault: &str) -> String {
    let names = list(parts.iter().map(|Part(case, context)| format!("{context:?} with seed {}", case.seed)));
    format!("{fault}\n% {names}, under the flags {flags:?}\n{}", model(parts))
}
