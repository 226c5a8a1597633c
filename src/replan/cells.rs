//! The entries of a model's variables under the model's own names, and what each was compiled to.

use std::collections::BTreeMap;
use std::rc::Rc;

use anyhow::{Context, Result, bail, ensure};
use serde_json::Value as Json;

use super::previous::{Previous, normal};
use crate::formats::flatzinc::{Base, Marker};
use crate::minizinc::access::Access;
use crate::minizinc::compiler::Compiled;
use crate::minizinc::names::{Definition, Kind};
use crate::minizinc::source::Source;
use crate::model::Arg;

/// A marker's label is the entry's name, and then the label and the ordinal of each step that leads to it.
const STEP: &str = " pawl_step ";
const ORDINAL: &str = " pawl_ordinal ";

/// The members of an enum by their numbers, as MiniZinc shows them.
#[derive(Default)]
pub struct Members {
    pub names: BTreeMap<i64, String>,
    /// By their normal spelling.
    pub numbers: BTreeMap<String, i64>,
}

#[derive(Clone)]
pub struct Cell {
    /// Such as `work[Ann,Mon]`.
    pub name: String,
    pub base: Base,
    pub members: Option<Rc<Members>>,
    pub value: Arg,
    /// Of an optional one.
    pub occurs: Option<Arg>,
}

/// A variable, or a part of one: a cell, or else parts with labels in their order.
#[derive(Default)]
pub struct Shape {
    pub cell: Option<Cell>,
    pub parts: BTreeMap<i64, (String, Shape)>,
}

/// The variables of the plan.
pub struct Shapes {
    pub by_name: BTreeMap<String, Shape>,
    /// The names in the earlier solution that are not compared, since the others decide them.
    pub derived: Vec<String>,
    /// The variables of which the earlier solution says nothing.
    pub missing: Vec<String>,
}

/// What the markers of one site stand for.
enum Role {
    Value { variable: String, base: Base, enumeration: Option<String> },
    Occurs,
    Member(String),
}

/// The items that put a marker on each entry, and how to read those.
pub struct Layout {
    pub items: String,
    first_site: usize,
    roles: Vec<Role>,
    variables: Vec<String>,
    derived: Vec<String>,
    missing: Vec<String>,
}

impl Layout {
    /// `types` has MiniZinc's description of each name.
    pub fn new(source: &Source, types: &Json, previous: &Previous, first_site: usize) -> Result<Self> {
        let (mut derived, free): (Vec<_>, Vec<_>) =
            source.names.declarations_of_variables().partition(|each| is_derived(source, each));
        let (mut compared, missing): (Vec<_>, Vec<_>) = free.into_iter().partition(|each| previous.has(&each.name));
        derived.retain(|each| previous.has(&each.name));
        if compared.is_empty() {
            // A model may print only a view of its decisions.
            std::mem::swap(&mut compared, &mut derived);
        }
        let names = |declarations: &[&Definition]| Vec::from_iter(declarations.iter().map(|each| each.name.clone()));
        let (file, missing) = (&previous.file, names(&missing));
        ensure!(
            !compared.is_empty(),
            "{file} has a value for none of the model's variables ({}). Is it a solution of another model?",
            missing.join(", ")
        );
        if let Some(name) = missing.first().filter(|_| !previous.is_closed) {
            bail!(
                "{file} has no value for `{name}`, and no line of dashes at its end. Is it cut short? If not, add the dashes"
            );
        }
        let (variables, derived) = (names(&compared), names(&derived));
        let mut layout = Self { items: String::new(), first_site, roles: Vec::new(), variables, derived, missing };
        for each in compared {
            let written = source.tokens(each.file).word(each.type_inst.end + 1);
            layout.expose(&each.name, &Access::of(written), "", &types[&each.name]);
        }
        Ok(layout)
    }

    /// `steps` is the inside of a string literal.
    fn expose(&mut self, variable: &str, access: &Access, steps: &str, described: &Json) {
        let axes = vec![None; described["dim"].as_u64().unwrap_or(0) as usize];
        let element = if axes.is_empty() { access.clone() } else { access.element(&axes) };
        let indices = element.indices[access.indices.len()..].iter();
        let steps =
            steps.to_owned() + &String::from_iter(indices.map(|at| format!("{STEP}\\({at}){ORDINAL}\\({at} + 0)")));
        let fields: Vec<(String, &Json)> = match &described["field_types"] {
            // MiniZinc describes an array inside an array as the one field of a tuple.
            Json::Array(fields) if !axes.is_empty() && fields.len() == 1 && fields[0]["dim"].is_u64() => {
                return self.expose(variable, &element, &steps, &fields[0]);
            }
            Json::Array(fields) => fields.iter().zip(1..).map(|(field, at)| (format!("{at}"), field)).collect(),
            Json::Object(fields) => fields.iter().map(|(name, field)| (name.clone(), field)).collect(),
            _ => return self.expose_cell(variable, &element, &steps, described),
        };
        for (ordinal, (name, field)) in fields.into_iter().enumerate() {
            self.expose(variable, &element.field(&name), &format!("{steps}{STEP}{name}{ORDINAL}{ordinal}"), field);
        }
    }

