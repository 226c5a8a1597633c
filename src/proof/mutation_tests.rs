//! The checker rejects each change that brute force shows to make a proof, or its model, invalid.

use std::collections::BTreeMap;

use fastrand::Rng;
use pawl_checker::check;

use crate::model::{Arg, Constraint, Domain, Goal, IntSet, Model, Solution, Value, VarId};
use crate::testing::certificates::proof_of;
use crate::testing::searches::{as_solution, solve_whole};
use crate::testing::{Text, as_flatzinc, list, scaled, seeds, solutions};

/// No constraint has a variable of its own in the checker, and the domains are small enough to try every assignment.
fn small_model(seed: u64) -> Model {
    let mut text = Text::new(seed);
    let vars = Vec::from_iter((0..5).map(|_| text.var("0..3")));
    text.post(format!("pawl_all_different({}, {{}})", list(&vars[..3])));
    for _ in 0..4 {
        let ([x, y, z], constant) = ([(); 3].map(|()| &vars[text.random.usize(..5)]), text.random.i64(1..6));
        let weights = list([(); 3].map(|()| text.random.i64(-2..=3)));
        let calls = [
            format!("int_lin_le({weights}, [{x}, {y}, {z}], {constant})"),
            format!("int_lin_ne({weights}, [{x}, {y}, {z}], {constant})"),
            format!("int_times({x}, {y}, {z})"),
            format!("pawl_element_int({x}, 0, [{y}, 2, 1, {z}], {})", vars[4]),
        ];
        let call = &calls[text.random.usize(..4)];
        text.post(call);
    }
    let terms = Vec::from_iter(vars.iter().map(|var| (text.random.i64(-1..=2), var)));
    let cost = text.sum_within("-4..7", &terms, 0);
    text.minimise(&cost)
}

fn is_accepted(text: &str, proof: &str) -> bool {
    pawl_checker::Model::read(text.as_bytes()).and_then(|model| check(&model, proof.as_bytes())).is_ok()
}

/// The least objective, if there is a solution.
fn optimum(model: &Model) -> Option<i64> {
    solutions(model).iter().map(|found| as_solution(model, found).int(model.goal.objective().unwrap())).min()
}

/// A proof's words, and what its lines mean.
#[derive(Clone)]
struct Proof(Vec<Vec<String>>);

impl Proof {
    fn text(&self) -> String {
        self.0.iter().map(|line| line.join(" ") + "\n").collect()
    }

    fn line(&self, kinds: &str, number: &str) -> Option<&Vec<String>> {
        self.0.iter().find(|line| kinds.contains(&line[0]) && line[1] == number)
    }

    fn holds(&self, code: &str, values: &Solution) -> bool {
        let atom = self.line("a", code.trim_start_matches('-')).unwrap();
        let own = atom[2].strip_prefix("[v").map_or(0, |id| values.int(&Arg::Var(VarId(id.parse().unwrap()))));
        let value: i64 = atom[4].trim_end_matches(']').parse().unwrap();
        let truth = BTreeMap::from([(">=", own >= value), ("==", own == value), ("!=", own != value)])[&*atom[3]];
        truth != code.starts_with('-')
    }

    /// Whether an inference or a nogood rules the values out.
    fn forbids(&self, line: &[String], values: &Solution) -> bool {
        let zero = line.iter().position(|word| word == "0").unwrap();
        let conclusion = line.get(zero + 1).filter(|word| line[0] == "i" && !word.starts_with("c:"));
        line[2..zero].iter().all(|code| self.holds(code, values))
            && !conclusion.is_some_and(|code| self.holds(code, values))
    }

    /// Whether the line rules out values that its source allows, and the facts before it too.
    fn is_unfounded(&self, place: usize, model: &Model, candidates: &[Solution]) -> bool {
        let line = &self.0[place];
        let is_fact = |line: &&Vec<String>| line[0] == "n" && line.iter().position(|word| word == "0") <= Some(4);
        let mut reasons = Vec::from_iter(self.0[..place].iter().filter(is_fact));
        let source = line.last().and_then(|word| word.strip_prefix("c:")?.parse::<usize>().ok());
        if line[0] == "n" {
            reasons
                .extend(line.iter().skip_while(|word| *word != "0").skip(1).filter_map(|hint| self.line("in", hint)));
        }
        candidates.iter().any(|values| {
            source.is_none_or(|source| model.constraints[source - 1].holds(values))
                && self.forbids(line, values)
                && !reasons.iter().any(|reason| self.forbids(reason, values))
        })
    }
}

