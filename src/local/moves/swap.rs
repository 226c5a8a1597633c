//! Moves that keep the values of a group, and so its `all_different`, `inverse` or cardinality.

use fastrand::Rng;

use super::{Step, Target, any_value};
use crate::local::network::Network;

/// Free slots among which values are exchanged.
pub struct Group {
    pub slots: Vec<u32>,
    /// Whether no two may have the same value.
    pub is_distinct: bool,
}

impl Group {
    pub fn propose(
        &self,
        network: &mut Network,
        step: &mut Step,
        place: usize,
        target: Target,
        random: &mut Rng,
    ) -> Option<()> {
        let (count, old) = (self.slots.len(), network.value(target.slot));
        if self.is_distinct && target.value.is_none() && random.u32(..3) == 0 {
            let reach = 2usize << random.u32(..=count.ilog2());
            let other = random.usize(place.saturating_sub(reach)..count.min(place + reach));
            return self.reorder(network, step, place.min(other), place.max(other), random);
        }
        let is_aimed = target.value.is_some() || self.is_distinct && random.bool();
        let wanted = is_aimed.then(|| any_value(network, target, random));
        let suits =
            |&&other: &&u32| wanted.map_or(network.value(other) != old, |wanted| network.value(other) == wanted);
        let (before, after) = self.slots.split_at(random.usize(..count));
        let mut scanned = 0;
        let partner = after.iter().chain(before).inspect(|_| scanned += 1).find(suits).copied();
        network.work += 2 * scanned;
        step.push((target.slot, wanted.or(partner.map(|other| network.value(other)))?));
        step.extend(partner.map(|other| (other, old)));
        Some(())
    }

    /// Reverses a stretch of a sequence, or moves its first value to its end or back.
    fn reorder(&self, network: &Network, step: &mut Step, from: usize, to: usize, random: &mut Rng) -> Option<()> {
        let (slots, length) = (&self.slots[from..=to], to - from + 1);
        let shift = [None, Some(1), Some(length - 1)][random.usize(..3)];
        let source = |place: usize| shift.map_or(length - 1 - place, |shift| (place + shift) % length);
        step.extend((0..length).map(|place| (slots[place], network.value(slots[source(place)]))));
        (length > 1).then_some(())
    }
}

/// An array that the model prints, such as a roster, as a matrix of slots.
pub struct Matrix {
    pub cells: Vec<Option<u32>>,
    pub columns: usize,
}

impl Matrix {
    /// Exchanges a stretch of two rows, or of two columns.
    pub fn propose(&self, network: &Network, step: &mut Step, place: usize, random: &mut Rng) -> Option<()> {
        let (rows, columns) = (self.cells.len() / self.columns, self.columns);
        let mut axes = [(place / columns, rows, columns), (place % columns, columns, 1)];
        if rows == 1 || columns > 1 && random.bool() {
            axes.reverse();
        }
        let [(line, lines, line_stride), (along, length, stride)] = axes;
        let reach = if random.bool() { 3 } else { lines };
        let other = random.usize(line.saturating_sub(reach)..lines.min(line + reach + 1));
        let stretch = [1, 1, 1, 2, 2, 3, 5, length][random.usize(..8)].min(length);
        let from = along.saturating_sub(random.usize(..stretch)).min(length - stretch);
        for offset in (from..from + stretch).map(|along| along * stride) {
            let Some((a, b)) = self.cells[line * line_stride + offset].zip(self.cells[other * line_stride + offset])
            else {
                continue;
            };
            step.extend([(a, network.value(b)), (b, network.value(a))]);
        }
        (other != line).then_some(())
    }
}
