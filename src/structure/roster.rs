//! An assignment as a roster: rows of choices with rules of their own, such as people or rolls, joined by cover.

use petgraph::unionfind::UnionFind;

use super::assignment::Assignment;
use super::sums::Kind;

const FEWEST_ROWS: usize = 3;
const SHORTEST_ROW: usize = 5;
/// A sum joins rows into one if it reads at least one in so many of their choices. Cover reads one from each row.
const SPARSEST_RULE: usize = 4;
/// Sums that nest so densely that they read more choices than this, for each sum and choice, are not those of a roster.
const MOST_SCOPE_WORK: usize = 200;

#[derive(Default)]
pub struct Row {
    /// Each in order. The sums and automata read only these choices.
    pub choices: Vec<u32>,
    pub sums: Vec<u32>,
    pub automata: Vec<u32>,
}

pub struct Roster {
    pub rows: Vec<Row>,
    /// The sums across rows. They have no parts.
    pub covers: Vec<u32>,
}

impl Roster {
    pub fn find(assignment: &Assignment) -> Option<Self> {
        let (network, count) = (&assignment.network, assignment.decisions.options.len());
        network.sums.iter().all(|sum| sum.kind == Kind::Total).then_some(())?;
        let scopes = network.scopes(MOST_SCOPE_WORK * (count + network.sums.len()))?;
        let words = network.automata.iter().map(|automaton| automaton.word.iter().map(|symbol| symbol.choice));
        let words = Vec::from_iter(words.map(|word| Vec::from_iter(word.filter(|&choice| choice != 0))));
        words.iter().all(|word| !word.is_empty() && word.is_sorted_by(|a, b| a < b)).then_some(())?;
        let mut shortest_first = Vec::from_iter(&scopes);
        shortest_first.sort_by_key(|scope| scope.len());
        let (mut classes, mut sizes) = (UnionFind::<u32>::new(count), vec![1; count]);
        for (at, scope) in words.iter().chain(shortest_first).enumerate() {
            let mut roots = Vec::from_iter(scope.iter().map(|&choice| classes.find_mut(choice)));
            roots.sort_unstable();
            roots.dedup();
            let joined = roots.iter().map(|&root| sizes[root as usize]);
            let (size, is_extension) = (joined.clone().sum::<usize>(), joined.filter(|&size| size > 1).count() <= 1);
            if at < words.len() || is_extension || size <= SPARSEST_RULE * scope.len() {
                roots.iter().for_each(|&root| _ = classes.union(roots[0], root));
                sizes[classes.find(roots[0]) as usize] = size;
            }
        }

        let (mut rows, mut covers) = (Vec::from_iter((0..count).map(|_| Row::default())), Vec::new());
        let row_of = |choice: u32| classes.find(choice) as usize;
        (1..count as u32).for_each(|choice| rows[row_of(choice)].choices.push(choice));
        (0..).zip(&words).for_each(|(at, word)| rows[row_of(word[0])].automata.push(at));
        for (sum, scope) in (0..).zip(&scopes) {
            match scope.iter().all(|&choice| row_of(choice) == row_of(scope[0])) {
                true => rows[row_of(scope[0])].sums.push(sum),
                false => covers.push(network.sums[sum as usize].parts.is_empty().then_some(sum)?),
            }
        }
        rows.retain(|row| !row.choices.is_empty());
        let long = rows.iter().filter(|row| row.choices.len() >= SHORTEST_ROW).map(|row| row.choices.len());
        let is_roster = long.clone().count() >= FEWEST_ROWS && 2 * long.sum::<usize>() >= count && !covers.is_empty();
        is_roster.then_some(Self { rows, covers })
    }
}
