//! One search by several teams, which share no memory: the ranks of an MPI job, or the threads of a repeatable run.
//!
//! The teams form a tree, with the one that prints at its root. Each has a [`Courier`](courier::Courier), which looks
//! to its threads like one more thread, and talks only to its neighbours in the tree.

mod backlog;
mod courier;
mod edge;
mod job;
mod link;
mod lockstep;
mod message;
#[cfg(feature = "mpi")]
mod mpi;
#[cfg(test)]
mod protocol_tests;
mod transport;
mod wire;

pub use courier::Site;
pub use job::Job;
pub use link::{Link, Pacing};
pub use lockstep::Lockstep;
pub use message::{Message, Report};
#[cfg(feature = "mpi")]
pub use mpi::connect;
pub use transport::{Place, Transport};
pub use wire::Wire;
