//! Activity lists, in which each activity comes after its predecessors.

use super::instance::Instance;

pub struct Lister {
    is_marked: Vec<bool>,
    moved: Vec<u32>,
    keyed: Vec<(i64, u32)>,
    counts: Vec<u32>,
}

impl Lister {
    pub fn new(count: usize) -> Self {
        Self { is_marked: vec![false; count], moved: Vec::new(), keyed: Vec::new(), counts: Vec::new() }
    }

    /// Sorts a list by a key, stably. A predecessor with a greater key still goes first.
    pub fn sort(&mut self, instance: &Instance, order: &mut Vec<u32>, key: impl Fn(u32) -> i64) {
        self.keyed.clear();
        self.keyed.extend(order.drain(..).map(|activity| (key(activity), activity)));
        self.sort_keyed();
        let mut path = Vec::new();
        for &(_, activity) in &self.keyed {
            let mut next = Some((activity, 0));
            while let Some((activity, seen)) = next {
                let links = &instance.predecessors.of(activity)[seen..];
                if let Some(at) = links.iter().position(|link| !self.is_marked[link.activity as usize]) {
                    path.push((activity, seen + at + 1));
                    next = Some((links[at].activity, 0));
                    continue;
                }
                order.extend((!std::mem::replace(&mut self.is_marked[activity as usize], true)).then_some(activity));
                next = path.pop();
            }
        }
        self.is_marked.fill(false);
    }

    /// By counting where the keys are close, as the starts of a project are.
    fn sort_keyed(&mut self) {
        let keys = self.keyed.iter().map(|entry| entry.0);
        let (least, most) = keys.fold((i64::MAX, i64::MIN), |(least, most), key| (least.min(key), most.max(key)));
        if most.abs_diff(least) > 6 * self.keyed.len() as u64 {
            return self.keyed.sort_by_key(|entry| entry.0);
        }
        self.counts.clear();
        self.counts.resize((most - least) as usize + 2, 0);
        self.keyed.iter().for_each(|entry| self.counts[(entry.0 - least) as usize + 1] += 1);
        (1..self.counts.len()).for_each(|at| self.counts[at] += self.counts[at - 1]);
        self.moved.resize(self.keyed.len(), 0);
        for &(key, activity) in &self.keyed {
            let place = &mut self.counts[(key - least) as usize];
            self.moved[*place as usize] = activity;
            *place += 1;
        }
        self.keyed.iter_mut().zip(self.moved.drain(..)).for_each(|(entry, activity)| entry.1 = activity);
    }

    /// Moves the activity at `from` just past the one at `to`, with those in between that `depends` ties to it or to
    /// each other. It is given an activity, and which are moving. If the one at `to` is tied too, nothing moves.
    #[inline]
    pub fn shift(&mut self, order: &mut [u32], from: usize, to: usize, depends: impl Fn(u32, &[bool]) -> bool) -> bool {
        let window = &mut order[from.min(to)..=from.max(to)];
        if to < from {
            window.reverse();
        }
        for (at, &activity) in window.iter().enumerate() {
            if at == 0 || depends(activity, &self.is_marked) {
                self.is_marked[activity as usize] = true;
                self.moved.push(activity);
            }
        }
        let is_free = self.moved.last() != window.last();
        if is_free {
            let mut kept = 0;
            for at in 0..window.len() {
                window[kept] = window[at];
                kept += usize::from(!self.is_marked[window[at] as usize]);
            }
            window[kept..].copy_from_slice(&self.moved);
        }
        self.moved.drain(..).for_each(|activity| self.is_marked[activity as usize] = false);
        if to < from {
            window.reverse();
        }
        is_free
    }

    /// The same, along the precedences.
    pub fn shift_in_list(&mut self, instance: &Instance, order: &mut [u32], from: usize, to: usize) -> bool {
        let links = if from < to { &instance.predecessors } else { &instance.successors };
        self.shift(order, from, to, |own, is_moving| links.of(own).iter().any(|link| is_moving[link.activity as usize]))
    }
}