    fn expose_cell(&mut self, variable: &str, access: &Access, steps: &str, described: &Json) {
        let (base, suffix, default) = match (described["type"].as_str(), described["set"] == true) {
            (Some("int"), true) => (Base::Set, "set", "{}"),
            (Some("int"), false) => (Base::Int, "int", "0"),
            (Some("bool"), false) => (Base::Bool, "bool", "false"),
            (Some("float"), false) => (Base::Float, "float", "0.0"),
            _ => return,
        };
        let (label, mut value) = (format!("\"{}{steps}\"", access.shown), access.variable.clone());
        if described["optional"] == true {
            let marker = self.marker("bool", &format!("occurs({value})"), Role::Occurs, &label);
            self.items += &access.constraint(&marker);
            value = format!("{value} default {default}");
        }
        let enumeration = described["enum_type"].as_str().map(String::from);
        if let Some(name) = &enumeration
            && !self.roles.iter().any(|role| matches!(role, Role::Member(known) if known == name))
        {
            let marker = self.marker("int", "pawl_member", Role::Member(name.clone()), "showDzn(pawl_member)");
            self.items += &format!("constraint forall(pawl_member in '{}')({marker});\n", name.trim_matches('\''));
        }
        let marker = self.marker(suffix, &value, Role::Value { variable: variable.into(), base, enumeration }, &label);
        self.items += &access.constraint(&marker);
    }

    fn marker(&mut self, suffix: &str, subject: &str, role: Role, label: &str) -> String {
        self.roles.push(role);
        format!("pawl_marker_{suffix}({subject}, {}, {label})", self.first_site + self.roles.len() - 1)
    }

    pub fn read(self, compiled: &Compiled) -> Result<Shapes> {
        let role = |marker: &Marker| self.roles.get(marker.site.checked_sub(self.first_site)?);
        let markers = || compiled.markers.iter().filter_map(|marker| Some((marker, role(marker)?)));
        let (mut enums, mut occurs) = (BTreeMap::<&str, Members>::new(), BTreeMap::new());
        for (Marker { subject, label, .. }, role) in markers() {
            match (role, subject) {
                (Role::Member(name), &Arg::Int(number)) => {
                    let members = enums.entry(name).or_default();
                    members.names.insert(number, Marker::readable(label));
                    members.numbers.insert(normal(label), number);
                }
                (Role::Occurs, _) => _ = occurs.insert(label, subject),
                _ => {}
            }
        }
        let enums = BTreeMap::from_iter(enums.into_iter().map(|(name, members)| (name, Rc::new(members))));
        let mut by_name = BTreeMap::from_iter(self.variables.iter().map(|name| (name.clone(), Shape::default())));
        for (Marker { subject, label, .. }, role) in markers() {
            let Role::Value { variable, base, enumeration } = role else { continue };
            let (mut steps, mut shape) = (label.split(STEP), by_name.entry(variable.clone()).or_default());
            let name = Marker::readable(steps.next().unwrap_or_default());
            for step in steps {
                let read = step.rsplit_once(ORDINAL).and_then(|(label, ordinal)| Some((label, ordinal.parse().ok()?)));
                let (label, ordinal) = read.with_context(|| format!("cannot read the indices of {name}"))?;
                shape = &mut shape.parts.entry(ordinal).or_insert_with(|| (normal(label), Shape::default())).1;
            }
            let members = enumeration.as_deref().map(|name| enums.get(name).cloned().unwrap_or_default());
            let occurs = occurs.get(label).map(|&occurs| occurs.clone());
            shape.cell = Some(Cell { name, base: *base, members, value: subject.clone(), occurs });
        }
        // An objective that has a name of its own is a result, and not a part of the plan.
        let is_goal = |cell: &Cell| {
            cell.value.var().is_some() && compiled.model.goals().any(|goal| goal.objective() == Some(&cell.value))
        };
        let goals = by_name.iter().filter(|(_, shape)| shape.cell.as_ref().is_some_and(is_goal));
        let (goals, mut derived) = (Vec::from_iter(goals.map(|(name, _)| name.clone())), self.derived.clone());
        if goals.len() < by_name.len() {
            by_name.retain(|name, _| !goals.contains(name));
            derived.extend(goals);
        }
        Ok(Shapes { by_name, derived, missing: self.missing.clone() })
    }
}

/// Whether an expression gives it its value. One with `_` in it leaves some entries to be decided.
fn is_derived(source: &Source, declaration: &Definition) -> bool {
    let defines = |each: &&Definition| each.name == declaration.name && each.kind != Kind::Function;
    source.names.definitions.iter().filter(defines).any(|each| {
        let tokens = source.tokens(each.file);
        let is_anonymous = |at: usize| tokens.word(at) == "_" && tokens.word(at + 1) != "in";
        tokens.find(&each.item, &["="]).is_some_and(|sign| !(sign..each.item.end).any(is_anonymous))
    })
}
