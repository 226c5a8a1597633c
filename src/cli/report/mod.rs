//! `--report`: one page about a run, which needs no other file.

mod chart;
mod html;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::Result;
use chart::{Chart, Point};
use html::{Row, Text, table};

use super::aims::Aim;
use super::files;
use super::printer::Ending;
use super::progress::{History, gap};
use crate::model::{Goal, Model};
use crate::search::{LiveStatistics, Statistic, Statistics};
use crate::solve::stages::Listing;

const PAGE: files::Output = files::Output { flag: "--report", extension: "html", name: "the report" };
const MOST_PREDICATES: usize = 12;
/// Each pair of the first goals gets a chart of the front.
const MOST_CHARTED_GOALS: usize = 3;
/// A bound is left out of the chart while it is so many times as far from the best objective as any other figure.
const FARTHEST_BOUND: f64 = 5.0;

pub struct Report {
    path: PathBuf,
    title: String,
    live: LiveStatistics,
}

impl Report {
    /// Fails before the search, and not after it, if the page cannot be written.
    pub fn open(path: &Path, input: Option<&Path>, live: &LiveStatistics) -> Result<Self> {
        PAGE.check(path, input)?;
        live.ask_for_structure();
        let title = path.file_stem().unwrap_or_default().to_string_lossy().into();
        Ok(Self { path: path.into(), title, live: live.clone() })
    }

    /// `task` is `None` if the run ended before the model was read.
    pub fn write(
        &self,
        task: Option<&(&Model, Aim)>,
        ending: &Ending,
        history: &History,
        time: Duration,
    ) -> Result<()> {
        let (title, style) = (Text(&self.title), include_str!("style.css"));
        let mut page = format!(
            "<!DOCTYPE html>\n<html lang=\"en\">\n<meta charset=\"utf-8\">\n\
             <meta name=\"viewport\" content=\"width=device-width\">\n<title>{title}: Pawl report</title>\n\
             <style>\n{style}</style>\n<h1>{title}</h1>\n"
        );
        page += &summary(ending, time);
        if let Some((model, aim)) = task {
            let listing = ending.listing.iter();
            page.extend(listing.map(|listing| solutions(model, listing, matches!(aim, Aim::Pareto))));
            page.extend(progress(model, history, time));
        }
        page += &time_spent(ending, time);
        page.extend(task.map(|(model, _)| contents(model, &self.live.structure())));
        PAGE.write(&self.path, &(page + "</html>\n"))
    }
}

fn summary(ending: &Ending, time: Duration) -> String {
    let (objective, statistics) = (ending.objective.as_ref(), ending.statistics.as_ref());
    let bound = statistics.and_then(|statistics| statistics.bound.as_ref());
    let figures = [
        ("Solutions", Some(ending.solutions.to_string())),
        ("Objective", objective.map(Statistic::to_string)),
        ("Bound", bound.map(Statistic::to_string)),
        ("Gap", gap(objective, bound).map(|gap| format!("{gap:.1}%"))),
        ("Failures", statistics.map(|statistics| statistics.counters.failures.to_string())),
    ];
    let (names, values): (Vec<_>, Vec<_>) =
        figures.into_iter().filter_map(|(name, value)| Some((name.to_owned(), value?))).unzip();
    let (version, verdict, seconds) = (env!("CARGO_PKG_VERSION"), ending.verdict(), time.as_secs_f64());
    format!("<p>Pawl {version} {verdict} after {seconds:.2} s.</p>\n{}", table(&names, [(values, None)]))
}

/// The compiler's own names would tell a reader nothing.
fn goal_name(model: &Model, goal: &Goal, rank: usize) -> String {
    let name = goal.objective().and_then(|objective| objective.var()).map(|id| &*model.variables[id.index()].name);
    let name = name
        .filter(|name| !name.starts_with("X_INTRODUCED"))
        .map_or_else(|| format!("goal {}", rank + 1), String::from);
    format!("{name}, {}", if matches!(goal, Goal::Maximize(_)) { "maximised" } else { "minimised" })
}

fn progress(model: &Model, history: &History, time: Duration) -> Option<String> {
    let (objective, end) = (&history.objective.0, time.as_secs_f64());
    let (&(_, last), &(_, last_bound)) =
        (objective.last().or(history.bound.0.last())?, history.bound.0.last().or(objective.last())?);
    let reach = objective
        .iter()
        .map(|step| step.1)
        .chain([last_bound])
        .fold(0.0, |reach, value| (value - last).abs().max(reach));
    let is_near = |step: &Point| reach == 0.0 || (step.1 - last).abs() <= FARTHEST_BOUND * reach;
    let bound = Vec::from_iter(history.bound.0.iter().copied().filter(is_near));
    let points = [objective, &bound[..], &[(0.0, last), (end, last)]].concat();
    let mut chart = Chart::new(&points, ["seconds", &goal_name(model, &model.goal, 0)]);
    chart.steps(&bound, end, "second");
    chart.steps(objective, end, "first");
    chart.dots(objective, 2.5);
    let legend = "<p><b class=\"first\">Best objective</b> and <b class=\"second\">bound</b></p>";
    Some(format!("<h2>Objective and bound over time</h2>\n{legend}\n{}", chart.svg()))
}

