//! The filters and the shortenings against brute force, on random branches and domains.

use std::collections::BTreeSet;

use fastrand::Rng;

use super::{Filter, Nogoods, Shorten, Step};
use crate::engine::{Atom, Cause, Engine, IntView};

const FILTERS: [Filter; 3] = [Filter::Watched, Filter::Full, Filter::Light];
const VARIABLES: usize = 5;

/// One value for each of the engine's first variables, two of which are its constants.
type Point = [i64; VARIABLES + 2];
/// The values that each variable has, or `None` after a failure.
type Values = Option<Vec<BTreeSet<i64>>>;

fn holds(atom: Atom, point: &Point) -> bool {
    atom.holds_at(point[atom.var.variable()])
}

/// Each nogood, as atoms that cannot all hold.
fn nogoods_of(sequence: &[Step]) -> Vec<Vec<Atom>> {
    let (mut positives, mut nogoods) = (Vec::new(), Vec::new());
    for &step in sequence {
        match step {
            Step::Positive(atom) => positives.push(atom),
            Step::Negative(atom) => nogoods.push([&positives[..], &[!atom]].concat()),
        }
    }
    nogoods
}

fn allows(nogoods: &[Vec<Atom>], point: &Point) -> bool {
    nogoods.iter().all(|nogood| !nogood.iter().all(|&atom| holds(atom, point)))
}

/// A few small variables, Booleans among them. The same seed gives the same world.
struct World {
    engine: Engine,
    views: Vec<IntView>,
    random: Rng,
}

impl World {
    fn new(seed: u64) -> Self {
        let (mut engine, mut random) = (Engine::new(), Rng::with_seed(seed));
        let views = (0..VARIABLES).map(|_| engine.domains.new_int(0, random.i64(1..=3))).collect();
        engine.set_explaining(seed.is_multiple_of(2));
        Self { engine, views, random }
    }

    fn values(&self) -> Vec<BTreeSet<i64>> {
        self.views.iter().map(|&view| self.engine.domains.values(view).collect()).collect()
    }

    fn any_atom(&mut self) -> Atom {
        let (view, value) = (self.views[self.random.usize(..VARIABLES)], self.random.i64(0..=3));
        [view.equals(value), view.differs(value), view.at_most(value), view.at_least(value)][self.random.usize(..4)]
    }

    /// Any steps at all: splits, repeats, contradictions and atoms that are already decided.
    fn any_branch(&mut self) -> Vec<Step> {
        let length = self.random.usize(1..9);
        let kind = |at: usize, random: &mut Rng| if at < 2 || random.bool() { Step::Positive } else { Step::Negative };
        (0..length).map(|at| kind(at, &mut self.random)(self.any_atom())).collect()
    }

    /// The paper's kind of branch: `x = v` and `x != v`, never on a variable that an earlier positive fixed.
    fn equality_branch(&mut self) -> Vec<Step> {
        let (mut free, mut branch) = (self.views.clone(), Vec::new());
        while !free.is_empty() && branch.len() < 10 {
            // Staying with one variable makes the negatives force positives and empty domains.
            let at = if self.random.bool() { 0 } else { self.random.usize(..free.len()) };
            let value = self.random.i64(0..=self.engine.domains.max(free[at]));
            branch.push(if branch.is_empty() || self.random.u32(..5) < 2 {
                Step::Positive(free.remove(at).equals(value))
            } else {
                Step::Negative(free[at].differs(value))
            });
        }
        branch
    }

    fn open_atom(&mut self) -> Option<Atom> {
        self.views.iter().find(|&&view| !self.engine.domains.is_fixed(view))?;
        loop {
            let atom = self.any_atom();
            if !self.engine.domains.entails(atom) && !self.engine.domains.entails(!atom) {
                return Some(atom);
            }
        }
    }

