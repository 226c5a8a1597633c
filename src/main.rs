//! The `fzn-pawl` executable.

fn main() -> std::process::ExitCode {
    pawl::cli::main()
}
