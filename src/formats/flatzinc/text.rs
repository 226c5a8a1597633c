//! The grammar of FlatZinc's text. One token of look-ahead decides every choice.

use nom::combinator::{cut, opt};
use nom::multi::separated_list1;
use nom::sequence::{delimited, preceded, separated_pair, terminated};
use nom::{Finish, Parser};

use super::builder::Builder;
use super::syntax::{Base, ConstraintItem, Declaration, DeclaredType, Expr, Item, Marks, Method, SolveItem};
use super::tokens::{Parsed, blank, expected, first, integer, invalid, keyword, name, number, string, symbol};
use super::{annotations, ranges};
use crate::formats::error::Result;
use crate::formats::limits;

/// Hands every item of `source` to `builder`.
pub fn read<'a>(source: &'a str, builder: &mut Builder<'a>) -> Result<'a, ()> {
    let mut input = blank(source);
    while !input.is_empty() {
        let (rest, item) = terminated(item, symbol(";")).parse(input).finish()?;
        if let Some(item) = item {
            builder.add(item)?;
        }
        input = rest;
    }
    Ok(())
}

/// `None` is a predicate declaration.
fn item(input: &str) -> Parsed<'_, Option<Item<'_>>> {
    match name(input) {
        Ok((rest, "constraint")) => constraint.map(Item::Constraint).map(Some).parse(rest),
        Ok((_, "solve")) => solve.map(Item::Solve).map(Some).parse(input),
        // Only skipped: MiniZinc writes types here that the grammar does not allow.
        Ok((rest, "predicate")) => skip_predicate(rest).map(|(rest, ())| (rest, None)),
        Ok((_, "var" | "array" | "int" | "bool" | "float" | "set")) => {
            declaration.map(Item::Declaration).map(Some).parse(input)
        }
        Ok((_, "include" | "output" | "enum" | "function" | "test" | "annotation")) => {
            invalid(input, "this is MiniZinc, not FlatZinc: run the model with `minizinc --solver pawl`")
        }
        Err(_) if matches!(first(input), Some(b'0'..=b'9' | b'-')) => {
            declaration.map(Item::Declaration).map(Some).parse(input)
        }
        _ => expected(input, "a declaration, `constraint` or `solve`"),
    }
}

fn skip_predicate(input: &str) -> Parsed<'_, ()> {
    let (mut rest, _) = (name, symbol("(")).parse(input)?;
    while let Some(next) = rest.chars().next().filter(|next| !matches!(next, ')' | ';')) {
        rest = blank(&rest[next.len_utf8()..]);
    }
    (symbol(")"), annotation_list).map(drop).parse(rest)
}

fn constraint(input: &str) -> Parsed<'_, ConstraintItem<'_>> {
    let args = preceded(symbol("("), |input| list(input, b')', 1));
    (name, args, annotation_list)
        .map(|(name, args, annotations)| ConstraintItem { name, args, annotations })
        .parse(input)
}

fn solve(place: &str) -> Parsed<'_, SolveItem<'_>> {
    let (input, annotations) = preceded(keyword("solve"), annotation_list).parse(place)?;
    let (rest, method) = match name(input) {
        Ok((rest, "satisfy")) => (rest, Method::Satisfy),
        Ok((rest, "minimize")) => expression.map(Method::Minimize).parse(rest)?,
        Ok((rest, "maximize")) => expression.map(Method::Maximize).parse(rest)?,
        _ => return expected(input, "`satisfy`, `minimize` or `maximize`"),
    };
    Ok((rest, SolveItem { place, method, annotations }))
}

fn declaration(input: &str) -> Parsed<'_, Declaration<'_>> {
    let array = opt(preceded(keyword("array"), cut(terminated(array_length, keyword("of")))));
    let (mut input, (length, ty, (), name)) = (array, declared_type, symbol(":"), name).parse(input)?;
    let mut marks = Marks::default();
    while let Ok((start, ())) = symbol("::")(input) {
        let (rest, annotation) = expression(start)?;
        if let Err(message) = annotations::mark(&mut marks, &annotation) {
            return invalid(start, message);
        }
        input = rest;
    }
    let (rest, value) = opt(preceded(symbol("="), cut(expression))).parse(input)?;
    Ok((rest, Declaration { name, length, ty: Some(ty), marks, value }))
}

