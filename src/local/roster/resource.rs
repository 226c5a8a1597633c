//! A long sum of a row that is kept beside its diagram, and the Lagrangian multiplier that stands for its limits.

use std::collections::BTreeMap;

use crate::structure::sums::{Range, hull};

pub const MOST_RESOURCES: usize = 8;

pub type Multipliers = [Multiplier; MOST_RESOURCES];

#[derive(Hash)]
pub struct Resource {
    /// By cell.
    pub weights: Vec<i64>,
    largest_weight: i64,
    /// By layer: the totals from which its limits can still be met.
    windows: Vec<Range>,
}

impl Resource {
    pub fn new(by_layer: BTreeMap<usize, Vec<i64>>, first_cells: &[usize], mut window: Range) -> Self {
        let (mut weights, mut windows) = (vec![0; first_cells[first_cells.len() - 1]], Vec::new());
        for (layer, own) in by_layer {
            weights[first_cells[layer]..first_cells[layer + 1]].copy_from_slice(&own);
        }
        for cells in first_cells.windows(2).rev() {
            windows.push(window);
            let (least, most) = hull(weights[cells[0]..cells[1]].iter().copied());
            window = (window.0 - most, window.1 - least);
        }
        windows.reverse();
        Self { largest_weight: weights.iter().map(|weight| weight.abs()).fold(1, i64::max), weights, windows }
    }

    pub fn used(&self, cells: impl Iterator<Item = usize>) -> i64 {
        cells.map(|cell| self.weights[cell]).sum()
    }

    /// Adds a cell, and returns whether the limits can still be met.
    #[inline]
    pub fn take(&self, layer: usize, cell: usize, used: &mut i64) -> bool {
        *used += self.weights[cell];
        (self.windows[layer].0..=self.windows[layer].1).contains(used)
    }
}

/// Positive for the upper limit, and negative for the lower.
#[derive(Clone, Copy, Default)]
pub struct Multiplier {
    pub value: f64,
    /// Its last change. A step grows while it keeps its direction, and shrinks when it turns.
    step: f64,
}

impl Multiplier {
    /// Follows the subgradient of a shortest path that used so much. Gives nothing if that is zero.
    /// `spread` is the size of a cell's price.
    pub fn adjust(&mut self, resource: &Resource, used: i64, spread: f64) -> Option<()> {
        let (low, high) = resource.windows[resource.windows.len() - 1];
        let aim = if self.value > 0.0 {
            high
        } else if self.value < 0.0 {
            low
        } else {
            used.clamp(low, high)
        };
        let (direction, unit) = (
            Some(used - aim).filter(|&excess| excess != 0)?.signum() as f64,
            spread.max(1e-3) / resource.largest_weight as f64,
        );
        let size = self.step.abs() * if self.step * direction > 0.0 { 1.6 } else { 0.5 };
        self.step = direction * size.clamp(0.01 * unit, unit);
        self.value = if self.value * (self.value + self.step) < 0.0 { 0.0 } else { self.value + self.step };
        Some(())
    }
}
