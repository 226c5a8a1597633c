//! The declared bounds that take part in a conflict.
//!
//! The compiler simplifies constraints by their variables' domains. So the conflict is compiled again with the domains
//! taken off, and with each bound as a guarded constraint.

use std::fmt::Write;

use anyhow::Result;
use serde_json::Value;

use super::clock::Clock;
use super::compiler::{Compiler, Refusal};
use super::findings::{Blamed, Conflict};
use super::source::{Declaration, Edit, Source};
use crate::search::Options;
use crate::solve::conflict::{Oracle, Switchboard};
use crate::solve::session::Verdict;

/// The share of the time left that this step may take.
const SHARE: f32 = 0.3;
/// Variables without bounds can make a question endless, so none gets more failures than this.
const MOST_EFFORT: u64 = 5000;
/// Each declaration has a site for its lower bound, its upper bound and its gaps.
const SIDES: usize = 3;
/// Operators that make a domain more than one range.
const SET_OPERATORS: [&str; 8] = ["union", "diff", "symdiff", "intersect", "∪", "∩", "<..", "..<"];

/// One side of one declaration, for some of its variables.
pub struct Bound<'s> {
    pub declaration: &'s Declaration,
    /// Such as `start[2] <= 10`.
    pub labels: Vec<String>,
    /// Whether it is needed of every variable of the declaration.
    pub is_whole: bool,
}

pub struct Bounds<'s> {
    pub needed: Vec<Bound<'s>>,
    pub is_minimal: bool,
    /// The declarations that were not examined, of the variables that the conflict names.
    pub possible: Vec<&'s Declaration>,
}

pub fn find<'s>(conflict: &Conflict, compiler: &'s Compiler, clock: &Clock, options: &Options) -> Result<Bounds<'s>> {
    let (source, stop) = (compiler.source, clock.alarm(SHARE));
    let is_named = |declaration: &&Declaration| {
        let names_it = |Blamed { site, .. }: &Blamed| {
            site.span.clone().any(|at| source.tokens(site.file).word(at) == declaration.name)
        };
        conflict.members.is_empty() || conflict.members.iter().any(names_it)
    };
    let possible = source.declarations.iter().filter(is_named).collect();
    let unexamined = Bounds { needed: Vec::new(), is_minimal: false, possible };
    let can_be_selected = |member: &Blamed| member.is_whole || member.has_own_labels;
    if source.declarations.is_empty() || !conflict.members.iter().all(can_be_selected) {
        return Ok(unexamined);
    }
    let Ok(types) = compiler.types(&stop)? else { return Ok(unexamined) };

    let (mut edits, mut guarded, mut possible) = (only_members(source, &conflict.members), String::new(), Vec::new());
    for (at, declaration) in source.declarations.iter().enumerate() {
        match widest_type(source, declaration, &types[declaration.name.trim_matches('\'')]) {
            Some(widest) => {
                edits.push(source.replace(declaration.file, &declaration.domain, widest));
                guard_domain(source, declaration, at * SIDES, widest == "float", &mut guarded);
            }
            None => possible.extend(Some(declaration).filter(is_named)),
        }
    }
    let compiled = match compiler.compile(edits, &guarded, &stop)? {
        Ok(compiled) => compiled,
        Err(Refusal::Stopped) => return Ok(unexamined),
        Err(Refusal::Rejected(message)) => {
            log::info!("the conflict does not compile without its domains: {message}");
            return Ok(unexamined);
        }
    };
    let switches = compiled.guards.iter().map(|guard| guard.switch.clone()).collect();
    let mut board = Switchboard::new(compiled.model, switches, true, options, &stop);
    let Verdict::Core(core) = board.check_all(u64::MAX)? else { return Ok(unexamined) };
    let shrunk = board.shrink(core, MOST_EFFORT)?;

    let mut members = Vec::from_iter(shrunk.members.iter().map(|&at| &compiled.guards[at]));
    members.sort_by_key(|guard| guard.site);
    let needed = members.chunk_by(|one, other| one.site == other.site).map(|side| Bound {
        declaration: &source.declarations[side[0].site / SIDES],
        labels: side.iter().map(|guard| guard.label.clone()).collect(),
        is_whole: side.len() == compiled.guards.iter().filter(|guard| guard.site == side[0].site).count(),
    });
    Ok(Bounds { needed: needed.collect(), is_minimal: shrunk.is_minimal, possible })
}