    /// Decides and backtracks at random, and shows `check` the values before and after each propagation.
    fn wander(&mut self, mut check: impl FnMut(&Self, Vec<BTreeSet<i64>>, Values)) {
        for _ in 0..20 {
            let mut failed = true;
            if let Some(atom) = self.open_atom() {
                self.engine.decide(atom);
                if self.random.bool()
                    && let Some(second) = self.open_atom()
                {
                    self.engine.domains.set(second, Cause::DECISION).expect("it is open");
                }
                let before = self.values();
                failed = self.engine.propagate().is_err();
                check(self, before, (!failed).then(|| self.values()));
            }
            if failed && self.engine.domains.level() > 0 {
                self.engine.backtrack(self.random.usize(..self.engine.domains.level()));
            }
        }
        self.engine.backtrack(0);
    }
}

fn points(values: &[BTreeSet<i64>]) -> Vec<Point> {
    let mut points = vec![[1, 0, 0, 0, 0, 0, 0]];
    for (at, values) in values.iter().enumerate() {
        let with = |mut point: Point, value: i64| {
            point[at + 2] = value;
            point
        };
        points = points.iter().flat_map(|&point| values.iter().map(move |&value| with(point, value))).collect();
    }
    points
}

/// The fixpoint of GAC on each group, where a group is a conjunction of nogoods.
fn gac(groups: &[Vec<Vec<Atom>>], mut values: Vec<BTreeSet<i64>>) -> Values {
    loop {
        let before = values.clone();
        for group in groups {
            let supports: Vec<Point> = points(&values).into_iter().filter(|point| allows(group, point)).collect();
            supports.first()?;
            values = (0..VARIABLES).map(|at| supports.iter().map(|point| point[at + 2]).collect()).collect();
        }
        if values == before {
            return Some(values);
        }
    }
}

fn one_by_one(nogoods: &[Vec<Atom>]) -> Vec<Vec<Vec<Atom>>> {
    nogoods.iter().map(|nogood| vec![nogood.clone()]).collect()
}

#[test]
fn light_and_watched_are_gac_on_each_nogood() {
    for (filter, seed) in [Filter::Light, Filter::Watched].into_iter().flat_map(|f| (0..100).map(move |s| (f, s))) {
        let (mut world, mut store, mut groups) = (World::new(seed), Nogoods::new(filter), Vec::new());
        for _ in 0..4 {
            let (branch, before) = (world.equality_branch(), world.values());
            groups.extend(one_by_one(&nogoods_of(&branch)));
            let after = store.record(&mut world.engine, &branch, Shorten::None).ok().map(|_| world.values());
            assert_eq!(after, gac(&groups, before), "{filter:?}, seed {seed}");
            if after.is_none() {
                break;
            }
            world.wander(|_, before, after| assert_eq!(after, gac(&groups, before), "{filter:?}, seed {seed}"));
        }
    }
}

#[test]
fn full_is_gac_on_the_conjunction() {
    let mut stronger = 0;
    for seed in 0..600 {
        let mut world = World::new(seed);
        let (branch, before) = (world.equality_branch(), world.values());
        let groups = [nogoods_of(&branch)];
        let mut check = |before: Vec<BTreeSet<i64>>, after: Values| {
            assert_eq!(after, gac(&groups, before.clone()), "seed {seed}");
            stronger += u32::from(after != gac(&one_by_one(&groups[0]), before));
        };
        Nogoods::new(Filter::Full).record(&mut world.engine, &branch, Shorten::None).expect("alpha can be false");
        check(before, Some(world.values()));
        world.wander(|_, before, after| check(before, after));
    }
    assert!(stronger > 100, "only {stronger} cases tell the filters apart");
}

