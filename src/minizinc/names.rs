//! What the names of a model stand for, as far as its text tells. In doubt a name counts as a variable.

use rustc_hash::{FxHashMap, FxHashSet};

use super::generators::Generator;
use super::tokens::{Span, Tokens};

/// Functions of variables whose results the compiler knows.
const REFLECTIONS: [&str; 9] =
    ["length", "lb", "ub", "dom", "lb_array", "ub_array", "dom_array", "dom_size", "has_bounds"];
const PARTIAL_OPERATORS: [&str; 6] = ["div", "mod", "/", "^", "`", "let"];

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Alias,
    Declaration,
    Assignment,
    Function,
}

/// An item that declares a name or gives it a value.
pub struct Definition {
    pub kind: Kind,
    pub name: String,
    pub file: usize,
    pub item: Span,
    /// Empty if the item gives none.
    pub type_inst: Span,
}

impl Definition {
    pub fn read(tokens: &Tokens, item: Span, file: usize) -> Option<Self> {
        let (first, none) = (item.start, 0..0);
        let (kind, name, type_inst) = match tokens.word(first) {
            "type" => (Kind::Alias, first + 1, tokens.find(&item, &["="])? + 1..item.end),
            "predicate" | "test" => (Kind::Function, first + 1, none),
            _ if tokens.word(first + 1) == "=" => (Kind::Assignment, first, none),
            _ => {
                let colon = tokens.find(&item, &[":"]).filter(|&colon| colon > first && colon + 1 < item.end)?;
                (
                    if tokens.word(colon + 2) == "(" { Kind::Function } else { Kind::Declaration },
                    colon + 1,
                    first..colon,
                )
            }
        };
        Some(Self { kind, name: tokens.word(name).trim_matches('\'').into(), file, item, type_inst })
    }

    /// Of a declaration: from its start to its name.
    pub fn head(&self) -> Span {
        self.item.start..self.type_inst.end + 2
    }
}

/// The names of the top level.
#[derive(Default)]
pub struct Names {
    pub definitions: Vec<Definition>,
    /// The place of each among the definitions.
    aliases: FxHashMap<String, usize>,
    /// `var`, `any`, and the aliases of types that hold variables.
    variable_types: FxHashSet<String>,
    /// With the functions that return one.
    variables: FxHashSet<String>,
}

impl Names {
    pub fn new(definitions: Vec<Definition>, files: &[&Tokens]) -> Self {
        let mut variable_types = FxHashSet::from_iter(["var", "any"].map(String::from));
        let typed_with = |types: &FxHashSet<String>, are_aliases: bool| {
            let is_typed = |each: &&Definition| {
                (each.kind == Kind::Alias) == are_aliases
                    && each.type_inst.clone().any(|at| types.contains(files[each.file].name(at)))
            };
            FxHashSet::from_iter(definitions.iter().filter(is_typed).map(|each| each.name.clone()))
        };
        while let aliases = typed_with(&variable_types, true)
            && !aliases.is_subset(&variable_types)
        {
            variable_types.extend(aliases);
        }
        let variables = typed_with(&variable_types, false);
        let aliases = definitions.iter().zip(0..).filter(|(each, _)| each.kind == Kind::Alias);
        let aliases = aliases.map(|(each, at)| (each.name.clone(), at)).collect();
        Self { definitions, aliases, variable_types, variables }
    }

    pub fn alias(&self, name: &str) -> Option<&Definition> {
        self.aliases.get(name).map(|&at| &self.definitions[at])
    }

    pub fn declarations_of_variables(&self) -> impl Iterator<Item = &Definition> {
        self.definitions.iter().filter(|each| each.kind == Kind::Declaration && self.variables.contains(&each.name))
    }

