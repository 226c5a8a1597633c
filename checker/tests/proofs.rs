//! The checker by itself: on stored proofs, on invalid steps of each kind, and on damaged files.

use std::fs;
use std::process::Command;

use pawl_checker::{Model, check};

/// The variables sum to at least 4 and to at most 3.
const MODEL: &str = "var 0..3: x; var 0..3: y;
    constraint int_lin_le([-2, -2], [x, y], -7); constraint int_lin_le([2, 2], [x, y], 7); solve satisfy;";
const UNSATISFIABLE: &str = "Certified: the model has no solution.";

fn verdict(model: &[u8], proof: &[u8]) -> String {
    let verdict = Model::read(model).and_then(|model| check(&model, proof));
    verdict.map_or_else(|error| format!("{error:#}"), |verdict| verdict.to_string())
}

/// The sentence, the model and the proof of each case that version 1 of the format wrote.
fn stored() -> impl Iterator<Item = [&'static str; 3]> {
    include_str!("data/version-1.txt").split("\n\n").map(|case| {
        let (sentence, rest) = case.split_once('\n').unwrap();
        let (model, proof) = rest.split_at(rest.rfind(';').unwrap() + 1);
        [sentence, model, proof]
    })
}

#[test]
fn stored_proofs_stay_valid() {
    for [sentence, model, proof] in stored() {
        assert_eq!(verdict(model.as_bytes(), proof.as_bytes()), sentence, "{model}{proof}");
    }
    assert!(stored().count() > 100);
}

#[test]
fn each_kind_of_step_is_checked() {
    // Rounding gives `x + y <= 3` and `x + y >= 4`, and their sum is `1 <= 0`.
    let cuts = "r 3 1 2 / 2 -3 1 x 1 y\nr 4 1 1 / 2 4 -1 x -1 y\nr 5 1 3 1 4\ni 6 c:5\nn 7 0 6\nc UNSAT";
    let sum = "v 3 1 x 1 y\na 1 [_5 >= 4]\nr 4 1 2 -2 3\nr 5 1 1 2 3\ni 6 1 c:4\ni 7 -1 c:5\nn 8 0 6 7\nc UNSAT";
    for proof in [cuts, sum] {
        assert_eq!(verdict(MODEL.as_bytes(), proof.as_bytes()), UNSATISFIABLE);
    }
    for (proof, (old, new), cause) in [
        (cuts, ("/ 2 -3", "/ 2 -2"), "line 1: row 3 does not follow by rounding"),
        (cuts, ("/ 2 -3", "/ -2 -3"), "line 1: row 3 does not follow by rounding"),
        (cuts, ("1 3 1 4", "1 3 -1 4"), "line 4: inference 6 does not follow from constraint 5"),
        (cuts, ("i 6", "d 5\ni 6"), "line 5: there is no constraint 5"),
        (cuts, ("n 7 0 6", "n 7 0"), "line 5: nogood 7 does not follow from its hints"),
        (cuts, ("n 7 0 6", "n 6 0 6"), "line 5: step 6 does not come after 6"),
        (cuts, ("n 7 0 6\n", ""), "line 5: the steps end in no contradiction"),
        (cuts, ("c UNSAT", ""), "it has no conclusion: is it cut off?"),
        (cuts, ("c UNSAT", "c UNSAT\nn 8"), "line 7: it follows the conclusion"),
        (sum, ("1 x 1 y", "1 x 2 y"), "line 5: inference 6 does not follow from constraint 4"),
        (sum, ("_5", "_6"), "line 2: there is no integer `_6`"),
        (sum, ("i 6 1", "i 6 2"), "line 5: there is no atom 2"),
        (sum, ("1 x 1 y", "4611686018427387904 x"), "line 1: the new variable may exceed 64 bits"),
    ] {
        assert_eq!(verdict(MODEL.as_bytes(), proof.replace(old, new).as_bytes()), cause);
    }
}

#[test]
fn a_damaged_file_gets_an_error_and_no_panic() {
    let (mut random, mut rejected) = (fastrand::Rng::with_seed(0), 0);
    let extremes = ["9223372036854775807", "-9223372036854775808", "4611686018427387904", "0", "-1", &"9".repeat(37)];
    for [sentence, model, proof] in stored().flat_map(|case| [case; 60]) {
        let (mut files, damaged) = ([model, proof].map(|text| text.as_bytes().to_vec()), random.usize(..2));
        let file = &mut files[damaged];
        let at = random.usize(..file.len());
        match random.u8(..5) {
            0 => file.truncate(at),
            1 => file[at] = random.u8(..),
            2 => _ = file.drain(at..random.usize(at..file.len())),
            _ => {
                let digit = file[..at].iter().rposition(u8::is_ascii_digit).unwrap_or(at);
                file.splice(digit..=digit, extremes[random.usize(..extremes.len())].bytes());
            }
        }
        let verdict = verdict(&files[0], &files[1]);
        // What is left of a proof may show less, but nothing else.
        let is_true = verdict == sentence || damaged == 0;
        assert!(is_true || !verdict.starts_with("Certified"), "{verdict}\n{}", String::from_utf8_lossy(&files[1]));
        rejected += usize::from(!verdict.starts_with("Certified"));
    }
    assert!(rejected > 40 * stored().count());
}

#[test]
fn the_executable_names_the_file_and_the_line() {
    let folder = tempfile::tempdir().unwrap();
    let run = |model: &str, proof: &str| {
        fs::write(folder.path().join("model.fzn"), model).unwrap();
        fs::write(folder.path().join("proof.drcp"), proof).unwrap();
        let mut checker = Command::new(env!("CARGO_BIN_EXE_pawl-checker"));
        let output = checker.current_dir(&folder).args(["model.fzn", "proof.drcp"]).output().unwrap();
        (output.status.code().unwrap(), String::from_utf8([output.stdout, output.stderr].concat()).unwrap())
    };
    let proof = "r 3 1 1 1 2\ni 4 c:3\nn 5 0 4\nc UNSAT\n";
    assert_eq!(run(&MODEL.replace(" 7)", " 6)"), proof), (0, format!("{UNSATISFIABLE}\n")));
    assert_eq!(
        run(MODEL, proof),
        (1, "error: proof.drcp: line 2: inference 4 does not follow from constraint 3\n".into())
    );
    let unknown = "error: model.fzn: line 2: `sum`: no proof can be about this constraint\n";
    assert_eq!(run(&MODEL.replace("int_lin_le", "sum"), proof), (1, unknown.into()));
}
