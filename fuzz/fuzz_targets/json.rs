//! Bytes that start like FlatZinc JSON.
#![no_main]

use libfuzzer_sys::{Corpus, fuzz_target};

fuzz_target!(|bytes: &[u8]| -> Corpus {
    if !bytes.starts_with(b"{") {
        return Corpus::Reject;
    }
    pawl::fuzzing::read(bytes, "input.json");
    Corpus::Keep
});
