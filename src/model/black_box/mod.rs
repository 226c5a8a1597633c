//! MiniZinc's black boxes: functions that another program or a shared library computes.
//!
//! Nothing is started before the first call. A failure is kept for the solve to report, and ends all calls.

mod library;
mod process;

use std::fmt;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use anyhow::{Result, anyhow};
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use super::{Arg, Model, Predicate};

/// The remembered calls are forgotten once they hold so many numbers.
const MOST_REMEMBERED: usize = 1 << 20;

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Source {
    pub is_library: bool,
    pub path: String,
    pub arguments: Vec<String>,
}

/// What goes into a call, or comes out.
#[derive(Clone, Debug, Default)]
pub struct Numbers {
    pub ints: Vec<i64>,
    pub floats: Vec<f64>,
}

/// A process, or an instance of a library. It serves one thread at a time.
trait Instance: Send {
    /// `output` has the lengths that the answer must have.
    fn call(&mut self, input: &Numbers, output: &mut Numbers) -> Result<()>;
}

#[derive(Default)]
struct Pool {
    /// What the instances of a library are cloned from.
    original: Option<library::Instance>,
    idle: Vec<Box<dyn Instance>>,
    /// Calls can be slow, and the evaluator repeats those of the search.
    answers: FxHashMap<Vec<u64>, Numbers>,
    remembered: usize,
}

#[derive(Default, Serialize, Deserialize)]
pub struct BlackBox {
    pub source: Source,
    #[serde(skip)]
    pool: Mutex<Pool>,
    #[serde(skip)]
    failure: OnceLock<String>,
    #[serde(skip)]
    largest: AtomicU64,
}

impl BlackBox {
    pub fn new(source: Source) -> Arc<Self> {
        Arc::new(Self { source, ..Self::default() })
    }

    /// So many integers and floats, or `None` once a call has failed.
    pub fn call(&self, input: &Numbers, (ints, floats): (usize, usize)) -> Option<Numbers> {
        if self.failure.get().is_some() {
            return None;
        }
        let lengths = [input.ints.len(), ints, floats].map(|length| length as u64);
        let bits = input.ints.iter().map(|&value| value as u64).chain(input.floats.iter().map(|value| value.to_bits()));
        let key = Vec::from_iter(lengths.into_iter().chain(bits));
        if let Some(known) = self.pool().answers.get(&key) {
            return Some(known.clone());
        }
        let mut output = Numbers { ints: vec![0; ints], floats: vec![0.0; floats] };
        self.ask(input, &mut output).map_err(|error| self.failure.set(format!("{error:#}"))).ok()?;
        let sizes = input.ints.iter().chain(&output.ints).map(|value| value.unsigned_abs());
        self.largest.fetch_max(sizes.max().unwrap_or(0), Relaxed);
        let mut pool = self.pool();
        pool.remembered += key.len() + ints + floats;
        if pool.remembered > MOST_REMEMBERED {
            (pool.answers, pool.remembered) = Default::default();
        }
        Some(pool.answers.entry(key).or_insert(output).clone())
    }

    fn pool(&self) -> std::sync::MutexGuard<'_, Pool> {
        self.pool.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn ask(&self, input: &Numbers, output: &mut Numbers) -> Result<()> {
        let mut instance = self.pool().take(&self.source)?;
        instance.call(input, output)?;
        self.pool().idle.push(instance);
        anyhow::ensure!(output.floats.iter().all(|value| !value.is_nan()), "it has answered with NaN");
        Ok(())
    }

    /// The size of the largest integer in any call so far.
    pub fn largest(&self) -> u64 {
        self.largest.load(Relaxed)
    }

    /// Ends the processes and frees the instances that are not in use.
    pub fn close(&self) {
        *self.pool() = Pool::default();
    }
}

impl Pool {
    fn take(&mut self, source: &Source) -> Result<Box<dyn Instance>> {
        Ok(match (self.idle.pop(), &self.original) {
            (Some(idle), _) => idle,
            _ if !source.is_library => Box::new(process::Process::start(source)?),
            (_, Some(original)) => Box::new(original.duplicate()),
            (_, None) => Box::new(self.original.insert(library::Instance::load(source)?).duplicate()),
        })
    }
}

impl PartialEq for BlackBox {
    fn eq(&self, other: &Self) -> bool {
        self.source == other.source
    }
}

impl fmt::Debug for BlackBox {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        self.source.fmt(out)
    }
}

impl Predicate {
    pub fn is_black_box(self) -> bool {
        matches!(self, Self::BlackBox | Self::BlackBoxBounds)
    }
}

impl Arg {
    pub fn black_box(&self) -> &Arc<BlackBox> {
        let Arg::BlackBox(function) = self else { unreachable!("the signature promises a black box") };
        function
    }
}

impl Model {
    /// One for each constraint that has one.
    pub fn black_boxes(&self) -> impl Iterator<Item = &BlackBox> {
        let calls = self.constraints.iter().filter(|constraint| constraint.predicate.is_black_box());
        calls.filter_map(|constraint| Some(&**constraint.args.last()?.black_box()))
    }

    pub fn has_black_boxes(&self) -> bool {
        self.black_boxes().next().is_some()
    }

    /// Once a black box has failed, whatever was concluded about the model is void.
    pub fn check_black_boxes(&self) -> Result<()> {
        let failure = self.black_boxes().find_map(|function| Some((&function.source.path, function.failure.get()?)));
        failure.map_or(Ok(()), |(path, cause)| Err(anyhow!("the black box {path} has failed: {cause}")))
    }
}
