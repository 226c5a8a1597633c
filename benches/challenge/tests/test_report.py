import json
from dataclasses import replace
from html.parser import HTMLParser

from benches.challenge.report import render
from benches.challenge.results import Run

PROVER = Run("free", "a", "2023/p", "i", "minimize", "OPTIMAL_SOLUTION", 6, 10, [(2, 12), (3, 10)], "correct")
SLOW = replace(PROVER, solver="b", status="SATISFIED", solutions=[(4, 19)])


class Page(HTMLParser):
    def __init__(self, runs):
        super().__init__()
        self.elements, self.texts, self.figures = [], [], []
        self.feed(render(runs))

    def handle_starttag(self, tag, attributes):
        self.elements.append((tag, dict(attributes)))

    def handle_data(self, data):
        if self.cdata_elem is None and data.strip():
            self.texts.append(data.strip())
        elif self.cdata_elem and self.elements[-1] == ("script", {"type": "application/json"}):
            self.figures.append(json.loads(data))


def lines(figure):
    return {trace["name"]: list(zip(trace["x"], trace["y"], strict=True)) for trace in figure["data"]}


def test_scores_and_figures():
    page = Page([PROVER, SLOW])
    row = page.texts.index("a")
    assert page.texts[row : row + 8] == ["a", "1.00", "1.00", "3.11", "1", "1", "0", "0"]
    assert "10, optimal in 6.0 s" in page.texts
    (figures,) = page.figures
    assert lines(figures["cactus"])["a"] == [(6, 1), (10, 1)]
    assert lines(figures["progress"][0]["figure"]) == {"a": [(2, 12), (3, 10), (6, 10)], "b": [(4, 19), (10, 19)]}


def test_the_page_loads_no_other_file():
    assert not [tag for tag, attributes in Page([PROVER]).elements if {"src", "href"} & set(attributes)]


def test_names_stay_text():
    name = "</script><i>a & b</i>"
    odd = replace(PROVER, solver=name, problem=name, instance=name)
    page = Page([odd, replace(odd, solver="b", verdict="wrong", note=name)])
    assert "i" not in [tag for tag, _ in page.elements]
    assert {name, f"{name}/{name}"} <= set(page.texts)
    assert "&lt;/script&gt;&lt;i&gt;a &amp; b&lt;/i&gt;" in lines(page.figures[0]["cactus"])


def test_solvers_that_share_no_instance_are_not_scored():
    page = Page([PROVER, replace(SLOW, instance="j")])
    assert any("yet to run them: 2" in text for text in page.texts)
    assert not page.figures


def test_the_page_vouches_only_for_what_was_checked():
    def summary(*runs):
        return " ".join(" ".join(Page(runs).texts).split())

    unchecked = replace(SLOW, verdict="unchecked")
    assert "No solution was checked." in summary(unchecked)
    assert "was wrong" not in summary(unchecked)
    assert "Solutions checked: 1 of 2. None of those checked was wrong." in summary(PROVER, unchecked)
