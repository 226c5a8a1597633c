//! Checkpoints from releases that took more float constants for fractions, some of them wrongly.
//!
//! Such a file speaks of other numerators, and its nogoods may rest on a misread constant. Its solution is kept.

use std::path::Path;

use anyhow::Context;

use super::file;
use super::format::{self, Body, Progress};
use crate::model::Model;
use crate::presolve::scaling::Scaled;
use crate::presolve::scaling::fraction::Fraction;
use crate::search::fingerprint;

/// Rewrites the file if it is such a checkpoint of this model. [`super::Writer::open`] reports any other's faults.
pub fn migrate(path: &Path, model: &Model, scaled: Option<&Scaled>) -> anyhow::Result<()> {
    let Some(earlier) = Scaled::with_reading(model, Fraction::nearest) else { return Ok(()) };
    let [was, is] = [&earlier.model, scaled.map_or(model, |scaled| &scaled.model)].map(fingerprint::of_model);
    let body = (was != is).then(|| serde_json::from_slice(&file::read(path).ok()??).ok()).flatten();
    let Some(body) = body.filter(|body: &Body<Progress>| body.model == was) else { return Ok(()) };
    let solution = body.solution.map(format::load_solution).filter(|solution| earlier.model.check(solution).is_ok());
    let solution = solution.map(|solution| earlier.restore(solution)).filter(|solution| model.check(solution).is_ok());
    let solution = match scaled {
        Some(scaled) => solution.map(|found| scaled.project(&found)).filter(|found| scaled.model.check(found).is_ok()),
        None => solution,
    };
    log::warn!(
        "the release that wrote {} read a float constant differently, so the search keeps only its best solution",
        path.display()
    );
    let body = Body::<Progress> {
        model: is,
        enumerating: body.enumerating,
        finished: false,
        solution: solution.as_ref().map(format::save_solution),
        bound: None,
        printed: String::new(),
        progress: None,
    };
    let bytes = serde_json::to_vec(&body).expect("a checkpoint has no maps");
    file::write(path, &bytes).with_context(|| format!("cannot update the checkpoint {}", path.display()))
}
