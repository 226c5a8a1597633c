//! Many instances of a site, summed up by the values of each index.

use crate::model::IntSet;

/// More values or ranges of one index than these are not all listed.
const MOST_LISTED: usize = 8;

/// As in `d in 1..28, s in {Early, Late}`. `None` if the labels do not show these indices.
pub fn summary(indices: &[String], labels: &[String]) -> Option<String> {
    let rows = labels.iter().map(|label| values(indices, label)).collect::<Option<Vec<_>>>()?;
    let describe = |(at, index)| format!("{index} in {}", set(rows.iter().map(|row| row[at])));
    (!indices.is_empty()).then(|| Vec::from_iter(indices.iter().enumerate().map(describe)).join(", "))
}

fn values<'a>(indices: &[String], label: &'a str) -> Option<Vec<&'a str>> {
    let (mut rest, mut values) = (label.strip_prefix(&format!("{} = ", indices.first()?))?, Vec::new());
    for index in &indices[1..] {
        let (value, after) = rest.split_once(&format!(", {index} = "))?;
        values.push(value);
        rest = after;
    }
    // The instance's own name may follow.
    values.extend(rest.split(" (").next());
    Some(values)
}

fn set<'a>(values: impl Iterator<Item = &'a str> + Clone) -> String {
    let range = |&(low, high): &(i64, i64)| if low == high { low.to_string() } else { format!("{low}..{high}") };
    let mut seen = rustc_hash::FxHashSet::default();
    let mut parts = match values.clone().map(|value| value.parse().ok()).collect::<Option<IntSet>>() {
        Some(numbers) => Vec::from_iter(numbers.ranges().iter().map(range)),
        None => values.filter(|value| seen.insert(*value)).map(String::from).collect(),
    };
    if parts.len() > MOST_LISTED {
        parts.splice(MOST_LISTED - 2..parts.len() - 1, ["...".into()]);
    }
    match &parts[..] {
        [range] if range.contains("..") => range.clone(),
        _ => format!("{{{}}}", parts.join(", ")),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_index_gets_its_ranges_or_its_names() {
        let summary = |labels: Vec<String>| summary(&["d".into(), "s".into()], &labels);
        let pairs =
            [1, 2, 3, 7].iter().flat_map(|day| ["Late", "Early"].map(|shift| format!("d = {day}, s = {shift}")));
        assert_eq!(summary(pairs.collect()).unwrap(), "d in {1..3, 7}, s in {Late, Early}");
        let named = (1..=20).map(|day| format!("d = {day}, s = N{day} (cover {day})"));
        assert_eq!(summary(named.collect()).unwrap(), "d in 1..20, s in {N1, N2, N3, N4, N5, N6, ..., N20}");
        assert_eq!(summary(vec!["instance 2 of 3".into()]), None);
    }
}
