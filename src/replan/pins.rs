//! `--keep`: the entries that must not change, and constraints that must hold too.

use std::fmt::Write as _;
use std::io::Write;

use anyhow::{Context, Result, bail, ensure};
use rustc_hash::FxHashSet;
use serde_json::Value as Json;

use super::matching::{Entry, Old, Plan};
use super::report;
use crate::explain::{Hard, Request, explain};
use crate::formats::flatzinc::Marker;
use crate::minizinc::access::Access;
use crate::minizinc::compiler::{Compiled, Compiler};
use crate::minizinc::source::Source;
use crate::minizinc::tokens::{Span, Tokens};
use crate::solve::clock::Clock;

/// A variable, a slice of it, or a field of either.
struct Part {
    text: String,
    /// As it is written, and without quotes.
    variable: [String; 2],
    /// What each axis selects; `None` for all of it. Empty if there is no slice.
    axes: Vec<Option<String>>,
    /// Such as `.start`.
    fields: String,
}

/// The marker of an element of a slice has the place of its part as its site.
pub struct Keeps {
    parts: Vec<Part>,
    constraints: Vec<String>,
}

impl Keeps {
    pub fn new(source: &Source, flags: &[String]) -> Result<Self> {
        let mut keeps = Self { parts: Vec::new(), constraints: Vec::new() };
        for flag in flags {
            let tokens = Tokens::new(flag.clone());
            for span in tokens.split(&tokens.all(), &[",", ";"]).into_iter().filter(|span| !span.is_empty()) {
                let is_variable =
                    source.names.declarations_of_variables().any(|each| each.name == tokens.name(span.start));
                match Part::read(&tokens, &span) {
                    Some(part) if is_variable => keeps.parts.push(part),
                    Some(part) if span.len() == 1 => bail!("--keep: the model has no variable `{}`", part.text),
                    _ => {
                        let start = span.start + usize::from(tokens.word(span.start) == "constraint");
                        keeps.constraints.push(tokens.quote(&(start..span.end)));
                    }
                }
            }
        }
        Ok(keeps)
    }

    pub fn is_empty(&self) -> bool {
        self.parts.is_empty() && self.constraints.is_empty()
    }

    pub fn first_free_site(&self) -> usize {
        self.parts.len()
    }

    /// The constraints, and the items that have MiniZinc work out each slice.
    pub fn items(&self, types: &Json) -> Result<String> {
        let mut items = self.constraint_items();
        for (site, Part { text, variable, axes, .. }) in
            self.parts.iter().enumerate().filter(|(_, part)| !part.axes.is_empty())
        {
            let dimensions = types[&variable[1]]["dim"].as_u64().unwrap_or(0);
            ensure!(dimensions == axes.len() as u64, "--keep {text}: `{}` has {dimensions} dimensions", variable[1]);
            let access = Access::of(&variable[0]).element(&vec![None; axes.len()]);
            let tests = access.indices.iter().zip(axes);
            let tests =
                tests.filter_map(|(index, axis)| Some(format!("pawl_selects({index}, {}) /\\ ", axis.as_ref()?)));
            let marker = format!("pawl_marker_bool(true, {site}, \"{}\")", access.shown);
            items += &access.constraint(&format!("if {}true then {marker} else true endif", String::from_iter(tests)));
        }
        Ok(items)
    }

    fn constraint_items(&self) -> String {
        self.constraints.iter().map(|constraint| format!("constraint {constraint};\n")).collect()
    }

    /// By entry: whether it is pinned.
    pub fn pins(&self, compiled: &Compiled, plan: &Plan) -> Result<Vec<bool>> {
        let mut pins = vec![false; plan.entries.len()];
        for (site, part) in self.parts.iter().enumerate().filter(|_| !plan.entries.is_empty()) {
            let elements = compiled.markers.iter().filter(|marker| marker.site == site);
            let elements = elements.map(|marker| Marker::readable(&marker.label));
            let whole = part.axes.is_empty().then(|| part.variable[0].clone());
            let chosen = FxHashSet::from_iter(elements.chain(whole).map(|name| name + &part.fields));
            let is_chosen = |name: &str| {
                let ends = name.match_indices(['[', '.']).map(|(at, _)| at).chain([name.len()]);
                ends.into_iter().any(|end| chosen.contains(&name[..end]))
            };
            let pinned = Vec::from_iter((0..pins.len()).filter(|&at| is_chosen(&plan.entries[at].cell.name)));
            ensure!(!pinned.is_empty(), "--keep {}: that is no entry of the earlier plan", part.text);
            for at in pinned {
                if let Entry { cell, old: Old::Gone(member) } = &plan.entries[at] {
                    bail!("--keep {}: {} was {member}, which the model no longer has", part.text, cell.name);
                }
                pins[at] = true;
            }
        }
        Ok(pins)
    }

    /// Says why there is no plan. Each pin is a constraint of its own, and only they may be dropped.
    pub fn explain(
        &self,
        compiler: &Compiler,
        plan: &Plan,
        pins: &[bool],
        clock: &Clock,
        out: &mut impl Write,
    ) -> Result<()> {
        let mut items = self.constraint_items();
        for (Entry { cell, old }, _) in plan.entries.iter().zip(pins).filter(|(_, is_pinned)| **is_pinned) {
            let _ = writeln!(items, "constraint {} = {};", cell.name, report::shown(cell, old));
        }
        let (path, mut input) = (compiler.scratch.join("keep.mzn"), compiler.input.clone());
        std::fs::write(&path, items).with_context(|| format!("cannot write {}", path.display()))?;
        input.files.push(path.clone());
        let compiler = Compiler { input: &input, ..*compiler };
        let mut source = compiler.read_source(&clock.alarm(1.0))?;
        let file = source.files.iter().position(|file| file.path == path).context("cannot read the pins")?;
        (source.files[file].path, source.files[file].is_generated) = ("--keep".into(), true);
        let hard = if self.is_empty() { Hard::named(&source, &[])? } else { Hard::all_but(&source, file) };
        let request = Request { hard, is_thorough: false, as_json: false };
        explain(&Compiler { source: &source, ..compiler }, &request, clock, out)
    }
}

impl Part {
    /// `None` for any other expression.
    fn read(tokens: &Tokens, span: &Span) -> Option<Self> {
        let slice = tokens.inside(span.start + 1, "[");
        let rest = slice.as_ref().map_or(span.start + 1, |inside| inside.end + 1)..span.end;
        (rest.len() % 2 == 0 && rest.clone().step_by(2).all(|at| tokens.word(at) == ".")).then_some(())?;
        let axis = |axis: Span| Some(tokens.quote(&axis)).filter(|text| !["..", "_", "*", ""].contains(&&**text));
        Some(Self {
            text: tokens.quote(span),
            variable: [tokens.word(span.start).into(), tokens.name(span.start).into()],
            axes: slice.iter().flat_map(|inside| tokens.split(inside, &[","])).map(axis).collect(),
            fields: rest.map(|at| tokens.word(at)).collect(),
        })
    }
}
