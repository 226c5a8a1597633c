//! What was recognised, in words.

use super::Structure;
use super::groups::Kind;
use super::roster::Roster;

impl Structure<'_> {
    pub fn describe(&self) -> Vec<String> {
        let mut lines = Vec::new();
        if let Some(schedule) = self.schedule() {
            let machines = schedule.resources.iter().filter(|resource| resource.is_machine).count();
            let counts = [
                ("activities", schedule.activities.len()),
                ("precedences", schedule.precedences.len()),
                ("machines", machines),
                ("shared resources", schedule.resources.len() - machines),
                ("rectangles", schedule.rectangles.len()),
            ];
            lines.push(line("A schedule", &counts));
        } else if let tasks @ 1.. = self.resources().iter().map(|resource| resource.tasks.len()).sum() {
            lines.push(line("Tasks on resources", &[("resources", self.resources().len()), ("demands", tasks)]));
        }
        if let Some(fleet) = self.fleet() {
            let counts =
                [("stops", fleet.stops), ("vehicles", fleet.vehicles), ("loads and times", fleet.dimensions.len())];
            lines.push(line("Vehicle routes", &counts));
        } else if let Some(stops) = self.longest_route() {
            lines.push(line("A tour", &[("stops", stops)]));
        }
        if let Some(assignment) = self.assignment() {
            let choices = ("choices", assignment.decisions.options.len() - 1); // The first stands for constants.
            lines.push(match Roster::find(assignment) {
                Some(roster) => {
                    line("A roster", &[("rows", roster.rows.len()), choices, ("covers", roster.covers.len())])
                }
                None => line("An assignment", &[choices]),
            });
        }
        if let Some(packing) = self.packings().iter().max_by_key(|packing| packing.demands.len()) {
            lines.push(line("A packing", &[("items", packing.demands.len()), ("bins", packing.bins.len())]));
        }
        let partitions = self.groups().iter().filter(|group| group.kind == Kind::Partition).count();
        if !self.groups().is_empty() {
            let counts = [("permutations", self.groups().len() - partitions), ("partitions", partitions)];
            lines.push(line("Groups whose values can be exchanged", &counts));
        }
        lines
    }
}

fn line(kind: &str, counts: &[(&str, usize)]) -> String {
    let counts = counts.iter().filter(|(_, count)| *count > 0).map(|(what, count)| format!("{what}: {count}"));
    format!("{kind} ({})", Vec::from_iter(counts).join(", "))
}
