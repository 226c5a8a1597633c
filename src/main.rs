//! The `fzn-pawl` executable.

#[global_allocator]
static ALLOCATOR: pawl::cli::Allocator = pawl::cli::Allocator;

fn main() -> std::process::ExitCode {
    pawl::cli::main()
}
