//! The bodies of the fuzz targets in `fuzz/`. They live here to reach the predicate tables and the evaluator.

use std::collections::BTreeSet;
use std::ops::ControlFlow;

use crate::formats::{self, flatzinc};
use crate::model::predicates::{Predicate, Type};
use crate::model::{Domain, Goal, Model, Solution, Value};
use crate::{Options, Status};

const INTS: usize = 4;
const BOOLS: usize = 3;
const SETS: usize = 2;
/// The first two are beyond the range of variables.
const HUGE: &str = "9223372036854775807 -9223372036854775808 9223372036854775806 -9223372036854775806 \
    4611686018427387904 -4611686018427387904 4294967296 -4294967296 3037000500 1000000";
const VAR_CHOICES: &str = "input_order first_fail anti_first_fail smallest largest occurrence most_constrained \
    max_regret dom_w_deg impact";
const VALUE_CHOICES: &str = "indomain_min indomain_max indomain_middle indomain_median indomain_random indomain_split \
    indomain_reverse_split indomain_split_random indomain_interval outdomain_min outdomain_max outdomain_median \
    outdomain_random";
const FLAGS: [&str; 9] = [
    "",
    "-f",
    "--learning on",
    "--learning off",
    "--learning on --restart luby --restart-scale 1",
    "--learning off --restart luby --restart-scale 1",
    "--nogoods full --restart constant --restart-scale 1",
    "--nogoods light --shorten approx --restart luby --restart-scale 1 --var-order dom-wdeg",
    "--nogoods watched --shorten minimal --restart luby --restart-scale 1",
];

/// Reads any bytes as a file of this name. If they are a model, the evaluator must cope with it too.
pub fn read(bytes: &[u8], file_name: &str) {
    let Ok(formats::Input { model, .. }) = formats::parse(bytes, file_name) else { return };
    let least = model.variables.iter().map(|variable| match &variable.domain {
        Domain::Bool | Domain::Int(None) => Value::Int(0),
        Domain::Int(Some(values)) => Value::Int(values.bounds().unwrap_or_default().0),
        Domain::Float(low, _) => Value::Float(low.max(-1.0)),
        Domain::Set(_) => Value::Set(Default::default()),
    });
    let solution = Solution(least.collect());
    // A black box would run whatever the bytes name.
    let relations = model.constraints.iter().filter(|constraint| !constraint.predicate.is_black_box());
    std::hint::black_box(relations.filter(|constraint| constraint.holds(&solution)).count());
}

/// Turns `bytes` into a small model over integers, Booleans and sets, and panics unless the solver agrees with brute force.
pub fn solve(bytes: &[u8]) {
    let mut choices = Choices { bytes: bytes.iter(), is_huge: bytes.last().is_some_and(|last| last % 4 == 3) };
    let flags = format!("-a {}", FLAGS[choices.below(FLAGS.len())]);
    let text = choices.model();
    let model = flatzinc::parse(text.as_bytes(), "generated").unwrap();
    let expected = brute_force(&model);

    let mut found = Vec::new();
    let options = Options::from_flags(flags.split_whitespace()).unwrap();
    let outcome = crate::Model::parse(&text).unwrap().solve(&options, |solution| {
        found.push(solution.to_string());
        ControlFlow::Continue(())
    });
    let case = format!("with {flags}:\n{text}");
    let status = outcome.unwrap_or_else(|error| panic!("{error} {case}")).status();
    assert_eq!(status, if expected.is_empty() { Status::Unsatisfiable } else { Status::Complete }, "{case}");
    if model.goal == Goal::Satisfy {
        found.sort();
        assert_eq!(found, Vec::from_iter(expected), "{case}");
    } else {
        assert!(found.last().map_or(expected.is_empty(), |last| expected.contains(last)), "not optimal {case}");
    }
}

/// The output of every solution, or of every optimal one.
fn brute_force(model: &Model) -> BTreeSet<String> {
    let values = model.variables.iter().map(|variable| match &variable.domain {
        Domain::Int(Some(values)) => values.iter().map(Value::Int).collect(),
        Domain::Set(Some(all)) => {
            let subset = |mask: u32| all.iter().zip(0..).filter(move |(_, at)| mask >> at & 1 == 1).map(|pair| pair.0);
            (0..1 << all.len()).map(|mask| Value::Set(subset(mask).collect())).collect()
        }
        _ => vec![Value::Int(0), Value::Int(1)],
    });
    let values: Vec<Vec<Value>> = values.collect();
    let assignment = |mut code: usize| {
        let digits = values.iter().map(|values| {
            let value = values[code % values.len()].clone();
            code /= values.len();
            value
        });
        Solution(digits.collect())
    };
    let all = (0..values.iter().map(Vec::len).product()).map(assignment);
    let solutions: Vec<_> = all.filter(|solution| model.constraints.iter().all(|each| each.holds(solution))).collect();
    let cost = |solution: &Solution| match &model.goal {
        Goal::Satisfy => 0,
        Goal::Minimize(objective) => solution.int(objective),
        Goal::Maximize(objective) => -solution.int(objective),
    };
    let least = solutions.iter().map(cost).min();
    let best = solutions.iter().filter(|solution| Some(cost(solution)) == least);
    best.map(|solution| flatzinc::output::Assignments(model, solution).to_string()).collect()
}

