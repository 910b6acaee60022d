"""Forests and trees as sequences, their values, and the readings of a TDL grammar."""

import subprocess
from pathlib import Path

import pytest
from delphin import derivation
from delphin.codecs import simplemrs

import tercet

SIGNS = Path(__file__).parents[3] / "compiler/tests/signs/config.tdl"


@pytest.fixture(scope="module")
def signs():
    return tercet.compile(SIGNS, allow="all")


@pytest.mark.parametrize("part", [slice(2), slice(-2, None), slice(None, None, -2), slice(9, 99)])
def test_a_forest_slices_as_a_list_does(catalan, part):
    forest = catalan.parse("a a a a")
    assert len(forest) == 5
    assert [str(tree) for tree in forest[part]] == [str(tree) for tree in forest][part]


def test_a_forest_reverses_and_refuses_other_indexes(catalan):
    forest = catalan.parse("a a a")
    assert [str(tree) for tree in reversed(forest)] == [str(forest[1]), str(forest[0])]
    with pytest.raises(TypeError, match="integer or a slice"):
        forest["0"]


def test_a_forest_too_large_for_len_still_slices(catalan):
    forest = catalan.parse("a " * 50)
    assert [str(tree) for tree in forest[1:3]] == [str(forest[1]), str(forest[2])]
    with pytest.raises(OverflowError, match="`count`"):
        len(forest)
    with pytest.raises(IndexError, match="have numbers"):
        forest[-1]


def test_a_tree_is_a_sequence_of_its_daughters():
    [tree] = tercet.compile("S -> A 'b' E\nA -> 'ä'\nE ->").parse(" ä  b")
    first, word, empty = tree
    assert (len(tree), tree[0][0], tree[-2], tree[1:2], word) == (3, "ä", "b", ["b"], "b")
    assert (len(empty), bool(empty)) == (0, True)
    assert [it.character_span for it in (tree, first, empty)] == [(1, 5), (1, 2), None]
    with pytest.raises(IndexError):
        tree[3]


def test_the_rows_of_a_table_come_back_as_readings(tmp_path):
    rows = [("GEN", "SG"), ("NOM", "PL"), ("ACC", "PL")]
    (tmp_path / "t.tsv").write_text("".join(f"ruka\truki\tN;{c};{n}\n" for c, n in rows))
    [entry] = tercet.compile(tmp_path / "t.tsv").lookup("ruki")
    readings = sorted(entry.readings(), key=lambda reading: reading["CASE"])
    assert readings == [{"CASE": case, "NUMBER": number} for case, number in sorted(rows)]
    assert sorted(entry.values_at("NUMBER")) == ["PL", "SG"]
    assert entry.values_at("TENSE") == []


def test_a_reading_is_flat_and_has_the_values_of_python():
    grammar = tercet.compile("S[AGR=[PER=(1|3), +DEF], CASE=~dat, L=[a, b], Q='?'] -> 'w'")
    rest = {"AGR.DEF": True, "CASE": {"*not*": "dat"}, "L": ["a", "b"], "Q": {"*atom*": "?"}}
    for category in grammar.lookup("w")[0], grammar.parse("w")[0]:
        assert category.readings() == [{"AGR.PER": 1, **rest}, {"AGR.PER": 3, **rest}]
        assert category.values_at("AGR.PER") == [1, 3]


@pytest.mark.parametrize("flags", [[], ["--best=9"]])
def test_a_tdl_tree_has_the_mrs_and_the_derivation_of_the_command(signs, flags):
    def printed(*more):
        command = ["tercet", "parse", SIGNS, *flags, *more]
        return subprocess.check_output(command, input=sentence, text=True).strip().splitlines()

    sentence = "owls kick pails"
    trees = signs.best(sentence, 9) if flags else signs.parse(sentence)[:]
    assert len(trees) == 2
    assert [tree.mrs() for tree in trees] == printed("--output=mrs")
    assert [tree.mrs(spans=True) for tree in trees] == printed("--output=mrs", "--spans")
    assert [tree.derivation() for tree in trees] == printed("--output=derivation")
    assert [tree.score for tree in trees] == [0.0 if flags else None] * 2


def test_pydelphin_reads_a_reading_and_its_spans(signs):
    forest = signs.parse("Owls see mice.")
    [tree] = forest
    assert list(forest.mrs(spans=True)) == [tree.mrs(spans=True)]
    relations = simplemrs.decode(tree.mrs(spans=True)).rels
    assert [(it.cfrom, it.cto) for it in relations] == forest.spans == [(0, 4), (5, 8), (9, 14)]
    assert derivation.from_string(tree.derivation()).entity == tree.label
    assert [(it.node_label, it.character_span) for it in tree] == [("NP", (0, 4)), ("VP", (5, 14))]


def test_only_a_whole_tdl_parse_has_an_mrs_and_a_derivation(signs, grammar):
    for tree in signs.parse("owls see mice")[0][0], grammar.parse("owls sing")[0]:
        for missing in tree.mrs, tree.derivation:
            with pytest.raises(tercet.Error, match="whole parse"):
                missing()
