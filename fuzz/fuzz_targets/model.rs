//! Whole small models against brute force.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| pawl::fuzzing::solve(bytes));
