//! One item of a file, with names that still point into the source.

use crate::model::IntSet;

#[derive(Debug)]
pub enum Expr<'a> {
    Bool(bool),
    Int(i64),
    /// `infinity` is an infinite float, until its place says what type it has.
    Float(f64),
    /// Kept apart from other sets because it needs no allocation, and an empty index set keeps its bounds.
    Range(i64, i64),
    Set(IntSet),
    /// A set of floats as inclusive ranges.
    FloatSet(Vec<(f64, f64)>),
    Name(&'a str),
    /// `name[index]`.
    Element(&'a str, i64),
    Array(Vec<Expr<'a>>),
    /// An annotation with arguments.
    Call(&'a str, Box<[Expr<'a>]>),
    /// The text between the quotes, with its escapes.
    String(&'a str),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Base {
    Bool,
    Int,
    Float,
    Set,
}

#[derive(Debug)]
pub struct DeclaredType<'a> {
    pub is_var: bool,
    pub base: Base,
    /// A set literal: the values, or for a set the possible elements.
    pub domain: Option<Expr<'a>>,
}

/// What the annotations of a declaration say.
#[derive(Debug, Default)]
pub struct Marks {
    pub introduced: bool,
    pub defined: bool,
    pub output: bool,
    /// The index sets of `output_array`.
    pub dimensions: Vec<(i64, i64)>,
    /// The names of the annotations that Pawl does not follow.
    pub ignored: Vec<String>,
}

#[derive(Debug)]
pub struct Declaration<'a> {
    pub name: &'a str,
    /// `None` for a scalar.
    pub length: Option<usize>,
    /// `None` for an array that takes the type of its elements.
    pub ty: Option<DeclaredType<'a>>,
    pub marks: Marks,
    pub value: Option<Expr<'a>>,
}

#[derive(Debug)]
pub struct ConstraintItem<'a> {
    pub name: &'a str,
    pub args: Vec<Expr<'a>>,
    pub annotations: Vec<Expr<'a>>,
}

#[derive(Debug)]
pub enum Method<'a> {
    Satisfy,
    Minimize(Expr<'a>),
    Maximize(Expr<'a>),
}

#[derive(Debug)]
pub struct SolveItem<'a> {
    pub place: &'a str,
    pub method: Method<'a>,
    pub annotations: Vec<Expr<'a>>,
}

#[derive(Debug)]
pub enum Item<'a> {
    Declaration(Declaration<'a>),
    Constraint(ConstraintItem<'a>),
    Solve(SolveItem<'a>),
}
