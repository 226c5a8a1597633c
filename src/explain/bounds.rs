//! The declared bounds that take part in a conflict.
//!
//! The compiler simplifies constraints by their variables' domains. So the conflict is compiled again with the domains
//! taken off, and with each bound as a guarded constraint.

use anyhow::Result;
use serde_json::Value;

use super::domains::{Domain, Widened};
use super::findings::{Conflict, Context};
use super::selection;
use crate::minizinc::compiler::Refusal;
use crate::minizinc::names::Definition;
use crate::minizinc::source::Source;
use crate::solve::conflict::{Oracle, Selectors};
use crate::solve::session::Verdict;

/// The share of the time left that this step may take.
const SHARE: f64 = 0.3;
/// Variables without bounds can make a question endless, so none gets more failures than this.
const MOST_EFFORT: u64 = 5000;
/// Each domain has a site for its lower bound, its upper bound and its gaps.
const RELATIONS: [&str; 3] = [">=", "<=", "in"];

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Side {
    Lower,
    Upper,
    Gaps,
}

/// One side of one domain, for some of its variables.
pub struct Bound {
    pub domain: Domain,
    pub side: Side,
    /// Such as `start[2] <= 10`.
    pub labels: Vec<String>,
    /// Such as `start <= 10`, if that is needed of every variable with this domain.
    pub summary: Option<String>,
}

pub struct Bounds<'s> {
    pub needed: Vec<Bound>,
    pub is_minimal: bool,
    /// The declarations that were not examined, of the variables that the conflict may reach.
    pub possible: Vec<&'s Definition>,
    /// MiniZinc's description of each name, if any bound is needed.
    pub types: Value,
}

pub fn find<'s>(conflict: &Conflict, context: Context<'s>) -> Result<Bounds<'s>> {
    let Context { compiler, clock, options, .. } = context;
    let stop = if conflict.is_of_rules() { context.refining(SHARE, 2) } else { clock.alarm(SHARE) };
    let source = compiler.source;
    let with_domains = Widened::new(source, &Value::Null).unchanged;
    let has_domains = !with_domains.is_empty();
    let unexamined = Bounds {
        needed: Vec::new(),
        is_minimal: false,
        possible: reached(source, conflict, with_domains),
        types: Value::Null,
    };
    if !has_domains {
        return Ok(unexamined);
    }
    let Ok(types) = compiler.types(&stop)? else { return Ok(unexamined) };

    let Widened { mut edits, aliases, domains, unchanged } = Widened::new(source, &types);
    if domains.is_empty() {
        return Ok(unexamined);
    }
    edits.extend(selection::only(source, &conflict.members));
    edits.extend(selection::without_goal(source).filter(|_| !conflict.needs_solve_item));
    let mut guarded = aliases.concat();
    for (at, domain) in domains.iter().enumerate() {
        guard_domain(source, domain, at * RELATIONS.len(), &mut guarded);
    }
    let compiled = match compiler.compile(edits, &guarded, &stop)? {
        Ok(compiled) => compiled,
        Err(Refusal::Stopped) => return Ok(unexamined),
        Err(Refusal::Rejected(message)) => {
            log::info!("the conflict does not compile without its domains: {message}");
            return Ok(unexamined);
        }
    };
    let switches = compiled.markers.iter().map(|guard| guard.subject.clone()).collect();
    let mut board = Selectors::new(compiled.model, switches, true, options, &stop);
    let Verdict::Core(core) = board.check_all(u64::MAX)? else { return Ok(unexamined) };
    let shrunk = board.shrink(core, MOST_EFFORT)?;

    let mut members = Vec::from_iter(shrunk.members.iter().map(|&at| &compiled.markers[at]));
    members.sort_by_key(|guard| guard.site);
    let needed = members.chunk_by(|one, other| one.site == other.site).map(|side| {
        let site = side[0].site;
        let (domain, relation) = (&domains[site / RELATIONS.len()], format!(" {} ", RELATIONS[site % RELATIONS.len()]));
        let labels = Vec::from_iter(side.iter().map(|guard| guard.label.clone()));
        let is_whole = side.len() == compiled.markers.iter().filter(|guard| guard.site == site).count();
        let limit = labels[0].find(&relation).map(|at| &labels[0][at..]);
        let common = limit.filter(|limit| is_whole && labels.iter().all(|label| label.ends_with(limit)));
        let summary = common.map(|limit| format!("{}{limit}", domain.access.subject));
        let side = [Side::Lower, Side::Upper, Side::Gaps][site % RELATIONS.len()];
        Bound { domain: domain.clone(), side, labels, summary }
    });
    Ok(Bounds {
        needed: needed.collect(),
        is_minimal: shrunk.is_minimal,
        possible: reached(source, conflict, unchanged),
        types,
    })
}

/// Those of the declarations that the conflict names, or reaches through functions and definitions.
fn reached<'s>(source: &'s Source, conflict: &Conflict, mut declarations: Vec<&'s Definition>) -> Vec<&'s Definition> {
    // A member's loops and conditions count too.
    let items =
        conflict.members.iter().map(|member| &source.items[member.site.item]).map(|item| (item.file, &item.span));
    let goal = source.solve_item.iter().filter(|_| conflict.needs_solve_item).map(|(file, span)| (*file, span));
    let named = items.chain(goal).flat_map(|(file, span)| span.clone().map(move |at| source.tokens(file).name(at)));
    let tied = source.names.tied_to(named.collect(), &source.all_tokens());
    declarations.retain(|declaration| conflict.members.is_empty() || tied.contains(&*declaration.name));
    declarations
}

/// Writes the constraints that stand for a declared domain.
fn guard_domain(source: &Source, domain: &Domain, first_site: usize, items: &mut String) {
    let Domain { file, span, access, is_float, .. } = domain;
    let (tokens, variable, shown) = (source.tokens(*file), &access.variable, &access.shown);
    let set = format!("({})", tokens.quote(span));
    let mut require = |side: usize, limit: &str, condition: String| {
        let guard = format!("pawl_guard({}, \"{shown} {} \" ++ show({limit}))", first_site + side, RELATIONS[side]);
        *items += &access.constraint(&format!("{guard} -> ({condition})"));
    };
    let mut require_limit =
        |side: usize, limit: &str| require(side, limit, format!("{variable} {} ({limit})", RELATIONS[side]));
    if let Some(ends) = domain.ends(tokens) {
        for (side, end) in ends.iter().enumerate() {
            if !end.is_empty() && tokens.word(end.end - 1) != "infinity" {
                require_limit(side, &tokens.quote(end));
            }
        }
        return;
    }
    let (low, high) = (format!("min{set}"), format!("max{set}"));
    require_limit(0, &low);
    require_limit(1, &high);
    let is_solid = if *is_float { "false".into() } else { format!("card{set} = card({low}..{high})") };
    let is_outside = format!("{variable} < {low} \\/ {variable} > {high}");
    require(2, &set, format!("{is_solid} \\/ {is_outside} \\/ {variable} in {set}"));
}
