//! How to draw a call of each predicate that `mznlib` overrides.

use crate::draw::{Draw, Range, around, list, show};
use crate::is_minizinc_2_10;

pub struct Global {
    pub name: &'static str,
    /// The file of `mznlib` that its calls reach, without `.mzn`. It also stands for its `_reif` file.
    pub file: &'static str,
    pub draw: fn(&mut Draw, &str) -> Call,
}

pub struct Call {
    pub includes: Vec<String>,
    pub text: String,
    /// What the call means where MiniZinc's decomposition is wrong or aborts.
    definition: Option<String>,
}

impl Call {
    fn of(include: &str, name: &str, arguments: &[&str]) -> Self {
        Self { includes: vec![include.into()], text: format!("{name}({})", list(arguments)), definition: None }
    }

    fn builtin(text: String) -> Self {
        Self { includes: Vec::new(), text, definition: None }
    }

    fn defined_if(self, is_needed: bool, definition: impl Into<String>) -> Self {
        Self { definition: is_needed.then(|| definition.into()).or(self.definition), ..self }
    }

    pub fn meaning(&self) -> &str {
        self.definition.as_ref().unwrap_or(&self.text)
    }
}

/// A call of a predicate that has a file of its own name.
fn call(name: &str, arguments: &[&str]) -> Call {
    Call::of(name, name, arguments)
}

const fn global(name: &'static str, file: &'static str, draw: fn(&mut Draw, &str) -> Call) -> Global {
    Global { name, file, draw }
}

pub const FAMILIES: [&[Global]; 7] = [PERMUTATIONS, COUNTING, SCHEDULING, EXTENSION, ORDER, GRAPHS, BUILTINS];

pub const PERMUTATIONS: &[Global] = &[
    global("all_different", "fzn_all_different_int", all_different),
    global("alldifferent_except", "fzn_alldifferent_except", all_different_except),
    global("alldifferent_except_0", "fzn_alldifferent_except_0", all_different),
    global("circuit", "fzn_circuit", circuit),
    global("subcircuit", "fzn_subcircuit", circuit),
    global("inverse", "fzn_inverse", inverse),
];

fn all_different(draw: &mut Draw, name: &str) -> Call {
    let items = draw.indices(0..=4);
    call(name, &[&draw.ints(&items, -1..=2)])
}

fn all_different_except(draw: &mut Draw, name: &str) -> Call {
    let items = draw.indices(0..=4);
    call(name, &[&draw.ints(&items, -1..=2), &draw.subset(0..=3)])
}

fn circuit(draw: &mut Draw, name: &str) -> Call {
    let nodes = draw.indices(0..=4);
    // MiniZinc 2.6.4 takes the least index of an empty array.
    call(name, &[&draw.array(&[&nodes], "var int", |draw| draw.index(&nodes))]).defined_if(nodes.is_empty(), "true")
}

fn inverse(draw: &mut Draw, name: &str) -> Call {
    // Two functions on three values leave too little room for variables.
    let longest = if draw.chance(0.3) { 3 } else { 2 };
    let from = draw.indices(0..=longest);
    let length = from.clone().count() as i64;
    let lengths = if draw.chance(0.8) { length..=length } else { 0..=3 };
    let to = draw.indices(lengths);
    let mut function = |from, to| draw.array(&[from], "var int", |draw| draw.index(to));
    call(name, &[&function(&from, &to), &function(&to, &from)])
}

pub const COUNTING: &[Global] = &[
    global("count_eq", "fzn_count_eq", count),
    global("count_neq", "fzn_count_neq", count),
    global("count_leq", "fzn_count_leq", count),
    global("count_lt", "fzn_count_lt", count),
    global("count_geq", "fzn_count_geq", count),
    global("count_gt", "fzn_count_gt", count),
    global("among", "fzn_among", among),
    global("member", "fzn_member_int", member),
    global("nvalue", "fzn_nvalue", nvalue),
    global("global_cardinality", "fzn_global_cardinality", cardinality),
    global("global_cardinality_closed", "fzn_global_cardinality_closed", cardinality),
    global("global_cardinality_low_up", "fzn_global_cardinality_low_up", cardinality_limits),
    global("global_cardinality_low_up_closed", "fzn_global_cardinality_low_up_closed", cardinality_limits),
    global("bin_packing", "fzn_bin_packing", bin_packing),
    global("bin_packing_capa", "fzn_bin_packing_capa", bins),
    global("bin_packing_load", "fzn_bin_packing_load", bins),
];

