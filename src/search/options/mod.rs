//! What a user can choose about a search.

pub mod gap;
pub mod size;

use std::num::ParseIntError;
use std::path::PathBuf;
use std::time::Duration;

use anyhow::Context;
use clap::{Args, ValueEnum};
use serde::{Deserialize, Serialize};

use super::reporting::counters::Counters;
use super::reporting::live::LiveStatistics;
use crate::model::{Goal, Model, Restart};
use crate::parameters::Parameters;
use crate::relaxation::Use;
use size::Megabytes;

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum, Serialize, Deserialize)]
pub enum RestartKind {
    None,
    Constant,
    Linear,
    Luby,
    Geometric,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum, Serialize, Deserialize)]
pub enum NogoodFilter {
    None,
    Watched,
    Full,
    Light,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum, Serialize, Deserialize)]
pub enum Shortening {
    None,
    Approx,
    Minimal,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum, Default, Serialize, Deserialize)]
pub enum VarOrder {
    #[default]
    Model,
    DomWdeg,
    DomDdeg,
    Activity,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum, Default, Serialize, Deserialize)]
pub enum Switch {
    On,
    Off,
    #[default]
    Auto,
}

/// Where the profiler listens, and which of its executions this is.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Address {
    pub execution: i32,
    pub port: u16,
}

impl std::str::FromStr for Address {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let parse = |(id, port): (&str, &str)| Some(Self { execution: id.parse().ok()?, port: port.parse().ok()? });
        text.split_once(',').and_then(parse).ok_or("expected an execution number and a port, as in 1,6565")
    }
}

/// The search flags of `fzn-pawl`.
#[derive(Args, Clone, Debug, Default, Serialize, Deserialize)]
pub struct Options {
    /// Report all solutions, or all improving solutions of an optimisation
    #[arg(short = 'a', long = "all-solutions")]
    pub all_solutions: bool,

    /// Stop after this many solutions; 0 means all
    ///
    /// So does a negative number.
    #[arg(short = 'n', long = "num-solutions", value_name = "N")]
    #[arg(value_parser = solution_count, allow_negative_numbers = true)]
    pub solution_limit: Option<u64>,

    /// Free search: the model's search annotation is only a hint
    #[arg(short = 'f', long = "free-search")]
    pub free: bool,

    /// Seed of all random choices
    #[arg(short = 'r', long = "random-seed", value_name = "SEED", default_value_t = 0)]
    pub seed: u64,

    /// Number of threads; 0 means NUM_CPUS if that is set, else all cores [default: 1]
    #[arg(short = 'p', long = "parallel", value_name = "N")]
    pub threads: Option<usize>,

    /// With -p: one seed gives one run, for a little of the speed
    #[arg(long)]
    pub repeatable: bool,

    /// Stop after this many failures
    #[arg(long, value_name = "N")]
    pub fail_limit: Option<u64>,

    /// Stop after this many nodes
    #[arg(long, value_name = "N")]
    pub node_limit: Option<u64>,

    /// Stop when the best solution is within this share of its objective from the bound
    ///
    /// MiniZinc's MIP interfaces spell it --relGap, which works too.
    #[arg(long, value_name = "F", visible_alias = "relGap", value_parser = tolerated_gap)]
    pub relative_gap: Option<f64>,

    /// Stop when the best solution is within this distance of the bound
    ///
    /// MiniZinc's MIP interfaces spell it --absGap, which works too.
    #[arg(long, value_name = "F", visible_alias = "absGap", value_parser = tolerated_gap)]
    pub absolute_gap: Option<f64>,

    /// Shed clauses and nogoods near this much memory (MiB, or as in 512M or 2G), then stop; 0 means no limit [default: MEMORY_LIMIT if that is set]
    #[arg(long, value_name = "SIZE")]
    pub memory_limit: Option<Megabytes>,

    /// Save the search to this file, and resume from it if it exists
    #[arg(long, value_name = "FILE", value_hint = clap::ValueHint::FilePath)]
    pub checkpoint: Option<PathBuf>,

    /// Seconds between two checkpoints [default: 30]
    #[arg(long, value_name = "SECONDS", value_parser = seconds, requires = "checkpoint")]
    pub checkpoint_every: Option<f64>,

    /// Send the search tree to the MiniZinc IDE's profiler on this machine
    #[arg(long, value_name = "ID,PORT", allow_hyphen_values = true)]
    pub cp_profiler: Option<Address>,

    /// Restart sequence, in place of the model's
    #[arg(long, value_enum)]
    pub restart: Option<RestartKind>,

    /// Failures in one unit of the restart sequence [default: 100]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..))]
    pub restart_scale: Option<u64>,

    /// Growth factor of geometric restarts [default: 1.5]
    #[arg(long, value_name = "F", value_parser = growth_factor)]
    pub restart_base: Option<f64>,

