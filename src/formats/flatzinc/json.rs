//! FlatZinc JSON. Each item goes to the builder as soon as it is read, and names are borrowed from the source.

use std::borrow::Cow;
use std::fmt;
use std::marker::PhantomData;

use serde::Deserialize;
use serde::de::{self, DeserializeSeed, Deserializer, IgnoredAny, MapAccess, SeqAccess, Visitor};
use serde_json::value::RawValue;

use super::builder::Builder;
use super::syntax::{Base, ConstraintItem, Declaration, DeclaredType, Expr, Item, Marks, Method, SolveItem};
use super::{annotations, ranges};
use crate::formats::error::{Error, Result};
use crate::formats::limits;

const KEYS: &[&str] = &["version", "variables", "arrays", "constraints", "output", "solve"];

/// Text FlatZinc can start with `{` only as the domain of a parameter, and then a number follows.
pub fn is_json(source: &str) -> bool {
    let inside = source.trim_start().strip_prefix('{');
    inside.is_some_and(|inside| !inside.trim_start().starts_with(|next: char| next.is_ascii_digit() || next == '-'))
}

/// MiniZinc writes a bare `infinity`, which is not JSON. It becomes a string of the same length that is no name.
pub fn quote_infinities(source: &str) -> Cow<'_, str> {
    let (mut quoted, mut scanned, mut is_in_string) = (Cow::Borrowed(source), 0, false);
    for at in memchr::memmem::find_iter(source.as_bytes(), "infinity") {
        while scanned < at {
            is_in_string ^= source.as_bytes()[scanned] == b'"';
            scanned += if source.as_bytes()[scanned] == b'\\' { 2 } else { 1 };
        }
        if !is_in_string {
            let (start, text) =
                if source[..at].ends_with('-') { (at - 1, r#""-inf"   "#) } else { (at, r#""+inf"  "#) };
            quoted.to_mut().replace_range(start..start + text.len(), text);
        }
    }
    quoted
}

/// Hands every item of `source` to `builder`.
pub fn read<'a>(source: &'a str, builder: &mut Builder<'a>) -> Result<'a, ()> {
    let mut reader = Reader { builder, fault: None };
    let mut json = serde_json::Deserializer::from_str(source);
    let parsed = json.deserialize_map(&mut reader).and_then(|()| json.end());
    parsed.map_err(|error| reader.fault.unwrap_or_else(|| locate(&error, source)))
}

fn locate<'a>(error: &serde_json::Error, source: &'a str) -> Error<'a> {
    let line_start: usize = source.split_inclusive('\n').take(error.line().saturating_sub(1)).map(str::len).sum();
    let offset = (line_start + error.column().saturating_sub(1)).min(source.len());
    let place = (0..=offset).rev().find_map(|start| source.get(start..)).unwrap_or(source);
    let text = error.to_string();
    let message = match text.rsplit_once(" at line ").map_or(&*text, |(message, _)| message) {
        "recursion limit exceeded" => "brackets nest past the limit of 127 levels".into(),
        "number out of range" => "this number is too large: floats have 64 bits".into(),
        message if error.is_eof() => format!("{} (is it cut off?)", message.replace("EOF", "the file ends")),
        message => message.to_owned(),
    };
    Error::new(place, message)
}

struct Reader<'a, 'b> {
    builder: &'b mut Builder<'a>,
    /// The builder's error, which knows its place better than serde's can.
    fault: Option<Error<'a>>,
}

impl<'a> Reader<'a, '_> {
    fn add<E: de::Error>(&mut self, item: Result<'a, Item<'a>>) -> std::result::Result<(), E> {
        item.and_then(|item| self.builder.add(item)).map_err(|fault| {
            self.fault = Some(fault);
            E::custom("invalid item")
        })
    }
}

impl<'a> Visitor<'a> for &mut Reader<'a, '_> {
    type Value = ();

    fn expecting(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str("a FlatZinc model")
    }

    fn visit_map<A: MapAccess<'a>>(self, mut map: A) -> std::result::Result<(), A::Error> {
        while let Some(key) = map.next_key::<&str>()? {
            match key {
                "variables" => map.next_value_seed(Section::<JsonVariable>(self, PhantomData))?,
                "arrays" => map.next_value_seed(Section::<JsonArray>(self, PhantomData))?,
                "constraints" => map.next_value_seed(Constraints(self))?,
                "output" => self.builder.print(map.next_value()?),
                "solve" => self.add(map.next_value::<JsonSolve>()?.into_item())?,
                "version" => drop(map.next_value::<IgnoredAny>()?),
                // A misspelt `constraints` must not pass for a model without any.
                _ => return Err(de::Error::unknown_field(key, KEYS)),
            }
        }
        Ok(())
    }
}