/// Leaves a model with no constraint but these, and with no goal.
fn only_members(source: &Source, members: &[Blamed]) -> Vec<Edit> {
    let is_kept = |item| members.iter().any(|member| member.site.item == item);
    let mut edits = source.keep_items(is_kept);
    for site in source.sites.iter().filter(|site| is_kept(site.item)) {
        let covers = |member: &&Blamed| member.site.item == site.item && member.site.span.contains(&site.span.start);
        match members.iter().find(covers) {
            None => edits.push(source.replace(site.file, &site.span, "true")),
            Some(member) if member.is_whole => {}
            Some(member) => {
                let (labels, label) = (member.labels.join("\", \""), site.label());
                edits.push(
                    source.require_if(site, &format!("exists(pawl_kept in [\"{labels}\"])(pawl_kept = {label})")),
                );
            }
        }
    }
    edits.extend(source.solve_item.iter().map(|(file, span)| source.replace(*file, span, "solve satisfy")));
    edits
}

/// `None` if the domain cannot be taken off: that of a set, or a whole enum.
fn widest_type<'t>(source: &Source, declaration: &Declaration, described: &'t Value) -> Option<&'t str> {
    let base = described["type"].as_str().filter(|base| ["int", "float"].contains(base) && described["set"] != true)?;
    let widest = described["enum_type"].as_str().unwrap_or(base);
    (source.tokens(declaration.file).quote(&declaration.domain) != widest).then_some(widest)
}

/// Writes the constraints that stand for a declared domain.
fn guard_domain(source: &Source, declaration: &Declaration, first_site: usize, is_float: bool, items: &mut String) {
    let Declaration { name, domain, dimensions, .. } = declaration;
    let tokens = source.tokens(declaration.file);
    let set = format!("({})", tokens.quote(domain));
    let indices = Vec::from_iter((1..=*dimensions).map(|axis| format!("pawl_index_{axis}")));
    let generators = indices.iter().zip(1..).map(|(index, axis)| match dimensions {
        1 => format!("{index} in index_set({name})"),
        _ => format!("{index} in index_set_{axis}of{dimensions}({name})"),
    });
    let (each, variable, shown) = match dimensions {
        0 => (String::new(), name.clone(), name.clone()),
        _ => (
            format!("forall({})", Vec::from_iter(generators).join(", ")),
            format!("{name}[{}]", indices.join(", ")),
            format!("{name}[\\({})]", indices.join("),\\(")),
        ),
    };
    let (low, high, is_range) = match &tokens.split(domain, &[".."])[..] {
        [low, high] if tokens.find(domain, &SET_OPERATORS).is_none() => (tokens.quote(low), tokens.quote(high), true),
        _ => (format!("min{set}"), format!("max{set}"), false),
    };
    let mut require = |side: usize, relation: &str, limit: &str, condition: String| {
        let guard = format!("pawl_guard({}, \"{shown} {relation} \" ++ show({limit}))", first_site + side);
        let _ = writeln!(items, "constraint {each}({guard} -> ({condition}));");
    };
    for (side, (relation, limit)) in [(">=", &low), ("<=", &high)].into_iter().enumerate() {
        if !["", "infinity", "-infinity"].contains(&&**limit) {
            require(side, relation, limit, format!("{variable} {relation} ({limit})"));
        }
    }
    if !is_range {
        let is_solid = if is_float { "false".into() } else { format!("card{set} = card({low}..{high})") };
        let is_outside = format!("{variable} < {low} \\/ {variable} > {high}");
        require(2, "in", &set, format!("{is_solid} \\/ {is_outside} \\/ {variable} in {set}"));
    }
}
