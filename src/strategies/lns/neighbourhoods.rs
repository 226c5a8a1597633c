//! Which part of a solution to keep.

use super::choice::Choice;
use super::{schedule_order, shapes};
use crate::engine::{Atom, IntView};
use crate::search::branching::Graph;
use crate::search::{Assumed, Halt, Search};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Random,
    /// The same stretches of each of the model's arrays.
    Segments,
    /// Variables whose values are close: a time window, or the contents of a few bins.
    Values,
    /// Variables that are near each other in the constraint graph.
    Graph,
    /// As `Graph`, starting from objective terms that are above their least value.
    Cost,
    /// Keeps variables along chains of propagation.
    Propagation,
    /// Keeps only values above the minimum, so that a choice among Booleans is freed as a whole.
    Support,
    /// Rows or columns of the printed arrays.
    Lines,
    /// Variables that have other values in another solution of the pool.
    Difference,
    /// Frees stretches of a tour.
    Tour,
    /// The same, through stops that are near each other.
    Nearby,
    /// Keeps the order of activities on their resources, not their times.
    Precedence,
    /// Frees a region of a packing.
    Region,
}

/// The places in the pool that are set free.
struct Freed {
    marks: Vec<bool>,
    missing: usize,
}

impl Freed {
    fn add(&mut self, place: usize) {
        if self.missing > 0 && !std::mem::replace(&mut self.marks[place], true) {
            self.missing -= 1;
        }
    }
}

