//! Tests of both readers and of the output.

use super::output::Assignments;
use super::parse;
use crate::model::{Arg, Consistency, Domain, IntSet, Model, Restart, Solution, Value, ValueChoice, VarChoice, VarId};

const TEXT: &str = include_str!("../../../tests/data/sample.fzn");
const JSON: &str = include_str!("../../../tests/data/sample.fzn.json");

fn read(text: impl AsRef<[u8]>) -> Model {
    parse(text.as_ref(), "m.fzn").unwrap()
}

fn fault(text: &str) -> String {
    parse(text.as_bytes(), "m.fzn").unwrap_err().to_string()
}

fn ints<const N: usize>(values: [i64; N]) -> Solution {
    Solution(values.map(Value::Int).into())
}

#[test]
fn reads_every_kind_of_item() {
    let model = read(TEXT);
    let domains: Vec<_> = model.variables.iter().map(|variable| variable.domain.clone()).collect();
    let between = |low, high| Domain::Int(Some(IntSet::range(low, high)));
    assert_eq!(domains, [between(1, 4), between(3, 3), Domain::Int(None), Domain::Bool]);
    assert!(model.variables[2].defined && model.variables[3].introduced);
    assert_eq!((model.constraints[0].consistency, model.constraints[0].defines), (Consistency::Domain, Some(VarId(2))));
    assert_eq!((model.constraints[1].args[0].ints(), model.constraints[1].args[2].int()), (vec![2, -1, 3], 16));
    assert_eq!(model.constraints[2].name(), "set_in_reif");
    assert_eq!(model.search.restart, Some(Restart::Geometric { base: 1.5, scale: 10 }));
    let phase = &model.search.phases[0];
    assert_eq!(phase.vars, [VarId(0), VarId(1), VarId(0)]);
    assert_eq!((phase.var_choice, phase.value_choice), (VarChoice::FirstFail, ValueChoice::Max));
    assert_eq!(
        Assignments(&model, &ints([4, 3, 11, 0])).to_string(),
        "x = 4;\ntotal = 11;\nalias = 3;\ngrid = array2d(0..1, 1..2, [4, 3, 2, 4]);\n\
         flags = array1d(1..1, [false]);\nnone = array1d(1..0, []);\n"
    );
}

#[test]
fn json_gives_the_same_model() {
    let mut text = read(TEXT);
    text.outputs[3].dimensions = vec![(1, 4)];
    assert_eq!(format!("{:?}", read(JSON)), format!("{text:?}"));
}

#[test]
fn files_as_people_save_them_give_the_same_model() {
    for clean in [TEXT, JSON] {
        let utf16 = |text: &str, unit: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(unit).collect();
        let marked = format!("\u{feff}{clean}");
        let saved: [Vec<u8>; 10] = [
            utf16(&marked, u16::to_le_bytes),
            utf16(&marked, u16::to_be_bytes),
            utf16(clean, u16::to_le_bytes),
            utf16(clean, u16::to_be_bytes),
            marked.into(),
            clean.chars().map(|latin1| latin1 as u8).collect(),
            clean.replace('\n', "\r\n").into(),
            clean.replace('\n', "\r").into(),
            format!("\n{}", clean.replace('\n', " \n\t\n")).into(),
            clean.trim_end().into(),
        ];
        for bytes in saved {
            assert_eq!(format!("{:?}", read(bytes)), format!("{:?}", read(clean)));
        }
    }
}

#[test]
fn items_may_come_in_any_order() {
    let accepted = |model: &Model| {
        let mut printed = Vec::new();
        for code in 0..6 * 6 * 16 * 2 {
            let value = |name: &str| match name {
                "x" => code % 6,
                "y" => code / 6 % 6,
                "total" => code / 36 % 16,
                _ => code / 576,
            };
            let solution = Solution(model.variables.iter().map(|variable| Value::Int(value(&variable.name))).collect());
            if model.check(&solution).is_ok() {
                printed.extend(Assignments(model, &solution).to_string().lines().map(str::to_owned));
            }
        }
        printed.sort();
        printed
    };
    let clean = accepted(&read(TEXT));
    assert_eq!(clean.len(), 4 * 6);
    let (mut lines, mut random): (Vec<_>, _) = (TEXT.lines().collect(), fastrand::Rng::with_seed(1));
    for _ in 0..50 {
        random.shuffle(&mut lines);
        assert_eq!(accepted(&read(lines.join("\n"))), clean);
    }
}

#[test]
fn a_long_chain_of_early_aliases_needs_no_stack() {
    let chain: String = (0..50_000).map(|i| format!("var int: x{i} = x{};\n", i + 1)).collect();
    assert_eq!(read(chain + "var 1..2: x50000; solve minimize x0;").variables.len(), 1);
}

#[test]
fn a_constant_outside_its_declared_domain_leaves_no_solution() {
    for declaration in [
        "var 1..2: x = 3;",
        "array [1..2] of var 1..2: a = [1,0];",
        "var set of 1..2: s = {1,3};",
        "var 0.0..1.0: f = 1.5;",
    ] {
        assert!(read(format!("{declaration} solve satisfy;")).check(&ints([])).is_err(), "{declaration}");
    }
}

