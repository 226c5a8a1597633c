//! Shares time among arms: each gets a base share, and more while it pays.

/// The usual [`Bandit::bonus`].
const BONUS: f64 = 1.5;
/// Rewards fade over this share of all work so far,
const MEMORY: f64 = 0.2;
/// but no faster than over this much work.
const SHORTEST_MEMORY: f64 = 5e7;

#[derive(Clone, Default)]
struct Arm {
    share: f64,
    /// Recent rewards, and the work that earned them.
    reward: f64,
    work: f64,
    /// Work divided by weight; the arm with the least goes next (stride scheduling).
    pass: f64,
}

pub struct Bandit {
    arms: Vec<Arm>,
    total_work: f64,
    /// How much weight the best-paying arm gains, relative to all base shares together.
    bonus: f64,
}

impl Bandit {
    pub fn new(shares: impl IntoIterator<Item = f64>) -> Self {
        let arms = shares.into_iter().map(|share| Arm { share, ..Arm::default() }).collect();
        Self { arms, total_work: 0.0, bonus: BONUS }
    }

    pub fn with_bonus(self, bonus: f64) -> Self {
        Self { bonus, ..self }
    }

    /// An arm that has waited under a smaller share need not wait so long.
    pub fn set_share(&mut self, at: usize, share: f64) {
        let now = self.arms.iter().map(|arm| arm.pass).fold(f64::INFINITY, f64::min);
        let arm = &mut self.arms[at];
        if share > arm.share {
            arm.pass = now + (arm.pass - now) * arm.share / share;
        }
        arm.share = share;
    }

    /// The arm to play among those that `can` be; one must.
    pub fn choose(&mut self, can: impl Fn(usize) -> bool) -> usize {
        let playable = (0..self.arms.len()).filter(|&at| can(at));
        let chosen = playable.min_by(|&a, &b| self.arms[a].pass.total_cmp(&self.arms[b].pass)).expect("a playable arm");
        // An arm earns no credit while it cannot be played.
        let now = self.arms[chosen].pass;
        self.arms.iter_mut().for_each(|arm| arm.pass = arm.pass.max(now));
        chosen
    }

    /// How long each arm has to wait once this one has had its turn, in work.
    pub fn waits_after(&self, playing: usize, work: u64) -> impl Iterator<Item = u64> {
        let mut later = Self { arms: self.arms.clone(), ..*self };
        later.update(playing, work, 0.0);
        let now = self.arms[playing].pass;
        later.arms.into_iter().map(move |arm| (arm.pass - now) as u64)
    }

    pub fn with_waits(mut self, waits: impl Iterator<Item = u64>) -> Self {
        self.arms.iter_mut().zip(waits).for_each(|(arm, wait)| arm.pass = wait as f64);
        self
    }

    /// A reward of about one is an ordinary success.
    pub fn update(&mut self, played: usize, work: u64, reward: f64) {
        let work = work.max(1) as f64;
        self.total_work += work;
        let fading = (-work / (MEMORY * self.total_work).max(SHORTEST_MEMORY)).exp();
        for arm in &mut self.arms {
            arm.reward *= fading;
            arm.work *= fading;
        }
        self.arms[played].reward += reward;
        self.arms[played].work += work;
        let sum = |part: fn(&Arm) -> f64| self.arms.iter().map(part).sum::<f64>();
        // One lucky moment must not look like a high rate.
        let doubt = 0.1 * sum(|arm| arm.work) / self.arms.len() as f64;
        let rate = |arm: &Arm| arm.reward / (arm.work + doubt);
        let best_rate = self.arms.iter().map(rate).fold(f64::MIN_POSITIVE, f64::max);
        let freshness = sum(|arm| arm.reward).min(1.0);
        let arm = &self.arms[played];
        let weight = arm.share / sum(|arm| arm.share) + self.bonus * freshness * (rate(arm) / best_rate).powi(2);
        self.arms[played].pass += work / weight;
    }
}

/// Turns gains of any scale into rewards near one.
#[derive(Default)]
pub struct GainScale {
    pub typical: f64,
}

impl GainScale {
    pub fn reward(&mut self, gain: u64) -> f64 {
        if gain == 0 {
            return 0.0;
        }
        let gain = gain as f64;
        self.typical = if self.typical == 0.0 { gain } else { self.typical.powf(0.7) * gain.powf(0.3) };
        (gain / self.typical).clamp(0.05, 5.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn plays(bandit: &mut Bandit, paying: Option<usize>) -> [u32; 3] {
        let mut plays = [0; 3];
        for _ in 0..3000 {
            let arm = bandit.choose(|_| true);
            bandit.update(arm, 1_000_000, if Some(arm) == paying { 1.0 } else { 0.0 });
            plays[arm] += 1;
        }
        plays
    }

    #[test]
    fn time_follows_shares_and_then_rewards() {
        let mut bandit = Bandit::new([2.0, 1.0, 1.0]);
        assert_eq!(plays(&mut bandit, None), [1500, 750, 750]);
        let [first, second, third] = plays(&mut bandit, Some(2));
        assert!(third > 2000 && first > second && second > 0);
    }
}