fn array_length(input: &str) -> Parsed<'_, usize> {
    let index_set = separated_pair(integer, symbol(".."), integer);
    let (rest, (low, high)) = delimited(symbol("["), index_set, symbol("]")).parse(input)?;
    match usize::try_from(high.max(0)) {
        _ if low != 1 => invalid(input, "the index set of a FlatZinc array starts at 1"),
        Ok(length @ ..=limits::ARRAY_LENGTH) => Ok((rest, length)),
        _ => invalid(input, format!("an array of {high} elements is past the limit of {}", limits::ARRAY_LENGTH)),
    }
}

fn declared_type(input: &str) -> Parsed<'_, DeclaredType<'_>> {
    let set_of = opt(preceded(keyword("set"), cut(keyword("of"))));
    let (input, (var, set)) = (opt(keyword("var")), set_of).parse(input)?;
    let (rest, base, domain) = match expression(input) {
        Ok((rest, Expr::Name("bool"))) => (rest, Base::Bool, None),
        Ok((rest, Expr::Name("int"))) => (rest, Base::Int, None),
        Ok((rest, Expr::Name("float"))) => (rest, Base::Float, None),
        Ok((rest, domain @ (Expr::Range(..) | Expr::Set(_)))) => (rest, Base::Int, Some(domain)),
        Ok((rest, domain @ Expr::FloatSet(_))) => (rest, Base::Float, Some(domain)),
        Err(fault) if first(input) != Some(b':') => return Err(fault),
        _ => return expected(input, "a type"),
    };
    let is_var = var.is_some();
    match (set, base) {
        (None, _) => Ok((rest, DeclaredType { is_var, base, domain })),
        (_, Base::Int) => Ok((rest, DeclaredType { is_var, base: Base::Set, domain })),
        (_, Base::Float) if !is_var => Ok((rest, DeclaredType { is_var, base: Base::Set, domain: None })),
        _ => expected(input, "`int` or a set of integers"),
    }
}

fn annotation_list(mut input: &str) -> Parsed<'_, Vec<Expr<'_>>> {
    let mut annotations = Vec::new();
    while let Ok((start, ())) = symbol("::")(input) {
        let (rest, annotation) = expression(start)?;
        annotations.push(annotation);
        input = rest;
    }
    Ok((input, annotations))
}

fn expression(input: &str) -> Parsed<'_, Expr<'_>> {
    nested(input, 0)
}

/// An expression inside `depth` brackets.
#[inline]
fn nested(input: &str, depth: usize) -> Parsed<'_, Expr<'_>> {
    let inside = |rest, close| list(blank(rest), close, depth + 1);
    match first(input) {
        Some(b'0'..=b'9' | b'-' | b'+' | b'{') => literal(input, depth),
        Some(b'[') => inside(&input[1..], b']').map(|(rest, items)| (rest, Expr::Array(items))),
        Some(b'"') => string(input).map(|(rest, text)| (rest, Expr::String(text))),
        _ => match name(input) {
            Ok((rest, "true")) => Ok((rest, Expr::Bool(true))),
            Ok((_, "infinity")) => literal(input, depth),
            Ok((rest, "false")) => Ok((rest, Expr::Bool(false))),
            Ok((rest, name)) => match first(rest) {
                Some(b'(') => inside(&rest[1..], b')').map(|(rest, args)| (rest, Expr::Call(name, args.into()))),
                Some(b'[') => {
                    delimited(symbol("["), integer, symbol("]")).map(|at| Expr::Element(name, at)).parse(rest)
                }
                _ => Ok((rest, Expr::Name(name))),
            },
            Err(nom::Err::Error(_)) => expected(input, "a value or a name"),
            Err(failure) => Err(failure),
        },
    }
}

