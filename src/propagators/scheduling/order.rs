//! A sorted order of tasks that is kept between runs.

/// Tasks with their keys. Few keys change between runs, so sorting again usually takes linear time.
pub struct Order(Vec<(i64, usize)>);

impl Order {
    pub fn new(count: usize) -> Self {
        Self((0..count).map(|task| (0, task)).collect())
    }

    #[inline]
    pub fn sort(&mut self, key: impl Fn(usize) -> i64) {
        let entries = &mut self.0[..];
        entries.iter_mut().for_each(|entry| entry.0 = key(entry.1));
        let mut moves = 0;
        for next in 1..entries.len() {
            let (entry, mut at) = (entries[next], next);
            if entries[at - 1].0 <= entry.0 {
                continue;
            }
            while at > 0 && entries[at - 1].0 > entry.0 {
                entries[at] = entries[at - 1];
                at -= 1;
            }
            entries[at] = entry;
            moves += next - at;
            if moves > 16 * entries.len() {
                return entries.sort_unstable();
            }
        }
    }

    #[inline]
    pub fn entries(&self) -> &[(i64, usize)] {
        &self.0
    }

    #[inline]
    pub fn tasks(&self) -> impl DoubleEndedIterator<Item = usize> + Clone + '_ {
        self.0.iter().map(|entry| entry.1)
    }
}
