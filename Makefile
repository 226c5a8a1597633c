MINIZINC ?= minizinc
export MINIZINC
# Where scripts/setup.sh puts Rust.
export PATH := $(HOME)/.cargo/bin:$(PATH)

FUZZ_SECONDS ?= 600

.PHONY: build setup demo test lint install uninstall msc fuzz

build: setup
	cargo build --release --locked

# Installs a C linker, Rust and MiniZinc, each only if it is missing.
setup:
	@scripts/setup.sh

demo: build
	MZN_SOLVER_PATH=share/minizinc/solvers $(MINIZINC) --solver pawl --nogoods light -i --solver-statistics examples/golomb.mzn

test: setup
	cargo test --locked

lint: setup
	cargo fmt --check
	cargo clippy --locked --all-targets -- -D warnings

install: setup
	cargo install --locked --path .
	fzn-pawl --install

uninstall:
	fzn-pawl --uninstall
	cargo uninstall pawl

# Rewrites the solver configuration after a change to the flags.
msc:
	text=$$(cargo run -q -- --print-msc) && printf '%s\n' "$$text" > share/minizinc/solvers/pawl.msc

# Needs a nightly Rust and `cargo install cargo-fuzz`.
fuzz:
	for target in text json model; do \
		mkdir -p fuzz/corpus/$$target && \
		cargo +nightly fuzz run $$target fuzz/corpus/$$target tests/data -- -max_total_time=$(FUZZ_SECONDS) || exit 1; \
	done