#[test]
fn literals_keep_their_values() {
    let model = read(
        "var int: a :: output_var = -9223372036854775808; var int: b :: output_var = -0x1F;
         array [1..4] of var float: f :: output_array([1..4]) = [1e-30, -0.0, 2, 1.5E+3];
         array [1..3] of var set of int: s :: output_array([1..3]) = [1..0, {3,1,2}, {5,-1}]; solve satisfy;",
    );
    assert_eq!(
        Assignments(&model, &ints([])).to_string(),
        "a = -9223372036854775808;\nb = -31;\nf = array1d(1..4, [1e-30, -0.0, 2.0, 1500.0]);\n\
         s = array1d(1..3, [{}, 1..3, {-1, 5}]);\n"
    );
}

#[test]
fn an_annotation_on_an_item_of_an_array_is_skipped() {
    let model =
        read(r#"array [1..2] of var bool: b :: output_array([1..2]) = [true :: named("rule"), false]; solve satisfy;"#);
    assert_eq!(Assignments(&model, &ints([])).to_string(), "b = array1d(1..2, [true, false]);\n");
}

#[test]
fn numbered_names_that_differ_in_spelling_stay_apart() {
    let names = ["1", "01", "", "1x", "999999999", "99999999999999999999999"];
    let declarations = names.map(|number| format!("var bool: X_INTRODUCED_{number}_;")).concat();
    assert_eq!(read(declarations + "solve satisfy;").variables.len(), names.len());
}

#[test]
fn reads_warm_starts_and_relaxations() {
    let search = read(
        "var 1..3: x; var 1..3: y; var bool: b;
         solve :: warm_start_array([warm_start([x,2,y],[9,2]), warm_start([b],[true,false])])
               :: relax_and_reconstruct([y,1],70,[3,1]) :: unheard_of(z) :: int_search([x],best,indomain,complete) satisfy;",
    )
    .search;
    assert_eq!(search.warm_start, [(VarId(0), Arg::Int(9)), (VarId(2), Arg::Bool(true)), (VarId(1), Arg::Int(3))]);
    let relaxation = search.relaxation.unwrap();
    assert_eq!((relaxation.vars, relaxation.keep_percent), (vec![VarId(1)], 70));
    assert_eq!(search.phases[0].var_choice, VarChoice::InputOrder);
}

#[test]
fn an_error_shows_the_line_and_the_place() {
    assert_eq!(
        fault("var 1..3: x;\r\nconstraint int_le(x, y);\r\nsolve satisfy;"),
        "m.fzn:2:22: `y` is not declared\n  constraint int_le(x, y);\n                       ^"
    );
    assert!(fault(&format!("constraint int_le([{}?", "1,".repeat(10_000))).len() < 300);
}

#[test]
fn each_fault_names_its_cause() {
    for (item, message) in [
        ("constraint int_times(x, infinity, x);", "2:12: in `int_times`, infinity is an operand"),
        ("constraint int_lin_le([infinity], [x], 1);", "a product with infinity has no value"),
        ("constraint float_le(infinity, infinity);", "infinity is subtracted from infinity"),
        ("constraint bool_eq(true, infinity);", "must be var bool, not infinity"),
        ("var float: f :: output_var = infinity;", "a solution cannot hold infinity"),
        ("var set of 1..infinity: s;", "declare it as `var set of LOW..HIGH`"),
        ("constraint set_in(x, 1..2 union 4);", "`union` joins sets"),
        ("var bool: x;", "2:11: `x` is declared twice"),
        ("constraint int_le(x 2);", "2:21: expected `,` or `)`, found `2`"),
        ("constraint frob(x);", "2:12: unknown constraint `frob`"),
        ("constraint int_le(x);", "`int_le` takes 2 arguments, not 1"),
        ("constraint bool_xor(true);", "`bool_xor` takes 2 or 3 arguments, not 1"),
        ("constraint int_le(x, true);", "argument 2 of `int_le` must be var int, not bool"),
        (
            "constraint int_lin_le([x], [x], 1);",
            "argument 1 of `int_lin_le` must be array of int, not array of var int",
        ),
        ("constraint int_lin_le([1,2], [x], 1);", "2 coefficients for 1 variables"),
        ("constraint bool_clause([[true]], []);", "arrays do not nest"),
        ("array [1..1] of int: a = [1]; constraint int_le(a[2], x);", "index 2 is out of range: `a` has 1..1"),
        ("array [1..3] of int: a = [1];", "declared with 3 elements, but has 1"),
        ("array [0..1] of int: a = [1,2];", "starts at 1"),
        ("array [1..1] of var int: a :: output_array([1..2]) = [x];", "does not match the 1 elements"),
        ("array [1..99999999999] of var int: a;", "past the limit of 50000000"),
        ("int: n = 9223372036854775808;", "2:10: this number is too large"),
        ("float: f = 1e999;", "this number is too large"),
        ("int: n = x;", "`n` is int, but its value is var int"),
        ("int: n;", "`n` needs a value"),
        ("var int: a = b; var int: b = a;", "defined in terms of itself"),
        ("var colour: c;", "expected a type, found `colour`"),
        ("var bool: b :: note(\"open);", "no closing"),
        ("include \"globals.mzn\";", "minizinc --solver pawl"),
        ("solve satisfy;", "second solve item"),
    ] {
        let shown = fault(&format!("var 1..3: x;\n{item}\nsolve satisfy;"));
        assert!(shown.contains(message), "{item}: {shown}");
    }
    for (file, message) in [
        (" \n", "the file is empty"),
        ("var bool: b;", "no solve item"),
        ("var bool: b; constraint bool_eq(b,", "cut off"),
        ("solve minimize {1};", "must be a number"),
        ("solve :: int_search(xs,input_order,indomain,complete) satisfy;", "`xs` is not declared"),
        ("{\"constraints\": [", "cut off"),
        ("{\"constrains\": []}", "unknown field `constrains`"),
        ("{\n\"constraints\": [{\"id\": \"int_le\", \"args\": [\"x\", 1]}]}", "2:44: `x` is not declared"),
        ("{\"arrays\": {\"a\": {\"a\": [9223372036854775808]}}}", "too large"),
        ("{\"arrays\": {\"a\": {\"a\": [1, true]}}}", "mixes types"),
        ("{\"variables\": {\"x\": {\"type\": \"int\", \"domain\": [[0, 99999999999999999999]]}}}", "does not fit"),
        (
            r#"{"variables": {"x": {"type": "int", "domain": [[0, 2.5]]}}}"#,
            "has the decimal 2.5, but its bounds must be",
        ),
        (r#"{"variables": {"x": {"type": "set of int", "domain": [[1.0, 2]]}}}"#, "has the decimal 1.0"),
        (r#"{"variables": {"x": {"type": "float", "domain": [["a", 2.5]]}}}"#, "has a bound that is not a number"),
    ] {
        assert!(fault(file).contains(message), "{file}: {}", fault(file));
    }
}

#[test]
fn deep_nesting_is_refused() {
    for start in ["solve :: ", "var ", "constraint int_le(", "{\"arrays\": {\"a\": {\"a\": "] {
        assert!(fault(&format!("{start}{}", "[".repeat(1_000_000))).contains("nest past the limit"), "{start}");
    }
}

#[test]
fn every_cut_off_file_is_refused() {
    for file in [TEXT, JSON] {
        for length in 0..file.trim_end().len() {
            assert!(parse(&file.as_bytes()[..length], "m.fzn").is_err(), "{length}");
        }
    }
}

/// Whether a constraint over constants holds.
fn holds(constraint: &str) -> bool {
    let text = constraint.replace("MAX", &i64::MAX.to_string()).replace("MIN", &i64::MIN.to_string());
    read(format!("constraint {text}; solve satisfy;")).check(&ints([])).is_ok()
}

#[test]
fn the_evaluator_follows_minizinc_in_the_corners() {
    let true_ones =
        "int_div(-7,2,-3) int_mod(-7,2,-1) int_mod(7,-2,1) int_mod(MIN,-1,0) int_pow(0,0,1) int_pow(-1,-3,-1)
        int_pow(2,-1,0) int_pow(0,MAX,0) int_pow(-2,63,MIN) array_bool_and([],true) array_bool_or([],false)
        array_bool_xor([true,true,true]) bool_xor(true,false) bool_xor(true,true,false) int_le_imp(1,2,false)
        bool_and_imp(true,true,false) int_lin_eq([MAX,MAX,MAX,MAX,MAX,MAX],[MAX,MAX,MAX,-MAX,-MAX,-MAX],0)
        array_int_maximum(3,[1,3]) array_int_element(2,[5,6],6) int_le_reif(2,1,false)";
    let false_ones =
        "int_div(1,0,0) int_mod(1,0,1) int_div(MIN,-1,MIN) int_abs(MIN,MIN) int_pow(0,-1,0) int_pow(2,64,0)
        int_plus(MAX,1,MIN) bool_clause([],[]) array_bool_xor([]) int_le_reif(1,2,false) int_le_imp(2,1,true)
        int_lin_le([MIN,MIN],[MIN,MIN],0) int_lin_eq([MIN,MIN,MIN,MIN],[MIN,MIN,MIN,MIN],0)
        array_int_element(0,[5],5) array_int_element(MIN,[5],5) bool_not(true,true)";
    true_ones.split_whitespace().for_each(|constraint| assert!(holds(constraint), "{constraint}"));
    false_ones.split_whitespace().for_each(|constraint| assert!(!holds(constraint), "{constraint}"));
}

#[test]
fn a_failed_check_names_what_is_broken() {
    let model = read(TEXT);
    assert_eq!(model.check(&ints([4, 3, 11, 0])), Ok(()));
    assert!(model.check(&ints([5, 3, 13, 1])).unwrap_err().starts_with("x = "));
    assert!(model.check(&ints([4, 3, 11, 1])).unwrap_err().starts_with("constraint 3 is false: set_in_reif(x=4"));
    assert!(model.check(&ints([4])).is_err());
}
