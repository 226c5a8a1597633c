//! Imports go one way. The table in `docs/architecture.md` says which way, so it cannot go out of date.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};

/// What each part imports.
type Imports = BTreeMap<String, BTreeSet<String>>;

fn checkout() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

fn stem(path: &Path) -> String {
    path.file_stem().unwrap().to_string_lossy().into_owned()
}

/// The files and folders in a folder, but for tests and the folder's own root.
fn parts(folder: &Path) -> Vec<PathBuf> {
    let entries = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    entries.filter(|path| !stem(path).ends_with("tests") && !["mod", "lib", "main"].contains(&&*stem(path))).collect()
}

/// The code of each file in a part, without comments and tests, with the depth of its module below the part's folder.
fn sources(part: &Path, depth: usize) -> Vec<(usize, String)> {
    if part.is_dir() {
        let children = parts(part).into_iter().flat_map(|child| sources(&child, depth + 1));
        return children.chain(sources(&part.join("mod.rs"), depth)).collect();
    }
    let text = fs::read_to_string(part).unwrap().replace("\r\n", "\n");
    let product = text.split("#[cfg(test)]\nmod tests {").next().unwrap();
    vec![(depth, product.lines().filter(|line| !line.trim_start().starts_with("//")).collect())]
}

/// The names that follow `prefix` in paths, also in a group such as `prefix{a::B, c}`.
fn names_after(code: &str, prefix: &str) -> Vec<String> {
    let name = |text: &str| text.trim_start().chars().take_while(|&c| c.is_alphanumeric() || c == '_').collect();
    let mut names = Vec::new();
    for (at, _) in code.match_indices(prefix).filter(|&(at, _)| !code[..at].ends_with("::")) {
        let (rest, mut nesting) = (&code[at + prefix.len()..], 0);
        names.push(name(rest));
        for (place, symbol) in rest.char_indices() {
            nesting += i32::from(symbol == '{') - i32::from(symbol == '}');
            match (nesting, symbol) {
                (..=0, _) => break,
                (1, '{' | ',') => names.push(name(&rest[place + 1..])),
                _ => {}
            }
        }
    }
    names
}

/// How the parts of a folder import each other. `path` is the folder's own, as in `crate::search::`.
fn imports_within(folder: &Path, path: &str) -> Imports {
    let names: BTreeSet<String> = parts(folder).iter().map(|part| stem(part)).collect();
    let imported = |part: &Path| {
        let in_file = |(depth, code): (usize, String)| {
            [names_after(&code, path), names_after(&code, &"super::".repeat(depth))].concat()
        };
        sources(part, 1)
            .into_iter()
            .flat_map(in_file)
            .filter(|name| *name != stem(part) && names.contains(name))
            .collect()
    };
    parts(folder).iter().map(|part| (stem(part), imported(part))).collect()
}

/// The parts that lie on a cycle, or import one that does.
fn entangled(mut imports: Imports) -> Vec<String> {
    let is_free = |used: &BTreeSet<String>, left: &Imports| used.iter().all(|name| !left.contains_key(name));
    while let Some(free) = imports.iter().find(|(_, used)| is_free(used, &imports)).map(|(name, _)| name.clone()) {
        imports.remove(&free);
    }
    imports.into_keys().collect()
}

fn documented() -> Imports {
    let text = fs::read_to_string(checkout().join("docs/architecture.md")).unwrap();
    let quoted = |cell: &str| cell.split('`').skip(1).step_by(2).map(|name| stem(Path::new(name))).collect::<Vec<_>>();
    let rows = text.lines().skip_while(|line| !line.starts_with('|')).skip(2).take_while(|line| line.starts_with('|'));
    let cells = rows.map(|row| row.split('|').collect::<Vec<_>>());
    cells.map(|cells| (quoted(cells[1]).remove(0), quoted(cells[3]).into_iter().collect())).collect()
}

#[test]
fn each_folder_imports_just_what_the_architecture_says() {
    let (mut actual, mut documented) = (imports_within(&checkout().join("src"), "crate::"), documented());
    for imports in [&mut actual, &mut documented] {
        // These exist only in tests, and may use anything.
        assert!(imports.remove("testing").and(imports.remove("fuzzing")).is_some());
    }
    assert!(actual.keys().eq(documented.keys()), "{:?} against {:?}", actual.keys(), documented.keys());
    let differing = Vec::from_iter(actual.iter().filter(|(part, used)| documented[*part] != **used));
    assert!(differing.is_empty(), "the imports are {differing:?}");
    assert_eq!(entangled(actual), [""; 0]);
}

#[test]
fn no_part_of_search_is_in_a_cycle() {
    for folder in ["search", "strategies", "portfolio", "team", "checkpoint"] {
        let imports = imports_within(&checkout().join("src").join(folder), &format!("crate::{folder}::"));
        assert!(imports.values().any(|used| !used.is_empty()), "{folder}");
        assert_eq!(entangled(imports), [""; 0], "{folder}");
    }
}

#[test]
fn a_cycle_through_a_group_is_found() {
    assert_eq!(names_after("use super::{a::{B, C}, d}; super::super::e", "super::"), ["", "a", "d", "super"]);
    let imports = [("a", "b"), ("b", "a"), ("c", "")].map(|(part, used)| (part.into(), [used.into()].into()));
    assert_eq!(entangled(imports.into()), ["a", "b"]);
}
