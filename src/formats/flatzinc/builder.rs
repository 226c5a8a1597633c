//! Builds the model from items in any order.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::markers::{self, Marker};
use super::signatures::{self, Kinds, type_name};
use super::symbols::{BASES, Symbols, float_bounds};
use super::syntax::{Base, ConstraintItem, Declaration, DeclaredType, Expr, Item, Method, SolveItem};
use super::{annotations, black_box, infinity};
use crate::formats::error::{Error, Result};
use crate::formats::limits;
use crate::model::{
    Arg, BlackBox, Constraint, Domain, Goal, Invalid, Model, Output, Relation, Source, Value, VarId, Variable,
};

pub struct Builder<'a> {
    source: &'a str,
    model: Model,
    symbols: Symbols<'a>,
    /// Items that came before a name that they use.
    early_declarations: Vec<Declaration<'a>>,
    early_constraints: Vec<ConstraintItem<'a>>,
    solve: Option<SolveItem<'a>>,
    /// Output items that are named apart from their declarations.
    printed: Vec<&'a str>,
    /// The set variables, with their names as places in the source.
    sets: Vec<(VarId, &'a str)>,
    kinds: Vec<Kinds>,
    /// The annotations that have had their warning.
    warned: FxHashSet<String>,
    /// Constraints that name the same program share its processes.
    programs: FxHashMap<Source, Arc<BlackBox>>,
    /// Set if the file may have markers.
    pub markers: Option<Vec<Marker>>,
}

impl<'a> Builder<'a> {
    pub fn new(source: &'a str) -> Self {
        Self {
            source,
            model: Model::default(),
            symbols: Symbols::new(source.len()),
            early_declarations: Vec::new(),
            early_constraints: Vec::new(),
            solve: None,
            printed: Vec::new(),
            sets: Vec::new(),
            kinds: Vec::new(),
            warned: FxHashSet::default(),
            programs: FxHashMap::default(),
            markers: None,
        }
    }

    pub fn add(&mut self, item: Item<'a>) -> Result<'a, ()> {
        match item {
            Item::Declaration(declaration) => match self.declare(&declaration) {
                Err(Error::Undeclared(_)) => self.early_declarations.push(declaration),
                result => result?,
            },
            Item::Constraint(constraint) => match self.constrain(&constraint) {
                Err(Error::Undeclared(_)) => self.early_constraints.push(constraint),
                result => result?,
            },
            Item::Solve(solve) if self.solve.is_some() => {
                return Err(Error::new(solve.place, "this is a second solve item"));
            }
            Item::Solve(solve) => self.solve = Some(solve),
        }
        Ok(())
    }

    pub fn print(&mut self, names: Vec<&'a str>) {
        self.printed.extend(names);
    }

    pub fn finish(mut self) -> Result<'a, (Model, Vec<Marker>)> {
        self.declare_early()?;
        for constraint in std::mem::take(&mut self.early_constraints) {
            self.constrain(&constraint)?;
        }
        for name in std::mem::take(&mut self.printed) {
            let (value, kinds) = self.symbols.lookup(name)?;
            refuse_infinity(name, kinds)?;
            self.add_output(name, value, &[])?;
        }
        let Some(solve) = self.solve.take() else {
            let empty = self.source.trim().is_empty();
            let cause = if empty { "the file is empty" } else { "the file has no solve item (is it cut off?)" };
            return Err(Error::new(&self.source[self.source.len()..], cause));
        };
        let mut objective = |expr| annotations::objective_of(expr, &mut self.symbols, solve.place);
        let own = match &solve.method {
            Method::Satisfy => None,
            Method::Minimize(expr) => Some(Goal::Minimize(objective(expr)?)),
            Method::Maximize(expr) => Some(Goal::Maximize(objective(expr)?)),
        };
        let annotations::Solving { search, goals: ranked, assumed, diversity } =
            annotations::search(&solve.annotations, &self.model, &mut self.symbols, solve.place)?;
        self.assume(&assumed);
        // No annotation may change what the solve item's own objective means, so that ranks first.
        let mut goals = own.into_iter().chain(ranked);
        (self.model.search, self.model.goal) = (search, goals.next().unwrap_or_default());
        (self.model.later_goals, self.model.diversity) = (goals.collect(), diversity);
        self.model.complete().map_err(|Invalid { variable, cause }| {
            Error::new(self.sets.iter().find(|set| set.0 == variable).map_or(solve.place, |set| set.1), cause)
        })?;
        Ok((self.model, self.markers.unwrap_or_default()))
    }

