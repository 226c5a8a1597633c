//! The move that keeps a `table`: a new row, near the present one.

use fastrand::Rng;

use super::{Step, Target, any_value};
use crate::local::network::Network;
use crate::model::Arg;

const ROWS_SCANNED: usize = 300;
const ROWS_COMPARED: usize = 24;

pub struct Table<'m> {
    pub items: &'m [Arg],
    pub rows: &'m [Arg],
}

impl Table<'_> {
    pub fn propose(
        &self,
        network: &mut Network,
        step: &mut Step,
        column: usize,
        target: Target,
        random: &mut Rng,
    ) -> Option<()> {
        let (width, old) = (self.items.len(), network.value(target.slot));
        let wanted = (target.value.is_some() || random.bool()).then(|| any_value(network, target, random));
        let (before, after) = self.rows.split_at(width * random.usize(..=self.rows.len() / width));
        let mut work = 0;
        let rows = after.chunks(width).chain(before.chunks(width)).take(ROWS_SCANNED).inspect(|_| work += 4);
        let rows =
            rows.filter(|row| wanted.map_or(row[column].number() != old, |wanted| row[column].number() == wanted));
        // What a move cannot set must fit already.
        let distance = |row: &[Arg]| {
            self.items.iter().zip(row).try_fold(0, |distance, (item, value)| match item.var() {
                Some(id) if network.value(id.0) == value.number() => Some(distance),
                Some(id) if !network.slot(id.0).is_free() => Some(distance + width),
                Some(id) => network.slot(id.0).allows(value.number()).then_some(distance + 1),
                None => (item.int() == value.int()).then_some(distance),
            })
        };
        let nearest = rows.take(ROWS_COMPARED).filter_map(|row| Some((distance(row)?, row))).min_by_key(|row| row.0);
        network.work += work + 30 * width as u64;
        let changes =
            self.items.iter().zip(nearest?.1).filter_map(|(item, value)| Some((item.var()?.0, value.number())));
        step.extend(changes.filter(|change| network.slot(change.0).is_free()));
        Some(())
    }
}