fn count(draw: &mut Draw, name: &str) -> Call {
    let (items, value, count) = (draw.indices(0..=3), draw.int(0..=2), draw.int(-1..=3));
    call(name, &[&draw.ints(&items, 0..=2), &value, &count])
}

fn among(draw: &mut Draw, name: &str) -> Call {
    let items = draw.indices(0..=4);
    call(name, &[&draw.int(-1..=3), &draw.ints(&items, -1..=1), &draw.subset(-1..=2)])
}

fn member(draw: &mut Draw, name: &str) -> Call {
    let (items, value) = (draw.indices(0..=3), draw.int(-1..=2));
    call(name, &[&draw.ints(&items, -1..=2), &value])
}

fn nvalue(draw: &mut Draw, name: &str) -> Call {
    let (items, count) = (draw.indices(0..=4), draw.int(0..=3));
    // MiniZinc 2.6.4 takes the bounds of an empty array.
    call(name, &[&count, &draw.ints(&items, -1..=1)]).defined_if(items.is_empty(), format!("{count} = 0"))
}

fn cardinality(draw: &mut Draw, name: &str) -> Call {
    let (items, cover) = (draw.indices(0..=3), draw.indices(0..=3));
    let items = draw.ints(&items, 0..=2);
    call(name, &[&items, &draw.numbers(&cover, 0..=2), &draw.ints(&cover, 0..=2)])
}

fn cardinality_limits(draw: &mut Draw, name: &str) -> Call {
    // MiniZinc asserts that neither array is empty, unless that makes no difference.
    let (items, cover) = (draw.indices(1..=4), draw.indices(1..=3));
    let (least, most) = (draw.numbers(&cover, -1..=2), draw.numbers(&cover, 1..=4));
    call(name, &[&draw.ints(&items, 0..=2), &draw.numbers(&cover, 0..=2), &least, &most])
}

/// The fewest items of an array whose bounds MiniZinc 2.6.4 takes before any solver's library sees it.
fn fewest_items() -> i64 {
    if is_minizinc_2_10() { 0 } else { 1 }
}

fn bin_packing(draw: &mut Draw, name: &str) -> Call {
    let (items, spread) = (draw.indices(fewest_items()..=4), if draw.chance(0.3) { "20 * " } else { "" });
    let bins = draw.array(&[&items], "var int", |draw| format!("{spread}{}", draw.int(-1..=1)));
    call(name, &[&draw.number(0..=4).to_string(), &bins, &draw.numbers(&items, 0..=3)])
}

fn bins(draw: &mut Draw, name: &str) -> Call {
    let (items, bins) = (draw.indices(fewest_items()..=3), draw.indices(fewest_items()..=3));
    let chosen = draw.array(&[&items], "var int", |draw| draw.index(&bins));
    let sizes = if name.ends_with("load") { draw.ints(&bins, 0..=3) } else { draw.numbers(&bins, 0..=4) };
    call(name, &[&sizes, &chosen, &draw.numbers(&items, 0..=2)])
}

pub const SCHEDULING: &[Global] = &[
    global("cumulative", "fzn_cumulative", cumulative),
    global("cumulative_opt", "fzn_cumulative_opt", cumulative),
    global("cumulatives", "fzn_cumulatives", cumulatives),
    global("disjunctive", "fzn_disjunctive", disjunctive),
    global("disjunctive_opt", "fzn_disjunctive_opt", disjunctive),
    global("disjunctive_strict", "fzn_disjunctive_strict", disjunctive),
    global("disjunctive_strict_opt", "fzn_disjunctive_strict_opt", disjunctive),
    global("diffn", "fzn_diffn", rectangles),
    global("diffn_nonstrict", "fzn_diffn_nonstrict", rectangles),
    global("diffn_k", "fzn_diffn_k", boxes),
    global("diffn_nonstrict_k", "fzn_diffn_nonstrict_k", boxes),
];

