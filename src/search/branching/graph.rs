//! The constraint graph as the modeller sees it: over the model's own variables, not MiniZinc's.

use rustc_hash::FxHashSet;

use crate::engine::{Domains, SignedVar, Trailed};
use crate::lower::Lowered;
use crate::model::{Arg, Constraint, Model};

/// An introduced variable that depends on more of the user's variables than this stands for itself.
const MOST_ORIGINS: usize = 4;

/// Variables are the engine's numbers for them.
pub struct Graph {
    /// By variable: the user's variables that it is computed from; empty if it stands for itself.
    origins: Vec<Box<[u32]>>,
    /// The distinct sets of two or more variables that share a constraint.
    pub scopes: Vec<Box<[u32]>>,
    /// By variable: its scopes.
    pub scopes_of: Vec<Vec<u32>>,
}

impl Graph {
    pub fn new(model: &Model, lowered: &Lowered) -> Self {
        let domains = &lowered.engine.domains;
        let owners = |id: crate::model::VarId| {
            let open = lowered.variables[id.index()].views().iter().filter(|&&view| !domains.is_fixed(view));
            open.map(|view| domains.owner(view.var).variable() as u32)
        };
        let mut is_users = vec![false; domains.variable_count()];
        let searched = model.search.phases.iter().flat_map(|phase| phase.vars.iter().copied());
        let declared =
            model.ids().filter(|id| !model.variables[id.index()].introduced && !model.variables[id.index()].defined);
        searched.chain(declared).flat_map(owners).for_each(|var| is_users[var as usize] = true);

        let count = domains.variable_count();
        let mut graph =
            Self { origins: vec![Box::default(); count], scopes: Vec::new(), scopes_of: vec![Vec::new(); count] };
        let scope_of = |graph: &Self, constraint: &Constraint| {
            let mut scope = Vec::new();
            for var in constraint.args.iter().flat_map(Arg::vars).flat_map(owners) {
                graph.for_each_origin(var as usize, |origin| scope.push(origin as u32));
            }
            scope.sort_unstable();
            scope.dedup();
            scope
        };
        // A definition may come before those that it uses; the second pass reaches through that.
        for constraint in model.constraints.iter().chain(&model.constraints) {
            let Some(defined) = constraint.defines.and_then(|id| owners(id).next()) else { continue };
            if !is_users[defined as usize] {
                let mut origins = scope_of(&graph, constraint);
                origins.retain(|&origin| origin != defined);
                if !origins.is_empty() && origins.len() <= MOST_ORIGINS {
                    origins.retain(|&origin| graph.origins[origin as usize].is_empty());
                    graph.origins[defined as usize] = origins.into();
                }
            }
        }
        let mut known = FxHashSet::default();
        for constraint in &model.constraints {
            let scope = scope_of(&graph, constraint);
            if scope.len() >= 2 && !known.contains(&scope) {
                scope.iter().for_each(|&var| graph.scopes_of[var as usize].push(graph.scopes.len() as u32));
                graph.scopes.push(scope.as_slice().into());
                known.insert(scope);
            }
        }
        graph
    }

    #[inline]
    pub fn for_each_origin(&self, var: usize, mut visit: impl FnMut(usize)) {
        match self.origins.get(var).map(|origins| &origins[..]) {
            None => {}
            Some([]) => visit(var),
            Some(origins) => origins.iter().for_each(|&origin| visit(origin as usize)),
        }
    }
}

/// For each variable, the number of its scopes that have another open variable.
pub struct DynamicDegrees {
    /// The variables that have scopes; those before `counted` are fixed and accounted for.
    vars: Vec<u32>,
    counted: Trailed,
    /// By scope: how many of its variables are not accounted for.
    open: Vec<Trailed>,
    degrees: Vec<Trailed>,
}

impl DynamicDegrees {
    pub fn new(graph: &Graph, domains: &mut Domains) -> Self {
        Self {
            vars: (0..graph.scopes_of.len() as u32).filter(|&var| !graph.scopes_of[var as usize].is_empty()).collect(),
            counted: domains.new_trailed(0),
            open: graph.scopes.iter().map(|scope| domains.new_trailed(scope.len() as i64)).collect(),
            degrees: graph.scopes_of.iter().map(|scopes| domains.new_trailed(scopes.len() as i64)).collect(),
        }
    }

    pub fn update(&mut self, graph: &Graph, domains: &mut Domains) {
        let mut counted = domains.get(self.counted) as usize;
        let uncounted = counted..self.vars.len();
        for at in uncounted {
            let var = self.vars[at] as usize;
            if !domains.is_fixed(SignedVar::of(var).view()) {
                continue;
            }
            self.vars.swap(at, counted);
            counted += 1;
            for &scope in &graph.scopes_of[var] {
                let open = self.open[scope as usize];
                domains.put(open, domains.get(open) - 1);
                if domains.get(open) == 1 {
                    for degree in graph.scopes[scope as usize].iter().map(|&other| self.degrees[other as usize]) {
                        domains.put(degree, domains.get(degree) - 1);
                    }
                }
            }
        }
        domains.put(self.counted, counted as i64);
    }

    pub fn of(&self, var: usize, domains: &Domains) -> i64 {
        domains.get(self.degrees[var])
    }
}