    /// Filter for the nogoods recorded at restarts [default: light]
    #[arg(long, value_enum)]
    pub nogoods: Option<NogoodFilter>,

    /// Shortening of the nogoods recorded at restarts [default: none]
    #[arg(long, value_enum)]
    pub shorten: Option<Shortening>,

    /// Variable order, in place of the model's
    #[arg(long, value_enum, default_value_t)]
    pub var_order: VarOrder,

    /// Clause learning [default: auto, or off with --nogoods or --shorten]
    #[arg(long, value_enum)]
    pub learning: Option<Switch>,

    /// Large neighbourhood search
    #[arg(long, value_enum, default_value_t)]
    pub lns: Switch,

    /// Presolve; auto leaves it out only with --nogoods or --shorten
    #[arg(long, value_enum, default_value_t)]
    pub presolve: Switch,

    /// Linear relaxation [default: auto, or off with --nogoods or --shorten]
    #[arg(long, value_enum)]
    pub lp: Option<Switch>,

    /// Run the programs and libraries that the model names as black boxes; auto does so except in the Rust API
    #[arg(long, value_enum, default_value_t)]
    pub black_boxes: Switch,

    /// For debugging: stop if a learnt clause cuts off the last solution in this file
    #[arg(long, value_name = "FILE")]
    pub check_learnt: Option<PathBuf>,

    #[command(flatten)]
    pub parameters: Parameters,

    #[arg(skip)]
    #[serde(skip)]
    pub live: Option<LiveStatistics>,
}

const DEFAULT_RESTART_SCALE: u64 = 100;
const DEFAULT_RESTART_BASE: f64 = 1.5;
const DEFAULT_CHECKPOINT_SECONDS: f64 = 30.0;
const MOST_THREADS: usize = 1024;

/// Other FlatZinc solvers take -1 for all solutions, which here is 0.
pub fn solution_count(text: &str) -> Result<u64, ParseIntError> {
    if text.starts_with('-') { text.parse::<i64>().map(|_| 0) } else { text.parse() }
}

pub fn seconds(text: &str) -> Result<f64, String> {
    let seconds = text.parse::<f64>().ok().filter(|seconds| *seconds > 0.0);
    seconds.ok_or_else(|| "expected a positive number".into())
}

/// One of the settings that the MiniZinc Challenge passes in the environment.
fn environment<T: std::str::FromStr>(name: &str, form: &str) -> anyhow::Result<Option<T>> {
    let text = std::env::var(name).unwrap_or_default();
    let value = Some(text.trim()).filter(|text| !text.is_empty()).map(str::parse).transpose();
    value.ok().with_context(|| format!("the environment variable {name} must be {form}, not `{text}`"))
}

fn tolerated_gap(text: &str) -> Result<f64, String> {
    let gap = text.parse::<f64>().ok().filter(|gap| gap.is_finite() && *gap >= 0.0);
    gap.ok_or_else(|| "expected a number of at least 0".into())
}

fn growth_factor(text: &str) -> Result<f64, String> {
    let factor = text.parse::<f64>().ok().filter(|factor| factor.is_finite() && *factor >= 1.0);
    factor.ok_or_else(|| "expected a number of at least 1".into())
}

impl Options {
    /// Rejects combinations that cannot work.
    pub(crate) fn validate(&self) -> anyhow::Result<()> {
        anyhow::ensure!(
            self.shorten != Some(Shortening::Minimal) || self.filter() == NogoodFilter::Watched,
            "--shorten minimal needs --nogoods watched: minimal nogoods do not form an increasing sequence"
        );
        self.thread_count().map(drop)
    }

    /// A black box is code that the model's author has chosen, so a program that embeds Pawl has to allow it.
    pub(crate) fn admit(&self, model: &Model, is_embedded: bool) -> anyhow::Result<()> {
        let is_allowed = self.black_boxes == Switch::On || self.black_boxes == Switch::Auto && !is_embedded;
        let Some(function) = model.black_boxes().next().filter(|_| !is_allowed) else { return Ok(()) };
        anyhow::bail!("the model would run the black box {}: allow that with `--black-boxes on`", function.source.path)
    }

    pub(crate) fn thread_count(&self) -> anyhow::Result<usize> {
        let count = match self.threads.unwrap_or(1) {
            0 => match environment("NUM_CPUS", "a whole number")? {
                None | Some(0) => std::thread::available_parallelism().map_or(1, usize::from).min(MOST_THREADS),
                Some(count) => count,
            },
            count => count,
        };
        anyhow::ensure!(count <= MOST_THREADS, "-p asks for {count} threads, and the most is {MOST_THREADS}");
        Ok(count)
    }