fn starts(draw: &mut Draw, name: &str, tasks: &Range) -> String {
    if name.ends_with("_opt") { draw.optionals(tasks, -1..=1) } else { draw.ints(tasks, -1..=1) }
}

fn cumulative(draw: &mut Draw, name: &str) -> Call {
    let (tasks, capacity) = (draw.indices(0..=3), draw.index(&(0..=3)));
    let starts = starts(draw, name, &tasks);
    Call::of(name, "cumulative", &[&starts, &draw.naturals(&tasks, 2), &draw.naturals(&tasks, 2), &capacity])
}

fn cumulatives(draw: &mut Draw, name: &str) -> Call {
    let (tasks, machines) = (draw.indices(0..=3), draw.indices(1..=2));
    let (is_upper, least) = (draw.chance(0.7), if draw.chance(0.7) { 0 } else { -1 });
    let machine = draw.array(&[&tasks], "var int", |draw| draw.bounded(machines.clone()));
    let (start, duration) = (draw.ints(&tasks, 0..=2), draw.naturals(&tasks, 2));
    let (usage, bound) = (draw.ints(&tasks, least..=2), draw.ints(&machines, least..=3));
    let arguments = [&start[..], &duration, &usage, &machine, &bound, &is_upper.to_string()];
    if is_minizinc_2_10() {
        return call(name, &arguments);
    }
    // MiniZinc 2.6.4 has no such global.
    let (tasks, sense) = (show(&tasks), if is_upper { "<=" } else { ">=" });
    let definition = format!(
        "forall (m in {}, t in 0..3) (let {{ array [int] of var bool: runs = array1d({tasks},
            [{machine}[i] = m /\\ {start}[i] <= t /\\ t < {start}[i] + {duration}[i] | i in {tasks}]) }} in
        exists (runs) -> sum (i in {tasks}) (runs[i] * {usage}[i]) {sense} {bound}[m])",
        show(&machines)
    );
    let text = format!("fzn_cumulatives({}, {})", list(arguments), machines.start());
    Call { includes: vec!["fzn_cumulatives".into()], text, definition: Some(definition) }
}

fn disjunctive(draw: &mut Draw, name: &str) -> Call {
    // Unless it is strict, MiniZinc takes the bounds of the durations, so there must be some.
    let is_strict = name.contains("strict");
    let tasks = draw.indices(if is_strict { 0..=3 } else { 1..=3 });
    let starts = starts(draw, name, &tasks);
    let durations = if draw.chance(0.7) {
        draw.naturals(&tasks, 2)
    } else {
        draw.array(&[&tasks], "var int", |draw| draw.bounded(-1..=2))
    };
    Call::of(name, name.trim_end_matches("_opt"), &[&starts, &durations])
}

fn size(draw: &mut Draw) -> String {
    draw.index(&(0..=2))
}

fn rectangles(draw: &mut Draw, name: &str) -> Call {
    let boxes = draw.indices(0..=3);
    let (x, width) = (draw.ints(&boxes, -1..=1), draw.array(&[&boxes], "var int", size));
    call(name, &[&x, &draw.ints(&boxes, 0..=1), &width, &draw.array(&[&boxes], "var int", size)])
}

fn boxes(draw: &mut Draw, name: &str) -> Call {
    let axes = [&draw.indices(0..=3), &draw.indices(0..=3)];
    call(name, &[&draw.array(&axes, "var int", |draw| draw.int(0..=1)), &draw.array(&axes, "var int", size)])
}

