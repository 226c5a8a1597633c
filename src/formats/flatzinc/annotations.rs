//! The annotations that Pawl follows. Others are ignored, with one warning for each name.

use rustc_hash::FxHashSet;

use super::diversity;
use super::signatures::{self, Kinds, type_name};
use super::symbols::{BASES, Symbols};
use super::syntax::{Base, Expr, Marks};
use crate::formats::error::{Error, Result};
use crate::model::{
    Arg, Consistency, Diversity, Domain, Goal, Model, Nesting, Relaxation, Restart, SearchAnnotations, SearchPhase,
    Selector, ValueChoice, VarChoice, VarId,
};

/// Of `float_default_search`, which gives none.
const DEFAULT_PRECISION: f64 = 1e-6;

/// What the compiler writes for itself or copies from place to place, and what Pawl follows outside the solve item.
const ROUTINE: [&str; 22] = [
    "add_to_output",
    "array_check_form",
    "bounds",
    "bounds_propagation",
    "cache_result",
    "computed_domain",
    "constraint_name",
    "defines_var",
    "doc_comment",
    "domain",
    "domain_change_constraint",
    "domain_propagation",
    "empty_annotation",
    "expression_name",
    "is_defined_var",
    "is_reverse_map",
    "maybe_partial",
    "no_cse",
    "no_output",
    "output",
    "value_propagation",
    "var_is_introduced",
];
const ROUTINE_PREFIXES: [&str; 5] = ["blackbox_", "ctx_", "mzn_", "output_", "promise_"];

/// The name of an annotation on a declaration or a constraint, if a modeller wrote it and it has no effect.
pub fn ignored<'a>(annotation: &Expr<'a>) -> Option<&'a str> {
    let (Expr::Name(name) | Expr::Call(name, _)) = *annotation else { return None };
    let is_routine = ROUTINE.contains(&name) || ROUTINE_PREFIXES.iter().any(|prefix| name.starts_with(prefix));
    (!is_routine).then_some(name)
}

/// Records what one annotation of a declaration says.
pub fn mark(marks: &mut Marks, annotation: &Expr) -> std::result::Result<(), &'static str> {
    match annotation {
        Expr::Name("var_is_introduced") => marks.introduced = true,
        Expr::Name("is_defined_var") => marks.defined = true,
        Expr::Name("output_var") => marks.output = true,
        Expr::Call("output_array", args) => {
            const USAGE: &str = "`output_array` takes one array of ranges";
            let [Expr::Array(index_sets)] = &args[..] else { return Err(USAGE) };
            let bounds = index_sets.iter().map(|index_set| match index_set {
                &Expr::Range(low, high) => Ok((low, high)),
                Expr::Set(set) if set.ranges().len() <= 1 => Ok(set.bounds().unwrap_or((1, 0))),
                _ => Err(USAGE),
            });
            marks.dimensions = bounds.collect::<std::result::Result<_, _>>()?;
            marks.output = true;
        }
        _ => marks.ignored.extend(ignored(annotation).map(String::from)),
    }
    Ok(())
}

/// The consistency that a constraint asks for, and the variable that it claims to define.
pub fn hints<'a>(annotations: &[Expr<'a>], symbols: &Symbols<'a>) -> (Consistency, Option<VarId>) {
    let (mut consistency, mut defines) = (Consistency::Unspecified, None);
    for annotation in annotations {
        match annotation {
            Expr::Name("domain" | "domain_propagation") => consistency = Consistency::Domain,
            Expr::Name("bounds" | "bounds_propagation") => consistency = Consistency::Bounds,
            Expr::Name("value_propagation") => consistency = Consistency::Value,
            Expr::Call("defines_var", args) => {
                if let [Expr::Name(name)] = args[..] {
                    defines = symbols.lookup(name).ok().and_then(|(arg, _)| arg.var());
                }
            }
            _ => {}
        }
    }
    (consistency, defines)
}

/// What the annotations of the solve item say.
pub struct Solving {
    pub search: SearchAnnotations,
    /// Of a hierarchy.
    pub goals: Vec<Goal>,
    pub assumed: Vec<Arg>,
    pub diversity: Diversity,
}

/// Reads the annotations of the solve item at `place`.
pub fn search<'a>(
    annotations: &[Expr<'a>],
    model: &Model,
    symbols: &mut Symbols<'a>,
    place: &'a str,
) -> Result<'a, Solving> {
    let mut reader = SearchReader {
        model,
        symbols,
        search: SearchAnnotations::default(),
        goals: Vec::new(),
        assumed: Vec::new(),
        diversity: Diversity::default(),
        defaults: Vec::new(),
        depth: 0,
        warned: FxHashSet::default(),
    };
    annotations.iter().try_for_each(|annotation| reader.read(annotation, place))?;
    reader.search.phases.append(&mut reader.defaults);
    let SearchReader { search, goals, assumed, diversity, .. } = reader;
    Ok(Solving { search, goals, assumed, diversity })
}

