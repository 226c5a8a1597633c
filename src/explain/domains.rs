//! Takes the domains off a declaration, wherever its type holds them: in arrays, tuples, records and aliases.

use serde_json::Value;

use crate::minizinc::access::Access;
use crate::minizinc::names::Definition;
use crate::minizinc::source::{Edit, Source};
use crate::minizinc::tokens::{Span, Tokens};

const TYPES_WITHOUT_DOMAIN: [&str; 6] = ["int", "float", "bool", "string", "ann", "any"];
/// Operators that make a domain more than one range.
const SET_OPERATORS: [&str; 6] = ["union", "diff", "symdiff", "intersect", "<..", "..<"];

/// A domain of integers or floats that was taken off.
#[derive(Clone)]
pub struct Domain {
    pub file: usize,
    pub span: Span,
    pub access: Access,
    pub is_float: bool,
    pub is_enum: bool,
}

impl Domain {
    /// If it is written as one range. An end is empty if the range is open there.
    pub fn ends(&self, tokens: &Tokens) -> Option<[Span; 2]> {
        tokens.find(&self.span, &SET_OPERATORS).is_none().then(|| tokens.split(&self.span, &[".."]).try_into().ok())?
    }
}

/// Gives the text for a domain, which has this widest type.
type Replacement<'a> = dyn Fn(&Domain, &str) -> String + 'a;

/// A model's declarations without their domains.
#[derive(Default)]
pub struct Widened<'s> {
    pub edits: Vec<Edit>,
    /// The type aliases that the edits use. The model's own stay, since other declarations may need them.
    pub aliases: Vec<String>,
    pub domains: Vec<Domain>,
    /// The declarations that keep a domain: that of a set, a whole enum, or one whose type is not known.
    pub unchanged: Vec<&'s Definition>,
}

impl<'s> Widened<'s> {
    /// `types` has MiniZinc's description of each name.
    pub fn new(source: &'s Source, types: &Value) -> Self {
        Self::with(source, types, &|_, widest| widest.into())
    }

    /// With other domains in place of those that are taken off.
    pub fn with(source: &'s Source, types: &Value, replacement: &Replacement) -> Self {
        let mut widened = Self::default();
        for declaration in source.names.declarations_of_variables() {
            let Definition { file, type_inst, .. } = declaration;
            let access = Access::of(source.tokens(*file).word(type_inst.end + 1));
            let part = Part {
                file: *file,
                span: type_inst.clone(),
                is_var: false,
                access,
                described: &types[&declaration.name],
            };
            let mut walk = Walk { source, replacement, widened: &mut widened, keeps_domain: false };
            let text = walk.widen(part, &mut 0);
            let keeps_domain = walk.keeps_domain;
            widened.unchanged.extend(keeps_domain.then_some(declaration));
            widened.edits.push(source.replace(*file, type_inst, text));
        }
        widened
    }
}

/// A type-inst inside that of a declaration.
#[derive(Clone)]
struct Part<'v> {
    file: usize,
    span: Span,
    /// Whether a `var` before it applies.
    is_var: bool,
    access: Access,
    described: &'v Value,
}

impl Part<'_> {
    fn element(self, axes: &[Option<&str>]) -> Self {
        // MiniZinc describes an array inside an array as the one field of a tuple.
        let is_nested = self.access.variable.ends_with(']');
        let described = if is_nested { &self.described["field_types"][0] } else { self.described };
        Self { access: self.access.element(axes), described, ..self }
    }
}

struct Walk<'w, 's> {
    source: &'s Source,
    replacement: &'w Replacement<'w>,
    widened: &'w mut Widened<'s>,
    keeps_domain: bool,
}

impl Walk<'_, '_> {
    /// The text without domains. `fields` counts those of a tuple, which `++` may join from several types.
    fn widen(&mut self, part: Part, fields: &mut usize) -> String {
        let (tokens, span) = (self.source.tokens(part.file), part.span.clone());
        let (first, joined) = (tokens.word(span.start), tokens.split(&span, &["++"]));
        let after = |start: usize| Part { span: start..span.end, ..part.clone() };
        let (rest, fields) = match first {
            "list" => (after(span.start + 2).element(&[None]), &mut 0),
            "array" => {
                let indices = tokens.inside(span.start + 1, "[").unwrap_or(span.start..span.start);
                let axes = tokens.split(&indices, &[","]).into_iter().filter(|axis| !axis.is_empty());
                let axes = axes.map(|axis| (tokens.word(axis.start + 1) == "in").then(|| tokens.word(axis.start)));
                (after(indices.end + 2).element(&Vec::from_iter(axes)), &mut 0)
            }
            _ if joined.len() > 1 => {
                let types = joined.into_iter().map(|span| self.widen(Part { span, ..part.clone() }, fields));
                return Vec::from_iter(types).join(" ++ ");
            }
            "var" | "par" => (Part { is_var: first == "var", ..after(span.start + 1) }, fields),
            "opt" => (after(span.start + 1), fields),
            "tuple" | "record" => return format!("{first}({})", self.widen_fields(&part, fields).join(", ")),
            _ => return self.widen_base(part, fields),
        };
        format!("{} {}", tokens.quote(&(span.start..rest.span.start)), self.widen(rest, fields))
    }

