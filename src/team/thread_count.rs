//! How many threads fit under the memory limit. One engine is built on trial, to see what a thread takes.

use std::ops::ControlFlow;
use std::sync::atomic::AtomicBool;
use std::sync::{Arc, Once};

use anyhow::{Context, Result};

use super::memory::{MemoryLimit, resident_bytes};
use super::supervisor::STACK_BYTES;
use crate::presolve::Presolved;
use crate::propagators::interned;
use crate::search::{Options, Search, Shared, Statistics};

/// A thread comes to take this many times its fresh engine: it learns, and may build a second one or a relaxation.
const GROWTH: u64 = 3;
/// The clauses and the trail of even a small model take about this much.
const LEAST_BYTES: u64 = 8 << 20;

/// The options, with fewer threads if those that they ask for would run out of memory.
pub fn fitted(presolved: &Presolved, options: &Options, stop: &Arc<AtomicBool>) -> Result<Options> {
    let asked = options.thread_count()?;
    let Some(memory) = MemoryLimit::new(options)?.filter(|_| asked > 1) else { return Ok(options.clone()) };
    let (before, shared_before) = (resident_bytes(), interned::total_bytes());
    let trial = || {
        let mut listener = |_, _: &dyn Fn() -> Statistics| ControlFlow::Continue(());
        let shared = Shared::new(presolved, options, stop, &mut listener);
        let _search = Search::new(&shared, 0).ok()?;
        Some((resident_bytes().saturating_sub(before), interned::total_bytes().saturating_sub(shared_before) as u64))
    };
    // On this thread the engine would hide in the memory that reading and presolve have freed.
    let measured = std::thread::scope(|scope| {
        let thread = std::thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, trial);
        thread.context("cannot start a search thread")?.join().ok().context(super::supervisor::ABNORMAL)
    })?;
    let Some((engine, shared)) = measured else { return Ok(options.clone()) };
    let each = LEAST_BYTES + GROWTH * engine.saturating_sub(shared);
    let fitting = (memory.usable_bytes().saturating_sub(before + shared) / each).max(1);
    if fitting >= asked as u64 {
        return Ok(options.clone());
    }
    // One solve may make many searches.
    static WARNING: Once = Once::new();
    let (limit, each) = (memory.megabytes, each >> 20);
    WARNING.call_once(|| {
        log::warn!("starting {fitting} of {asked} threads: each needs about {each} MB, and the limit is {limit} MB")
    });
    Ok(Options { threads: Some(fitting as usize), ..options.clone() })
}