trait Declared<'a>: Deserialize<'a> {
    fn into_item(self, name: &'a str) -> Result<'a, Item<'a>>;
}

/// An object from names to declarations of kind `T`.
struct Section<'r, 'a, 'b, T>(&'r mut Reader<'a, 'b>, PhantomData<T>);

impl<'a, T: Declared<'a>> DeserializeSeed<'a> for Section<'_, 'a, '_, T> {
    type Value = ();

    fn deserialize<D: Deserializer<'a>>(self, json: D) -> std::result::Result<(), D::Error> {
        json.deserialize_map(self)
    }
}

impl<'a, T: Declared<'a>> Visitor<'a> for Section<'_, 'a, '_, T> {
    type Value = ();

    fn expecting(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str("an object of declarations")
    }

    fn visit_map<A: MapAccess<'a>>(self, mut map: A) -> std::result::Result<(), A::Error> {
        while let Some((name, declared)) = map.next_entry::<&str, T>()? {
            self.0.add(declared.into_item(name))?;
        }
        Ok(())
    }
}

struct Constraints<'r, 'a, 'b>(&'r mut Reader<'a, 'b>);

impl<'a> DeserializeSeed<'a> for Constraints<'_, 'a, '_> {
    type Value = ();

    fn deserialize<D: Deserializer<'a>>(self, json: D) -> std::result::Result<(), D::Error> {
        json.deserialize_seq(self)
    }
}

impl<'a> Visitor<'a> for Constraints<'_, 'a, '_> {
    type Value = ();

    fn expecting(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str("an array of constraints")
    }

    fn visit_seq<A: SeqAccess<'a>>(self, mut list: A) -> std::result::Result<(), A::Error> {
        while let Some(JsonConstraint { id, args, mut ann, defines }) = list.next_element()? {
            ann.extend(defines.map(|defined| Expr::Call("defines_var", Box::new([defined]))));
            self.0.add(Ok(Item::Constraint(ConstraintItem { name: id, args, annotations: ann })))?;
        }
        Ok(())
    }
}

#[derive(Deserialize)]
#[serde(expecting = "a variable")]
struct JsonVariable<'a> {
    #[serde(rename = "type")]
    ty: &'a str,
    domain: Option<Vec<(Expr<'a>, Expr<'a>)>>,
    rhs: Option<Expr<'a>>,
    #[serde(default)]
    introduced: bool,
    #[serde(default)]
    defined: bool,
    #[serde(default)]
    ann: Vec<Expr<'a>>,
}

impl<'a> Declared<'a> for JsonVariable<'a> {
    fn into_item(self, name: &'a str) -> Result<'a, Item<'a>> {
        let base = match self.ty {
            "bool" => Base::Bool,
            "int" => Base::Int,
            "float" => Base::Float,
            "set of int" => Base::Set,
            other => return Err(Error::new(other, format!("unknown type `{other}`"))),
        };
        let domain = self.domain.map(|ranges| {
            let set = match base {
                Base::Float => ranges::of_floats(&ranges),
                Base::Int | Base::Set => ranges::of_ints(&ranges),
                Base::Bool => None,
            };
            set.ok_or_else(|| Error::new(name, format!("the domain of `{name}` {}", misfit(base, &ranges))))
        });
        let ty = Some(DeclaredType { is_var: true, base, domain: domain.transpose()? });
        let marks = Marks { introduced: self.introduced, defined: self.defined, ..Marks::default() };
        let marks = marked(marks, &self.ann, name)?;
        Ok(Item::Declaration(Declaration { name, length: None, ty, marks, value: self.rhs }))
    }
}

/// Why these ranges are no domain for that type.
fn misfit(base: Base, ranges: &[(Expr, Expr)]) -> String {
    let fault = |bound: &Expr| match *bound {
        Expr::Float(value) if value.is_infinite() || base == Base::Float => None,
        Expr::Float(value) if value.abs() >= i64::MAX as f64 => Some("does not fit a 64-bit int".into()),
        Expr::Float(value) => Some(format!("has the decimal {value:?}, but its bounds must be integers")),
        Expr::Int(_) => None,
        _ => Some("has a bound that is not a number".into()),
    };
    let found = ranges.iter().flat_map(|(low, high)| [low, high]).find_map(fault);
    found.filter(|_| base != Base::Bool).unwrap_or_else(|| "is not allowed: a bool has none".into())
}

#[derive(Deserialize)]
#[serde(expecting = "an array's declaration")]
struct JsonArray<'a> {
    #[serde(borrow)]
    a: Expr<'a>,
    #[serde(default)]
    ann: Vec<Expr<'a>>,
}

