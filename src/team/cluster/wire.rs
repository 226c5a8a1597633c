//! A transport over channels of bytes, whose other ends belong to MPI or to a test.

use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::mpsc::{Receiver, Sender, TryRecvError};

use super::message::Message;
use super::transport::{Place, Transport};
use crate::search::lock;

pub const OTHER_BUILD: &str = "the ranks run different builds of fzn-pawl: install the same one on every machine";

/// A rank, and bytes for it or from it.
pub type Envelope = (usize, Vec<u8>);

pub struct Wire {
    place: Place,
    outgoing: Sender<Envelope>,
    incoming: Mutex<Receiver<Envelope>>,
    bytes_sent: AtomicU64,
    is_closed: AtomicBool,
}

pub fn encode(message: &Message) -> Vec<u8> {
    postcard::to_stdvec(message).expect("every message has an encoding")
}

impl Wire {
    #[cfg(any(test, feature = "mpi"))]
    pub fn new(place: Place, outgoing: Sender<Envelope>, incoming: Receiver<Envelope>) -> Self {
        Self {
            place,
            outgoing,
            incoming: Mutex::new(incoming),
            bytes_sent: AtomicU64::new(0),
            is_closed: AtomicBool::new(false),
        }
    }

    /// Whether a search has found that the other end has closed.
    pub fn is_closed(&self) -> bool {
        self.is_closed.load(Relaxed)
    }

    /// Sleeps until there is a message. `None` once the other end has closed.
    pub fn wait(&self) -> Option<Message> {
        lock(&self.incoming).recv().ok().map(|(_, bytes)| decode(&bytes))
    }
}

fn decode(bytes: &[u8]) -> Message {
    postcard::from_bytes(bytes).unwrap_or_else(|_| Message::Lost(OTHER_BUILD.into()))
}

impl Transport for Wire {
    fn place(&self) -> Place {
        self.place
    }

    fn send(&self, to: usize, message: Message) {
        let bytes = encode(&message);
        self.bytes_sent.fetch_add(bytes.len() as u64, Relaxed);
        // If the other end has closed, `receive` tells.
        let _ = self.outgoing.send((to, bytes));
    }

    fn receive(&self) -> Option<(usize, Message)> {
        match lock(&self.incoming).try_recv() {
            Ok((from, bytes)) => Some((from, decode(&bytes))),
            Err(TryRecvError::Empty) => None,
            Err(TryRecvError::Disconnected) if self.is_closed.swap(true, Relaxed) => None,
            Err(TryRecvError::Disconnected) => {
                Some((self.place.neighbours().next()?, Message::Lost("the job is ending".into())))
            }
        }
    }

    fn bytes_sent(&self) -> u64 {
        self.bytes_sent.load(Relaxed)
    }
}
