//! Takes the parts of an explanation as they come, for a person or for a program.

use std::io::Write;

use anyhow::{Context, Result};
use serde_json::{Value, json};

use super::bounds::Bounds;
use super::findings::{Diagnosis, Remedy, Witness};
use super::shortfall::Shortfall;
use super::{json, report};
use crate::minizinc::source::Source;

pub struct Answer<'a> {
    source: &'a Source,
    /// The object so far, if JSON is wanted.
    object: Option<Value>,
    out: &'a mut dyn Write,
}

impl<'a> Answer<'a> {
    pub fn new(source: &'a Source, as_json: bool, out: &'a mut dyn Write) -> Self {
        Self { source, object: as_json.then(|| json!({})), out }
    }

    pub fn diagnosis(&mut self, diagnosis: &Diagnosis) -> Result<()> {
        let source = self.source;
        let status = match diagnosis {
            Diagnosis::Satisfiable(solution) => {
                self.part("solution", || json::witness(solution), || report::satisfiable(solution))?;
                "satisfiable"
            }
            Diagnosis::Conflict(conflict) => {
                self.part("conflict", || json::conflict(source, conflict), || report::conflict(source, conflict))?;
                "unsatisfiable"
            }
            Diagnosis::OutOfTime => return self.part("status", || json!("unknown"), || report::OUT_OF_TIME.into()),
        };
        self.part("status", || json!(status), String::new)
    }

    pub fn bounds(&mut self, bounds: &Bounds) -> Result<()> {
        let source = self.source;
        self.part("bounds", || json::bounds(source, bounds), || report::bounds(source, bounds))
    }

    pub fn shortfalls(&mut self, shortfalls: &[Shortfall]) -> Result<()> {
        let source = self.source;
        self.part("shortfalls", || json::shortfalls(source, shortfalls), || report::shortfalls(source, shortfalls))
    }

    /// The solution that the first shortfall allows.
    pub fn moved(&mut self, solution: &Witness) -> Result<()> {
        self.part("solution", || json::witness(solution), || report::moved(solution))
    }

    pub fn remedy(&mut self, remedy: &Remedy) -> Result<()> {
        let source = self.source;
        if let Remedy::Drop(repair) = remedy {
            self.part("solution", || json::witness(&repair.solution), String::new)?;
        }
        self.part("repair", || json::remedy(source, remedy), || report::remedy(source, remedy))
    }

    pub fn finish(mut self) -> Result<()> {
        self.object.take().map_or(Ok(()), |object| self.say(&format!("{object:#}\n")))
    }

    fn part(&mut self, key: &str, value: impl FnOnce() -> Value, text: impl FnOnce() -> String) -> Result<()> {
        let Some(object) = &mut self.object else { return self.say(&text()) };
        object[key] = value();
        Ok(())
    }

    fn say(&mut self, text: &str) -> Result<()> {
        self.out.write_all(text.as_bytes()).and_then(|()| self.out.flush()).context("cannot write the answer")
    }
}
