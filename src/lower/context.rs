//! The state of lowering, and the small steps that every family uses.

use rustc_hash::FxHashMap;

use super::Hints;
use super::classes::Classes;
use crate::engine::{Atom, Conflict, Domains, Engine, IntView, LIMIT, Lit, Propagator};
use crate::model::{Arg, Consistency, IntSet, Predicate, VarId};
use crate::parameters::Parameters;
use crate::propagators::equality::{Differs, Equality};

/// Posting fails only if the model has no solution.
pub type Posted = Result<(), Conflict>;

/// When a constraint must hold, and when it must not. Either literal may be constant.
#[derive(Clone, Copy, Debug)]
pub struct Control {
    pub holds: Lit,
    pub fails: Lit,
}

impl Control {
    pub const ALWAYS: Self = Self::half(Lit::TRUE);

    pub const fn half(enabler: Lit) -> Self {
        Self { holds: enabler, fails: Lit::FALSE }
    }

    pub fn full(lit: Lit) -> Self {
        Self { holds: lit, fails: !lit }
    }

    /// The control of the constraint's negation.
    pub fn negated(self) -> Self {
        Self { holds: self.fails, fails: self.holds }
    }
}

/// One constraint to post.
pub struct Call<'a> {
    pub predicate: Predicate,
    /// The predicate's own arguments.
    pub args: &'a [Arg],
    /// `Control::ALWAYS` unless the predicate is reifiable.
    pub control: Control,
    pub consistency: Consistency,
}

pub struct Lowering<'a> {
    pub engine: Engine,
    pub hints: Hints,
    /// Whether it may make variables of its own. A proof could not speak of those.
    pub(super) may_introduce: bool,
    pub(super) classes: &'a Classes<'a>,
    /// By root variable, once it has been made.
    pub(super) made: Vec<Option<IntView>>,
    /// The integer that each result of `int2float` equals.
    pub(super) conversions: FxHashMap<VarId, &'a Arg>,
    /// Pairs that must differ, in both orders; each variable's share becomes one propagator.
    pub(super) differing: Vec<(IntView, IntView)>,
    /// Comparisons between wide variables.
    pub(super) equalities: Vec<Equality>,
    pub(super) choices: super::choices::Choices,
    pub(super) schedule: super::scheduling::Schedule,
    pub(super) graphs: Vec<super::graph::Rooted>,
    pub(super) parities: Option<super::parity::Equations>,
}

impl<'a> Lowering<'a> {
    pub(super) fn new(engine: Engine, classes: &'a Classes<'a>) -> Self {
        Self {
            engine,
            hints: Hints::default(),
            may_introduce: true,
            classes,
            made: vec![None; classes.of.len()],
            conversions: FxHashMap::default(),
            differing: Vec::new(),
            equalities: Vec::new(),
            choices: Default::default(),
            schedule: Default::default(),
            graphs: Vec::new(),
            parities: None,
        }
    }

    pub fn domains(&self) -> &Domains {
        &self.engine.domains
    }

    pub fn post(&mut self, propagator: impl Propagator) -> Posted {
        self.engine.post(propagator);
        Ok(())
    }

    pub fn parameters(&self) -> &Parameters {
        self.domains().parameters()
    }

    /// Posts a filter for a global with so many items. If they are many, it rests on branches over budget.
    pub fn post_filter(&mut self, items: usize, filter: impl Propagator) -> Posted {
        let id = self.engine.post(filter);
        if self.parameters().use_fallbacks && items >= self.parameters().fewest_for_fallback {
            self.engine.rest_over_budget(id);
        }
        Ok(())
    }

    /// Posts what enforces such a global while its filters rest.
    pub fn post_fallback<P: Propagator>(&mut self, items: usize, build: impl FnOnce(&mut Domains) -> P) -> Posted {
        if self.parameters().use_fallbacks && items >= self.parameters().fewest_for_fallback {
            let fallback = build(&mut self.engine.domains);
            self.engine.post_fallback(fallback);
        }
        Ok(())
    }

    /// An integer or Boolean argument. A constant beyond `±LIMIT` stands for the nearest value outside it.
    pub fn int(&mut self, arg: &Arg) -> IntView {
        match arg.var() {
            Some(var) => self.variable(var),
            None => IntView::constant(arg.int().max(-i64::MAX)),
        }
    }

    pub fn ints(&mut self, arg: &Arg) -> Vec<IntView> {
        arg.array().iter().map(|item| self.int(item)).collect()
    }

    /// A Boolean argument; one that is fixed is `Lit::TRUE` or `Lit::FALSE`.
    pub fn lit(&mut self, arg: &Arg) -> Lit {
        let view = self.int(arg);
        self.literal(view.at_least(1))
    }

    pub fn lits(&mut self, arg: &Arg) -> Vec<Lit> {
        arg.array().iter().map(|item| self.lit(item)).collect()
    }

