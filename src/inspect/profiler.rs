//! `--cp-profiler`: the search tree, in version 3 of the protocol of the MiniZinc IDE's profiler.

use std::io::{BufWriter, Write};
use std::net::{Ipv4Addr, Ipv6Addr, SocketAddr, TcpStream};

use serde_json::json;

use crate::engine::{Atom, Domains, IntView};
use crate::model::Model;
use crate::search::names::{Comparison, Name};
use crate::search::{Address, Halt, Leaf, Observer, Options, Shared, State};

const PROTOCOL_VERSION: i32 = 3;
/// In place of a node's number, for the parent of a root.
const NO_NODE: i32 = -1;

mod message {
    pub const NODE: u8 = 0;
    pub const DONE: u8 = 1;
    pub const START: u8 = 2;
    pub const RESTART: u8 = 3;
}

mod field {
    pub const LABEL: u8 = 0;
    pub const INFO: u8 = 2;
    pub const VERSION: u8 = 3;
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum NodeKind {
    Solved = 0,
    Failed = 1,
    Branch = 2,
    Skipped = 3,
}

/// A node whose right branch is still to come.
struct Open {
    node: i32,
    level: usize,
    decision: Atom,
}

/// It hears only of decisions and leaves, and tells from the level how far the search went back in between.
pub struct Profiler<'m> {
    /// `None` once the profiler has gone away.
    stream: Option<BufWriter<TcpStream>>,
    model: &'m Model,
    names: Vec<(Name, IntView)>,
    open: Vec<Open>,
    /// Whether the last node was a leaf.
    is_returning: bool,
    has_root: bool,
    nodes: i32,
    restarts: i32,
}

impl<'m> Profiler<'m> {
    pub fn connect(shared: &Shared<'m>, state: &State) -> Option<Self> {
        let mut profiler = Self::open(shared.presolved.original, shared.options)?;
        profiler.names = state.names(shared.presolved);
        Some(profiler)
    }

    /// Reports a solve that ended before its search began: the profiler waits for a tree all the same.
    pub fn report_no_search(model: &'m Model, options: &Options, halt: Halt) {
        if let Some(mut profiler) = Self::open(model, options) {
            profiler.visit(if halt == Halt::Exhausted { NodeKind::Failed } else { NodeKind::Skipped }, 0);
        }
    }

    fn open(model: &'m Model, options: &Options) -> Option<Self> {
        let Address { execution, port } = options.cp_profiler?;
        let loopback: [SocketAddr; 2] = [(Ipv4Addr::LOCALHOST, port).into(), (Ipv6Addr::LOCALHOST, port).into()];
        let stream = TcpStream::connect(&loopback[..]);
        let stream =
            stream.inspect_err(|cause| log::warn!("cannot reach the profiler on port {port}: {cause}")).ok()?;
        let mut profiler = Self {
            stream: Some(BufWriter::new(stream)),
            model,
            names: Vec::new(),
            open: Vec::new(),
            is_returning: false,
            has_root: false,
            nodes: 0,
            restarts: 0,
        };
        let info = json!({"has_restarts": true, "name": "Pawl", "execution_id": execution}).to_string();
        let version = [&[message::START, field::VERSION][..], &PROTOCOL_VERSION.to_be_bytes()].concat();
        profiler.send(&[version, text(field::INFO, &info)].concat(), true);
        Some(profiler)
    }

    /// The next node is the root of a new tree.
    fn restart(&mut self) {
        self.open.clear();
        self.has_root = false;
    }

    /// Sends the node that the search is at, if the tree has a place for it.
    fn visit(&mut self, kind: NodeKind, level: usize) -> bool {
        if !self.has_root {
            if self.nodes > 0 {
                self.restarts += 1;
                let info = json!({"restart_id": self.restarts}).to_string();
                self.send(&[vec![message::RESTART], text(field::INFO, &info)].concat(), false);
            }
            self.has_root = true;
            self.send_node(kind, NO_NODE, self.restarts, None);
            return true;
        }
        while let Some(jumped) = self.open.pop_if(|open| open.level > level) {
            self.send_node(NodeKind::Skipped, jumped.node, 1, Some(!jumped.decision));
        }
        match self.open.last() {
            Some(&Open { node, level: above, decision }) if above == level => {
                self.open.pop();
                self.send_node(kind, node, 1, Some(!decision));
            }
            Some(&Open { node, decision, .. }) if !self.is_returning => self.send_node(kind, node, 0, Some(decision)),
            _ => return false,
        }
        true
    }

    fn send_node(&mut self, kind: NodeKind, parent: i32, alternative: i32, edge: Option<Atom>) {
        self.nodes = self.nodes.wrapping_add(1);
        let children = if kind == NodeKind::Branch { 2 } else { 0 };
        let parent_thread = if parent == NO_NODE { -1 } else { 0 };
        let numbers = [self.nodes, self.restarts, 0, parent, self.restarts, parent_thread, alternative, children];
        let mut bytes = vec![message::NODE];
        bytes.extend(numbers.into_iter().flat_map(i32::to_be_bytes));
        bytes.push(kind as u8);
        bytes.extend(edge.into_iter().flat_map(|atom| text(field::LABEL, &self.label(atom))));
        self.send(&bytes, kind == NodeKind::Solved);
    }

    fn label(&self, atom: Atom) -> String {
        let var = atom.var.variable();
        let (name, view) = self.names.get(var).copied().unwrap_or((Name::Internal(var), atom.var.positive().view()));
        let (comparison, value) = Comparison::of(atom, view);
        let subject = match name {
            Name::Int(id) => self.model.variables[id].name.to_string(),
            Name::Member(id, element) => format!("({element} in {})", self.model.variables[id].name),
            Name::Internal(var) => format!("_{var}"),
        };
        format!("{subject} {} {value}", json!(comparison).as_str().unwrap_or_default())
    }

    fn send(&mut self, message: &[u8], flushes: bool) {
        let Some(stream) = &mut self.stream else { return };
        // The length alone is little-endian.
        let sent = stream.write_all(&(message.len() as u32).to_le_bytes()).and_then(|()| stream.write_all(message));
        if let Err(cause) = sent.and_then(|()| if flushes { stream.flush() } else { Ok(()) }) {
            log::warn!("the profiler has gone away: {cause}");
            self.stream = None;
        }
    }
}

impl Observer for Profiler<'_> {
    fn arrive(&mut self, _: &mut State) -> Result<(), Halt> {
        self.restart();
        Ok(())
    }

    fn decision(&mut self, decision: Atom, domains: &Domains) {
        let level = domains.level();
        if !self.visit(NodeKind::Branch, level) {
            self.restart();
            self.visit(NodeKind::Branch, level);
        }
        self.open.push(Open { node: self.nodes, level, decision: domains.unlinked(decision) });
        self.is_returning = false;
    }

    /// A solution that the bound then refutes is one leaf, not two.
    fn leaf(&mut self, leaf: Leaf, domains: &Domains) {
        self.visit(if leaf == Leaf::Solved { NodeKind::Solved } else { NodeKind::Failed }, domains.level());
        self.is_returning = true;
    }
}

impl Drop for Profiler<'_> {
    fn drop(&mut self) {
        self.send(&[message::DONE], true);
    }
}

fn text(field: u8, text: &str) -> Vec<u8> {
    [&[field][..], &(text.len() as i32).to_be_bytes(), text.as_bytes()].concat()
}
