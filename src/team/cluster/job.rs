//! What the root sends so that another rank can search: the presolved model and the options.

use std::sync::Arc;

use anyhow::{Context, Result};
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use crate::model::{Arg, Model};
use crate::search::{Options, Shared};

/// A constraint's number, and an argument's number in it.
type Slot = (usize, usize);

#[derive(Serialize, Deserialize)]
pub struct Job {
    pub model: Model,
    pub options: Options,
    /// The fingerprint of the root's engine. Knowledge means nothing to one that differs.
    pub lowering: String,
    /// An array that constraints share travels once: each later place of it, and its first.
    repeats: Vec<(Slot, Slot)>,
}

impl Job {
    /// The options of a team that does not print. Files, and when to stop printing, are the root's business.
    pub fn options_of_helper(root: &Options, model: &Model) -> Options {
        Options {
            all_solutions: root.enumerates(model),
            solution_limit: None,
            relative_gap: None,
            absolute_gap: None,
            checkpoint: None,
            cp_profiler: None,
            check_learnt: None,
            repeatable: false,
            ..root.clone()
        }
    }

    pub fn encode(root: &Shared, lowering: &str) -> Arc<[u8]> {
        let (mut model, mut firsts, mut repeats) = (root.model.clone(), FxHashMap::default(), Vec::new());
        for (number, constraint) in model.constraints.iter_mut().enumerate() {
            for (place, arg) in constraint.args.iter_mut().enumerate() {
                let Arg::Array(items) = arg else { continue };
                let first = *firsts.entry(Arc::as_ptr(items)).or_insert((number, place));
                if first != (number, place) {
                    repeats.push(((number, place), first));
                    *arg = Arg::Bool(false);
                }
            }
        }
        let options = Self::options_of_helper(root.options, root.model);
        let job = Self { model, options, lowering: lowering.into(), repeats };
        postcard::to_stdvec(&job).expect("a job holds no path").into()
    }

    pub fn decode(bytes: &[u8]) -> Result<Self> {
        let mut job: Self = postcard::from_bytes(bytes).context(super::wire::OTHER_BUILD)?;
        for ((number, place), (first_number, first_place)) in std::mem::take(&mut job.repeats) {
            job.model.constraints[number].args[place] = job.model.constraints[first_number].args[first_place].clone();
        }
        Ok(job)
    }
}
