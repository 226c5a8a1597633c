//! MPS and LP files on the command line.

mod common;

use std::fs;
use std::io::Write;
use std::path::Path;

use common::{COMPLETE, Run, UNSATISFIABLE, pawl, solutions};

/// Runs a model in a folder of its own. Gives the solution file too.
fn solve(name: &str, content: &[u8], output: &str) -> (Run, String) {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join(name), content).unwrap();
    let run = Run::of(pawl().current_dir(&folder).args([name, "--solution-file", output]), "");
    assert_eq!(fs::read(folder.path().join(name)).unwrap(), content);
    (run, fs::read_to_string(folder.path().join("out.sol")).unwrap_or_default())
}

fn sample(name: &str) -> Vec<u8> {
    fs::read(Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/data").join(name)).unwrap()
}

#[test]
fn each_form_of_a_programme_has_its_optimum() {
    let mut packer = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    packer.write_all(&sample("sample.mps")).unwrap();
    let windows =
        [&b"\xEF\xBB\xBF"[..], String::from_utf8(sample("sample.lp")).unwrap().replace('\n', "\r\n").as_bytes()]
            .concat();
    for (name, content) in [("a.mps", sample("sample.mps")), ("a.MPS.gz", packer.finish().unwrap()), ("a.lp", windows)]
    {
        let (run, file) = solve(name, &content, "out.sol");
        let stdout = run.success();
        let (found, status) = solutions(&stdout);
        assert!(
            found[0].starts_with("chairs = 3;\nhired = 1;\n") && found[0].ends_with("_objective = 25.5;\n"),
            "{stdout}"
        );
        assert_eq!(status, COMPLETE);
        let start =
            "Model status\nOptimal\n\n# Primal solution values\nFeasible\nObjective 25.5\n# Columns 9\nchairs 3\n";
        assert!(file.starts_with(start) && file.contains("\nbatch 3\n") && file.contains("\nwood 13\n"), "{file}");
    }
}

#[test]
fn a_programme_without_an_optimum_says_why() {
    for (text, line, status) in [
        ("min x st 2 x = 1\ngen x end", UNSATISFIABLE, "Infeasible"),
        ("max x st x - y <= 1\nend", "=====UNBOUNDED=====\n", "Unbounded"),
        ("max x st x - y <= 1\ngen x y end", "=====UNBOUNDED=====\n", "Unbounded"),
    ] {
        let (run, file) = solve("a.lp", text.as_bytes(), "out.sol");
        assert!(
            run.success().ends_with(line) && file.starts_with(&format!("Model status\n{status}\n")),
            "{text}: {file}"
        );
    }
}

#[test]
fn a_solution_file_is_refused_before_the_search() {
    for (name, output, cause) in [
        ("a.lp", "a.lp", "would overwrite a model"),
        ("a.lp", "absent/out.sol", "cannot write the solution file absent/out.sol"),
        ("a.fzn", "out.sol", "needs a model whose name ends in .mps or .lp"),
    ] {
        let (run, _) = solve(name, &sample("sample.lp"), output);
        assert!(run.code == Some(1) && run.stderr.contains(cause) && run.stdout.is_empty(), "{run:?}");
    }
}
