//! A set of small numbers that gives a random one in constant time.

use fastrand::Rng;

const ABSENT: u32 = u32::MAX;

pub struct Members {
    list: Vec<u32>,
    places: Vec<u32>,
}

impl Members {
    /// For numbers below `count`.
    pub fn new(count: usize) -> Self {
        Self { list: Vec::new(), places: vec![ABSENT; count] }
    }

    #[inline]
    pub fn set(&mut self, number: u32, is_member: bool) {
        let place = self.places[number as usize];
        if is_member && place == ABSENT {
            self.places[number as usize] = self.list.len() as u32;
            self.list.push(number);
        } else if !is_member && place != ABSENT {
            self.list.swap_remove(place as usize);
            self.list.get(place as usize).inspect(|&&moved| self.places[moved as usize] = place);
            self.places[number as usize] = ABSENT;
        }
    }

    pub fn any(&self, random: &mut Rng) -> Option<u32> {
        random.choice(&self.list).copied()
    }
}

impl std::ops::Deref for Members {
    type Target = [u32];

    fn deref(&self) -> &[u32] {
        &self.list
    }
}