/// A changed proof, if the change makes one of its lines false.
fn change_step(proof: &Proof, model: &Model, candidates: &[Solution], random: &mut Rng) -> Option<Proof> {
    let (mut changed, place) = (proof.clone(), random.usize(..proof.0.len()));
    let line = Some(&mut changed.0[place]).filter(|line| "in".contains(&line[0]))?;
    let (at, atoms) = (random.usize(2..line.len()), proof.0[..place].iter().filter(|line| line[0] == "a").count());
    let is_hint = line[0] == "n" && line[2..at].contains(&"0".into());
    match random.u8(..3) {
        _ if line[at] == "0" => return None,
        _ if line[at].starts_with("c:") => line[at] = format!("c:{}", random.usize(1..=model.constraints.len())),
        kind if kind == 0 || is_hint => _ = line.remove(at),
        1 => line[at] = (-line[at].parse::<i64>().ok()?).to_string(),
        _ => line[at] = random.usize(1..=atoms).to_string(),
    }
    changed.is_unfounded(place, model, candidates).then_some(changed)
}

/// A proof whose solution has another value, if that makes it none.
fn change_solution(proof: &Proof, model: &Model, best: &Solution, random: &mut Rng) -> Option<Proof> {
    let (mut changed, mut values, id) = (proof.clone(), best.clone(), random.usize(..model.variables.len()));
    let value = random.i64(-1..=4);
    values.0[id] = Value::Int(value);
    changed.0.iter_mut().find(|line| line.get(2) == Some(&format!("[v{id}")))?[4] = format!("{value}]");
    model.check(&values).is_err().then_some(changed)
}

/// A changed model, if the change makes the proof's claim false.
fn change_model(model: &Model, random: &mut Rng) -> Option<Model> {
    let mut changed = model.clone();
    let (place, id) = (random.usize(..model.constraints.len()), random.usize(..5));
    match (random.u8(..4), &mut changed.constraints[place].args[..]) {
        (0, [.., Arg::Int(constant)]) => *constant += random.i64(-2..=2),
        (1, _) => {
            changed.variables[id].domain = Domain::Int(Some(IntSet::range(random.i64(-1..=1), random.i64(2..=4))))
        }
        (2, _) => changed.goal = Goal::Maximize(model.goal.objective()?.clone()),
        _ => changed.constraints[place] = Constraint::fixing(&Arg::Bool(true), true),
    }
    let costs = Vec::from_iter(solutions(&changed).iter().map(|found| found[5][0]));
    let best =
        if matches!(changed.goal, Goal::Maximize(_)) { costs.into_iter().max() } else { costs.into_iter().min() };
    (best != optimum(model)).then_some(changed)
}

#[test]
fn a_thousand_invalid_changes_are_rejected() {
    // Of a step, of the solution, of the model, and cuts.
    let mut rejected = [0; 4];
    for seed in seeds(60) {
        let (model, mut random) = (small_model(seed), Rng::with_seed(seed));
        let ((found, outcome), text) = (solve_whole(&model, "-f"), as_flatzinc(&model));
        let whole = proof_of(&model, &found, outcome.status, "--learning off --lp off").unwrap();
        let proof = Proof(whole.lines().map(|line| line.split(' ').map(String::from).collect()).collect());
        let free = Model { constraints: Vec::new(), ..model.clone() };
        let best = optimum(&model).unwrap_or(i64::MAX);
        let candidates =
            Vec::from_iter(solutions(&free).iter().filter(|all| all[5][0] < best).map(|all| as_solution(&free, all)));
        let mut reject = |kind: usize, text: &str, proof: &str| {
            assert!(!is_accepted(text, proof), "seed {seed}:\n{text}{proof}\nwas changed from\n{whole}");
            rejected[kind] += 1;
        };
        (0..60)
            .filter_map(|_| change_step(&proof, &model, &candidates, &mut random))
            .for_each(|changed| reject(0, &text, &changed.text()));
        let solutions = (0..4).filter_map(|_| change_solution(&proof, &model, found.last()?, &mut random));
        solutions.for_each(|changed| reject(1, &text, &changed.text()));
        (0..10)
            .filter_map(|_| change_model(&model, &mut random))
            .for_each(|changed| reject(2, &as_flatzinc(&changed), &whole));
        reject(3, &text, &whole[..whole[..random.usize(..whole.len() - 1)].rfind('\n').unwrap_or(0)]);
    }
    assert!(
        rejected.iter().all(|&count| count >= scaled(50)) && rejected.iter().sum::<u64>() >= scaled(1000),
        "{rejected:?}"
    );
}
