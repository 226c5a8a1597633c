import os
from pathlib import Path

from benches.proofs import Certificate, main, summary

PAWL = Path(os.environ.get("FZN_PAWL") or "target/debug/fzn-pawl")


def measure(checker):
    return main(["--pawl", str(PAWL), "--checker", str(checker), "examples/knapsack.fzn"])


def test_a_verdict_is_certified(capsys):
    assert measure(PAWL.with_name("pawl-checker")) == 0
    assert "1 of 1 verdicts are certified" in capsys.readouterr().out


def test_a_rejected_proof_is_an_error(capsys):
    assert measure("false") == 1
    assert "proof.drcp failed" in capsys.readouterr().err


def test_ratios_are_of_the_certified_verdicts():
    results = [(1.0, Certificate(proving, 1.0, 2_000_000)) for proving in (1.0, 2.0, 9.0)] + [(1.0, None)]
    assert summary(results) == (
        "3 of 4 verdicts are certified. Ratio: median 3.0, worst 10.0. Size: median 2.00 MB, largest 2.00 MB."
    )
