//! The one thread that calls MPI. It moves bytes between a [`Wire`] and the neighbours, and sleeps in between, since
//! MPI's own waiting keeps a core busy.

use std::collections::BTreeMap;
use std::sync::mpsc::{self, Receiver, Sender};
use std::time::Duration;

use anyhow::{Context, Result, anyhow};
use mpi::Threading;
use mpi::point_to_point::MatchedReceiveVec;
use mpi::topology::SimpleCommunicator;
use mpi::traits::{Communicator, Destination, Source};

use super::message::Message;
use super::transport::Place;
use super::wire::{Envelope, Wire, encode};

/// A message goes in pieces of at most this size, since MPI counts in 32 bits.
const PIECE_BYTES: usize = 1 << 20;
/// The tags: a piece that more follow, a message's last piece, a sign of life, and a rank's last word.
const MORE: i32 = 0;
const LAST: i32 = 1;
const ALIVE: i32 = 2;
const BYE: i32 = 3;
const NAP: Duration = Duration::from_millis(1);
const SENDING_NAP: Duration = Duration::from_micros(100);
/// Time is counted in naps, so that a job that was suspended does not take its neighbours for dead.
const HEARTBEAT: Duration = Duration::from_secs(1);
const LONGEST_SILENCE: Duration = Duration::from_secs(60);
const NO_THREADS: &str =
    "this MPI library allows no threads (MPI_THREAD_SINGLE): Pawl needs MPI_THREAD_FUNNELED or more";

/// Joins the job. The function that comes with the wire leaves it, and with it this rank's neighbours and so all
/// ranks. It waits at most so long, and says whether MPI was shut down in order.
pub fn connect() -> Result<(Wire, impl FnOnce(Duration) -> bool + Send)> {
    let ((outgoing, unsent), (arrived, incoming)) = (mpsc::channel(), mpsc::channel());
    let ((joined, place), (leave, leaving), (left, has_left)) = (mpsc::channel(), mpsc::channel(), mpsc::channel());
    let work = move || {
        let Some((universe, level)) = mpi::initialize_with_threading(Threading::Funneled) else { return };
        if level < Threading::Funneled {
            let _ = joined.send(Err(anyhow!(NO_THREADS)));
            // Shutting down would wait for any rank whose library is better.
            return std::mem::forget(universe);
        }
        let world = universe.world();
        let place = Place { rank: world.rank() as usize, ranks: world.size() as usize };
        let _ = joined.send(Ok(place));
        let neighbours = place.neighbours().map(|rank| (rank, Neighbour::default())).collect();
        if (Pump { world: &world, neighbours, arrived, slept: Duration::ZERO }).run(&unsent, &leaving) {
            drop(universe);
            let _ = left.send(());
        } else {
            // Shutting down would wait for the rank that is lost.
            std::mem::forget(universe);
        }
    };
    std::thread::Builder::new().name("mpi".into()).spawn(work).context("cannot start the thread for MPI")?;
    let wire = Wire::new(place.recv().ok().context("cannot start MPI")??, outgoing, incoming);
    Ok((wire, move |patience| {
        let _ = leave.send(());
        has_left.recv_timeout(patience).is_ok()
    }))
}

#[derive(Default)]
struct Neighbour {
    pieces: Vec<u8>,
    last_heard: Duration,
    has_left: bool,
}

struct Pump<'a> {
    world: &'a SimpleCommunicator,
    neighbours: BTreeMap<usize, Neighbour>,
    arrived: Sender<Envelope>,
    slept: Duration,
}

impl Pump<'_> {
    /// Until this rank or a neighbour leaves. False if a neighbour is lost.
    fn run(&mut self, unsent: &Receiver<Envelope>, leaving: &Receiver<()>) -> bool {
        let mut last_beat = Duration::ZERO;
        while leaving.try_recv().is_err() && !self.neighbours.values().any(|neighbour| neighbour.has_left) {
            let first = unsent.recv_timeout(NAP).inspect_err(|_| self.slept += NAP).ok();
            let envelopes: Vec<Envelope> = first.into_iter().chain(unsent.try_iter()).collect();
            self.send(envelopes.iter().flat_map(|(to, bytes)| {
                let last = bytes.len().div_ceil(PIECE_BYTES) - 1;
                let pieces = bytes.chunks(PIECE_BYTES).enumerate();
                pieces.map(move |(at, piece)| (*to, if at == last { LAST } else { MORE }, piece))
            }));
            if self.slept > last_beat + HEARTBEAT {
                last_beat = self.slept;
                self.send_to_all(ALIVE);
            }
            if !self.receive() {
                return false;
            }
        }
        // After its last word a rank sends nothing, so MPI ends with no message under way.
        self.send_to_all(BYE);
        while self.neighbours.values().any(|neighbour| !neighbour.has_left) {
            self.nap(NAP);
            if !self.receive() {
                return false;
            }
        }
        true
    }

    fn nap(&mut self, length: Duration) {
        std::thread::sleep(length);
        self.slept += length;
    }

    fn send_to_all(&mut self, tag: i32) {
        let ranks: Vec<usize> = self.neighbours.keys().copied().collect();
        self.send(ranks.into_iter().map(|rank| (rank, tag, &[0][..])));
    }

    /// Goes on receiving until all is sent, since the neighbour may be sending too.
    fn send<'b>(&mut self, pieces: impl Iterator<Item = (usize, i32, &'b [u8])>) {
        let (world, pieces) = (self.world, Vec::from_iter(pieces));
        mpi::request::scope(|scope| {
            let start = |&(to, tag, piece): &(usize, i32, &'b [u8])| {
                world.process_at_rank(to as i32).immediate_send_with_tag(scope, piece, tag)
            };
            for mut request in pieces.iter().map(start).collect::<Vec<_>>() {
                while let Err(pending) = request.test() {
                    request = pending;
                    // A request cannot be given up. If its receiver is lost, the team hears of it and ends the process.
                    let is_well = self.receive();
                    self.nap(if is_well { SENDING_NAP } else { HEARTBEAT });
                }
            }
        });
    }

    /// False if a neighbour is lost.
    fn receive(&mut self) -> bool {
        while let Some(probed) = self.world.any_process().immediate_matched_probe() {
            let (piece, status) = probed.matched_receive_vec::<u8>();
            let from = status.source_rank() as usize;
            let neighbour = self.neighbours.get_mut(&from).expect("only neighbours write");
            neighbour.last_heard = self.slept;
            neighbour.has_left |= status.tag() == BYE;
            if matches!(status.tag(), MORE | LAST) {
                neighbour.pieces.extend(piece);
            }
            if status.tag() == LAST {
                let _ = self.arrived.send((from, std::mem::take(&mut neighbour.pieces)));
            }
        }
        let is_silent =
            |neighbour: &Neighbour| !neighbour.has_left && self.slept > neighbour.last_heard + LONGEST_SILENCE;
        let Some((&rank, _)) = self.neighbours.iter().find(|(_, neighbour)| is_silent(neighbour)) else { return true };
        let _ = self.arrived.send((rank, encode(&Message::Lost("it has been silent for a minute".into()))));
        false
    }
}
