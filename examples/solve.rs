//! Solves a FlatZinc file from Rust, for ten seconds or until Enter is pressed.
//!
//! `cargo run --release --example solve examples/knapsack.fzn`

use std::ops::ControlFlow;
use std::time::Duration;

use pawl::{Model, Options, Stop};

fn main() -> pawl::Result<()> {
    let path = std::env::args_os().nth(1).ok_or_else(|| pawl::Error::msg("usage: solve FILE.fzn"))?;
    let model = Model::from_file(path)?;

    let stop = Stop::default();
    let options = Options::default().free_search(true).time_limit(Duration::from_secs(10)).stop_on(&stop);
    std::thread::spawn(move || {
        if std::io::stdin().lines().next().is_some() {
            stop.request();
        }
    });

    let outcome = model.solve(&options, |solution| {
        println!("{solution}");
        ControlFlow::Continue(())
    })?;
    println!("{:?}", outcome.status());
    Ok(())
}
