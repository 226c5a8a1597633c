//! `--repeatable`: each thread is a team of its own, with its own view of the solutions, and imports come by its work.

use std::ops::ControlFlow;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use anyhow::{Context, Result};

use super::cluster::{Job, Link, Lockstep};
use super::whole;
use crate::presolve::Presolved;
use crate::search::{Listener, Options, Outcome};

pub fn search(
    presolved: &Presolved,
    options: &Options,
    stop: &Arc<AtomicBool>,
    listener: &mut Listener,
) -> Result<Outcome> {
    let own = &Options { threads: Some(1), ..options.clone() };
    let (model, helpers) = (&Presolved::unchanged(&presolved.model), &Job::options_of_helper(own, &presolved.model));
    std::thread::scope(|scope| {
        let mut links: Vec<Link> = Lockstep::between(options.thread_count()?).map(Link::in_lockstep).collect();
        for link in links.split_off(1) {
            // The first thread hears of any error.
            let help =
                move || _ = whole::search(model, helpers, stop, &mut |_, _| ControlFlow::Continue(()), Some(link));
            std::thread::Builder::new().spawn_scoped(scope, help).context("cannot start a search thread")?;
        }
        whole::search(presolved, own, stop, listener, links.pop())
    })
}
