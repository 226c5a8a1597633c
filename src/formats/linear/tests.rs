//! The readers, on files whose meaning is worked out by hand.

use super::*;

const MPS: &str = include_str!("../../../tests/data/sample.mps");
const LP: &str = include_str!("../../../tests/data/sample.lp");
const INFINITY: f64 = f64::INFINITY;

fn sides(programme: &Programme) -> Vec<(f64, f64)> {
    programme.rows.iter().map(|row| (row.low, row.high)).collect()
}

#[test]
fn both_formats_give_each_type_of_bound_its_meaning() {
    let (mps, lp) = (parse(MPS, Format::Mps, "mps").unwrap(), parse(LP, Format::Lp, "lp").unwrap());
    let columns = mps.columns.iter().map(|column| (column.low, column.high, column.is_integer, column.is_semi));
    let expected = [
        (0.0, 4.0, true, false),
        (0.0, 1.0, true, false),
        (0.0, INFINITY, false, false),
        (-INFINITY, INFINITY, false, false),
        (-INFINITY, -2.0, false, false),
        (2.5, 8.0, false, true),
        (1.0, 1.0, false, false),
        (1.0, 9.0, true, false),
        (0.0, 1.0, true, false),
    ];
    assert_eq!(Vec::from_iter(columns), expected);
    assert_eq!(lp.columns, mps.columns);
    assert_eq!(sides(&mps), [(-INFINITY, 13.0), (6.0, 10.0), (1.0, 1.0), (-3.0, -1.0)]);
    assert_eq!((&lp.rows[0], &lp.rows[3]), (&mps.rows[0], &mps.rows[2]));
    assert_eq!(Vec::from_iter(lp.rows.iter().map(|row| &*row.name))[2..5], ["HiGHS_R2", "balance", "end"]);
    assert!([lp, mps].iter().all(|programme| programme.maximises && programme.objective.constant == 10.0));
}

#[test]
fn a_range_widens_each_type_of_row_in_its_own_direction() {
    for (kind, range, expected) in [
        ("L", 2, (3.0, 5.0)),
        ("L", -2, (3.0, 5.0)),
        ("G", -2, (5.0, 7.0)),
        ("E", 2, (5.0, 7.0)),
        ("E", -2, (3.0, 5.0)),
        ("E", 0, (5.0, 5.0)),
    ] {
        let text = format!("ROWS\n {kind} r\nCOLUMNS\n x r 1\nRHS\n r 5\nRANGES\n all r {range}\nENDATA");
        assert_eq!(sides(&parse(&text, Format::Mps, "mps").unwrap()), [expected], "{kind} {range}");
    }
}

#[test]
fn the_fixed_format_has_names_with_blanks() {
    let spaced = MPS.replace("chairs", "ch air").replace("wood", "w od").replace("BND", "   ").replace("RNG", "   ");
    let (fixed, free) = (parse(&spaced, Format::Mps, "mps").unwrap(), parse(MPS, Format::Mps, "mps").unwrap());
    assert_eq!((&*fixed.columns[0].name, &*fixed.rows[0].name), ("ch air", "w od"));
    assert_eq!(
        (&fixed.columns[1..], &fixed.rows[1..], &fixed.objective),
        (&free.columns[1..], &free.rows[1..], &free.objective)
    );
    assert_eq!((fixed.columns[0].high, &fixed.rows[0].sum), (4.0, &free.rows[0].sum));
}

#[test]
fn a_file_that_is_cut_off_is_refused() {
    for (text, format) in [(MPS, Format::Mps), (LP, Format::Lp)] {
        // The label `end:` is a whole file's end until its colon comes.
        let mut cuts = (0..text.trim_end().len()).filter(|&cut| !text[cut..].starts_with(": stock"));
        assert_eq!(cuts.find(|&cut| parse(&text[..cut], format, "cut").is_ok()), None);
    }
}

#[test]
fn a_fault_is_named_with_its_place() {
    let mps = [
        ("wood               4.0", "iron               4.0", "23:40: `iron` is not declared"),
        ("wood               4.0", "profit             4.0", "23:40: `tables` is in `profit` already"),
        ("night     profit", "glue      profit", "24:5: the entries of `glue` must stand together"),
        ("  13.0", " 1x3.0", "26:57: `1x3.0` is not a number"),
        ("  -6.0", "  1e30", "16:58: a coefficient must be finite"),
        ("'INTEND'", "'INTORG'", "17:40: expected 'INTEND'"),
        (" G  demand", " G  wood", "9:5: `wood` is a row already"),
        (" PL BND       glue", " PL BND       chairs", "33:15: `chairs` has an upper bound already"),
        (" UP BND       chairs", " SC BND       chairs", "32:2: solvers differ on whether SC"),
        (" PL ", " XX ", "33:2: `XX` is not a type of bound"),
        ("ENDATA", "QUADOBJ", "43:1: Pawl does not read a quadratic objective"),
        ("ENDATA", "SOS", "43:1: Pawl does not read special ordered sets"),
    ];
    let lp = [
        ("+ 10", "+ [ debt ^ 2 ] / 2", "3:96: Pawl does not read quadratic terms"),
        ("= 1\n end", "= 1 -> glue <= 2\n end", "9:29: Pawl does not read indicator constraints"),
        ("+ night <=", "+ 1 <=", "5:8: solvers differ on a constant"),
        (">= 6", ">= 6 + rent", "7:30: expected the row to end"),
        ("chairs + batch >=", "chairs batch >=", "7:17: expected `<=`, `>=` or `=`"),
        (" hired night", " hired tables", "23:8: `tables` is binary, but has bounds beyond"),
        ("Generals", "SOS", "20:1: Pawl does not read special ordered sets"),
    ];
    for (text, format, faults) in [(MPS, Format::Mps, &mps[..]), (LP, Format::Lp, &lp[..])] {
        for (old, new, expected) in faults {
            let message = parse(&text.replacen(old, new, 1), format, "file").unwrap_err().to_string();
            assert!(message.starts_with(&format!("file:{expected}")), "{message}");
        }
    }
}
