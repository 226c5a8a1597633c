//! Linear back-off: what keeps failing is tried less and less often.

#[derive(Clone, Copy, Debug)]
pub struct Backoff {
    /// So many misses add one to the pause,
    patience: u32,
    /// up to this.
    longest_pause: u32,
    misses: u32,
    /// The chances that are still to be skipped.
    pause: u32,
}

impl Backoff {
    pub const fn new(patience: u32, longest_pause: u32) -> Self {
        Self { patience, longest_pause, misses: 0, pause: 0 }
    }

    /// Whether this chance is to be taken. If not, the pause gets shorter.
    #[inline]
    pub fn is_due(&mut self) -> bool {
        let is_due = self.pause == 0;
        self.pause -= u32::from(!is_due);
        is_due
    }

    /// After a try. A success ends the pause, and halves the misses.
    #[inline]
    pub fn note(&mut self, is_success: bool) {
        let most = self.patience.saturating_mul(self.longest_pause);
        self.misses = if is_success { self.misses / 2 } else { self.misses.saturating_add(1).min(most) };
        self.pause = if is_success { 0 } else { self.misses / self.patience };
    }

    pub fn pause(&self) -> u32 {
        self.pause
    }

    pub fn pause_at_least(&mut self, chances: u32) {
        self.pause = self.pause.max(chances);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn pauses_grow_to_their_limit_and_end_with_a_success() {
        let mut backoff = Backoff::new(2, 3);
        let tried = Vec::from_iter((0..28).filter(|&chance| {
            let is_due = backoff.is_due();
            if is_due {
                backoff.note(chance == 19);
            }
            is_due
        }));
        assert_eq!(tried, [0, 1, 3, 5, 8, 11, 15, 19, 20, 23, 26]);
    }
}
