//! A transport between threads on which work stands for time, so that what arrives when is the same in every run.
//!
//! A message bears its sender's clock. A thread receives just the messages that are older than its own clock by some
//! lag, and waits until its neighbours are past that point. The thread with the least clock never waits.

use std::collections::BTreeMap;
use std::sync::{Arc, Condvar, Mutex, PoisonError};

use super::message::Message;
use super::transport::{Place, Transport};
use crate::search::lock;

#[derive(Default)]
struct Desk {
    /// No message that this thread has yet to send bears an earlier time.
    clock: u64,
    /// It receives the messages from before this time.
    horizon: u64,
    sent: u64,
    /// By time, sender, and the sender's count.
    inbox: BTreeMap<(u64, usize, u64), Message>,
}

struct Room {
    desks: Mutex<Vec<Desk>>,
    /// By thread: a neighbour's clock has moved.
    moved: Vec<Condvar>,
}

/// One thread's end.
pub struct Lockstep {
    room: Arc<Room>,
    place: Place,
}

impl Lockstep {
    pub fn between(ranks: usize) -> impl Iterator<Item = Self> {
        let desks = Mutex::new((0..ranks).map(|_| Desk::default()).collect());
        let room = Arc::new(Room { desks, moved: (0..ranks).map(|_| Condvar::new()).collect() });
        (0..ranks).map(move |rank| Self { room: Arc::clone(&room), place: Place { rank, ranks } })
    }

    pub fn clock(&self) -> u64 {
        lock(&self.room.desks)[self.place.rank].clock
    }

    /// Moves the clock forward, and waits for all messages that are older than `lag`.
    pub fn advance(&self, clock: u64, lag: u64) {
        let (rank, horizon) = (self.place.rank, clock.saturating_sub(lag));
        let mut desks = lock(&self.room.desks);
        (desks[rank].clock, desks[rank].horizon) = (clock, horizon);
        let is_behind = |place: Place, desks: &[Desk]| {
            place.neighbours().any(|neighbour| desks[neighbour].clock < desks[place.rank].horizon)
        };
        let freed = self.place.neighbours().filter(|&rank| !is_behind(Place { rank, ..self.place }, &desks));
        freed.for_each(|neighbour| self.room.moved[neighbour].notify_one());
        let waited = self.room.moved[rank].wait_while(desks, |desks| is_behind(self.place, desks));
        drop(waited.unwrap_or_else(PoisonError::into_inner));
    }
}

impl Transport for Lockstep {
    fn place(&self) -> Place {
        self.place
    }

    fn send(&self, to: usize, message: Message) {
        let mut desks = lock(&self.room.desks);
        let own = &mut desks[self.place.rank];
        own.sent += 1;
        let key = (own.clock, self.place.rank, own.sent);
        desks[to].inbox.insert(key, message);
    }

    fn receive(&self) -> Option<(usize, Message)> {
        let desk = &mut lock(&self.room.desks)[self.place.rank];
        let oldest = desk.inbox.first_entry().filter(|entry| entry.key().0 < desk.horizon)?;
        Some((oldest.key().1, oldest.remove()))
    }
}

/// However a thread ends, no other waits for it.
impl Drop for Lockstep {
    fn drop(&mut self) {
        self.place
            .neighbours()
            .for_each(|neighbour| self.send(neighbour, Message::Lost("its thread has ended".into())));
        self.advance(u64::MAX, u64::MAX);
    }
}
