//! Any bytes, as an MPS file.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| pawl::fuzzing::read(bytes, "input.mps"));