impl Choice<'_> {
    fn keep(&self, view: IntView) -> Atom {
        view.equals(self.value(view))
    }

    /// Sets what is kept, at the engine's current level. Some of it may still need propagating.
    pub fn apply(&mut self, kind: Kind, search: &mut Assumed) -> Result<(), Halt> {
        let count = self.pool.views.len();
        let mut freed =
            Freed { marks: vec![false; count], missing: ((self.size * count as f64).ceil() as usize).min(count) };
        search.charge(4 * count as u64);
        match kind {
            Kind::Random | Kind::Support => {}
            Kind::Segments => self.free_segments(&mut freed),
            Kind::Values => self.free_close_values(&mut freed),
            Kind::Graph | Kind::Cost => {
                let costly = if kind == Kind::Cost { self.costly_terms(search) } else { Vec::new() };
                self.free_by_walks(search.constraint_graph(), &costly, &mut freed);
            }
            Kind::Lines => {
                shapes::mark_lines(&self.pool.matrices, self.size, self.random, &mut freed.marks);
                // What is not printed mostly follows from what is.
                freed.marks[..self.pool.unprinted].fill(true);
                freed.missing = 0;
            }
            Kind::Difference => self.free_differences(search, &mut freed),
            Kind::Nearby => {
                let mapped = self.shapes.tours.iter().filter(|tour| tour.has_map());
                self.random.choice(Vec::from_iter(mapped)).inspect(|tour| tour.mark_nearby(self, &mut freed.marks));
                freed.missing = 0;
            }
            Kind::Tour => self.free_tour_stretches(&mut freed),
            Kind::Propagation => return self.keep_by_propagation(freed.missing, search),
            Kind::Region => return schedule_order::keep_packing(self, search),
            Kind::Precedence => return schedule_order::keep(self, search),
        }
        while freed.missing > 0 {
            freed.add(self.random.usize(..count));
        }
        for (&view, _) in self.pool.views.iter().zip(freed.marks).filter(|(_, freed)| !freed) {
            if kind != Kind::Support || self.value(view) > search.domains().root_min(view) {
                search.require(self.keep(view))?;
            }
        }
        Ok(())
    }

    fn free_segments(&mut self, freed: &mut Freed) {
        let pieces = [1, 1, 2, 3, 6][self.random.usize(..5)];
        for _ in 0..pieces {
            let (from, mut start) = (self.random.f64(), 0);
            for &end in &self.pool.array_ends {
                let length = (end - start) as f64;
                let taken = (self.size * length / f64::from(pieces) + self.random.f64()) as usize;
                (0..taken).for_each(|step| freed.add(start + ((from * length) as usize + step) % (end - start)));
                start = end;
            }
        }
    }

    fn free_close_values(&mut self, freed: &mut Freed) {
        let mut order: Vec<usize> = (0..self.pool.views.len()).collect();
        self.random.shuffle(&mut order);
        order.sort_by_key(|&place| self.value(self.pool.views[place]));
        let pieces = self.random.usize(1..=3);
        let length = freed.missing.div_ceil(pieces);
        for _ in 0..pieces {
            let from = self.random.usize(..order.len() + length).saturating_sub(length).min(order.len() - length);
            order[from..from + length].iter().for_each(|&place| freed.add(place));
        }
    }

    fn free_differences(&mut self, search: &Search, freed: &mut Freed) {
        let Some(other) = search.shared.pool().any_but(self.solution, self.random) else { return };
        let differs = |place: &usize| {
            let var = self.pool.views[*place].var.variable();
            other[var] != self.solution[var]
        };
        let (count, from) = (self.pool.views.len(), self.random.usize(..self.pool.views.len()));
        (from..count).chain(0..from).filter(differs).for_each(|place| freed.add(place));
    }

    fn costly_terms(&self, search: &Search) -> Vec<usize> {
        let domains = search.domains();
        let terms = self.objective_sum.iter().flat_map(|sum| &sum.terms);
        let costly = terms.filter(|term| self.value(term.1) > domains.root_min(term.1));
        costly.map(|term| domains.owner(term.1.var).variable()).collect()
    }

    /// Grows regions from random seeds, through small scopes rather than large ones.
    fn free_by_walks(&mut self, graph: &Graph, seeds: &[usize], freed: &mut Freed) {
        let mut reached = vec![false; graph.scopes_of.len()];
        let mut region: Vec<usize> = Vec::new();
        let reseed_period = [8, 64, usize::MAX][self.random.usize(..3)];
        for step in 0..50 * freed.missing {
            let mut next = None;
            if region.is_empty() || step % reseed_period == 0 {
                let any = self.pool.views[self.random.usize(..self.pool.views.len())].var.variable();
                next = Some(self.random.choice(seeds).copied().unwrap_or(any));
            } else if let scopes @ [_, ..] = &graph.scopes_of[region[self.random.usize(..region.len())]][..] {
                let mut any_scope = || &graph.scopes[scopes[self.random.usize(..scopes.len())] as usize];
                let scope = std::cmp::min_by_key(any_scope(), any_scope(), |scope| scope.len());
                next = Some(scope[self.random.usize(..scope.len())] as usize);
            }
            next.into_iter().for_each(|next| {
                graph.for_each_origin(next, |var| {
                    if !std::mem::replace(&mut reached[var], true) {
                        region.push(var);
                        self.pool.place(var).into_iter().for_each(|place| freed.add(place));
                    }
                });
            });
            if freed.missing == 0 {
                break;
            }
        }
    }

    fn free_tour_stretches(&mut self, freed: &mut Freed) {
        let tour = &self.shapes.tours[self.random.usize(..self.shapes.tours.len())].next;
        let pieces = self.random.usize(1..=4);
        let length = (self.size * tour.len() as f64 / pieces as f64).ceil() as usize;
        let mut on_stretch = vec![false; tour.len()];
        for _ in 0..pieces {
            let mut node = self.random.usize(..tour.len());
            for _ in 0..length {
                on_stretch[node] = true;
                node = self.value(tour[node]) as usize;
            }
        }
        // Everything else, such as times and loads, follows from the tour.
        freed.marks.fill(true);
        for (view, _) in tour.iter().zip(on_stretch).filter(|(_, free)| !free) {
            self.pool.place(view.var.variable()).into_iter().for_each(|place| freed.marks[place] = false);
        }
        freed.missing = 0;
    }

    fn keep_by_propagation(&mut self, free: usize, search: &mut Assumed) -> Result<(), Halt> {
        let mut order = self.pool.views.clone();
        self.random.shuffle(&mut order);
        let mut counted = vec![false; order.len()];
        let (mut open, mut touched) = (order.len(), Vec::new());
        // Large pools are fixed several variables at a time, to bound the number of propagations.
        let batch = 1 + order.len() / 100;
        while open > free {
            let seen = search.domains().event_count();
            for _ in 0..batch {
                let near = (!touched.is_empty()).then(|| touched.swap_remove(self.random.usize(..touched.len())));
                let Some(view) = near.or_else(|| order.pop()) else { return Ok(()) };
                if search.domains().contains(view, self.value(view)) {
                    search.require(self.keep(view))?;
                }
            }
            search.settle()?;
            touched.truncate(8);
            for place in search.domains().changed_since(seen).filter_map(|var| self.pool.place(var.variable())) {
                if !search.domains().is_fixed(self.pool.views[place]) {
                    touched.push(self.pool.views[place]);
                } else if !std::mem::replace(&mut counted[place], true) {
                    open -= 1;
                }
            }
        }
        Ok(())
    }
}
