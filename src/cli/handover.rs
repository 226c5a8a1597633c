//! How the model gets from the process that was given `--ranks` to the first rank, which may be on another machine.
//!
//! That rank learns the model's length and hash from its standard input, and reads the file itself if it has the same.
//! Otherwise it asks on its standard output for one small piece at a time. Given more than a pipe holds, MPICH's
//! launcher aborts, and that of Open MPI 5.0.8 alters the bytes.

use std::io::{self, BufRead, Read, Write};
use std::path::Path;

use anyhow::{Context, Result, ensure};
use xxhash_rust::xxh3::xxh3_64;

const PIECE_BYTES: usize = 16 << 10;
/// The first rank's lines, which go no further than [`offer`].
const MORE: &[u8] = b"% pawl: more of the model\n";
const ENOUGH: &[u8] = b"% pawl: enough of the model\n";

/// The model's length and hash.
pub fn header(model: &[u8]) -> Vec<u8> {
    [model.len() as u64, xxh3_64(model)].map(u64::to_le_bytes).concat()
}

/// Answers the job's `output` until the first rank has the model. Any other line goes to `others`.
pub fn offer(
    model: Vec<u8>,
    output: &mut impl BufRead,
    mut send: impl FnMut(&[u8]),
    mut others: impl Write,
) -> io::Result<()> {
    let (mut pieces, mut line) = (model.chunks(PIECE_BYTES), Vec::new());
    while output.read_until(b'\n', &mut line)? > 0 && !line.ends_with(ENOUGH) {
        match line.ends_with(MORE) {
            true => send(pieces.next().unwrap_or_default()),
            false => others.write_all(&line)?,
        }
        line.clear();
    }
    Ok(())
}

/// On the first rank: the model that the other side had from `path`. `None` if `input` closes before it has all come.
pub fn fetch(path: &Path, mut input: impl Read, mut output: impl Write) -> Result<Option<Vec<u8>>> {
    let mut header = [[0; 8]; 2];
    let read = input.read_exact(header.as_flattened_mut());
    read.context("the launcher did not pass its standard input on to the first rank")?;
    let [length, hash] = header.map(u64::from_le_bytes);
    let mut say = |line| output.write_all(line).and_then(|()| output.flush());

    // A path such as /dev/stdin means something else here.
    let is_like = path.metadata().is_ok_and(|file| file.is_file() && file.len() == length);
    let own = is_like.then(|| std::fs::read(path).ok()).flatten();
    let mut model = own.filter(|own| xxh3_64(own) == hash).unwrap_or_default();
    while let missing @ 1.. = length - model.len() as u64 {
        say(MORE)?;
        let piece = missing.min(PIECE_BYTES as u64);
        if (input.by_ref().take(piece).read_to_end(&mut model)? as u64) < piece {
            return Ok(None);
        }
    }
    say(ENOUGH)?;
    ensure!(
        xxh3_64(&model) == hash,
        "the launcher has altered {} on its way to the first rank: give a file that this rank can read",
        path.display()
    );
    Ok(Some(model))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn model() -> Vec<u8> {
        (0..2 * PIECE_BYTES + 1).map(|at| (at % 251) as u8).collect()
    }

    /// What the first rank makes of its own file and of these bytes after the header, and how often it asks.
    fn fetched(own: &[u8], sent: &[u8]) -> (Result<Option<Vec<u8>>>, usize) {
        let (file, mut said) = (tempfile::NamedTempFile::new().unwrap(), Vec::new());
        std::fs::write(&file, own).unwrap();
        let result = fetch(file.path(), header(&model()).chain(sent), &mut said);
        (result, said.split_inclusive(|&byte| byte == b'\n').filter(|&line| line == MORE).count())
    }

    #[test]
    fn only_the_same_file_is_read_in_place() {
        let reversed = Vec::from_iter(model().into_iter().rev());
        for (own, requests) in [(model(), 0), (reversed, 3), (Vec::new(), 3)] {
            let (result, asked) = fetched(&own, &model());
            assert!(result.unwrap() == Some(model()) && asked == requests);
        }
    }

    #[test]
    fn a_model_that_is_altered_or_cut_off_is_not_solved() {
        let mut altered = model();
        altered[PIECE_BYTES] ^= 1;
        assert!(fetched(&[], &altered).0.unwrap_err().to_string().starts_with("the launcher has altered"));
        assert!(fetched(&[], &model()[..PIECE_BYTES + 5]).0.unwrap().is_none());
        let silent = fetch(Path::new("-"), io::empty(), io::sink());
        assert!(silent.unwrap_err().to_string().contains("did not pass its standard input"));
    }

    #[test]
    fn each_request_gets_one_piece_and_other_output_passes() {
        let said = [MORE, b"a warning\n", MORE, ENOUGH, b"x = 1;\n"].concat();
        let (mut output, mut sent, mut others) = (&said[..], Vec::new(), Vec::new());
        offer(model(), &mut output, |piece| sent.extend_from_slice(piece), &mut others).unwrap();
        assert!(sent == model()[..2 * PIECE_BYTES]);
        assert_eq!((&others[..], output), (&b"a warning\n"[..], &b"x = 1;\n"[..]));
    }
}
