//! The queues through which threads share clauses. Losing a message loses no answer.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex};

use crate::search::knowledge::Knowledge;
use crate::search::lock;

/// A thread that is this far behind gets no more clauses until it has caught up.
const MOST_WAITING: usize = 4096;

#[derive(Default)]
struct Inbox {
    has_imports: AtomicBool,
    imports: Mutex<Vec<Arc<Knowledge>>>,
}

pub struct Exchange(Vec<Inbox>);

impl Exchange {
    pub fn new(threads: usize) -> Self {
        Self((0..threads).map(|_| Inbox::default()).collect())
    }

    /// Sends to all other threads.
    pub fn export(&self, sender: usize, knowledge: Knowledge) {
        if knowledge.is_empty() {
            return;
        }
        let only_clauses = knowledge.domains.is_empty() && knowledge.sequences.is_empty();
        let knowledge = Arc::new(knowledge);
        for (_, inbox) in self.0.iter().enumerate().filter(|&(thread, _)| thread != sender) {
            let mut imports = lock(&inbox.imports);
            if imports.len() < MOST_WAITING || !only_clauses {
                imports.push(Arc::clone(&knowledge));
                inbox.has_imports.store(true, Relaxed);
            }
        }
    }

    pub fn has_imports(&self, thread: usize) -> bool {
        self.0[thread].has_imports.load(Relaxed)
    }

    pub fn collect(&self, thread: usize) -> Vec<Arc<Knowledge>> {
        if !self.has_imports(thread) {
            return Vec::new();
        }
        let mut imports = lock(&self.0[thread].imports);
        self.0[thread].has_imports.store(false, Relaxed);
        std::mem::take(&mut *imports)
    }
}