    /// Declares what had to wait, each after the names it needs. Scalars go first so that no array is read twice.
    fn declare_early(&mut self) -> Result<'a, ()> {
        let mut waiting = std::mem::take(&mut self.early_declarations);
        waiting.sort_by_key(|declaration| declaration.length.is_some());
        let by_name: FxHashMap<_, _> = waiting.iter().map(|declaration| declaration.name).zip(0..).collect();
        let mut started = vec![false; waiting.len()];
        for root in 0..waiting.len() {
            let mut path = if started[root] { continue } else { vec![root] };
            while let Some(&next) = path.last() {
                started[next] = true;
                match self.declare(&waiting[next]) {
                    Err(Error::Undeclared(name)) => match by_name.get(name) {
                        None => return Err(Error::Undeclared(name)),
                        Some(&needed) if !started[needed] => path.push(needed),
                        Some(_) => return Err(Error::new(name, format!("`{name}` is defined in terms of itself"))),
                    },
                    result => result.map(|()| path.truncate(path.len() - 1))?,
                }
            }
        }
        Ok(())
    }

    fn warn_ignored(&mut self, annotation: &str) {
        if !self.warned.contains(annotation) {
            log::warn!("unknown annotation `{annotation}`: ignoring it");
            self.warned.insert(annotation.into());
        }
    }

    /// Changes nothing if a name is undeclared.
    fn declare(&mut self, declaration: &Declaration<'a>) -> Result<'a, ()> {
        let &Declaration { name, length, ref ty, ref marks, ref value } = declaration;
        let (value, kinds) = match (value, ty, length) {
            (Some(value), ..) => self.defined_value(declaration, value)?,
            (None, Some(ty @ DeclaredType { is_var: true, .. }), None) => {
                (self.new_variable(declaration, ty)?, Kinds::variable(ty.base))
            }
            _ => return Err(Error::new(name, format!("`{name}` needs a value"))),
        };
        marks.ignored.iter().for_each(|annotation| self.warn_ignored(annotation));
        if marks.output {
            refuse_infinity(name, kinds)?;
            self.add_output(name, value.clone(), &marks.dimensions)?;
        }
        self.symbols.declare(name, value, kinds)
    }

    fn add_output(&mut self, name: &'a str, value: Arg, dimensions: &[(i64, i64)]) -> Result<'a, ()> {
        let dimensions = match &value {
            Arg::Array(items) if dimensions.is_empty() => vec![(1, items.len() as i64)],
            Arg::Array(items) => {
                let widths = dimensions.iter().map(|&(low, high)| (i128::from(high) - i128::from(low) + 1).max(0));
                if widths.fold(1, i128::saturating_mul) != items.len() as i128 {
                    let message = format!("`output_array` does not match the {} elements of `{name}`", items.len());
                    return Err(Error::new(name, message));
                }
                dimensions.to_vec()
            }
            _ => Vec::new(),
        };
        self.model.outputs.push(Output { name: name.into(), value, dimensions });
        Ok(())
    }

    fn new_variable(&mut self, declaration: &Declaration<'a>, ty: &DeclaredType<'a>) -> Result<'a, Arg> {
        let Declaration { name, ref marks, .. } = *declaration;
        if self.model.variables.len() == limits::VARIABLES {
            return Err(Error::new(name, format!("`{name}` is past the limit of {} variables", limits::VARIABLES)));
        }
        let variable = Arg::Var(VarId(self.model.variables.len() as u32));
        self.sets.extend(variable.var().filter(|_| ty.base == Base::Set).map(|id| (id, name)));
        let (domain, introduced, defined) = (self.domain(ty), marks.introduced, marks.defined);
        self.model.variables.push(Variable { name: name.into(), domain, introduced, defined, is_converted: false });
        self.exclude_float_gaps(&variable, ty);
        Ok(variable)
    }

    /// The value of a parameter, an array or an alias, confined to the declared domain.
    fn defined_value(&mut self, declaration: &Declaration<'a>, expr: &Expr<'a>) -> Result<'a, (Arg, Kinds)> {
        let Declaration { name, length, ref ty, .. } = *declaration;
        let (value, kinds) = self.symbols.resolve(expr, name)?;
        let Some(ty) = ty else {
            let Some(&base) = BASES.iter().find(|&&base| kinds.fits(Kinds::accepted(base, true, true))) else {
                return Err(Error::new(name, format!("`{name}` mixes types: it is {}", kinds.describe())));
            };
            return Ok(coerced(value, kinds, base));
        };
        if matches!(expr, Expr::FloatSet(_)) && ty.base == Base::Set && !ty.is_var && length.is_none() {
            return Ok((value, kinds));
        }
        if !kinds.fits(Kinds::accepted(ty.base, ty.is_var, length.is_some())) {
            let declared = type_name(ty.base, ty.is_var, length.is_some());
            return Err(Error::new(name, format!("`{name}` is {declared}, but its value is {}", kinds.describe())));
        }
        let found = value.array().len();
        if let Some(length) = length.filter(|&length| length != found) {
            return Err(Error::new(name, format!("`{name}` is declared with {length} elements, but has {found}")));
        }
        let (value, kinds) = coerced(value, kinds, ty.base);
        if ty.domain.is_some() {
            let domain = self.domain(ty);
            for item in value.array() {
                self.confine(item, &domain);
                self.exclude_float_gaps(item, ty);
            }
        }
        Ok((value, kinds))
    }

    fn domain(&mut self, ty: &DeclaredType) -> Domain {
        let integers = match ty.domain {
            Some(Expr::Range(low, high)) => Some(self.symbols.range(low, high)),
            Some(Expr::Set(ref set)) => Some(self.symbols.share(set)),
            _ => None,
        };
        match (ty.base, &ty.domain) {
            (Base::Bool, _) => Domain::Bool,
            (Base::Int, _) => Domain::Int(integers),
            (Base::Set, _) => Domain::Set(integers),
            (Base::Float, Some(Expr::FloatSet(ranges))) => {
                let hull = ranges.iter().copied().reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)));
                hull.map_or(Domain::Float(1.0, 0.0), |(low, high)| Domain::Float(low, high))
            }
            (Base::Float, _) => Domain::Float(f64::NEG_INFINITY, f64::INFINITY),
        }
    }

    /// A float domain is an interval, so its gaps need a constraint.
    fn exclude_float_gaps(&mut self, item: &Arg, ty: &DeclaredType) {
        if let Some(Expr::FloatSet(ranges)) = &ty.domain
            && ranges.len() > 1
        {
            self.model.constraints.push(Constraint::new(Relation::FloatDom(item.clone(), float_bounds(ranges))));
        }
    }

    fn confine(&mut self, item: &Arg, domain: &Domain) {
        let constant = match item {
            Arg::Var(id) => {
                let own = &mut self.model.variables[id.index()].domain;
                match (own, domain) {
                    (Domain::Int(own), Domain::Int(Some(set))) | (Domain::Set(own), Domain::Set(Some(set))) => {
                        let narrowed = own.as_ref().filter(|own| *own != set).map(|own| own.intersect(set));
                        *own = Some(narrowed.map_or_else(|| set.clone(), |narrowed| self.symbols.share(&narrowed)));
                    }
                    (Domain::Float(low, high), &Domain::Float(min, max)) => {
                        (*low, *high) = (low.max(min), high.min(max))
                    }
                    _ => {}
                }
                return;
            }
            &Arg::Float(end) if matches!(domain, Domain::Int(_)) => Value::Int(end as i64),
            _ => item.constant(),
        };
        if !domain.contains(&constant) {
            self.model.constraints.push(Constraint::new(Relation::BoolEq(Arg::Bool(false), Arg::Bool(true))));
        }
    }

    /// Changes nothing if a name is undeclared.
    fn constrain(&mut self, item: &ConstraintItem<'a>) -> Result<'a, ()> {
        if let Some(markers) = &mut self.markers
            && let Some(marker) = markers::read(item, &mut self.symbols)?
        {
            markers.push(marker);
            return Ok(());
        }
        item.annotations.iter().filter_map(annotations::ignored).for_each(|annotation| self.warn_ignored(annotation));
        let mut args = Vec::with_capacity(item.args.len());
        self.kinds.clear();
        for expr in &item.args {
            let (arg, kinds) = self.symbols.resolve(expr, item.name)?;
            args.push(arg);
            self.kinds.push(kinds);
        }
        if item.name == "fzn_assume" {
            if !matches!(self.kinds[..], [kinds] if kinds.fits(Kinds::accepted(Base::Bool, true, true))) {
                return Err(Error::new(item.name, "`fzn_assume` takes one array of var bool"));
            }
            self.assume(args[0].array());
            return Ok(());
        }
        let name = signatures::from_pumpkin(item.name, &mut args, &mut self.kinds);
        let selected = signatures::select(name, &mut args, &self.kinds);
        let overload = selected.map_err(|message| Error::new(item.name, message))?;
        if let Some(source) = black_box::source(item)? {
            args.push(self.black_box(source));
        }
        let (consistency, defines) = annotations::hints(&item.annotations, &self.symbols);
        let in_constraint = |cause: &str| Error::new(item.name, format!("in `{}`, {cause}", item.name));
        let checked = Constraint::checked(overload.predicate, overload.reification, args.into())
            .map_err(|cause| in_constraint(&cause))?;
        let constraint = Constraint { consistency, defines, ..checked };
        if self.kinds.iter().any(|kinds| kinds.has(Kinds::INFINITY)) {
            self.model.constraints.extend(infinity::restate(constraint).map_err(in_constraint)?);
        } else {
            self.model.constraints.push(constraint);
        }
        Ok(())
    }

    fn black_box(&mut self, source: Source) -> Arg {
        Arg::BlackBox(match source.is_library {
            true => BlackBox::new(source),
            false => Arc::clone(self.programs.entry(source.clone()).or_insert_with(|| BlackBox::new(source))),
        })
    }

    /// An assumption is a constraint like any other, until someone asks for a core.
    fn assume(&mut self, literals: &[Arg]) {
        for assumed in literals {
            self.model.assumed.push(self.model.constraints.len());
            self.model.constraints.push(Constraint::fixing(assumed, true));
        }
    }
}

fn refuse_infinity(printed: &str, kinds: Kinds) -> Result<'_, ()> {
    if kinds.has(Kinds::INFINITY) {
        return Err(Error::new(printed, format!("`{printed}` is printed, and a solution cannot hold infinity")));
    }
    Ok(())
}

/// A value of type `base`, with the integers of a float value turned into floats. Infinity waits for its use.
fn coerced(mut value: Arg, kinds: Kinds, base: Base) -> (Arg, Kinds) {
    if base != Base::Float || !kinds.has(Kinds::constant(Base::Int)) {
        return (value, kinds);
    }
    signatures::coerce(&mut value, kinds, base);
    let kept = [Kinds::ARRAY, Kinds::INFINITY, Kinds::variable(base)].into_iter().filter(|&kind| kinds.has(kind));
    (value, kept.fold(Kinds::constant(base), Kinds::with))
}
