//! A child process that no test waits for, or leaves running, for ever.

use std::io::{Read, Write};
use std::ops::{Deref, DerefMut};
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use super::{Deadline, Run};

/// Its three standard streams are pipes. It is told to end at its deadline, and killed when it is dropped.
pub struct Process {
    child: Child,
    due: Instant,
    _deadline: Deadline,
}

impl Process {
    pub fn start(command: &mut Command) -> Self {
        Self::within(Deadline::LIMIT, command)
    }

    pub fn within(limit: Duration, command: &mut Command) -> Self {
        let child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn();
        let child = child.unwrap_or_else(|error| panic!("cannot run {command:?} (try `make setup`): {error}"));
        let (id, due) = (child.id(), Instant::now() + limit);
        // MiniZinc could not pass SIGKILL on to its solver.
        Self { child, due, _deadline: Deadline::after(limit, move || _ = signal("TERM", id)) }
    }

    /// Writes all of its input.
    pub fn fed(mut self, input: &str) -> Self {
        // A command that refuses its flags closes the pipe unread.
        let _ = self.stdin.take().unwrap().write_all(input.as_bytes());
        self
    }

    #[track_caller]
    pub fn signal(&self, name: &str) {
        assert!(signal(name, self.id()));
    }

    /// Waits for its end, and reads the streams that were not taken.
    #[track_caller]
    pub fn finish(mut self) -> Run {
        let (stdout, stderr) = (self.stdout.take(), self.stderr.take());
        let stderr = std::thread::spawn(|| text(stderr));
        let run = Run { stdout: text(stdout), stderr: stderr.join().unwrap(), code: self.wait().unwrap().code() };
        assert!(Instant::now() < self.due, "the process has passed its deadline: {run:?}");
        run
    }
}

fn text(stream: Option<impl Read>) -> String {
    stream.map(|stream| std::io::read_to_string(stream).unwrap()).unwrap_or_default()
}

/// Says whether there was such a process.
pub fn signal(name: &str, process: u32) -> bool {
    Command::new("sh").args(["-c", &format!("kill -{name} {process}")]).output().unwrap().status.success()
}

impl Deref for Process {
    type Target = Child;

    fn deref(&self) -> &Child {
        &self.child
    }
}

impl DerefMut for Process {
    fn deref_mut(&mut self) -> &mut Child {
        &mut self.child
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        let _ = self.kill().and_then(|()| self.wait());
    }
}