pub fn objective_of<'a>(expr: &Expr<'a>, symbols: &mut Symbols<'a>, place: &'a str) -> Result<'a, Arg> {
    let (objective, kinds) = symbols.resolve(expr, place)?;
    let fits = |base| kinds.fits(Kinds::accepted(base, true, false));
    if [Base::Int, Base::Float, Base::Bool].into_iter().any(fits) && !kinds.has(Kinds::INFINITY) {
        return Ok(objective);
    }
    Err(Error::new(place, format!("the objective must be a number, not {}", kinds.describe())))
}

struct SearchReader<'a, 's> {
    model: &'s Model,
    symbols: &'s mut Symbols<'a>,
    search: SearchAnnotations,
    goals: Vec<Goal>,
    assumed: Vec<Arg>,
    diversity: Diversity,
    /// The phases for the variables that the others leave open.
    defaults: Vec<SearchPhase>,
    /// How many groups of `priority_search` are open.
    depth: u32,
    warned: FxHashSet<&'a str>,
}

impl<'a> SearchReader<'a, '_> {
    fn read(&mut self, annotation: &Expr<'a>, place: &'a str) -> Result<'a, ()> {
        let (name, args) = match annotation {
            Expr::Name(name) => (*name, &[][..]),
            Expr::Call(name, args) => (*name, &args[..]),
            Expr::Array(parts) => return parts.iter().try_for_each(|part| self.read(part, place)),
            _ => return Err(Error::new(place, "expected a search annotation, found a value")),
        };
        self.note_exploration(name, args);
        match (name, args) {
            ("goal_hierarchy", [Expr::Array(goals)]) => goals.iter().try_for_each(|goal| self.goal(goal, name))?,
            ("assume", [literals]) => {
                let literals = self.typed(literals, Base::Bool, true, name)?;
                self.assumed.extend_from_slice(literals.array());
            }
            ("seq_search" | "warm_start_array", [parts @ Expr::Array(_)]) => self.read(parts, name)?,
            ("int_search", [vars, select, choice] | [vars, select, choice, _]) => {
                self.phase(name, Base::Int, [vars, select, choice], None)?;
            }
            ("bool_search", [vars, select, choice] | [vars, select, choice, _]) => {
                self.phase(name, Base::Bool, [vars, select, choice], None)?;
            }
            ("set_search", [vars, select, choice] | [vars, select, choice, _]) => {
                self.phase(name, Base::Set, [vars, select, choice], None)?;
            }
            ("float_search", [vars, precision, select, choice] | [vars, precision, select, choice, _]) => {
                let precision = self.float(precision, name)?;
                self.phase(name, Base::Float, [vars, select, choice], Some(precision))?;
            }
            ("int_assign", [vars, choice]) => {
                self.phase(name, Base::Int, [vars, &Expr::Name("input_order"), choice], None)?
            }
            (
                "priority_search",
                [selectors, Expr::Array(groups), select] | [selectors, Expr::Array(groups), select, _],
            ) => {
                self.priority(name, selectors, groups, select)?;
            }
            ("int_default_search", [select, choice]) => self.default_phase(name, Base::Int, select, choice)?,
            ("bool_default_search", [select, choice]) => self.default_phase(name, Base::Bool, select, choice)?,
            ("set_default_search", [select, choice]) => self.default_phase(name, Base::Set, select, choice)?,
            ("float_default_search", [select, choice]) => self.default_phase(name, Base::Float, select, choice)?,
            ("restart_none", []) => self.search.restart = Some(Restart::None),
            ("restart_constant", [scale]) => self.search.restart = Some(Restart::Constant(self.scale(scale, name)?)),
            ("restart_linear", [scale]) => self.search.restart = Some(Restart::Linear(self.scale(scale, name)?)),
            ("restart_luby", [scale]) => self.search.restart = Some(Restart::Luby(self.scale(scale, name)?)),
            ("restart_geometric", [base, scale]) => {
                let (base, scale) = (self.float(base, name)?.max(1.0), self.scale(scale, name)?);
                self.search.restart = Some(Restart::Geometric { base, scale });
            }
            (
                "warm_start" | "warm_start_bool" | "warm_start_int" | "warm_start_float" | "warm_start_set",
                [vars, values],
            ) => {
                self.warm_start(name, vars, values)?;
            }
            ("relax_and_reconstruct", [vars, percent, start @ ..]) if start.len() <= 1 => {
                let keep_percent = self.typed(percent, Base::Int, false, name)?.int().clamp(0, 100) as u32;
                let relaxed = self.symbols.resolve(vars, name)?.0.vars().collect();
                self.search.relaxation = Some(Relaxation { vars: relaxed, keep_percent });
                start.iter().try_for_each(|values| self.warm_start(name, vars, values))?;
            }
            _ if diversity::read(&mut self.diversity, name, args, self.symbols)? => {}
            // The compiler's own notes say nothing about search.
            _ if name.starts_with("mzn_") => {}
            _ => self.warn(name, "ignoring it"),
        }
        Ok(())
    }

    fn warn(&mut self, name: &'a str, remedy: &str) {
        if self.warned.insert(name) {
            log::warn!("unknown search annotation `{name}`: {remedy}");
        }
    }

    /// Every search is complete, whatever its last argument asks for.
    fn note_exploration(&mut self, search: &str, args: &[Expr<'a>]) {
        let place = match search {
            "int_search" | "bool_search" | "set_search" | "priority_search" => 3,
            "float_search" => 4,
            _ => return,
        };
        if let Some(&(Expr::Name(name) | Expr::Call(name, _))) = args.get(place)
            && name != "complete"
        {
            self.warn(name, "using `complete`");
        }
    }

    fn goal(&mut self, goal: &Expr<'a>, hierarchy: &'a str) -> Result<'a, ()> {
        const USAGE: &str = "`goal_hierarchy` takes `min_goal(x)`, `max_goal(x)` and `sat_goal(b)`";
        let Expr::Call(name, args) = goal else { return Err(Error::new(hierarchy, USAGE)) };
        let (direction, objective): (fn(Arg) -> Goal, _) = match (*name, &args[..]) {
            ("min_goal" | "int_min_goal" | "float_min_goal", [objective]) => (Goal::Minimize, objective),
            ("max_goal" | "int_max_goal" | "float_max_goal" | "sat_goal", [objective]) => (Goal::Maximize, objective),
            _ => return Err(Error::new(name, USAGE)),
        };
        self.goals.push(direction(objective_of(objective, self.symbols, name)?));
        Ok(())
    }

    /// An array of variables, or a constant scalar.
    fn typed(&mut self, expr: &Expr<'a>, base: Base, variables: bool, name: &'a str) -> Result<'a, Arg> {
        let (mut value, kinds) = self.symbols.resolve(expr, name)?;
        if !kinds.fits(Kinds::accepted(base, variables, variables)) {
            let wanted = type_name(base, variables, variables);
            return Err(Error::new(name, format!("`{name}` takes {wanted}, not {}", kinds.describe())));
        }
        signatures::coerce(&mut value, kinds, base);
        Ok(value)
    }

    fn float(&mut self, expr: &Expr<'a>, name: &'a str) -> Result<'a, f64> {
        Ok(match self.typed(expr, Base::Float, false, name)? {
            Arg::Float(value) => value,
            other => other.int() as f64,
        })
    }

    fn scale(&mut self, expr: &Expr<'a>, name: &'a str) -> Result<'a, u64> {
        Ok(self.typed(expr, Base::Int, false, name)?.int().max(1).unsigned_abs())
    }

    fn phase(&mut self, name: &'a str, base: Base, args: [&Expr<'a>; 3], precision: Option<f64>) -> Result<'a, ()> {
        let [vars, select, choice] = args;
        // Some generators search Booleans with `int_search`.
        let vars = self.typed(vars, base, true, name).or_else(|error| match base {
            Base::Int => self.typed(vars, Base::Bool, true, name).or(Err(error)),
            _ => Err(error),
        })?;
        let phase = self.choices(name, select, choice)?;
        self.search.phases.push(SearchPhase { vars: vars.vars().collect(), precision, ..phase });
        Ok(())
    }

    fn priority(
        &mut self,
        name: &'a str,
        selectors: &Expr<'a>,
        groups: &[Expr<'a>],
        select: &Expr<'a>,
    ) -> Result<'a, ()> {
        let selectors = self.typed(selectors, Base::Int, true, name)?;
        let count = selectors.array().len();
        if count != groups.len() {
            return Err(Error::new(name, format!("`{name}` has {count} variables for {} searches", groups.len())));
        }
        self.depth += 1;
        let phase = self.choices(name, select, &Expr::Name("indomain"))?;
        for (at, (item, group)) in selectors.array().iter().zip(groups).enumerate() {
            let selector = Selector { is_first: at == 0, constant: item.var().map_or_else(|| item.int(), |_| 0) };
            let nesting = Nesting { depth: self.depth, selector: Some(selector) };
            self.search.phases.push(SearchPhase { vars: item.vars().collect(), nesting, ..phase.clone() });
            self.read(group, name)?;
        }
        self.depth -= 1;
        Ok(())
    }

    /// A phase over all variables of one type that the others do not define.
    fn default_phase(&mut self, name: &'a str, base: Base, select: &Expr<'a>, choice: &Expr<'a>) -> Result<'a, ()> {
        let is_meant = |id: &VarId| {
            let variable = &self.model.variables[id.index()];
            let own = match variable.domain {
                Domain::Bool => Base::Bool,
                Domain::Int(_) => Base::Int,
                Domain::Float(..) => Base::Float,
                Domain::Set(_) => Base::Set,
            };
            own == base && !variable.defined
        };
        let vars = self.model.ids().filter(is_meant).collect();
        let precision = (base == Base::Float).then_some(DEFAULT_PRECISION);
        let phase = self.choices(name, select, choice)?;
        self.defaults.push(SearchPhase { vars, precision, nesting: Nesting::default(), ..phase });
        Ok(())
    }

    /// A phase that has no variables yet.
    fn choices(&mut self, name: &'a str, select: &Expr<'a>, choice: &Expr<'a>) -> Result<'a, SearchPhase> {
        let (select, choice) = (strategy(select, name)?, strategy(choice, name)?);
        let var_choice = var_choice(select).unwrap_or_else(|| {
            self.warn(select, "using `input_order`");
            VarChoice::InputOrder
        });
        let value_choice = value_choice(choice).unwrap_or_else(|| {
            self.warn(choice, "using `indomain_min`");
            ValueChoice::Min
        });
        let nesting = Nesting { depth: self.depth, selector: None };
        Ok(SearchPhase { vars: Vec::new(), var_choice, value_choice, precision: None, members: Vec::new(), nesting })
    }

    /// Hints are only hints: pairs that do not match are dropped.
    fn warm_start(&mut self, name: &'a str, vars: &Expr<'a>, values: &Expr<'a>) -> Result<'a, ()> {
        let (vars, var_kinds) = self.symbols.resolve(vars, name)?;
        let (mut values, kinds) = self.symbols.resolve(values, name)?;
        let matches = |&base: &Base| {
            var_kinds.fits(Kinds::accepted(base, true, true)) && kinds.fits(Kinds::accepted(base, true, true))
        };
        let Some(base) = BASES.into_iter().find(matches) else {
            log::warn!("ignoring `{name}`: {} cannot start at {}", var_kinds.describe(), kinds.describe());
            return Ok(());
        };
        signatures::coerce(&mut values, kinds, base);
        let pairs = vars.array().iter().zip(values.array()).filter(|(_, value)| value.var().is_none());
        self.search.warm_start.extend(pairs.filter_map(|(var, value)| Some((var.var()?, value.clone()))));
        Ok(())
    }
}

fn strategy<'a>(expr: &Expr<'a>, search: &'a str) -> Result<'a, &'a str> {
    match expr {
        Expr::Name(name) | Expr::Call(name, _) => Ok(name),
        _ => Err(Error::new(search, format!("`{search}` takes its variable and value choices by name"))),
    }
}

fn var_choice(name: &str) -> Option<VarChoice> {
    Some(match name {
        "input_order" => VarChoice::InputOrder,
        "first_fail" => VarChoice::FirstFail,
        "anti_first_fail" => VarChoice::AntiFirstFail,
        "smallest" => VarChoice::Smallest,
        "largest" => VarChoice::Largest,
        "smallest_largest" => VarChoice::SmallestLargest,
        "largest_smallest" => VarChoice::LargestSmallest,
        "occurrence" => VarChoice::Occurrence,
        "most_constrained" => VarChoice::MostConstrained,
        "max_regret" => VarChoice::MaxRegret,
        "dom_w_deg" | "afc_size_max" | "action_size_max" | "activity_size_max" => VarChoice::DomWDeg,
        "afc_size_min" | "action_size_min" | "activity_size_min" => VarChoice::LeastFailedPerValue,
        "afc_max" | "action_max" | "activity_max" => VarChoice::MostFailed,
        "afc_min" | "action_min" | "activity_min" => VarChoice::LeastFailed,
        "impact" => VarChoice::Impact,
        "random" | "random_order" => VarChoice::Random,
        _ => return None,
    })
}

fn value_choice(name: &str) -> Option<ValueChoice> {
    Some(match name {
        "indomain" | "indomain_min" => ValueChoice::Min,
        "indomain_max" => ValueChoice::Max,
        "indomain_middle" => ValueChoice::Middle,
        "indomain_median" => ValueChoice::Median,
        "indomain_random" => ValueChoice::Random,
        "indomain_split" => ValueChoice::Split,
        "indomain_reverse_split" => ValueChoice::ReverseSplit,
        "indomain_split_random" => ValueChoice::SplitRandom,
        "indomain_interval" => ValueChoice::Interval,
        "outdomain_min" => ValueChoice::OutMin,
        "outdomain_max" => ValueChoice::OutMax,
        "outdomain_median" => ValueChoice::OutMedian,
        "outdomain_random" => ValueChoice::OutRandom,
        _ => return None,
    })
}
