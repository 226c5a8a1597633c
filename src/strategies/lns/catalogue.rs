//! The neighbourhoods that suit a model, each with the size that it has learnt.

use super::choice::Pool;
use super::neighbourhoods::Kind;
use super::shapes::Shapes;
use crate::search::{Search, Switch};

/// The share of a pool that a neighbourhood frees.
#[derive(Clone, Copy)]
pub struct Size {
    pub share: f64,
    uses: u32,
}

impl Size {
    /// Grows if the neighbourhood was searched to its end and shrinks if not, by less and less.
    pub fn adapt(&mut self, was_exhausted: bool, pool: &Pool) {
        self.uses += 1;
        let factor = 1.04 + 1.0 / f64::from(self.uses + 1);
        let odds = self.share / (1.0 - self.share) * if was_exhausted { factor } else { 1.0 / factor };
        self.share = (odds / (1.0 + odds)).max(1.0 / pool.views.len() as f64).min(0.98);
    }

    /// As large, and as quick to adapt as a new one.
    pub fn renewed(self) -> Self {
        Self { uses: 0, ..self }
    }
}

pub struct Neighbourhood {
    pub kind: Kind,
    pub pool: usize,
    /// In the engine, and as a submodel once it has been one.
    pub size: Size,
    pub submodel_size: Option<Size>,
}

#[derive(Default)]
pub struct Catalogue {
    pub pools: Vec<Pool>,
    pub neighbourhoods: Vec<Neighbourhood>,
    pub shapes: Shapes,
}

impl Catalogue {
    pub fn new(search: &Search, has_objective_sum: bool) -> Self {
        let (model, options, variables) = (search.shared.model, search.shared.options, search.state.variables());
        let mut own = Self::default();
        if let Some(relaxation) = &model.search.relaxation {
            let views = relaxation.vars.iter().flat_map(|id| variables[id.index()].views()).copied();
            let share = (1.0 - f64::from(relaxation.keep_percent) / 100.0).clamp(0.01, 0.98);
            own.add(Pool::new(search, views), [Kind::Random], share);
            if !options.free && options.lns != Switch::On {
                return own;
            }
        }
        own.shapes = Shapes::of(search);
        for views in search.state.branching.decision_pools() {
            let pool = Pool::new(search, views.into_iter());
            if own.pools.iter().any(|other| other.views.len() == pool.views.len()) {
                continue;
            }
            let booleans = pool.views.iter().filter(|view| search.domains().is_boolean(view.var)).count();
            let is_first = own.pools.is_empty();
            let kinds = [
                (Kind::Random, true),
                (Kind::Segments, true),
                (Kind::Graph, true),
                (Kind::Propagation, true),
                (Kind::Values, 2 * booleans < pool.views.len()),
                (Kind::Support, 2 * booleans >= pool.views.len()),
                (Kind::Cost, has_objective_sum),
                (Kind::Lines, !pool.matrices.is_empty()),
                (Kind::Difference, is_first),
                (Kind::Tour, !own.shapes.tours.is_empty() && is_first),
                (Kind::Nearby, own.shapes.tours.iter().any(|tour| tour.has_map()) && is_first),
                (Kind::Precedence, !own.shapes.resources.is_empty() && is_first),
                (Kind::Region, !own.shapes.packings.is_empty() && is_first),
            ];
            own.add(pool, kinds.into_iter().filter(|kind| kind.1).map(|kind| kind.0), 0.2);
        }
        own
    }

    fn add(&mut self, pool: Pool, kinds: impl IntoIterator<Item = Kind>, share: f64) {
        if !pool.views.is_empty() {
            let (place, size) = (self.pools.len(), Size { share, uses: 0 });
            let neighbourhood = |kind| Neighbourhood { kind, pool: place, size, submodel_size: None };
            self.neighbourhoods.extend(kinds.into_iter().map(neighbourhood));
            self.pools.push(pool);
        }
    }

    /// Their shares of the time while none pays.
    pub fn shares(&self) -> impl Iterator<Item = f64> {
        self.neighbourhoods.iter().map(|neighbourhood| match neighbourhood.kind {
            Kind::Precedence | Kind::Nearby => 3.0,
            Kind::Tour | Kind::Lines | Kind::Region => 2.0,
            Kind::Difference => 0.5,
            _ => 1.0,
        })
    }
}
