#!/bin/sh
# Runs the tests against brute force, planted solutions and MiniZinc's library on new seeds, for so many minutes.
# The oracles also check the proof of each verdict.
set -eu
end=$(($(date +%s) + 60 * $1))
seed=${PAWL_TEST_SEED:-$(date +%s)000}
while :; do
    echo "soak: PAWL_TEST_SEED=$seed"
    export PAWL_TEST_SEED="$seed"
    cargo test --locked --quiet --lib -- oracle_tests planted_tests mutation_tests
    cargo test --locked --quiet --test library
    [ "$(date +%s)" -lt "$end" ] || break
    # More than any test's cases.
    seed=$((seed + 1000 * ${PAWL_TEST_SCALE:-1}))
done
