//! Pawl's MiniZinc library against MiniZinc's own decompositions.
//!
//! `PAWL_TEST_SEED` is the first seed, and `PAWL_TEST_SCALE` multiplies the number of cases.

#[path = "../common/mod.rs"]
mod common;
mod compare;
mod draw;
mod fixed;
mod globals;

use std::collections::BTreeSet;
use std::path::Path;
use std::sync::LazyLock;

use common::{Run, minizinc};
use compare::compare;
use include_dir::{Dir, include_dir};

fn is_minizinc_2_10() -> bool {
    static MINOR: LazyLock<u32> = LazyLock::new(|| {
        let version = Run::of(minizinc().arg("--version"), "").success();
        version.split("version 2.").nth(1).unwrap().split('.').next().unwrap().parse().unwrap()
    });
    *MINOR >= 10
}

#[test]
fn permutations() {
    compare(globals::PERMUTATIONS);
}

#[test]
fn counting() {
    compare(globals::COUNTING);
}

#[test]
fn scheduling() {
    compare(globals::SCHEDULING);
}

#[test]
fn extension() {
    compare(globals::EXTENSION);
}

#[test]
fn order() {
    compare(globals::ORDER);
}

#[test]
fn graphs() {
    compare(globals::GRAPHS);
}

#[test]
fn builtins() {
    compare(globals::BUILTINS);
}

#[test]
fn each_file_of_the_library_has_a_case() {
    static MZNLIB: Dir = include_dir!("$CARGO_MANIFEST_DIR/mznlib");
    let (mut untested, mut folders) = (BTreeSet::new(), vec![&MZNLIB]);
    while let Some(folder) = folders.pop() {
        untested.extend(folder.files().map(|file| file.path()));
        folders.extend(folder.dirs());
    }

    let drawn = globals::FAMILIES.into_iter().flatten().map(|global| global.file);
    let on_restart = fixed::ON_RESTART.map(|(name, _)| format!("experimental/on_restart/fzn_on_restart_{name}"));
    let mut tested = Vec::new();
    for name in drawn.chain(fixed::FILES).chain(on_restart.iter().map(String::as_str)) {
        let files = [".mzn", "_reif.mzn"].map(|ending| MZNLIB.get_file(format!("{name}{ending}")));
        assert!(files.iter().any(Option::is_some), "mznlib has no file for {name}");
        tested.extend(files.into_iter().flatten());
    }
    for file in tested {
        untested.remove(file.path());
        // Pawl's own predicates are tested through the overrides that include them.
        let includes = file.contents_utf8().unwrap().lines().filter_map(|line| line.strip_prefix("include \""));
        for helper in includes.filter(|name| name.starts_with("pawl_")) {
            untested.remove(Path::new(helper.trim_end_matches("\";")));
        }
    }
    assert!(untested.is_empty(), "no case for {untested:?}");
}