pub const EXTENSION: &[Global] = &[
    global("table", "fzn_table_int", table),
    global("table of Booleans", "fzn_table_bool", table),
    global("regular", "fzn_regular", automaton),
    global("regular over a set", "fzn_regular_set", automaton),
    global("regular_nfa", "fzn_regular_nfa", automaton),
    global("regular_nfa over a set", "fzn_regular_nfa_set", automaton),
    global("cost_regular", "fzn_cost_regular", automaton),
    global("mdd", "fzn_mdd", diagram),
    global("mdd_nondet", "fzn_mdd_nondet", diagram),
    global("cost_mdd", "fzn_cost_mdd", diagram),
];

/// The predicate in a name such as "regular over a set".
fn predicate(name: &str) -> &str {
    name.split(' ').next().unwrap()
}

fn table(draw: &mut Draw, name: &str) -> Call {
    let (rows, columns) = (draw.indices(0..=5), draw.indices(0..=3));
    // An empty matrix does not keep its index sets.
    let rows = if columns.is_empty() { columns.clone() } else { rows };
    let (items, cells) = if name.ends_with("Booleans") {
        (draw.bools(&columns), draw.array(&[&rows, &columns], "bool", |draw| draw.chance(0.5)))
    } else {
        (draw.ints(&columns, -1..=1), draw.array(&[&rows, &columns], "int", |draw| draw.number(-1..=1)))
    };
    // MiniZinc takes the least index of the rows.
    call("table", &[&items, &cells]).defined_if(rows.is_empty(), "false")
}

fn automaton(draw: &mut Draw, name: &str) -> Call {
    let (positions, states) = (draw.indices(0..=4), 1..=draw.length(1..=3));
    let symbols = if name.ends_with("set") { draw.indices(1..=3) } else { 1..=draw.length(1..=3) };
    let alphabet = if name.ends_with("set") { show(&symbols) } else { symbols.end().to_string() };
    let total = (name == "cost_regular").then(|| draw.int(-1..=3));
    let word = draw.array(&[&positions], "var int", |draw| draw.index(&symbols));
    let transitions = if name.contains("nfa") {
        draw.array(&[&states, &symbols], "set of int", |draw| draw.subset(states.clone()))
    } else {
        draw.array(&[&states, &symbols], "int", |draw| draw.number(0..=*states.end()))
    };
    let (start, accepting) = (draw.number(states.clone()).to_string(), draw.subset(states.clone()));
    let mut of_empty_word = format!("{start} in {accepting}");
    let mut arguments = vec![word, states.end().to_string(), alphabet, transitions, start, accepting];
    if let Some(total) = total {
        of_empty_word += &format!(" /\\ {total} = 0");
        arguments.extend([draw.array(&[&states, &symbols], "int", |draw| draw.number(-1..=2)), total]);
    }
    // MiniZinc takes the least index of an empty word.
    call(predicate(name), &[&list(arguments)]).defined_if(positions.is_empty(), of_empty_word)
}

