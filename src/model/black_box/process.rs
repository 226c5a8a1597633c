//! `blackbox_exec`: a program that answers each line on its standard input with a line on its standard output.

use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Child, ChildStdout, Command, Stdio};
use std::str::FromStr;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};

use super::{Instance, Numbers, Source};

/// How long a program has to end by itself after its input is closed.
const GRACE: Duration = Duration::from_millis(200);
/// An answer may have so many bytes for each number. `%f` writes over 300 for a large float.
const LONGEST_NUMBER: usize = 1024;
const SHOWN_CHARACTERS: usize = 80;

pub struct Process {
    child: Child,
    answers: BufReader<ChildStdout>,
}

impl Process {
    pub fn start(source: &Source) -> Result<Self> {
        let mut command = Command::new(&source.path);
        command.args(&source.arguments).stdin(Stdio::piped()).stdout(Stdio::piped());
        // Ctrl-C must not end it, since the best solution is still to be checked.
        #[cfg(unix)]
        std::os::unix::process::CommandExt::process_group(&mut command, 0);
        let mut child = command.spawn().context("cannot start it")?;
        Ok(Self { answers: BufReader::new(child.stdout.take().expect("it is piped")), child })
    }
}

fn list<T: std::fmt::Debug>(values: &[T]) -> String {
    Vec::from_iter(values.iter().map(|value| format!("{value:?}"))).join(",")
}

/// `None` unless the text has as many numbers as there are places.
fn fill<T: FromStr>(places: &mut [T], text: &str) -> Option<()> {
    let mut words = text.trim().split_terminator(',');
    for place in places {
        *place = words.next()?.trim().parse().ok()?;
    }
    words.next().is_none().then_some(())
}

impl Instance for Process {
    fn call(&mut self, input: &Numbers, output: &mut Numbers) -> Result<()> {
        let request = format!("{};{}\n", list(&input.ints), list(&input.floats));
        let requests = self.child.stdin.as_mut().expect("it is piped");
        let (sent, mut line) = (requests.write_all(request.as_bytes()), String::new());
        let (ints, floats) = (output.ints.len(), output.floats.len());
        let longest = LONGEST_NUMBER * (ints + floats + 1);
        (&mut self.answers).take(longest as u64).read_line(&mut line).context("cannot read its answer")?;
        let shown = |text: &str| String::from_iter(text.trim_end().chars().take(SHOWN_CHARACTERS));
        ensure!(sent.is_ok() && line.ends_with('\n'), "it has given no line in answer to `{}`", shown(&request));
        let read = line
            .split_once(';')
            .and_then(|parts| fill(&mut output.ints, parts.0).and(fill(&mut output.floats, parts.1)));
        read.with_context(|| {
            format!(
                "its answer to `{}` is `{}`, and not {ints} integers, `;` and {floats} floats",
                shown(&request),
                shown(&line)
            )
        })
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        drop(self.child.stdin.take());
        let closed = Instant::now();
        while matches!(self.child.try_wait(), Ok(None)) && closed.elapsed() < GRACE {
            std::thread::sleep(Duration::from_millis(1));
        }
        // Nothing is left to try if these fail.
        _ = self.child.kill();
        _ = self.child.wait();
    }
}
