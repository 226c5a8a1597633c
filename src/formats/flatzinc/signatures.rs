//! Type checking: from a constraint's name and arguments to its predicate.

use std::sync::LazyLock;

use rustc_hash::FxHashMap;

use super::syntax::Base;
use crate::model::predicates::Type;
use crate::model::{Arg, IntSet, Predicate, Reification};

/// The kinds of scalar that a value holds, as bits, so that a named array is checked in constant time.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Kinds(u16);

impl Kinds {
    /// An array with no elements, which fits every array type.
    pub const ARRAY: Self = Self(1 << 8);
    /// `infinity` or its negation, which is an integer or a float as its place demands.
    pub const INFINITY: Self = Self(1 << 9);

    pub const fn constant(base: Base) -> Self {
        Self(1 << base as u16)
    }

    pub const fn variable(base: Base) -> Self {
        Self(16 << base as u16)
    }

    pub const fn with(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }

    pub fn has(self, other: Self) -> bool {
        self.0 & other.0 != 0
    }

    /// What a position of this type takes. Integer constants pass for floats.
    pub const fn accepted(base: Base, is_var: bool, is_array: bool) -> Self {
        let variables = if is_var { Self::variable(base).0 } else { 0 };
        let integers = if matches!(base, Base::Float) { Self::constant(Base::Int).0 } else { 0 };
        let infinity = if matches!(base, Base::Int | Base::Float) { Self::INFINITY.0 } else { 0 };
        Self(Self::constant(base).0 | variables | integers | infinity | if is_array { Self::ARRAY.0 } else { 0 })
    }

    pub fn fits(self, accepted: Self) -> bool {
        self.0 & !accepted.0 == 0 && self.has(Self::ARRAY) == accepted.has(Self::ARRAY)
    }

    /// The type as FlatZinc writes it.
    pub fn describe(self) -> String {
        let bases = [Base::Bool, Base::Int, Base::Float, Base::Set].into_iter();
        let held = bases.filter(|&base| self.has(Self::constant(base).with(Self::variable(base))));
        let names = held.map(|base| type_name(base, self.has(Self::variable(base)), false));
        let names: Vec<_> = names.chain(self.has(Self::INFINITY).then(|| "infinity".into())).collect();
        match (self.has(Self::ARRAY), names.join(" and ")) {
            (true, names) if names.is_empty() => "an empty array".into(),
            (true, names) => format!("array of {names}"),
            (false, name) => name,
        }
    }
}

pub fn type_name(base: Base, is_var: bool, is_array: bool) -> String {
    let base = ["bool", "int", "float", "set of int"][base as usize];
    format!("{}{}{base}", if is_array { "array of " } else { "" }, if is_var { "var " } else { "" })
}

/// Turns the integer constants of a float position into floats, and infinity in an integer one into `±i64::MAX`.
pub fn coerce(arg: &mut Arg, kinds: Kinds, base: Base) {
    if base == Base::Float && kinds.has(Kinds::constant(Base::Int)) {
        convert(arg, |item| if let Arg::Int(value) = *item { Arg::Float(value as f64) } else { item.clone() });
    } else if base == Base::Int && kinds.has(Kinds::INFINITY) {
        convert(
            arg,
            |item| if let Arg::Float(end) = *item { Arg::Int(i64::MAX * end.signum() as i64) } else { item.clone() },
        );
    }
}

fn convert(arg: &mut Arg, scalar: fn(&Arg) -> Arg) {
    *arg = if let Arg::Array(items) = arg { Arg::Array(items.iter().map(scalar).collect()) } else { scalar(arg) };
}

struct Parameter {
    base: Base,
    is_var: bool,
    is_array: bool,
    accepted: Kinds,
}

impl From<Type> for Parameter {
    fn from(ty: Type) -> Self {
        use Type::*;
        let base = match ty {
            Bool | VarBool | Bools | VarBools => Base::Bool,
            Int | VarInt | Ints | VarInts => Base::Int,
            Float | VarFloat | Floats | VarFloats => Base::Float,
            Set | VarSet | Sets | VarSets => Base::Set,
            BlackBox => unreachable!("an annotation gives it, and no argument"),
        };
        let is_var = matches!(ty, VarBool | VarInt | VarFloat | VarSet | VarBools | VarInts | VarFloats | VarSets);
        let is_array = matches!(ty, Bools | Ints | Floats | Sets | VarBools | VarInts | VarFloats | VarSets);
        Self { base, is_var, is_array, accepted: Kinds::accepted(base, is_var, is_array) }
    }
}

