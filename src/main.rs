//! The `fzn-pawl` executable.

fn main() {}