/// A number or a set. MiniZinc writes a set that has both gaps and an infinite end as a `union`.
#[inline]
fn literal(input: &str, depth: usize) -> Parsed<'_, Expr<'_>> {
    let (rest, part) = literal_part(input, depth)?;
    if first(rest) == Some(b'u') { union(input, depth) } else { Ok((rest, part)) }
}

#[cold]
fn union(input: &str, depth: usize) -> Parsed<'_, Expr<'_>> {
    let (rest, parts) = separated_list1(keyword("union"), cut(|input| literal_part(input, depth))).parse(input)?;
    match parts.iter().map(ranges::bounds).collect::<Option<Vec<_>>>() {
        Some(bounds) => set(input, rest, &bounds.into_iter().flatten().collect::<Vec<_>>()),
        None => invalid(input, "`union` joins sets"),
    }
}

fn set<'a>(input: &'a str, rest: &'a str, bounds: &[(Expr, Expr)]) -> Parsed<'a, Expr<'a>> {
    let is_int = |(low, high): &(Expr, Expr)| matches!(low, Expr::Int(_)) || matches!(high, Expr::Int(_));
    match ranges::of_ints(bounds).or_else(|| ranges::of_floats(bounds).filter(|_| !bounds.iter().any(is_int))) {
        Some(set) => Ok((rest, set)),
        None => invalid(input, "the bounds of a range are both integers or both floats"),
    }
}

#[inline]
fn literal_part(input: &str, depth: usize) -> Parsed<'_, Expr<'_>> {
    if first(input) == Some(b'{') {
        let (rest, items) = list(blank(&input[1..]), b'}', depth + 1)?;
        let Some(set) = set_of(&items) else {
            return invalid(input, "a set holds either integers or floats, written as literals");
        };
        return Ok((rest, set));
    }
    let (rest, low) = number(input)?;
    let Ok((rest, ())) = symbol("..")(rest) else { return Ok((rest, low)) };
    match (low, number(rest)?) {
        (Expr::Int(low), (rest, Expr::Int(high))) => Ok((rest, Expr::Range(low, high))),
        (low, (rest, high)) => set(input, rest, &[(low, high)]),
    }
}

/// Expressions between commas, up to and including `close`. A last comma is allowed.
fn list(mut input: &str, close: u8, depth: usize) -> Parsed<'_, Vec<Expr<'_>>> {
    if depth > limits::NESTING_DEPTH {
        return invalid(input, format!("brackets nest past the limit of {} levels", limits::NESTING_DEPTH));
    }
    let mut items = Vec::new();
    while first(input) != Some(close) {
        if items.len() == limits::ARRAY_LENGTH {
            return invalid(input, format!("this list is past the limit of {} elements", limits::ARRAY_LENGTH));
        }
        let (rest, item) = nested(input, depth)?;
        items.push(item);
        // MiniZinc 2.10 leaves the name of a constraint on the `true` that it became.
        let mut rest = rest;
        while first(rest) == Some(b':')
            && let Ok((annotation, ())) = symbol("::")(rest)
        {
            rest = nested(annotation, depth)?.0;
        }
        input = match (first(rest), close) {
            (Some(b','), _) => blank(&rest[1..]),
            (Some(next), _) if next == close => rest,
            (_, b')') => return expected(rest, "`,` or `)`"),
            (_, b']') => return expected(rest, "`,` or `]`"),
            _ => return expected(rest, "`,` or `}`"),
        };
    }
    Ok((blank(&input[1..]), items))
}

fn set_of(items: &[Expr]) -> Option<Expr<'static>> {
    let ints = items.iter().map(|item| if let Expr::Int(value) = *item { Some(value) } else { None });
    let floats = items.iter().map(|item| if let Expr::Float(value) = *item { Some((value, value)) } else { None });
    ints.collect::<Option<_>>().map(Expr::Set).or_else(|| floats.collect::<Option<_>>().map(Expr::FloatSet))
}
