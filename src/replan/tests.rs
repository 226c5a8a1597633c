//! The fewest changes are those of brute force, and no damaged file is misread.

use std::time::{Duration, Instant};

use super::cells::Cell;
use super::matching::{Entry, Old};
use super::previous::{Node, Previous};
use super::{report, search};
use crate::formats::flatzinc::Base;
use crate::model::{Arg, Domain, IntSet, Model, Solution, Value, VarId};
use crate::search::Status;
use crate::solve::clock::Clock;
use crate::testing::searches::{as_solution, options};
use crate::testing::{Deadline, mixed_model, random_model, seeds, solutions};

/// With an old value that may be outside the domain. Some entries are optional.
fn entry(model: &Model, id: VarId, random: &mut fastrand::Rng) -> Option<Entry> {
    let (base, value) = match &model.variables[id.index()].domain {
        Domain::Bool => (Base::Bool, Value::Int(random.i64(0..=1))),
        Domain::Int(_) => (Base::Int, Value::Int(random.i64(-2..=3))),
        Domain::Set(_) => (Base::Set, Value::Set(IntSet::from_iter((-1..=3).filter(|_| random.bool())))),
        Domain::Float(..) => return None,
    };
    let occurs = model.ids().find(|other| model.variables[other.index()].domain == Domain::Bool);
    let occurs = occurs.filter(|_| base != Base::Set && random.u8(..4) == 0).map(Arg::Var);
    let old = if occurs.is_some() && random.bool() { Old::Absent } else { Old::Value(value) };
    Some(Entry { cell: Cell { name: "x".into(), base, members: None, value: Arg::Var(id), occurs }, old })
}

fn changes(entry: &Entry, solution: &Solution) -> usize {
    let occurs = entry.cell.occurs.as_ref().is_none_or(|occurs| solution.bool(occurs));
    match (&entry.old, solution.value(&entry.cell.value)) {
        (Old::Value(Value::Set(old)), Value::Set(new)) => {
            (-99..99).filter(|&at| old.contains(at) != new.contains(at)).count()
        }
        (Old::Value(old), new) => usize::from(!occurs || *old != new),
        _ => usize::from(occurs),
    }
}

#[test]
fn the_plan_is_the_nearest_and_then_the_best() {
    let mut solved = 0;
    for seed in seeds(300) {
        let (model, mut random) =
            (if seed % 2 == 0 { random_model(seed) } else { mixed_model(seed / 2) }, fastrand::Rng::with_seed(seed));
        let entries = Vec::from_iter(model.ids().filter_map(|id| entry(&model, id, &mut random)));
        let pins = Vec::from_iter(entries.iter().map(|_| random.u8(..12) == 0));
        let price = [None, None, Some(0.0), Some(2.0), Some(0.5)][random.usize(..5)];
        let rank = |solution: &Solution| {
            let count = entries.iter().map(|entry| changes(entry, solution)).sum::<usize>() as f64;
            match (model.goal.objective().map(|objective| model.goal.sign() * solution.float(objective)), price) {
                (Some(cost), Some(price)) => (cost + price * count, count),
                (cost, _) => (count, cost.unwrap_or(0.0)),
            }
        };
        let keeps =
            |solution: &Solution| entries.iter().zip(&pins).all(|(entry, pin)| !pin || changes(entry, solution) == 0);
        let all =
            Vec::from_iter(solutions(&model).iter().map(|assignment| as_solution(&model, assignment)).filter(keeps));
        let expected = all.iter().map(rank).min_by(|one, other| one.partial_cmp(other).unwrap());

        let (_deadline, clock) = (Deadline::start(), Clock::new(Instant::now(), Some(Duration::from_secs(3600))));
        let found = search::nearest(&model, &entries, &pins, price, &options(""), &clock).unwrap();
        assert_eq!(found.best.as_ref().map(rank), expected, "seed {seed}");
        assert_eq!(found.status, if all.is_empty() { Status::Unsatisfiable } else { Status::Complete }, "seed {seed}");
        for (best, entry) in found.best.iter().flat_map(|best| entries.iter().map(move |entry| (best, entry))) {
            assert_eq!(
                report::change(entry, best).map_or(0, |change| change.0 as usize),
                changes(entry, best),
                "seed {seed}"
            );
        }
        solved += u32::from(found.best.is_some());
    }
    assert!(solved > 80, "{solved}");
}

const DZN: &str = "% A plan.\na = \n[|      0:   1: \n | Ann: 'b o', <>\n |];\nb = array3d(A..B, 1..1, 2..2, [G(2), F(A)]);
c = [0: {1,3}, 1: 2..4];\nd = (cost: -1.5e-05, pair: (true, 123));\n_output = \"a;\\n\";\n_objective = 12;\n----------\n";
const JSON: &str = r#"{"a": [[{"e":"b o"}, null]], "b": [{"c":"G","e":2}, {"e":"A","i":1}], "c": {"set":[1,[3,4]]}, "n": 123}
----------
"#;

fn values(text: &str) -> anyhow::Result<Vec<(String, Node)>> {
    Previous::parse(text, "plan".into()).map(|previous| previous.values)
}

#[test]
fn both_formats_give_their_values() {
    use Node::*;
    let name = |name: &str| Name(name.into());
    let (dzn, json) = (values(DZN).unwrap(), values(JSON).unwrap());
    let row = List(vec![(Some("0".into()), name("b o")), (Some("1".into()), Absent)]);
    assert_eq!(dzn[0].1, List(vec![(Some("Ann".into()), row)]));
    let pair = List(vec![(None, Bool(true)), (None, Int(123))]);
    assert_eq!(
        dzn[3..],
        [("d".into(), List(vec![(Some("cost".into()), Float(-1.5e-5)), (Some("pair".into()), pair)]))]
    );
    assert_eq!(json[1].1, List(vec![(None, name("G(2)")), (None, name("to_enum(A,1)"))]));
    assert_eq!(json[2].1, Set(vec![(Int(1), Int(1)), (Int(3), Int(4))]));
}

#[test]
fn a_file_that_is_cut_anywhere_gives_an_error_or_whole_values() {
    for text in [DZN, JSON] {
        let whole = values(text).unwrap();
        for cut in (0..text.len()).map(|end| &text[..end]) {
            match values(cut) {
                Ok(read) => assert!(whole.starts_with(&read), "{cut}"),
                Err(error) => assert!(
                    ["cut short", "no solution"].iter().any(|cause| format!("{error:#}").contains(cause)),
                    "{cut}: {error:#}"
                ),
            }
        }
    }
}

#[test]
fn the_last_solution_counts_and_a_cut_one_after_it_is_an_error() {
    let two = "x = 1;\n----------\n%%%mzn-stat: nodes=3\nx = 2;\n----------\n==========\n";
    assert_eq!(values(two).unwrap(), [("x".into(), Node::Int(2))]);
    assert!(format!("{:#}", values("x = 1;\n----------\nx = 2").unwrap_err()).contains("line 3: it is cut short"));
}

#[test]
fn damaged_text_causes_no_panic() {
    let (words, mut random) = (
        Vec::from_iter(r#"( ) [ ] { } | , : ; = .. - 1 1e x <> union array2d ' " é % if"#.split(' ')),
        fastrand::Rng::with_seed(0),
    );
    let mut draw = || Vec::from_iter((0..random.usize(..9)).map(|_| words[random.usize(..words.len())])).join(" ");
    let read = (0..20_000).filter(|_| values(&format!("x = {};\n----------", draw())).is_ok()).count();
    assert!(read > 100, "{read}");
}
