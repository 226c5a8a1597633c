//! Tasks on machines and cumulative resources, and boxes that must not overlap.

mod capacity_check;
mod disjunctive;
mod energy;
mod no_overlap;
mod order;
mod placed_boxes;
mod profile;
mod successor;
mod task;
mod theta;
mod time_table;

use super::notes;
pub use capacity_check::CapacityCheck;
pub use disjunctive::Disjunctive;
pub use energy::EnergyWindows;
pub use no_overlap::{NoOverlap, Span};
pub use placed_boxes::PlacedBoxes;
pub use successor::Successor;
pub use task::{Demand, Task};
pub use time_table::TimeTable;

/// No time, and no total of durations, uses or energies, is further from zero, so a few of them can be added.
pub const LARGEST: i64 = 1 << 60;