    /// How many solutions of this model the caller wants.
    pub(crate) fn wanted(&self, model: &Model) -> u64 {
        match self.solution_limit {
            Some(limit @ 1..) => limit,
            None if model.goal == Goal::Satisfy && !self.all_solutions => 1,
            _ => u64::MAX,
        }
    }

    /// One solution of a listing differs from any one solution only if a later run is to go on from it.
    pub(crate) fn enumerates(&self, model: &Model) -> bool {
        model.goal == Goal::Satisfy && (self.wanted(model) > 1 || self.all_solutions && self.checkpoint.is_some())
    }

    /// With the limits that are left after searches that counted so much.
    pub(crate) fn after(&self, counters: &Counters) -> Self {
        let left = |limit: Option<u64>, used| limit.map(|limit| limit.saturating_sub(used));
        let (node_limit, fail_limit) =
            (left(self.node_limit, counters.nodes), left(self.fail_limit, counters.failures));
        Self { node_limit, fail_limit, ..self.clone() }
    }

    /// For a part of the model or a later goal. Gaps and the live bound are about the solve's own objective.
    pub(crate) fn for_other_objective(self) -> Self {
        Self { relative_gap: None, absolute_gap: None, live: self.live.map(LiveStatistics::without_bound), ..self }
    }

    /// In MiB; `None` if there is no limit.
    pub(crate) fn most_memory(&self) -> anyhow::Result<Option<u64>> {
        let limit = match self.memory_limit {
            None => environment("MEMORY_LIMIT", "a number of MiB or a size such as 2G")?,
            given => given,
        };
        Ok(limit.map(|limit| limit.0).filter(|&megabytes| megabytes > 0))
    }

    pub(crate) fn checkpoint_period(&self) -> Duration {
        Duration::try_from_secs_f64(self.checkpoint_every.unwrap_or(DEFAULT_CHECKPOINT_SECONDS))
            .unwrap_or(Duration::MAX)
    }

    pub(crate) fn filter(&self) -> NogoodFilter {
        let minimal = self.shorten == Some(Shortening::Minimal);
        self.nogoods.unwrap_or(if minimal { NogoodFilter::Watched } else { NogoodFilter::Light })
    }

    pub(crate) fn shortening(&self) -> Shortening {
        self.shorten.unwrap_or(Shortening::None)
    }

    /// Asking for the paper's filters asks for the paper's solver.
    pub(crate) fn follows_paper(&self) -> bool {
        self.nogoods.is_some() || self.shorten.is_some()
    }

    /// Whether a flag says how to search, or attaches something to the search.
    pub(crate) fn prescribes_search(&self) -> bool {
        let is_watched = self.checkpoint.is_some() || self.cp_profiler.is_some() || self.check_learnt.is_some();
        is_watched || !self.may_learn() || self.var_order != VarOrder::Model || self.restarts(None).is_some()
    }

    pub(crate) fn learning(&self) -> Switch {
        self.learning.unwrap_or(if self.follows_paper() { Switch::Off } else { Switch::Auto })
    }

    pub(crate) fn relaxation(&self) -> Use {
        match self.lp.unwrap_or(if self.follows_paper() { Switch::Off } else { Switch::Auto }) {
            Switch::On => Use::Always(u64::MAX),
            Switch::Off => Use::Never,
            Switch::Auto => Use::Paced,
        }
    }

    pub(crate) fn may_learn(&self) -> bool {
        self.learning() != Switch::Off
    }

    /// The model's restart annotation with the flags laid over it; `None` if neither says anything.
    pub(crate) fn restarts(&self, annotated: Option<Restart>) -> Option<Restart> {
        let (kind, scale, base) = match annotated {
            None => (None, None, None),
            Some(Restart::None) => (Some(RestartKind::None), None, None),
            Some(Restart::Constant(scale)) => (Some(RestartKind::Constant), Some(scale), None),
            Some(Restart::Linear(scale)) => (Some(RestartKind::Linear), Some(scale), None),
            Some(Restart::Luby(scale)) => (Some(RestartKind::Luby), Some(scale), None),
            Some(Restart::Geometric { base, scale }) => (Some(RestartKind::Geometric), Some(scale), Some(base)),
        };
        let implied =
            self.restart_base.map(|_| RestartKind::Geometric).or(self.restart_scale.map(|_| RestartKind::Luby));
        let scale = self.restart_scale.or(scale).unwrap_or(DEFAULT_RESTART_SCALE).max(1);
        let base = self.restart_base.or(base).unwrap_or(DEFAULT_RESTART_BASE);
        Some(match self.restart.or(kind).or(implied)? {
            RestartKind::None => Restart::None,
            RestartKind::Constant => Restart::Constant(scale),
            RestartKind::Linear => Restart::Linear(scale),
            RestartKind::Luby => Restart::Luby(scale),
            RestartKind::Geometric => Restart::Geometric { base, scale },
        })
    }
}