    /// These names, and those that functions and the definitions of variables tie to them.
    pub fn tied_to<'a>(&'a self, mut waiting: Vec<&'a str>, files: &[&'a Tokens]) -> FxHashSet<&'a str> {
        let mut ties = FxHashMap::<&str, Vec<&str>>::default();
        for each in &self.definitions {
            let (tokens, is_function) = (files[each.file], each.kind == Kind::Function);
            let defines_variable = !is_function && self.variables.contains(&each.name);
            let Some(sign) = tokens.find(&each.item, &["="]).filter(|_| is_function || defines_variable) else {
                continue;
            };
            for used in (sign + 1..each.item.end).map(|at| tokens.name(at)) {
                ties.entry(&each.name).or_default().push(used);
                // A definition always holds, so it also limits what it is made of.
                if defines_variable && self.variables.contains(used) {
                    ties.entry(used).or_default().push(&each.name);
                }
            }
        }
        let mut tied = FxHashSet::default();
        while let Some(name) = waiting.pop() {
            tied.insert(name);
            waiting.extend(ties.remove(name).unwrap_or_default());
        }
        tied
    }
}

/// The names of the top level and of one item.
pub struct Scope<'a> {
    pub tokens: &'a Tokens,
    names: &'a Names,
    local_variables: FxHashSet<&'a str>,
}

impl<'a> Scope<'a> {
    pub fn new(names: &'a Names, tokens: &'a Tokens, item: &Span) -> Self {
        let types = item.clone().filter(|&at| names.variable_types.contains(tokens.name(at)));
        let declared = types.filter_map(|at| Some(tokens.name(tokens.find(&(at..item.end), &[":"])? + 1)));
        let mut scope = Self { tokens, names, local_variables: declared.collect() };
        let mut generators = Generator::within(tokens, item);
        while let Some(at) = generators.iter().position(|generator| scope.may_yield_variables(generator)) {
            scope.local_variables.extend(generators.swap_remove(at).names.iter().map(|&at| tokens.name(at)));
        }
        scope
    }

    pub fn declares_variable(&self, span: &Span) -> bool {
        span.clone().any(|at| self.names.variable_types.contains(self.tokens.name(at)))
    }

    pub fn may_yield_variables(&self, generator: &Generator) -> bool {
        !generator.is_over_range(self.tokens) && self.has_variable(&generator.source)
    }

    /// Whether a generator in the span may be undefined for some values of the variables, as `j in next[k]` is.
    /// MiniZinc rules those values out for the whole model, whatever the context, so no guard switches that off.
    pub fn has_partial_generator(&self, span: &Span) -> bool {
        Generator::within(self.tokens, span).iter().any(|generator| self.is_partial(&generator.source))
    }

    pub fn is_partial(&self, span: &Span) -> bool {
        let tokens = self.tokens;
        let follows_operand = |at: usize| {
            let before = tokens.word(at - 1);
            at > span.start
                && before != "in"
                && before.ends_with(|last: char| last.is_alphanumeric() || "_')]".contains(last))
        };
        let may_fail = |at: usize| match tokens.word(at) {
            // An index or an argument.
            opener @ ("[" | "(") if follows_operand(at) && !self.is_reflection(at - 1) => {
                tokens.inside(at, opener).is_some_and(|inside| self.has_variable(&inside))
            }
            word => PARTIAL_OPERATORS.contains(&word),
        };
        self.has_variable(span) && span.clone().any(may_fail)
    }

    pub fn has_variable(&self, span: &Span) -> bool {
        let mut at = span.start;
        while at < span.end {
            let name = self.tokens.name(at);
            let is_field = at > span.start && self.tokens.word(at - 1) == ".";
            if !is_field && (self.local_variables.contains(name) || self.names.variables.contains(name)) {
                return true;
            }
            at = self.tokens.inside(at + 1, "(").filter(|_| self.is_reflection(at)).map_or(at, |inside| inside.end) + 1;
        }
        false
    }

    fn is_reflection(&self, at: usize) -> bool {
        self.tokens.word(at).starts_with("index_set") || REFLECTIONS.contains(&self.tokens.word(at))
    }
}