/// One meaning of a constraint name.
pub struct Overload {
    pub predicate: Predicate,
    pub reification: Reification,
    parameters: Vec<Parameter>,
}

impl Overload {
    fn first_misfit(&self, kinds: &[Kinds]) -> Option<usize> {
        kinds.iter().zip(&self.parameters).position(|(kinds, parameter)| !kinds.fits(parameter.accepted))
    }
}

/// The overloads of each name in order of preference: exact names come before those made with a suffix.
static OVERLOADS: LazyLock<FxHashMap<String, Vec<Overload>>> = LazyLock::new(|| {
    let mut overloads = FxHashMap::<_, Vec<_>>::default();
    for reification in [Reification::None, Reification::Full, Reification::Half] {
        let control = (reification != Reification::None).then_some(Type::VarBool);
        for predicate in
            Predicate::ALL.iter().copied().filter(|predicate| predicate.is_reifiable() || control.is_none())
        {
            let written = predicate.signature().iter().copied().filter(|&ty| ty != Type::BlackBox);
            let parameters = written.chain(control).map(Parameter::from).collect();
            let name = format!("{}{}", predicate.name(), reification.suffix());
            overloads.entry(name).or_default().push(Overload { predicate, reification, parameters });
        }
    }
    overloads
});

/// Restates the two globals that Pumpkin's proof checker knows, so that one file serves it and Pawl.
pub fn from_pumpkin<'a>(name: &'a str, args: &mut Vec<Arg>, kinds: &mut Vec<Kinds>) -> &'a str {
    let (name, place, arg, kind) = match (name, &args[..]) {
        ("pumpkin_all_different", [_]) => {
            ("pawl_all_different", 1, Arg::Set(IntSet::default()), Kinds::constant(Base::Set))
        }
        ("pumpkin_cumulative", [starts, _, _, _]) => {
            let present = Arg::Array(vec![Arg::Bool(true); starts.array().len()].into());
            ("pawl_cumulative", 3, present, Kinds::ARRAY)
        }
        _ => return name,
    };
    args.insert(place, arg);
    kinds.insert(place, kind);
    name
}

/// Picks the first overload that takes `args`, whose kinds are `kinds`.
pub fn select(name: &str, args: &mut [Arg], kinds: &[Kinds]) -> Result<&'static Overload, String> {
    let Some(overloads) = OVERLOADS.get(name) else {
        return Err(format!("unknown constraint `{name}`: was the model compiled with `minizinc --solver pawl`?"));
    };
    let mut same_arity = overloads.iter().filter(|overload| overload.parameters.len() == args.len());
    let Some(overload) = same_arity.find(|overload| overload.first_misfit(kinds).is_none()) else {
        return Err(mismatch(name, overloads, kinds));
    };
    for ((arg, &kinds), parameter) in args.iter_mut().zip(kinds).zip(&overload.parameters) {
        coerce(arg, kinds, parameter.base);
    }
    Ok(overload)
}

#[cold]
fn mismatch(name: &str, overloads: &[Overload], kinds: &[Kinds]) -> String {
    let same_arity = overloads.iter().filter(|overload| overload.parameters.len() == kinds.len());
    let misfits = same_arity.filter_map(|overload| Some((overload.first_misfit(kinds)?, overload)));
    let Some((position, closest)) = misfits.max_by_key(|&(position, _)| position) else {
        let mut arities: Vec<_> = overloads.iter().map(|overload| overload.parameters.len().to_string()).collect();
        arities.dedup();
        return format!("`{name}` takes {} arguments, not {}", arities.join(" or "), kinds.len());
    };
    let Parameter { base, is_var, is_array, .. } = closest.parameters[position];
    let wanted = type_name(base, is_var, is_array);
    format!("argument {} of `{name}` must be {wanted}, not {}", position + 1, kinds[position].describe())
}