fn diagram(draw: &mut Draw, name: &str) -> Call {
    let positions = draw.indices(0..=3);
    let depth = positions.clone().count() as i64;
    let total = (name == "cost_mdd").then(|| draw.int(-1..=3));
    let word = draw.ints(&positions, -1..=1);
    // The root, and two nodes on each further level.
    let levels: Vec<_> = (1..=(2 * depth - 1).max(1)).map(|node| node / 2 + 1).collect();
    let (mut from, mut labels, mut costs, mut to) = (Vec::new(), Vec::new(), Vec::new(), Vec::new());
    // What must hold on each way from the root to each node, and what the way costs.
    let mut ways = vec![Vec::new(); levels.len() + 1];
    ways[1].push(("true".to_owned(), 0));
    for (node, &level) in (1..).zip(&levels).filter(|&(_, &level)| level <= depth) {
        let edge_of_value = [0; 3].map(|_| draw.number(0..=2));
        for edge in 0..draw.length(0..=3) {
            let own = list((-1..).zip(edge_of_value).filter(|&(_, of)| of == edge).map(|(value, _)| value));
            let label = if name == "mdd_nondet" { draw.subset(-1..=1) } else { format!("{{{own}}}") };
            let (cost, target) = (draw.number(-1..=2), if level == depth { 0 } else { 2 * level + draw.number(0..=1) });
            for (way, spent) in ways[node].clone() {
                ways[target as usize].push((format!("{way} /\\ array1d({word})[{level}] in {label}"), spent + cost));
            }
            from.push(node);
            labels.push(label);
            costs.push(cost);
            to.push(target);
        }
    }
    let costs = total.as_ref().map_or(String::new(), |_| format!("[{}], ", list(costs)));
    let (nodes, edges) = (format!("{}, [{}]", levels.len(), list(&levels)), from.len());
    let edges = format!("{edges}, [{}], [{}], {costs}[{}]", list(from), list(labels), list(to));
    let pays = |spent| total.as_ref().map_or(String::new(), |total| format!(" /\\ {total} = {spent}"));
    let definition = format!("exists([{}])", list(ways[0].iter().map(|(way, spent)| format!("{way}{}", pays(spent)))));
    // MiniZinc takes a level for an index of the word. Its `cost_mdd` also fails on dead ends and negative costs.
    call(name, &[&list([&word, &nodes, &edges].into_iter().chain(&total))])
        .defined_if(*positions.start() != 1 || total.is_some(), definition)
}

pub const ORDER: &[Global] = &[
    global("lex_less", "fzn_lex_less_int", lexicographic),
    global("lex_less of Booleans", "fzn_lex_less_bool", lexicographic),
    global("lex_lesseq", "fzn_lex_lesseq_int", lexicographic),
    global("lex_lesseq of Booleans", "fzn_lex_lesseq_bool", lexicographic),
    global("maximum_arg", "fzn_arg_max_int", extreme_index),
    global("maximum_arg of Booleans", "fzn_arg_max_bool", extreme_index),
    global("minimum_arg", "fzn_arg_min_int", extreme_index),
    global("minimum_arg of Booleans", "fzn_arg_min_bool", extreme_index),
    global("value_precede", "fzn_value_precede_int", precedence),
    global("value_precede of sets", "fzn_value_precede_set", precedence),
    global("value_precede_chain", "fzn_value_precede_chain_int", chain),
    global("value_precede_chain of sets", "fzn_value_precede_chain_set", chain),
    global("seq_precede_chain", "fzn_seq_precede_chain_int", sequence),
    global("seq_precede_chain of sets", "fzn_seq_precede_chain_set", sequence),
];

/// An array of the type that the name ends with.
fn items(draw: &mut Draw, name: &str, indices: &Range, range: Range) -> String {
    match name.split_once(" of ") {
        Some((_, "Booleans")) => draw.bools(indices),
        Some((_, "sets")) => draw.sets(indices, range),
        Some((_, "floats")) => draw.array(&[indices], "var float", |draw| float(draw, range.clone())),
        _ => draw.ints(indices, range),
    }
}

fn float(draw: &mut Draw, halves: Range) -> String {
    format!("0.5 * {}", draw.bounded(halves))
}

fn lexicographic(draw: &mut Draw, name: &str) -> Call {
    let [left, right] = [0; 2].map(|_| draw.indices(0..=3));
    call(predicate(name), &[&items(draw, name, &left, -1..=1), &items(draw, name, &right, -1..=1)])
}

fn extreme_index(draw: &mut Draw, name: &str) -> Call {
    let indices = draw.indices(0..=4);
    let index = draw.index(&indices);
    let call = call(predicate(name), &[&items(draw, name, &indices, -1..=1), &index]);
    // In MiniZinc 2.6.4 one file needs the other. MiniZinc also takes the least index of an empty array.
    Call { includes: vec!["arg_max".into(), "arg_min".into()], ..call }.defined_if(indices.is_empty(), "false")
}

/// Over sets Pawl leaves the root to MiniZinc, and 2.6.4 takes the least index of an empty array.
fn precedence_indices(draw: &mut Draw, name: &str) -> Range {
    draw.indices(if name.ends_with("sets") { fewest_items()..=3 } else { 0..=4 })
}

