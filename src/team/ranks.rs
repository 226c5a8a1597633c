//! The ranks of an MPI job. The first solves as it would alone, and calls the others in for each search.

use std::ops::ControlFlow;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use anyhow::{Result, bail};

use super::cluster::{Job, Link, Message, Transport, Wire};
use super::{thread_count, whole};
use crate::presolve::Presolved;
use crate::search::{Listener, Options, Outcome, lock};

/// MPI is one to a process. A search takes the wire while it runs, so that one within it stays on this rank.
static WIRE: Mutex<Option<Arc<Wire>>> = Mutex::new(None);

pub const NO_MPI: &str = "this fzn-pawl was built without MPI. To get one with it, run `make install MPI=1` in Pawl's \
    source folder, or `cargo install --locked --features mpi --path .` where Open MPI and libclang are installed";

/// This process, as a rank.
pub struct Rank {
    wire: Arc<Wire>,
    leave: Box<dyn FnOnce(Duration) -> bool + Send>,
}

impl Rank {
    #[cfg(not(feature = "mpi"))]
    pub fn join() -> Result<Self> {
        bail!(NO_MPI)
    }

    /// From now on the searches of the first rank use the others.
    #[cfg(feature = "mpi")]
    pub fn join() -> Result<Self> {
        let (wire, leave) = super::cluster::connect()?;
        let wire = Arc::new(wire);
        if wire.place().rank == 0 && wire.place().ranks > 1 {
            *lock(&WIRE) = Some(Arc::clone(&wire));
        }
        Ok(Self { wire, leave: Box::new(leave) })
    }

    pub fn number(&self) -> usize {
        self.wire.place().rank
    }

    pub fn ranks(&self) -> usize {
        self.wire.place().ranks
    }

    /// On any rank but the first: takes part in its searches until it leaves.
    pub fn serve(&self, stop: &Arc<AtomicBool>) -> Result<()> {
        serve(&self.wire, stop)
    }

    /// Ends all ranks, and says whether they answered within this time.
    pub fn leave(self, patience: Duration) -> bool {
        (self.leave)(patience)
    }
}

/// Whether a search would have other ranks to help it.
pub fn has_ranks() -> bool {
    lock(&WIRE).is_some()
}

/// Searches with the other ranks, if there are any and they are free.
pub fn search(
    presolved: &Presolved,
    options: &Options,
    stop: &Arc<AtomicBool>,
    listener: &mut Listener,
) -> Option<Result<Outcome>> {
    // A model that directs its restarts describes one sequence of runs, and a black box is on one machine.
    let wire =
        lock(&WIRE).take_if(|_| !presolved.model.has_restart_functions() && !presolved.model.has_black_boxes())?;
    let outcome = whole::search(presolved, options, stop, listener, Some(Link::of_rank(Arc::clone(&wire) as _, None)));
    // Otherwise some ranks may still be in this search.
    if outcome.is_ok() && !stop.load(Relaxed) {
        *lock(&WIRE) = Some(wire);
    }
    Some(outcome)
}

pub(super) fn serve(wire: &Arc<Wire>, stop: &Arc<AtomicBool>) -> Result<()> {
    while let Some(message) = wire.wait() {
        let bytes = match message {
            Message::Job(bytes) => bytes,
            Message::Lost(cause) => bail!("a rank is lost: {cause}"),
            // The parent sent it before it had the last farewell.
            _ => continue,
        };
        wire.place().children().for_each(|child| wire.send(child, Message::Job(Arc::clone(&bytes))));
        let Job { model, options, lowering, .. } = Job::decode(&bytes)?;
        drop(bytes);
        let link = Link::of_rank(Arc::clone(wire) as _, Some(lowering));
        let presolved = Presolved::unchanged(&model);
        let options = thread_count::fitted(&presolved, &options, stop)?;
        let searched = whole::search(&presolved, &options, stop, &mut |_, _| ControlFlow::Continue(()), Some(link));
        // The first rank may leave at any time.
        if !wire.is_closed() {
            searched?;
        }
    }
    Ok(())
}