    fn widen_fields(&mut self, part: &Part, count: &mut usize) -> Vec<String> {
        let (tokens, described) = (self.source.tokens(part.file), &part.described["field_types"]);
        let fields = tokens.split(&tokens.inside(part.span.start + 1, "(").unwrap_or_default(), &[","]);
        let widen = |field: Span| {
            *count += 1;
            let (span, name, described) = match tokens.find(&field, &[":"]) {
                Some(colon) => (field.start..colon, tokens.word(colon + 1).into(), &described[tokens.name(colon + 1)]),
                None => (field.clone(), count.to_string(), &described[*count - 1]),
            };
            let label = tokens.quote(&(span.end..field.end));
            self.widen(Part { span, access: part.access.field(&name), described, ..*part }, &mut 0) + &label
        };
        fields.into_iter().filter(|field| !field.is_empty()).map(widen).collect()
    }

    fn widen_base(&mut self, part: Part, fields: &mut usize) -> String {
        let (source, tokens) = (self.source, self.source.tokens(part.file));
        if let Some(alias) = source.names.alias(tokens.name(part.span.start)).filter(|_| part.span.len() == 1) {
            let text = self.widen(Part { file: alias.file, span: alias.type_inst.clone(), ..part }, fields);
            let name = format!("pawl_type_{}", self.widened.aliases.len());
            self.widened.aliases.push(format!("type {name} = {text};\n"));
            return name;
        }
        let Part { file, span, is_var, access, described } = part;
        let text = tokens.quote(&span);
        if !is_var || TYPES_WITHOUT_DOMAIN.contains(&tokens.word(span.end - 1)) {
            return text;
        }
        let base =
            described["type"].as_str().filter(|base| ["int", "float"].contains(base) && described["set"] != true);
        match base.map(|base| described["enum_type"].as_str().unwrap_or(base)) {
            Some(widest) if widest != text => {
                let (is_float, is_enum) = (widest == "float", described["enum_type"].is_string());
                let domain = Domain { file, span, access, is_float, is_enum };
                let text = (self.replacement)(&domain, widest);
                self.widened.domains.push(domain);
                text
            }
            _ => {
                self.keeps_domain = true;
                text
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    /// The last item without its domains, with the aliases that it uses, and each domain that was taken off.
    fn widened(model: &str, described: Value) -> (String, Vec<String>) {
        let source = Source::of_text(model);
        let Widened { edits, aliases, domains, .. } = Widened::new(&source, &json!({ "v": described }));
        let text = aliases.concat() + source.edited(0, &edits).rsplit(';').next().unwrap();
        let describe = |Domain { span, access, .. }: &Domain| {
            format!("{} in {} for {:?}", access.variable, source.tokens(0).quote(span), access.generators)
        };
        (Vec::from_iter(text.split_whitespace()).join(" "), domains.iter().map(describe).collect())
    }

    #[test]
    fn an_alias_is_copied_without_its_domain() {
        let (text, domains) = widened("type A = 1..3; type B = A; var opt B: v", json!({ "type": "int" }));
        assert_eq!(text, "type pawl_type_0 = int; type pawl_type_1 = pawl_type_0; var opt pawl_type_1 : v");
        assert_eq!(domains, ["v in 1..3 for []"]);
    }

    #[test]
    fn only_the_variables_of_a_record_lose_their_domains() {
        let model = "array [i in S] of record(1..2: p, var A..B: e, list of var 0..i: xs, var set of 1..2: s): v";
        let fields = json!({
            "p": { "type": "int" }, "e": { "type": "int", "enum_type": "E" },
            "xs": { "type": "int" }, "s": { "type": "int", "set": true },
        });
        let (text, domains) = widened(model, json!({ "type": "record", "field_types": fields }));
        assert_eq!(text, "array [i in S] of record(1..2: p, var E: e, list of var int: xs, var set of 1..2: s) : v");
        let inner = r#"v[i].xs[pawl_index_1] in 0..i for ["i in index_set(v)", "pawl_index_1 in index_set(v[i].xs)"]"#;
        assert_eq!(domains, [r#"v[i].e in A..B for ["i in index_set(v)"]"#, inner]);
    }

    #[test]
    fn the_fields_of_joined_tuples_are_numbered_throughout() {
        let fields = json!([{ "type": "int" }, { "type": "bool" }, { "type": "float" }]);
        let model = "var tuple(0..3, bool) ++ tuple(var 0.0..2.5): v";
        let (text, domains) = widened(model, json!({ "type": "tuple", "field_types": fields }));
        assert_eq!(text, "var tuple(int, bool) ++ tuple(var float) : v");
        assert_eq!(domains, ["v.1 in 0..3 for []", "v.3 in 0.0..2.5 for []"]);
    }
}