fn precedence(draw: &mut Draw, name: &str) -> Call {
    let (indices, values) = (precedence_indices(draw, name), list([0; 2].map(|_| draw.number(0..=2))));
    call(predicate(name), &[&values, &items(draw, name, &indices, 0..=2)]).defined_if(indices.is_empty(), "true")
}

fn chain(draw: &mut Draw, name: &str) -> Call {
    let (indices, order) = (precedence_indices(draw, name), draw.indices(name.ends_with("sets").into()..=4));
    call(predicate(name), &[&draw.numbers(&order, -1..=3), &items(draw, name, &indices, 0..=3)])
        .defined_if(indices.is_empty() || order.is_empty(), "true")
}

fn sequence(draw: &mut Draw, name: &str) -> Call {
    let indices = precedence_indices(draw, name);
    let items = items(draw, name, &indices, -1..=3);
    // MiniZinc keeps a running maximum of at least 0 within the items' bounds, which may all be negative.
    let definition = format!("seq_precede_chain([0] ++ {items})");
    call(predicate(name), &[&items]).defined_if(!name.ends_with("sets"), definition)
}

pub const GRAPHS: &[Global] = &[
    global("connected", "fzn_connected", graph),
    global("dconnected", "fzn_dconnected", graph),
    global("dag", "fzn_dag", graph),
    global("reachable", "fzn_reachable_enum", graph),
    global("dreachable", "fzn_dreachable_enum", graph),
    global("tree", "fzn_tree_enum", graph),
    global("dtree", "fzn_dtree_enum", graph),
    global("path", "fzn_path_enum", graph),
    global("dpath", "fzn_dpath_enum", graph),
    global("reachable with sizes", "fzn_reachable_int", graph),
    global("dreachable with sizes", "fzn_dreachable_int", graph),
    global("tree with sizes", "fzn_tree_int", graph),
    global("dtree with sizes", "fzn_dtree_int", graph),
    global("path with sizes", "fzn_path_int", graph),
    global("dpath with sizes", "fzn_dpath_int", graph),
    global("steiner with sizes", "fzn_steiner", graph),
    global("dsteiner with sizes", "fzn_dsteiner", graph),
    global("weighted_spanning_tree with sizes", "fzn_wst", graph),
    global("d_weighted_spanning_tree with sizes", "fzn_dwst", graph),
];

fn graph(draw: &mut Draw, name: &str) -> Call {
    let (has_sizes, name) = (name.ends_with("sizes"), predicate(name));
    let undirected = if name == "dag" { name } else { name.trim_start_matches(['d', '_']) };
    let nodes = if has_sizes { 1..=draw.length(0..=3) } else { draw.indices(0..=3) };
    let most_edges = if nodes.is_empty() { 0 } else { 4 };
    let edges = if has_sizes { 1..=draw.length(0..=most_edges) } else { draw.indices(0..=most_edges) };
    // With sizes, MiniZinc does not assert that the ends are nodes. An edge that leaves the graph cannot be chosen.
    let ends = if has_sizes && draw.chance(0.2) { around(&nodes) } else { nodes.clone() };
    let mut arguments = Vec::from_iter(has_sizes.then(|| list([nodes.end(), edges.end()])));
    arguments.extend([0; 2].map(|_| draw.numbers(&edges, ends.clone())));
    let is_weighted = ["steiner", "weighted_spanning_tree"].contains(&undirected);
    let total = is_weighted.then(|| draw.int(-1..=3));
    arguments.extend(is_weighted.then(|| draw.numbers(&edges, -1..=2)));
    let roots = match undirected {
        "connected" | "dag" => 0,
        "path" => 2,
        _ => usize::from(!is_weighted || name != undirected),
    };
    arguments.extend((0..roots).map(|_| draw.index(&nodes)));
    arguments.extend((undirected != "weighted_spanning_tree").then(|| draw.bools(&nodes)));
    arguments.push(draw.bools(&edges));
    arguments.extend(total);
    // MiniZinc indexes the empty array of nodes.
    Call::of(undirected, name, &[&list(arguments)]).defined_if(nodes.is_empty(), (name == "dag").to_string())
}