/// Each byte makes one choice, so that a small change to the input is a small change to the model.
struct Choices<'a> {
    bytes: std::slice::Iter<'a, u8>,
    /// Whether some numbers are near the ends of the 64-bit range.
    is_huge: bool,
}

impl Choices<'_> {
    fn below(&mut self, count: usize) -> usize {
        self.bytes.next().map_or(0, |&byte| usize::from(byte) % count)
    }

    fn word(&mut self, words: &'static str) -> &'static str {
        let words: Vec<_> = words.split_whitespace().collect();
        words[self.below(words.len())]
    }

    fn list(&mut self, length: usize, item: impl Fn(&mut Self) -> String) -> String {
        (0..length).map(|_| item(self)).collect::<Vec<_>>().join(",")
    }

    fn model(&mut self) -> String {
        let mut text = String::new();
        for index in 0..INTS {
            let size = 1 + self.below(5);
            let domain = self.list(size, |choices| choices.scalar(Type::Int));
            let domain = HUGE.split(' ').take(2).fold(domain, |domain, extreme| domain.replace(extreme, "6"));
            text += &format!("var {{{domain}}}: x{index}{};\n", self.output());
        }
        for index in 0..BOOLS {
            text += &format!("var bool: b{index}{};\n", self.output());
        }
        for index in 0..SETS {
            let size = self.below(6).saturating_sub(3 + index % 2) + self.below(2) * (index % 2);
            text +=
                &format!("var set of {{{}}}: s{index}{};\n", self.list(size, |c| c.scalar(Type::Int)), self.output());
        }
        for _ in 0..=self.below(5) {
            // Most globals refuse most random arguments, and such a constraint is left out.
            let constraint = self.constraint();
            if flatzinc::parse(format!("{text}{constraint}solve satisfy;").as_bytes(), "generated").is_ok() {
                text += &constraint;
            }
        }
        let (vars, select, choice) =
            (self.argument(Type::VarInts, 3), self.word(VAR_CHOICES), self.word(VALUE_CHOICES));
        let goal = ["satisfy", "satisfy", "minimize x0", "maximize x1"][self.below(4)];
        text + &format!("solve :: int_search({vars},{select},{choice},complete) {goal};\n")
    }

    fn output(&mut self) -> &'static str {
        if self.below(8) == 7 { "" } else { " :: output_var" }
    }

    fn constraint(&mut self) -> String {
        use Type::*;
        let unsupported = |ty: &Type| matches!(ty, Float | Floats | VarFloat | VarFloats);
        let plain =
            Predicate::ALL.iter().filter(|each| !each.signature().iter().any(unsupported) && each.is_relation());
        let plain: Vec<_> = plain.collect();
        let predicate = plain[self.below(plain.len())];
        let suffix = if predicate.is_reifiable() { ["", "_reif", "_imp"][self.below(3)] } else { "" };
        let length = self.below(5);
        let types = predicate.signature().iter().copied().chain((!suffix.is_empty()).then_some(VarBool));
        let args: Vec<_> = types.map(|ty| self.argument(ty, length)).collect();
        let strength = ["", "", " :: bounds", " :: domain"][self.below(4)];
        format!("constraint {}{suffix}({}){strength};\n", predicate.name(), args.join(","))
    }

    fn argument(&mut self, ty: Type, usual_length: usize) -> String {
        let Some(element) = ty.element() else { return self.scalar(ty) };
        let length = if self.below(8) == 7 { self.below(10) } else { usual_length };
        format!("[{}]", self.list(length, |choices| choices.scalar(element)))
    }

    fn scalar(&mut self, ty: Type) -> String {
        match ty {
            Type::VarInt if self.below(6) < 5 => format!("x{}", self.below(INTS)),
            Type::VarBool if self.below(6) < 5 => format!("b{}", self.below(BOOLS)),
            Type::Bool | Type::VarBool => self.word("false true").into(),
            Type::VarSet if self.below(6) < 5 => format!("s{}", self.below(SETS)),
            Type::Set if self.below(4) == 3 => format!("{}..{}", self.scalar(Type::Int), self.scalar(Type::Int)),
            Type::Set | Type::VarSet => format!("{{{}}}", self.list(3, |choices| choices.scalar(Type::Int))),
            _ if self.is_huge && self.below(5) == 4 => self.word(HUGE).into(),
            _ => self.word("1 2 0 3 -1 1 2 0 4 -2 5 -3").into(),
        }
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn damaged_files_never_panic() {
        let mut random = fastrand::Rng::with_seed(1);
        for name in ["sample.fzn", "sample.fzn.json", "sample.mps", "sample.lp"] {
            let file = std::fs::read(format!("{}/tests/data/{name}", env!("CARGO_MANIFEST_DIR"))).unwrap();
            for _ in 0..3000 {
                let mut bytes = file.clone();
                for _ in 0..random.usize(1..4) {
                    let byte = if random.bool() { file[random.usize(..file.len())] } else { random.u8(..) };
                    bytes[random.usize(..file.len())] = byte;
                }
                super::read(&bytes, name);
            }
        }
    }

    #[test]
    fn random_models_agree_with_brute_force() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..3000 {
            let mut bytes = [0; 256];
            random.fill(&mut bytes);
            super::solve(&bytes);
        }
    }
}
