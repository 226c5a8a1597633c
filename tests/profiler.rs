//! `--cp-profiler`, against a listener that reads the protocol as the IDE does.

mod common;

use std::collections::HashMap;
use std::io::Read;
use std::net::TcpListener;

use common::{COMPLETE, Deadline, Process, Run, pawl, run_flatzinc, run_minizinc};

const SOLVED: u8 = 0;
const FAILED: u8 = 1;
const BRANCH: u8 = 2;

#[derive(Debug)]
struct Node {
    /// The labels from the root down.
    path: String,
    status: u8,
    children: Vec<i32>,
}

fn take<'a>(bytes: &mut &'a [u8], count: usize) -> &'a [u8] {
    bytes.split_off(..count).unwrap()
}

fn number(bytes: &mut &[u8]) -> i32 {
    i32::from_be_bytes(take(bytes, 4).try_into().unwrap())
}

fn text<'a>(bytes: &mut &'a [u8], field: u8) -> &'a str {
    assert_eq!(take(bytes, 1), [field]);
    let length = number(bytes) as usize;
    str::from_utf8(take(bytes, length)).unwrap()
}

/// The nodes in order. Each must hang in a free place under a branch of its own restart.
fn read_tree(mut stream: &[u8]) -> Vec<Node> {
    let mut messages = Vec::new();
    while !stream.is_empty() {
        let length = u32::from_le_bytes(take(&mut stream, 4).try_into().unwrap());
        messages.push(take(&mut stream, length as usize));
    }
    let [mut start, ref middle @ .., done] = messages[..] else { panic!("too few messages") };
    assert_eq!((take(&mut start, 2), number(&mut start), done), (&[2, 3][..], 3, &[1][..]));
    assert_eq!(serde_json::from_str::<serde_json::Value>(text(&mut start, 2)).unwrap()["execution_id"], 7);
    let (mut nodes, mut places, mut restart) = (Vec::<Node>::new(), HashMap::<[i32; 3], usize>::new(), 0);
    for mut message in middle.iter().copied() {
        if take(&mut message, 1) == [3] {
            restart += 1;
            assert_eq!(text(&mut message, 2), format!("{{\"restart_id\":{restart}}}"));
            places.clear();
            continue;
        }
        let [id, parent] = [(); 2].map(|()| [(); 3].map(|()| number(&mut message)));
        let (alternative, children, status) = (number(&mut message), number(&mut message), take(&mut message, 1)[0]);
        assert_eq!((id[1], children, parent[0] == -1), (restart, 2 * i32::from(status == BRANCH), places.is_empty()));
        let mut path = String::new();
        if parent[0] != -1 {
            let parent = &mut nodes[places[&parent]];
            assert!(parent.status == BRANCH && alternative == parent.children.len() as i32 && alternative < 2);
            parent.children.push(id[0]);
            path = format!("{}/{}", parent.path, text(&mut message, 0));
        }
        assert!(message.is_empty() && places.insert(id, nodes.len()).is_none());
        nodes.push(Node { path, status, children: Vec::new() });
    }
    nodes
}

fn profile(solve: impl FnOnce(&str) -> Run) -> (Vec<Node>, String) {
    let _deadline = Deadline::start();
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let address = format!("7,{}", listener.local_addr().unwrap().port());
    let heard = std::thread::spawn(move || {
        let mut bytes = Vec::new();
        listener.accept().unwrap().0.read_to_end(&mut bytes).unwrap();
        bytes
    });
    let run = solve(&address);
    assert!(!run.stderr.contains("profiler"), "{run:?}");
    let stdout = run.success();
    (read_tree(&heard.join().unwrap()), stdout)
}

#[test]
fn the_tree_has_the_models_names() {
    let model = "var 1..3: x; solve :: int_search([x], input_order, indomain_min) satisfy;";
    let (nodes, _) = profile(|address| run_minizinc(model, &["-a", "--learning", "off", "--cp-profiler", address]));
    let expected = [
        ("", BRANCH),
        ("/x <= 1", SOLVED),
        ("/x >= 2", BRANCH),
        ("/x >= 2/x <= 2", SOLVED),
        ("/x >= 2/x >= 3", SOLVED),
    ];
    assert_eq!(Vec::from_iter(nodes.iter().map(|node| (&*node.path, node.status))), expected);
}

#[test]
fn every_kind_of_search_sends_a_well_formed_tree() {
    for flags in ["--learning off", "--learning on", "--restart luby --restart-scale 2", "-f", "--learning off -p 2"] {
        let (nodes, stdout) = profile(|address| {
            Run::of(pawl().args(flags.split(' ')).args(["-s", "--cp-profiler", address, "tests/data/ruler.fzn"]), "")
        });
        assert!(stdout.contains(COMPLETE), "{flags}");
        let failed = nodes.iter().filter(|node| node.status == FAILED).count();
        assert!(failed > 0 || flags.contains("-p"), "{flags}");
        if flags == "--learning off" {
            assert!(stdout.contains(&format!("failures={failed}\n")));
            assert!(nodes.iter().all(|node| node.status != BRANCH || node.children.len() == 2));
        }
    }
}

#[test]
fn a_profiler_that_hangs_up_costs_no_answer() {
    let _deadline = Deadline::start();
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let address = format!("7,{}", listener.local_addr().unwrap().port());
    let model = "var 1..50000: x :: output_var; solve satisfy;";
    let run = std::thread::spawn(move || run_flatzinc(model, &["-a", "--cp-profiler", &address]));
    listener.accept().unwrap().0.read_exact(&mut [0]).unwrap();
    let run = run.join().unwrap();
    assert_eq!(run.stderr.matches("warning: the profiler has gone away").count(), 1, "{}", run.stderr);
    assert!(run.success().ends_with(COMPLETE));
}

/// A profiler that stops reading holds the search up, however soon a signal asks for its statistics.
#[cfg(unix)]
#[test]
fn a_search_that_cannot_come_back_still_gives_its_statistics() {
    let (_deadline, listener) = (Deadline::start(), TcpListener::bind("127.0.0.1:0").unwrap());
    let address = format!("7,{}", listener.local_addr().unwrap().port());
    let mut command = pawl();
    command.args(["-s", "--learning", "off", "--cp-profiler", &address, "-"]);
    let search = Process::start(&mut command).fed(&common::endless_proof());
    let (mut stream, mut nodes) = (listener.accept().unwrap().0, vec![0; 2 << 20]);
    // A node takes under 100 bytes, and about every other one fails.
    stream.read_exact(&mut nodes).unwrap();
    std::thread::sleep(std::time::Duration::from_secs(3));
    search.signal("TERM");
    let stdout = search.finish().success();
    let (_, end) = common::solutions(&stdout);
    let figure = |name| end.lines().find_map(|line| line.strip_prefix(&format!("%%%mzn-stat: {name}=")));
    assert!(figure("failures").unwrap().parse::<u64>().unwrap() > 5000, "{end}");
    assert!(figure("objective") == Some("40") && figure("objectiveBound").and(figure("variables")).is_some(), "{end}");
}

#[test]
fn a_refuted_root_is_a_tree_of_one_failure() {
    for constraints in ["bool_eq(false, true)", "int_lt(x, y); constraint int_lt(y, x)"] {
        let model = format!("var 1..3: x; var 1..3: y; constraint {constraints}; solve satisfy;");
        let (nodes, stdout) = profile(|address| run_flatzinc(&model, &["--cp-profiler", address]));
        assert_eq!(
            (Vec::from_iter(nodes.iter().map(|node| node.status)), &*stdout),
            (vec![FAILED], common::UNSATISFIABLE)
        );
    }
}