pub const BUILTINS: &[Global] = &[
    global("element", "redefinitions-2.0.2", element),
    global("element of Booleans", "redefinitions-2.0.2", element),
    global("element of sets", "redefinitions-2.0.2", element),
    global("element of floats", "redefinitions-2.0.2", element),
    global("symmetry_breaking_constraint", "redefinitions-2.0.2", marked),
    global("redundant_constraint", "redefinitions-2.0.2", marked),
    global("clause", "redefinitions-2.0", clause),
    global("max", "redefinitions-2.0", extremum),
    global("min", "redefinitions-2.0", extremum),
    global("max of floats", "redefinitions-2.0", extremum),
    global("min of floats", "redefinitions-2.0", extremum),
    global("pow", "redefinitions-2.2.1", power),
    global("if", "fzn_if_then_else_var_int", conditional),
    global("if of Booleans", "fzn_if_then_else_var_bool", conditional),
    global("if of constant integers", "fzn_if_then_else_int", conditional),
    global("if of constant Booleans", "fzn_if_then_else_bool", conditional),
];

/// One value of the type that the name ends with.
fn item(draw: &mut Draw, name: &str) -> String {
    match name.split_once(" of ") {
        Some((_, "Booleans")) => draw.bool(),
        Some((_, "sets")) => draw.set(0..=1),
        Some((_, "floats")) => float(draw, -1..=1),
        Some((_, "constant integers")) => draw.number(-1..=1).to_string(),
        Some((_, "constant Booleans")) => draw.chance(0.5).to_string(),
        _ => draw.int(-1..=1),
    }
}

fn element(draw: &mut Draw, name: &str) -> Call {
    // MiniZinc 2.6.4 loses the type of an empty array that it indexes.
    let indices = draw.indices(fewest_items()..=3);
    let (index, result) = (draw.index(&indices), item(draw, name));
    // It also refutes an equation between sets whose upper bounds are disjoint.
    let relation = if name.ends_with("sets") { "subset" } else { "=" };
    Call::builtin(format!("{}[{index}] {relation} {result}", items(draw, name, &indices, -1..=1)))
}

fn marked(draw: &mut Draw, name: &str) -> Call {
    Call::builtin(format!("{name}({} < {})", draw.int(0..=2), draw.int(0..=2)))
}

fn clause(draw: &mut Draw, name: &str) -> Call {
    let [positive, negative] = [0; 2].map(|_| draw.indices(0..=3));
    Call::builtin(format!("{name}({}, {})", draw.bools(&positive), draw.bools(&negative)))
}

fn extremum(draw: &mut Draw, name: &str) -> Call {
    // MiniZinc aborts on the extremum of no floats.
    let (indices, result) = (draw.indices(name.ends_with("floats").into()..=5), item(draw, name));
    Call::builtin(format!("{}({}) = {result}", predicate(name), items(draw, name, &indices, -1..=1)))
}

fn power(draw: &mut Draw, name: &str) -> Call {
    // With a negative exponent, MiniZinc 2.6.4 loses the base 0 under reification before any solver's library sees it.
    let least = if is_minizinc_2_10() { -2 } else { 0 };
    let (base, exponent, result) = (draw.int(-2..=2), draw.number(least..=4), draw.int(-8..=9));
    Call::builtin(format!("{name}({base}, {exponent}) = {result}"))
}

fn conditional(draw: &mut Draw, name: &str) -> Call {
    let result = if name.ends_with("Booleans") { draw.bool() } else { draw.int(-1..=1) };
    let branches: Vec<_> =
        (0..draw.length(1..=3)).map(|_| format!("{} then {}", draw.bool(), item(draw, name))).collect();
    Call::builtin(format!("{result} = if {} else {} endif", branches.join(" elseif "), item(draw, name)))
}