fn solutions(model: &Model, listing: &Listing, is_front: bool) -> String {
    let names = Vec::from_iter(model.goals().enumerate().map(|(rank, goal)| goal_name(model, goal, rank)));
    let values = |solution| Vec::from_iter(model.goals().filter_map(|goal| Statistic::objective(goal, solution)));
    let rows = Vec::from_iter(listing.solutions.iter().map(|solution| values(solution)));
    let heading = if is_front { "Pareto front" } else { "Diverse solutions" };
    let mut section = format!("<h2>{heading}</h2>\n<p>{}</p>\n", Text(&listing.remark));
    let charted = if is_front && !rows.is_empty() { names.len().min(MOST_CHARTED_GOALS) } else { 0 };
    for (across, up) in (0..charted).flat_map(|up| (0..up).map(move |across| (across, up))) {
        let points = Vec::from_iter(rows.iter().filter_map(|row| row[across].number().zip(row[up].number())));
        let mut chart = Chart::new(&points, [&names[across], &names[up]]);
        chart.dots(&points, 4.5);
        section += &chart.svg();
    }
    let row = |(values, number): (&Vec<Statistic>, u64)| {
        (Vec::from_iter([number.to_string()].into_iter().chain(values.iter().map(Statistic::to_string))), None)
    };
    section + &table(&[&["Solution".into()], &names[..]].concat(), rows.iter().zip(1..).map(row))
}

fn time_spent(ending: &Ending, time: Duration) -> String {
    let (total, read) = (time.as_secs_f64(), ending.read_time.unwrap_or(time).as_secs_f64());
    let (default, mut parts) = (Statistics::default(), vec![("Reading".to_owned(), read, None)]);
    let counters = &ending.statistics.as_ref().unwrap_or(&default).counters;
    let prepared = if counters.init_time.is_zero() { total - read } else { counters.init_time.as_secs_f64() };
    parts.push(("Presolve and set-up".into(), prepared, None));
    let (searched, mut strategies) = ((total - read - prepared).max(0.0), counters.strategies.clone());
    strategies.sort_by_key(|share| std::cmp::Reverse(share.work));
    let work = strategies.iter().map(|share| share.work as f64).sum::<f64>();
    let shares = strategies.iter().filter(|share| share.work as f64 > 0.001 * work || share.improvements > 0);
    parts.extend(shares.map(|share| {
        (
            format!("Search: {}", share.kind.name()),
            searched * share.work as f64 / work.max(1.0),
            Some(share.improvements),
        )
    }));
    parts.extend((work == 0.0).then(|| ("Search".into(), searched, None)));
    let row = |(name, seconds, improvements): (String, f64, Option<u64>)| -> Row {
        let improvements = improvements.map(|count| count.to_string()).unwrap_or_default();
        (vec![name, format!("{seconds:.2}"), improvements], Some(seconds / total.max(1e-9)))
    };
    let relaxation = 100.0 * counters.relaxation.work as f64 / counters.work.max(1) as f64;
    format!(
        "<h2>Where the time went</h2>\n<p>The search's time is divided by each strategy's counted work. \
         The linear relaxation did {relaxation:.0}% of that work.</p>\n{}",
        table(&["Step", "Seconds", "Improvements", ""].map(String::from), parts.into_iter().map(row))
    )
}

fn contents(model: &Model, structure: &[String]) -> String {
    let recognised = match structure {
        [] => "<p>No schedule, route, roster, assignment or packing.</p>".into(),
        lines => format!("<ul>{}</ul>", String::from_iter(lines.iter().map(|line| format!("<li>{}</li>", Text(line))))),
    };
    let mut counts = BTreeMap::<_, usize>::new();
    for constraint in &model.constraints {
        *counts.entry((constraint.predicate.name(), constraint.reification.suffix())).or_default() += 1;
    }
    let mut counts = Vec::from_iter(counts);
    counts.sort_by_key(|(_, count)| std::cmp::Reverse(*count));
    let (variables, constraints) = (model.variables.len(), model.constraints.len());
    let row = |((name, suffix), count): ((&str, &str), usize)| {
        (vec![format!("{name}{suffix}"), count.to_string()], Some(count as f64 / constraints as f64))
    };
    format!(
        "<h2>What was recognised</h2>\n{recognised}\n<h2>The compiled model</h2>\n\
         <p>{variables} variables and {constraints} constraints.</p>\n{}",
        table(&["Predicate", "Constraints", ""].map(String::from), counts.into_iter().take(MOST_PREDICATES).map(row))
    )
}
