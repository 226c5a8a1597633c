use super::Structure;
use super::groups::Kind;
use crate::model::{Arg, Model};

fn parse(items: &str) -> Model {
    crate::formats::flatzinc::parse(format!("{items} solve satisfy;").as_bytes(), "test").unwrap()
}

#[test]
fn a_machine_is_the_same_as_a_global_and_as_pairs() {
    let starts = "var 0..9: s1; var 0..9: s2; var 0..9: s3;";
    let global = "constraint pawl_disjunctive([s1, s2, s3], [1, 2, 3], [true, true, true], false);";
    let pairs = [(1, 2), (1, 3), (2, 3)].map(|(i, j)| {
        format!(
            "var bool: a{i}{j}; var bool: b{i}{j}; constraint bool_not(a{i}{j}, b{i}{j});
            constraint int_lin_le_reif([1, -1], [s{i}, s{j}], -{i}, a{i}{j});
            constraint int_lin_le_imp([-1, 1], [s{i}, s{j}], -{j}, b{i}{j});"
        )
    });
    for idiom in [global, &pairs.concat()] {
        let model = parse(&format!("{starts} {idiom}"));
        let structure = Structure::of(&model);
        let [machine] = structure.resources() else { panic!("not one resource in {idiom}") };
        let tasks = Vec::from_iter(machine.tasks.iter().map(|task| (task.start.var().unwrap().0, task.duration.int())));
        assert_eq!((tasks, &machine.capacity), (vec![(0, 1), (1, 2), (2, 3)], &Arg::Int(1)));
    }
}

#[test]
fn routes_permutations_and_partitions() {
    let model = parse(
        "var 1..3: a; var 1..3: b; var 1..3: c; var 0..9: d;
        constraint pawl_circuit([a, b, c], 1); constraint array_int_element(a, [0, 4, 7], d);
        constraint pawl_all_different([a, b], {}); constraint pawl_all_different([a, c], {1});
        constraint int_lin_eq([2, 2], [b, c], 8); constraint int_lin_eq([2, 3], [b, c], 8);",
    );
    let structure = Structure::of(&model);
    let [route] = structure.routes() else { panic!("not one route") };
    assert_eq!((structure.longest_route(), &route.arc_costs(|_| 1.0)[..3]), (Some(3), &[0.0, 4.0, 7.0][..]));
    let kinds = Vec::from_iter(structure.groups().iter().map(|group| group.kind));
    assert_eq!(kinds, [Kind::Permutation, Kind::PartialPermutation, Kind::Partition]);
}

#[test]
fn no_three_share_a_value_only_if_the_booleans_imply_differences() {
    for (predicate, sign, is_packing) in
        [("ne_reif", 0, true), ("ne_imp", 0, true), ("eq_reif", 1, true), ("eq_imp", 1, false)]
    {
        let mut items = String::from_iter((0..5).map(|i| format!("var 1..2: x{i};")));
        for (i, j) in (0..5).flat_map(|j| (0..j).map(move |i| (i, j))) {
            items += &format!("var bool: b{i}{j}; constraint int_lin_{predicate}([1, -1], [x{i}, x{j}], 0, b{i}{j});");
            for k in j + 1..5 {
                let mut sides = [format!("[b{i}{j}, b{j}{k}]"), "[]".into()];
                sides.rotate_left(sign);
                items += &format!("constraint bool_clause({});", sides.join(", "));
            }
        }
        let model = parse(&items);
        assert_eq!(
            Structure::of(&model).packings().iter().any(|own| own.demands.len() == 5),
            is_packing,
            "{predicate}"
        );
    }
}