impl<'a> Declared<'a> for JsonArray<'a> {
    fn into_item(self, name: &'a str) -> Result<'a, Item<'a>> {
        let Expr::Array(items) = &self.a else { return Err(Error::new(name, format!("`{name}` is not an array"))) };
        let (length, marks) = (Some(items.len()), marked(Marks::default(), &self.ann, name)?);
        Ok(Item::Declaration(Declaration { name, length, ty: None, marks, value: Some(self.a) }))
    }
}

/// What is printed is for the `output` list alone to say.
fn marked<'a>(mut marks: Marks, list: &[Expr<'a>], name: &'a str) -> Result<'a, Marks> {
    list.iter().try_for_each(|each| annotations::mark(&mut marks, each)).map_err(|cause| Error::new(name, cause))?;
    Ok(Marks { output: false, ..marks })
}

#[derive(Deserialize)]
#[serde(expecting = "a constraint")]
struct JsonConstraint<'a> {
    id: &'a str,
    args: Vec<Expr<'a>>,
    #[serde(default)]
    ann: Vec<Expr<'a>>,
    defines: Option<Expr<'a>>,
}

#[derive(Deserialize)]
#[serde(expecting = "a solve item")]
struct JsonSolve<'a> {
    method: &'a str,
    objective: Option<Expr<'a>>,
    #[serde(default)]
    ann: Vec<Expr<'a>>,
}

impl<'a> JsonSolve<'a> {
    fn into_item(self) -> Result<'a, Item<'a>> {
        let place = self.method;
        let method = match (place, self.objective) {
            ("satisfy", _) => Method::Satisfy,
            ("minimize", Some(objective)) => Method::Minimize(objective),
            ("maximize", Some(objective)) => Method::Maximize(objective),
            _ => return Err(Error::new(place, "expected `satisfy`, or `minimize` or `maximize` with an `objective`")),
        };
        Ok(Item::Solve(SolveItem { place, method, annotations: self.ann }))
    }
}

impl<'de: 'a, 'a> Deserialize<'de> for Expr<'a> {
    fn deserialize<D: Deserializer<'de>>(json: D) -> std::result::Result<Self, D::Error> {
        json.deserialize_any(ExprVisitor)
    }
}

struct ExprVisitor;

impl<'a> Visitor<'a> for ExprVisitor {
    type Value = Expr<'a>;

    fn expecting(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str("a value, or a name without escapes")
    }

    fn visit_bool<E>(self, value: bool) -> std::result::Result<Expr<'a>, E> {
        Ok(Expr::Bool(value))
    }

    fn visit_i64<E>(self, value: i64) -> std::result::Result<Expr<'a>, E> {
        Ok(Expr::Int(value))
    }

    fn visit_u64<E: de::Error>(self, value: u64) -> std::result::Result<Expr<'a>, E> {
        value.try_into().map(Expr::Int).map_err(|_| E::custom("this number is too large: integers have 64 bits"))
    }

    fn visit_f64<E>(self, value: f64) -> std::result::Result<Expr<'a>, E> {
        Ok(Expr::Float(value))
    }

    fn visit_borrowed_str<E>(self, name: &'a str) -> std::result::Result<Expr<'a>, E> {
        Ok(match name {
            "+inf" => Expr::Float(f64::INFINITY),
            "-inf" => Expr::Float(f64::NEG_INFINITY),
            _ => Expr::Name(name),
        })
    }

    fn visit_seq<A: SeqAccess<'a>>(self, mut list: A) -> std::result::Result<Expr<'a>, A::Error> {
        let mut items = Vec::new();
        while let Some(item) = list.next_element()? {
            if items.len() == limits::ARRAY_LENGTH {
                return Err(de::Error::custom(format!("this list is past the limit of {} elements", items.len())));
            }
            items.push(item);
        }
        Ok(Expr::Array(items))
    }

    fn visit_map<A: MapAccess<'a>>(self, mut map: A) -> std::result::Result<Expr<'a>, A::Error> {
        let (mut value, mut args) = (None, None::<Vec<_>>);
        while let Some(key) = map.next_key::<&str>()? {
            match key {
                "set" => {
                    let ranges: Vec<_> = map.next_value()?;
                    let set = ranges::of_ints(&ranges).or_else(|| ranges::of_floats(&ranges));
                    value = Some(set.ok_or_else(|| de::Error::custom("the bounds of a set must be numbers"))?);
                }
                "string" => value = Some(Expr::String(map.next_value::<&RawValue>()?.get().trim_matches('"'))),
                "id" => value = Some(Expr::Name(map.next_value()?)),
                "args" => args = Some(map.next_value()?),
                _ => return Err(de::Error::unknown_field(key, &["set", "string", "id", "args"])),
            }
        }
        match (value, args) {
            (Some(Expr::Name(name)), Some(args)) => Ok(Expr::Call(name, args.into())),
            (Some(value), None) => Ok(value),
            _ => Err(de::Error::custom("expected an object with `set`, `string`, or `id` and `args`")),
        }
    }
}
