"""The best readings, and the command's JSON record."""

import json
import math
import subprocess

import pytest

import tercet

WEIGHTED = "S -> S A [0.2] | A S [0.3] | A [0.5]\nA -> 'a' [1] | 'b' [0]"


@pytest.fixture(scope="module")
def weighted_path(build):
    return build(WEIGHTED)


def test_the_best_trees_come_first_with_their_scores(weighted_path):
    grammar = tercet.Archive(weighted_path)
    scores = [tree.score for tree in grammar.best("a a a", 9)]
    assert scores == pytest.approx([math.log(p) for p in (0.045, 0.03, 0.03, 0.02)])
    [first] = grammar.best(["a", "a"])
    assert first.children[0].label == "A"
    assert first.children[0].score is None
    assert grammar.parse("a")[0].score is None
    assert grammar.best("b")[0].score == -math.inf
    assert grammar.best("c", 3) == []


def test_a_record_is_the_line_of_the_command(weighted_path):
    grammar = tercet.Archive(weighted_path, limits=tercet.Limits(tokens=3))
    lines = ["a  a a", "", "a c", "b", "a a a a"]
    for flags, best in ([], None), (["--best=2"], 2):
        command = ["tercet", "parse", weighted_path, "--output=json", "--max-tokens=3", *flags]
        done = subprocess.run(command, input="\n".join(lines), capture_output=True, text=True)
        assert [grammar.record(line, best=best) for line in lines] == done.stdout.splitlines()
    assert "--max-line-length 2" in json.loads(grammar.record("a a", max_line_length=2))["error"]
