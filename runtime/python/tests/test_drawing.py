"""Trees as SVG, and what a notebook shows."""

import os
import re
from itertools import pairwise
from pathlib import Path
from xml.etree import ElementTree

import tercet

PICTURE = Path(__file__).parents[3] / "docs/tree.svg"
SHEEP = """
S -> NP[NUM=?n] V[NUM=?n]
NP[NUM=?n] -> Det[NUM=?n] N[NUM=?n]
Det[NUM=pl] -> 'these'
N[NUM=(sg|pl)] -> 'sheep'
V[NUM=pl] -> 'sleep'
"""


def texts(svg):
    """The text, the centre and the baseline of each line."""
    lines = ElementTree.fromstring(svg).iterfind("{*}text")
    return [(line.text, int(line.get("x")), int(line.get("y"))) for line in lines]


def words(svg):
    return [text for text, _, _ in texts(svg)]


def test_the_picture_of_the_manual_is_current():
    [tree] = tercet.compile(SHEEP).parse("these sheep sleep")
    if "TERCET_UPDATE" in os.environ:
        PICTURE.write_text(tree.to_svg(), encoding="utf-8")
    assert PICTURE.read_text(encoding="utf-8") == tree.to_svg(), "set TERCET_UPDATE to write it"


def test_words_stand_in_a_row_and_a_mother_between_her_daughters():
    [tree] = tercet.compile(SHEEP).parse("these sheep sleep")
    assert tree._repr_svg_() == tree.to_svg(features=True)
    at = {text: (x, y) for text, x, y in texts(tree.to_svg(features=False))}
    assert list(at) == ["S", "NP", "Det", "these", "N", "sheep", "V", "sleep"]
    for left, right in pairwise(at[word] for word in tree.leaves()):
        assert left[0] + 40 < right[0]
        assert left[1] == right[1]
    assert at["Det"][0] < at["NP"][0] < at["N"][0]
    assert at["S"][1] < at["NP"][1] == at["V"][1] < at["N"][1] < at["sleep"][1]


def test_features_are_listed_by_path_and_cut_short():
    [tree] = tercet.compile("S[A=[B=(c|d), -E]]/N -> 'w'").parse("w")
    assert sorted(words(tree.to_svg())) == ["-A.E", "A.B=(c|d)", "S", "SLASH=N", "w"]
    [tree] = tercet.compile(f"S[A={'x' * 5000}] -> 'w'").parse("w")
    lines = words(tree.to_svg())
    assert (len(lines), lines[-2], max(map(len, lines))) == (14, "…", 44)
    [tree] = tercet.compile(f"S[A='{'x' * 30} {'y' * 30}'] -> 'w'").parse("w")
    assert words(tree.to_svg())[1:3] == [f"A='{'x' * 30}", f"{'y' * 30}'"]


def test_a_tdl_tree_leaves_its_signs_out(typed):
    [tree] = typed.parse("mice sing")
    assert not any("=" in text for text in words(tree._repr_svg_()))
    assert "CAT=sentence" in words(tree.to_svg(features=True))


def test_markup_in_a_sentence_stays_text():
    grammar = tercet.compile("S[F='<i>'] -> '<b>&'")
    assert words(grammar.parse("<b>&")[0].to_svg()) == ["S", "F='<i>'", "<b>&"]
    assert "<script" not in grammar.parse("<script>")._repr_html_()


def test_a_deep_tree_is_drawn():
    [tree] = tercet.compile("S -> S 'a' | 'a'").parse(["a"] * 3000)
    assert len(texts(tree.to_svg())) == 6000


def test_a_forest_and_lists_of_trees_draw_their_first_ten(catalan):
    def drawn(result):
        return re.findall(r"<svg.*?</svg>\n", result._repr_html_(), re.DOTALL)

    forest = catalan.parse("a a a a a")
    assert "14 parses" in forest._repr_html_()
    assert drawn(forest) == [tree.to_svg() for tree in forest][:10]
    assert drawn(forest[12:]) == [forest[12].to_svg(), forest[13].to_svg()]
    assert len(drawn(catalan.best("a a a", 5))) == len(drawn(catalan.cover("a b a"))) == 2
    assert "over 10^26 parses" in catalan.parse("a " * 50)._repr_html_()
    assert "not in the lexicon: b" in catalan.parse("b")._repr_html_()