#[test]
fn any_branch_keeps_exactly_its_solutions_and_explains_its_prunings() {
    for (filter, seed) in FILTERS.into_iter().flat_map(|filter| (0..300).map(move |seed| (filter, seed))) {
        let (mut world, mut store) = (World::new(seed), Nogoods::new(filter));
        let mut solutions = points(&world.values());
        for _ in 0..6 {
            let branch = if world.random.bool() { world.any_branch() } else { world.equality_branch() };
            let (nogoods, fact) = (nogoods_of(&branch), world.open_atom().filter(|_| world.random.u32(..4) == 0));
            solutions.retain(|point| allows(&nogoods, point) && fact.is_none_or(|fact| holds(fact, point)));
            fact.inspect(|&fact| world.engine.domains.set(fact, Cause::FACT).expect("it is open"));
            if store.record(&mut world.engine, &branch, Shorten::None).is_err() {
                assert!(solutions.is_empty(), "{filter:?}, seed {seed}");
                break;
            }
            if world.random.bool() {
                store.sweep(&mut world.engine);
                world.engine.propagate().expect("sweeping prunes nothing");
            }
            let left: Vec<_> = store.sequences(&world.engine).iter().flat_map(|steps| nogoods_of(steps)).collect();
            let allowed: Vec<_> = points(&world.values()).into_iter().filter(|point| allows(&left, point)).collect();
            assert_eq!(allowed, solutions, "{filter:?}, seed {seed}");
            world.wander(|world, before, after| check_propagation(world, &solutions, &before, after));
        }
    }
}

fn check_propagation(world: &World, solutions: &[Point], before: &[BTreeSet<i64>], after: Values) {
    let within = |values: &[BTreeSet<i64>]| {
        solutions.iter().filter(|point| values.iter().zip(&point[2..]).all(|(set, value)| set.contains(value))).count()
    };
    assert_eq!(after.as_deref().map_or(0, within), within(before), "a solution was lost");
    if let Some(after) = after.as_ref().filter(|after| after.iter().all(|values| values.len() == 1)) {
        assert_eq!(within(after), 1, "a nogood was violated");
    }
    let domains = &world.engine.domains;
    if domains.is_explaining() {
        for (premises, conclusion) in world.engine.implications(after.is_none()) {
            let denial = premises.into_iter().chain([!conclusion]).map(|atom| domains.unlinked(atom)).collect();
            let denial = [denial];
            assert!(solutions.iter().all(|point| allows(&denial, point)), "a wrong reason: {denial:?}");
        }
    }
}

#[test]
fn light_and_watched_prune_alike_on_any_branch() {
    for seed in 0..500 {
        let [light, watched] = [Filter::Light, Filter::Watched].map(|filter| {
            let (mut world, mut store, mut seen) = (World::new(seed), Nogoods::new(filter), Vec::new());
            for _ in 0..6 {
                let branch = world.any_branch();
                if store.record(&mut world.engine, &branch, Shorten::None).is_err() {
                    break;
                }
                world.wander(|_, _, after| seen.push(after));
            }
            seen
        });
        assert_eq!(light, watched, "seed {seed}");
    }
}

/// A world with random clauses, its solutions, and a branch whose nogoods follow from them.
fn refuted_branch(seed: u64) -> Option<(World, Vec<Point>, Vec<Step>)> {
    let mut world = World::new(seed);
    let mut solutions = points(&world.values());
    for _ in 0..world.random.usize(4..16) {
        let nogood: Vec<Atom> = (0..world.random.usize(2..4)).map_while(|_| world.open_atom()).collect();
        let clause: Vec<_> = nogood.iter().map(|&atom| world.engine.domains.literal(!atom)).collect();
        world.engine.add_clause(clause).ok().and_then(|()| world.engine.propagate().ok())?;
        let nogood = [nogood];
        solutions.retain(|point| allows(&nogood, point));
    }
    let (mut below, mut branch) = (solutions.clone(), Vec::new());
    for _ in 0..12 {
        let atom = world.open_atom()?;
        if below.iter().any(|point| holds(atom, point)) || world.random.u32(..8) == 0 {
            below.retain(|point| holds(atom, point));
            branch.push(Step::Positive(atom));
        } else {
            branch.push(Step::Negative(!atom));
        }
    }
    Some((world, solutions, branch))
}

