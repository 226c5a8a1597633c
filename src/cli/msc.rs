//! MiniZinc's solver configuration, derived from the command line's definition.

use std::any::TypeId;
use std::ffi::OsString;

use clap::{Arg, CommandFactory};
use serde_json::json;

use super::{Cli, SETUP_HEADING};

pub const ID: &str = "org.pawl.pawl";

/// The flags that MiniZinc knows by these names and passes on by itself.
const STANDARD_FLAGS: [&str; 10] = ["-a", "-f", "-i", "-n", "-p", "-r", "-s", "-t", "-v", "--cp-profiler"];

/// MiniZinc wants a default for every flag. Where leaving a flag out equals none of its values, this word stands in.
const UNSET: &str = "default";

/// MiniZinc's spellings of `--optimal-solutions`.
const ALL_OPTIMAL: &str = "-a-o";
const SOME_OPTIMAL: &str = "-n-o";

/// Respells the standard flags that have one dash and several letters.
pub fn respelt(words: impl Iterator<Item = OsString>) -> Vec<OsString> {
    let respell = |word: OsString| match word.to_str() {
        Some(ALL_OPTIMAL) => "--optimal-solutions=0".into(),
        Some(SOME_OPTIMAL) => "--optimal-solutions".into(),
        _ => word,
    };
    words.map(respell).collect()
}

/// Drops each flag that is given the value [`UNSET`].
pub fn without_unset_flags(mut words: Vec<OsString>) -> Vec<OsString> {
    let command = Cli::command();
    let offers_unset =
        |word: &OsString| command.get_arguments().any(|arg| *word == *spelling(arg) && extra_flag(arg)[3] == UNSET);
    while let Some(at) = words.windows(2).position(|pair| pair[1] == UNSET && offers_unset(&pair[0])) {
        words.drain(at..at + 2);
    }
    words
}

/// The text of `share/minizinc/solvers/pawl.msc`.
pub fn for_checkout() -> String {
    render("../../../target/release/fzn-pawl", "../../../mznlib")
}

/// Holds only keys that MiniZinc 2.6 knows, since any other makes it reject the file.
pub fn render(executable: &str, mznlib: &str) -> String {
    let command = Cli::command();
    let flags = command.get_arguments().filter(|arg| !arg.is_positional() && !arg.is_hide_set());
    let solving = flags.filter(|arg| arg.get_help_heading() != Some(SETUP_HEADING) && arg.get_id() != "solution_file");
    let (standard, extra): (Vec<_>, Vec<_>) = solving.partition(|arg| STANDARD_FLAGS.contains(&&*spelling(arg)));
    let extra: Vec<_> = extra.into_iter().flat_map(with_aliases).map(|flag| format!("\n    {}", json!(flag))).collect();
    let standard = standard.into_iter().map(spelling).chain([ALL_OPTIMAL, SOME_OPTIMAL].map(String::from));
    let fields = [
        ("id", json!(ID)),
        ("name", json!("Pawl")),
        ("version", json!(env!("CARGO_PKG_VERSION"))),
        ("description", json!(env!("CARGO_PKG_DESCRIPTION"))),
        ("executable", json!(executable)),
        ("mznlib", json!(mznlib)),
        ("tags", json!(["cp", "lcg", "int", "float", "set", "restart"])),
        ("stdFlags", json!(standard.collect::<Vec<_>>())),
    ];
    let fields = fields.map(|(key, value)| format!("  \"{key}\": {value},\n")).concat();
    format!("{{\n{fields}  \"extraFlags\": [{}\n  ]\n}}\n", extra.join(","))
}

fn spelling(arg: &Arg) -> String {
    let short = arg.get_short().map(|letter| format!("-{letter}")).filter(|short| STANDARD_FLAGS.contains(&&**short));
    short.unwrap_or_else(|| format!("--{}", arg.get_long().unwrap_or_default()))
}

/// MiniZinc passes on only the spellings that are listed.
fn with_aliases(arg: &Arg) -> Vec<[String; 4]> {
    let [name, help, ty, default] = extra_flag(arg);
    let aliases = arg.get_visible_aliases().unwrap_or_default().into_iter();
    let aliases =
        aliases.map(|alias| [format!("--{alias}"), format!("The same as {name}"), ty.clone(), default.clone()]);
    [[name.clone(), help, ty.clone(), default.clone()]].into_iter().chain(aliases).collect()
}

/// The flag, its help, its type and its default. A number or a text without a default gets an empty one.
fn extra_flag(arg: &Arg) -> [String; 4] {
    let parsed_as = |types: &[TypeId]| types.iter().any(|ty| arg.get_value_parser().type_id() == *ty);
    let default = arg.get_default_values().first().map(|value| value.to_string_lossy().into_owned());
    let choices: Vec<_> = arg.get_possible_values().iter().map(|choice| choice.get_name().to_owned()).collect();
    let (ty, unset) = if !arg.get_action().takes_values() {
        ("bool".into(), "false")
    } else if !choices.is_empty() {
        let unset = if default.is_none() { format!("{UNSET}:") } else { String::new() };
        (format!("opt:{unset}{}", choices.join(":")), UNSET)
    } else if parsed_as(&[TypeId::of::<u32>(), TypeId::of::<u64>(), TypeId::of::<usize>(), TypeId::of::<i64>()]) {
        ("int".into(), "")
    } else if parsed_as(&[TypeId::of::<f64>()]) {
        ("float".into(), "")
    } else {
        ("string".into(), "")
    };
    let help = arg.get_help().map(ToString::to_string).unwrap_or_default();
    [spelling(arg), help, ty, default.unwrap_or_else(|| unset.into())]
}

#[cfg(test)]
mod tests {
    use clap::Parser;

    use super::*;

    #[test]
    fn the_checked_in_file_matches_the_flags() {
        let path = concat!(env!("CARGO_MANIFEST_DIR"), "/share/minizinc/solvers/pawl.msc");
        assert_eq!(std::fs::read_to_string(path).unwrap(), for_checkout(), "run `make msc`");
    }

    #[test]
    fn sending_a_default_changes_nothing() {
        let parse = |words: &[&str]| {
            let words = ["fzn-pawl", "model.fzn"].iter().chain(words).map(OsString::from).collect();
            format!("{:?}", Cli::try_parse_from(without_unset_flags(words)).unwrap())
        };
        let msc: serde_json::Value = serde_json::from_str(&for_checkout()).unwrap();
        let flags: Vec<[String; 4]> = serde_json::from_value(msc["extraFlags"].clone()).unwrap();
        assert!(flags.iter().any(|[.., default]| default == UNSET));
        for [flag, _, _, default] in flags.iter().filter(|[_, _, ty, default]| ty != "bool" && !default.is_empty()) {
            assert_eq!(parse(&[flag, default]), parse(&[]), "{flag} {default}");
        }
    }
}
