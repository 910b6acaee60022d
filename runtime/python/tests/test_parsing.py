"""Counts, forests, limits and threads."""

import _thread
import itertools
import json
import math
import subprocess
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

import tercet


def binary_trees(leaves):
    return math.comb(2 * leaves - 2, leaves - 1) // leaves


def test_a_sentence_is_a_string_or_tokens(grammar):
    assert grammar.count("the owls  sing") == 1
    assert grammar.count(["the", "owls", "sing"]) == 1
    assert grammar.count(iter(("the", "owls", "sings"))) == 0
    for neither in [3, None, b"owls sing", ["owls", 3]]:
        with pytest.raises(TypeError):
            grammar.count(neither)


def test_an_unknown_word_gives_no_parse_and_is_named(grammar):
    forest = grammar.parse("owls xyzzy")
    assert (forest.count, forest.unknown, list(forest)) == (0, ["xyzzy"], [])
    assert not forest


def test_a_huge_forest_has_an_exact_count_and_lazy_trees(catalan):
    forest = catalan.parse(["a"] * 101)
    assert forest.count == binary_trees(101)
    first = [str(tree) for tree in itertools.islice(forest, 3)]
    assert len(set(first)) == 3
    assert str(forest[2]) == first[2]
    assert forest[10**18].leaves() == ["a"] * 101


def test_a_count_may_have_more_digits_than_int_reads(build):
    rules = "".join(f"S -> X{n} S\nX{n} -> 'a'\n" for n in range(10))
    grammar = tercet.Archive(build(f"{rules}S -> 'z'"))
    assert grammar.count(["a"] * 4400 + ["z"]) == 10**4400


def test_trees_are_numbered_as_in_a_list(catalan):
    forest = catalan.parse("a a a a")
    trees = [str(tree) for tree in forest]
    assert [str(forest[number]) for number in range(-5, 5)] == trees + trees
    for number in [5, -6, 2**70]:
        with pytest.raises(IndexError):
            forest[number]


def test_a_tree_is_what_the_command_prints(grammar, path):
    def plain(tree):
        if isinstance(tree, str):
            return tree
        return {
            "label": tree.label,
            "span": list(tree.span),
            "features": tree.features,
            "children": [plain(child) for child in tree.children],
        }

    sentence = "mice the owl sees"
    command = ["tercet", "parse", path, "--output", "json"]
    printed = subprocess.check_output(command, input=sentence, text=True)
    [tree] = grammar.parse(sentence)
    assert json.loads(printed)["trees"] == [plain(tree)] == [json.loads(tree.to_json())]
    assert tree.features == {"SEM": "see(owl,it)"}


def test_only_a_typed_grammar_has_mrs(grammar, typed):
    [mrs] = typed.parse("Mice sing.").mrs()
    assert "_mouse_n" in mrs
    with pytest.raises(tercet.Error, match="MRS"):
        grammar.parse("mice sing").mrs()


def test_tags_stand_for_the_lexicon(grammar):
    hens = ("hens", "hen", ("N", {"NUM": "pl"}))
    [tree] = grammar.parse_tagged([hens, ("sing", None, None)])
    assert tree.features == {"SEM": "sing(hen)"}


def test_cover_gives_the_phrases_around_an_unknown_word(grammar):
    phrases = grammar.cover("the owl xyzzy mice sing")
    assert [(tree.label, tree.span) for tree in phrases] == [
        ("NP", (0, 2)),
        ("S", (3, 5)),
    ]


@pytest.mark.parametrize(("limit", "bound"), [("tokens", 20), ("edges", 500), ("time", 0)])
def test_a_limit_is_never_a_count_of_zero(catalan, limit, bound):
    grammar = catalan.with_options(limits=tercet.Limits(**{limit: bound}))
    with pytest.raises(tercet.LimitError) as raised:
        grammar.count("a " * 200)
    assert raised.value.limit == limit
    assert grammar.count_many(["a a a", "a " * 200, "b"]) == [2, None, 0]


@pytest.mark.parametrize("threads", [None, 1, 3, 100])
def test_count_many_keeps_the_order(catalan, threads):
    lengths = [1 + number * 7 % 45 for number in range(60)]
    counts = catalan.count_many((["a"] * n for n in lengths), threads=threads)
    assert counts == [binary_trees(length) for length in lengths]
    assert catalan.count_many([], threads=threads) == []


def test_count_many_refuses_one_string_and_no_threads(catalan):
    with pytest.raises(TypeError):
        catalan.count_many("a a")
    with pytest.raises(ValueError, match="threads"):
        catalan.count_many(["a a"], threads=0)


def test_count_many_lets_another_thread_run_and_interrupt_it(catalan):
    def hours_of_work():
        yield from itertools.repeat("a " * 150, 100_000)
        threading.Timer(0.1, _thread.interrupt_main).start()

    with pytest.raises(KeyboardInterrupt):
        catalan.count_many(hours_of_work())
    assert catalan.count("a a a") == 2


def test_threads_share_an_archive_and_an_iterator(catalan):
    lengths = list(range(1, 40)) * 4
    trees = iter(catalan.parse("a " * 8))
    with ThreadPoolExecutor(4) as pool:
        counts = list(pool.map(catalan.count, (["a"] * n for n in lengths)))
        shares = pool.map(lambda _: [str(tree) for tree in trees], range(4))
    assert counts == [binary_trees(length) for length in lengths]
    found = [tree for share in shares for tree in share]
    assert len(found) == len(set(found)) == binary_trees(8)


def test_a_category_can_be_written_in_the_grammar_notation(build):
    grammar = tercet.Archive(build("NP[CASE=nom, AGR=[NUM=sg]] -> 'w'"))
    for start, count in [("NP[AGR=[NUM=sg]]", 1), ("NP[CASE=~nom]", 0), ("NP/PP", 0)]:
        assert grammar.with_options(start=start).count("w") == count
    assert grammar.parse_tagged([("v", None, "NP[AGR=~[NUM=sg]]")]).count == 0
    with pytest.raises(tercet.CategoryError, match="expected"):
        grammar.with_options(start="NP[CASE=")