#[test]
fn shortened_nogoods_follow_from_the_model_and_lose_nothing() {
    for (filter, shorten) in [(Filter::Light, Shorten::Approx), (Filter::Watched, Shorten::Minimal)] {
        let (mut literals_before, mut literals_after) = (0, 0);
        for (seed, (mut world, solutions, branch)) in (0..1500).filter_map(|seed| Some((seed, refuted_branch(seed)?))) {
            let everything = points(&world.values());
            let Ok(posted) = Nogoods::new(filter).record(&mut world.engine, &branch, shorten) else {
                assert!(solutions.is_empty(), "{shorten:?}, seed {seed}");
                continue;
            };
            assert!(shorten == Shorten::Minimal || posted.len() <= 1, "one increasing sequence, seed {seed}");
            let (long, short) = (nogoods_of(&branch), posted.iter().flat_map(|s| nogoods_of(s)).collect::<Vec<_>>());
            assert!(solutions.iter().all(|point| allows(&short, point)), "{shorten:?}, seed {seed}");
            assert!(everything.iter().all(|point| allows(&long, point) || !allows(&short, point)), "seed {seed}");
            literals_before += long.iter().map(Vec::len).sum::<usize>();
            literals_after += short.iter().map(Vec::len).sum::<usize>();
        }
        assert!(0 < literals_after && 2 * literals_after < literals_before, "{literals_after} of {literals_before}");
    }
}

/// Booleans `a` to `e`, where `a` and `d` exclude each other, and so do `b` and `e`.
fn two_exclusions() -> (Engine, [Atom; 5]) {
    let mut engine = Engine::new();
    let literals = [(); 5].map(|()| engine.domains.new_bool());
    for at in 0..2 {
        engine.add_clause([!literals[at], !literals[at + 3]]).expect("satisfiable");
    }
    (engine, literals.map(Atom::from))
}

#[test]
fn approx_keeps_the_prefix_that_minimal_drops() {
    use Step::{Negative, Positive};
    let (mut engine, [a, b, c, d, e]) = two_exclusions();
    let branch = [Positive(c), Positive(b), Positive(a), Negative(!d), Negative(!e)];
    let approx = Nogoods::new(Filter::Light).record(&mut engine, &branch, Shorten::Approx);
    assert_eq!(approx, Ok(vec![vec![Positive(a), Negative(!d), Positive(b), Negative(!e)]]));
    let minimal = Nogoods::new(Filter::Watched).record(&mut two_exclusions().0, &branch, Shorten::Minimal);
    assert_eq!(minimal, Ok(vec![vec![Positive(a), Negative(!d)], vec![Positive(b), Negative(!e)]]));
}

#[test]
fn a_nogood_that_propagation_does_not_refute_stays_whole() {
    for shorten in [Shorten::Approx, Shorten::Minimal] {
        let (mut engine, [a, b, c, ..]) = two_exclusions();
        let branch = vec![Step::Positive(a), Step::Positive(b), Step::Negative(c)];
        assert_eq!(Nogoods::new(Filter::Watched).record(&mut engine, &branch, shorten), Ok(vec![branch]));
    }
}

#[test]
fn entailed_sequences_are_freed_and_failures_blame_nobody() {
    for filter in FILTERS {
        let ((mut engine, [a, b, c, ..]), mut store) = (two_exclusions(), Nogoods::new(filter));
        store.record(&mut engine, &[Step::Positive(a), Step::Negative(c)], Shorten::None).expect("satisfiable");
        engine.decide(a);
        engine.domains.set(!c, Cause::DECISION).expect("it is open");
        assert!(engine.propagate().is_err());
        engine.blame_conflict(|var| assert_eq!(var, Atom::TRUE.var));
        engine.backtrack(0);
        store.record(&mut engine, &[Step::Negative(!a), Step::Positive(b)], Shorten::None).expect("satisfiable");
        store.sweep(&mut engine);
        assert!(store.sequences.is_empty());
        let counts = store.counts(&engine);
        assert_eq!((counts.sequences, counts.nogoods, counts.literals, counts.prunings), (2, 2, 3, 2));
    }
}