    /// The atom's literal, or a constant if the atom is decided.
    pub fn literal(&mut self, atom: Atom) -> Lit {
        if self.domains().entails(atom) || self.domains().entails(!atom) {
            return Lit::constant(self.domains().entails(atom));
        }
        self.engine.domains.literal(atom)
    }

    pub fn new_bool(&mut self) -> Lit {
        debug_assert!(self.may_introduce);
        self.engine.domains.new_bool()
    }

    /// A variable over `min..=max`, cut to `±LIMIT`.
    pub fn new_int(&mut self, min: i64, max: i64) -> Result<IntView, Conflict> {
        debug_assert!(self.may_introduce);
        let (min, max) = (min.max(-LIMIT), max.min(LIMIT));
        if min <= max { Ok(self.engine.domains.new_int(min, max)) } else { Err(Conflict) }
    }

    pub fn new_int_in(&mut self, values: &IntSet) -> Result<IntView, Conflict> {
        let (min, max) = values.bounds().ok_or(Conflict)?;
        let view = self.new_int(min, max)?;
        self.restrict(view, values)?;
        Ok(view)
    }

    pub(super) fn variable(&mut self, var: VarId) -> IntView {
        let alias = self.classes.of[var.index()];
        let root = match &self.made[alias.root.index()] {
            Some(made) => *made,
            None => {
                let values = &self.classes.domains[alias.root.index()];
                let view = self.new_int_in(values).expect("empty domains were ruled out");
                self.made[alias.root.index()] = Some(view);
                view
            }
        };
        (if alias.sign < 0 { -root } else { root }) + alias.offset
    }

    /// Makes a variable the same as a view that the engine had before.
    pub(super) fn alias_to_view(&mut self, var: VarId, view: IntView) -> Posted {
        let alias = self.classes.of[var.index()];
        let root = if alias.sign < 0 { -(view - alias.offset) } else { view - alias.offset };
        let made = *self.made[alias.root.index()].get_or_insert(root);
        if made != root {
            self.precedes(Control::ALWAYS, made, 0, root)?;
            self.precedes(Control::ALWAYS, root, 0, made)?;
        }
        self.restrict(root, &self.classes.domains[alias.root.index()])
    }

    /// Makes a Boolean argument equivalent to a literal: the very same variable, if it has none yet.
    pub fn define(&mut self, boolean: &Arg, lit: Lit) -> Posted {
        if let Some(alias) = boolean.var().map(|var| self.classes.of[var.index()])
            && self.made[alias.root.index()].is_none()
            && self.classes.domains[alias.root.index()].len() == 2
        {
            let shifted = lit.view() - alias.offset;
            self.made[alias.root.index()] = Some(if alias.sign < 0 { -shifted } else { shifted });
            return Ok(());
        }
        let control = Control::full(self.lit(boolean));
        self.atom(control, lit.atom())
    }

    /// Makes an atom true for good.
    pub fn require(&mut self, atom: Atom) -> Posted {
        self.engine.domains.set(atom, self.domains().fact())
    }

    /// Confines a view to a set for good.
    pub fn restrict(&mut self, view: IntView, values: &IntSet) -> Posted {
        let (min, max) = values.bounds().ok_or(Conflict)?;
        self.require(view.at_least(min))?;
        self.require(view.at_most(max))?;
        if values.len() > 64 && max.abs_diff(min) / 64 < values.len() && values.ranges().len() > 16 {
            self.engine.domains.expect_holes(view);
        }
        values.gaps().try_for_each(|(low, high)| {
            self.engine.log_gap(view, low, high);
            self.engine.domains.exclude_at_root(view, low, high)
        })
    }

    pub fn clause(&mut self, literals: impl IntoIterator<Item = Lit>) -> Posted {
        self.engine.add_clause(literals)
    }

    /// `enabler -> one of atoms`, making literals only for what the clause really needs.
    pub fn any_of(&mut self, enabler: Lit, atoms: impl IntoIterator<Item = Atom>) -> Posted {
        let mut open = Vec::new();
        for atom in atoms.into_iter().chain([(!enabler).atom()]) {
            if self.domains().entails(atom) {
                return Ok(());
            } else if !self.domains().entails(!atom) {
                open.push(atom);
            }
        }
        if let [only] = open[..] {
            return self.require(only);
        }
        let literals: Vec<Lit> = open.into_iter().map(|atom| self.literal(atom)).collect();
        self.clause(literals)
    }

    /// Posts a single atom under a control.
    pub fn atom(&mut self, control: Control, atom: Atom) -> Posted {
        self.any_of(control.holds, [atom])?;
        self.any_of(control.fails, [!atom])
    }

    pub(super) fn post_differing(&mut self) {
        let mut pairs = std::mem::take(&mut self.differing);
        pairs.sort_unstable();
        pairs.dedup();
        for group in pairs.chunk_by(|a, b| a.0 == b.0) {
            self.engine.post(Differs { x: group[0].0, others: group.iter().map(|pair| pair.1).collect() });
        }
    }
}
