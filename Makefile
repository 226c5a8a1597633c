MINIZINC ?= minizinc
export MINIZINC
# Where scripts/setup.sh puts Rust.
export PATH := $(HOME)/.cargo/bin:$(PATH)

FUZZ_SECONDS ?= 600
MINUTES ?= 30
# `make build MPI=1` and `make install MPI=1` give a Pawl that can search on several machines.
FEATURES = $(if $(filter 1,$(MPI)),--features mpi)
SETUP = setup $(if $(FEATURES),setup-mpi)

.PHONY: build setup setup-mpi demo dist build-tests test soak lint install uninstall msc fuzz challenge paper constraints test-python lint-python

build: $(SETUP)
	cargo build --release --locked $(FEATURES)

# Installs a C linker, Rust and MiniZinc, each only if it is missing.
setup:
	@scripts/setup.sh

# The same for Open MPI, and for the libclang that reads its headers.
setup-mpi:
	@scripts/setup.sh mpi

# Its own profile compiles in a fraction of a release's time.
demo: setup
	cargo run --profile demo --locked -- --install target/demo
	$(MINIZINC) --solver target/demo/pawl.msc examples/rostering.mzn
	target/demo/fzn-pawl explain examples/deadlines.mzn

# A wheel and a relocatable archive for this platform, in dist.
dist: setup .venv/dist.stamp
	.venv/bin/python -m scripts.dist dist --release --guided

build-tests: setup setup-mpi
	cargo test --locked --features mpi --no-run

test: setup setup-mpi
	cargo test --locked --features mpi
	$(MAKE) test-python

soak: setup
	scripts/soak.sh $(MINUTES)

lint: setup setup-mpi
	cargo fmt --all --check
	cargo clippy --locked --workspace --all-targets --features mpi -- -D warnings
	cargo clippy --locked -- -D warnings
	$(MAKE) lint-python

install: $(SETUP)
	cargo install --locked --path . $(FEATURES)
	cargo install --locked --path checker
	fzn-pawl --install

uninstall:
	fzn-pawl --uninstall
	cargo uninstall pawl
	-cargo uninstall pawl-checker

# Rewrites the solver configuration after a change to the flags.
msc:
	text=$$(cargo run -q -- --print-msc) && printf '%s\n' "$$text" > share/minizinc/solvers/pawl.msc

# Needs a nightly Rust and `cargo install cargo-fuzz`.
fuzz:
	for target in text json mps lp model; do \
		mkdir -p fuzz/corpus/$$target && \
		cargo +nightly fuzz run $$target fuzz/corpus/$$target tests/data -- -max_total_time=$(FUZZ_SECONDS) || exit 1; \
	done

# Each stamp says that .venv holds the packages of one requirements file.
.venv/harness.stamp: benches/challenge/requirements.txt
.venv/paper.stamp: benches/paper/requirements.txt
.venv/dist.stamp: scripts/requirements.txt
.venv/harness.stamp .venv/paper.stamp .venv/dist.stamp:
	@scripts/setup.sh python
	python3 -m venv .venv
	.venv/bin/pip install -q --disable-pip-version-check -r $<
	touch $@

.venv/dev.stamp: requirements-dev.txt .venv/harness.stamp .venv/paper.stamp .venv/dist.stamp
	.venv/bin/pip install -q --disable-pip-version-check --no-compile -r $<
	touch $@

test-python: setup setup-mpi .venv/dev.stamp
	cargo build --locked --features mpi
	FZN_PAWL_FEATURES=mpi FZN_PAWL="$${CARGO_TARGET_DIR:-target}/debug/fzn-pawl" .venv/bin/pytest -q

lint-python: .venv/dev.stamp
	.venv/bin/ruff format --check
	.venv/bin/ruff check
	.venv/bin/mypy

# docs/challenge.md explains the variables. Only the command line sets them, since TIME and others are common names.
OUT = target/challenge
given = $(if $(and $(findstring command line,$(origin $1)),$($1)),$2 $($1))

challenge: $(if $(ARCHIVE),build .venv/harness.stamp)
	$(if $(ARCHIVE),,$(error name a copy of MiniZinc/mzn-challenge: make challenge ARCHIVE=DIR))
	@MZN_SOLVER_PATH="$(CURDIR)/share/minizinc/solvers$${MZN_SOLVER_PATH:+:$$MZN_SOLVER_PATH}" \
		.venv/bin/python -m benches.challenge run "$(ARCHIVE)" "$(OUT)" \
		$(call given,YEARS,--years) $(call given,PROBLEMS,--problems) $(call given,CLASSES,--classes) \
		$(call given,SOLVERS,--solvers) $(call given,TIME,--time-limit) $(call given,MEMORY,--memory) \
		$(call given,JOBS,--jobs) $(if $(call given,SLURM),--slurm="$(if $(filter-out 1,$(SLURM)),$(SLURM))")

# docs/nogoods.md explains the variables.
paper: build .venv/paper.stamp
	@.venv/bin/python -m benches.paper $(call given,DATA,--data) $(call given,OUT,--out) $(call given,TABLES,--tables) \
		$(call given,TIME,--time-limit) $(call given,FAILURES,--fail-limit) $(call given,SIZE,--size) \
		$(call given,SHOPS,--shops) $(call given,JOBS,--jobs)

# Times the global constraints against their decompositions; see docs/constraints.md.
constraints: $(if $(ARCHIVE),build)
	$(if $(ARCHIVE),,$(error name a copy of MiniZinc/mzn-challenge: make constraints ARCHIVE=DIR))
	@python3 -m benches.constraints "$(ARCHIVE)" $(call given,TIME,--time-limit)
