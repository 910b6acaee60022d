"""Compare Tercet's parses with NLTK's on folders of suites.

A suite is a folder with `grammar.fcfg` or `grammar.cfg`, and `sentences.txt`, whose lines are
`N: words`. A sentence agrees if the two parsers' trees pair off with the same labels, the same
words and the same features at the root. Logic terms are compared up to the names of their bound
variables, and the numbers that NLTK gives to free ones. NLTK's trees in which a category stands
above itself are left out. The exit status is 1 if any sentence does not agree.
"""

import argparse
import json
import re
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path
from string import digits
from typing import Any

from nltk import Tree, featstruct  # type: ignore[import-untyped]
from nltk.grammar import CFG, FeatureGrammar  # type: ignore[import-untyped]
from nltk.parse import chart, featurechart  # type: ignore[import-untyped]
from nltk.sem import drt, logic  # type: ignore[import-untyped]

MOST_TREES = 100_000
OPEN = logic.Variable("?open")
BINDER = re.compile(r"(?:\\|\b(?:all|exists|iota) )([^.]+)\.")
MADE_UP = re.compile(r"[?@]\w+|\bz\d+\b")


class Peer:
    """NLTK's parser for one grammar."""

    def __init__(self, path: Path) -> None:
        try:
            text = path.read_text(encoding="utf-8-sig")
        except UnicodeDecodeError:
            text = path.read_text(encoding="latin-1")
        self.logic = drt.DrtParser() if "DRS(" in text else logic.LogicParser()
        if path.suffix == ".cfg":
            self.grammar = CFG.fromstring(text)
            self.parser = chart.ChartParser(self.grammar, max_time=None)
            return
        self.grammar = FeatureGrammar.fromstring(text, logic_parser=self.logic)
        kind = featurechart.InstantiateVarsChart if "@" in text else featurechart.FeatureChart
        self.parser = featurechart.FeatureChartParser(self.grammar, chart_class=kind, max_time=None)

    def trees(self, words: list[str]) -> list[Tree]:
        """Return the parses, which are none if a word is unknown."""
        try:
            self.grammar.check_coverage(words)
        except ValueError:
            return []
        return [tree for tree in self.parser.parse(words) if not has_cycle(tree)]

    def has_root(self, theirs: Tree, ours: dict[str, Any]) -> bool:
        """Tell whether the roots have the same features, once NLTK's has the start's too."""
        root = theirs.label()
        if not isinstance(root, featstruct.FeatStruct):
            return True
        root = featstruct.unify(root, self.grammar.start())
        return self.same(root, {"*type*": ours["label"], **ours["features"]})

    def same(self, theirs: Any, ours: Any) -> bool:
        """Tell whether a value of NLTK's is one from Tercet's JSON."""
        if isinstance(theirs, logic.Variable):
            return isinstance(ours, str) and ours.startswith("?")
        if isinstance(theirs, logic.Expression):
            return isinstance(ours, str) and self.same_term(theirs, ours)
        if isinstance(theirs, featstruct.FeatDict):
            return isinstance(ours, dict) and self.same_features(theirs, ours)
        if isinstance(theirs, featstruct.FeatureValueConcat | featstruct.FeatureValueUnion):
            # An operand is still open, so there is no value yet.
            return isinstance(ours, dict)
        if isinstance(theirs, frozenset):
            return isinstance(ours, list) and pair_off(list(theirs), ours, self.same)
        if isinstance(theirs, tuple | list):
            is_as_long = isinstance(ours, list) and len(theirs) == len(ours)
            return is_as_long and all(map(self.same, theirs, ours))
        return bool(theirs == ours)

    def same_features(self, theirs: featstruct.FeatDict, ours: dict[str, Any]) -> bool:
        """Tercet leaves out a feature that is open, and a gap that is not there."""
        named = {
            repr(name) if isinstance(name, featstruct.Feature) else name: value
            for name, value in theirs.items()
        }
        return all(
            self.same(named.get(name, False), ours.get(name, False))
            if name == "*slash*"
            else self.same(named.get(name, OPEN), ours.get(name, "?"))
            for name in named.keys() | ours.keys()
        )

    def same_term(self, theirs: logic.Expression, ours: str) -> bool:
        """Tell whether two terms differ at most in names that mean nothing."""
        if str(theirs) == ours:
            return True
        if isinstance(theirs, drt.DrtExpression):
            return bool(self.read(str(theirs)) == self.read(ours))
        # NLTK builds terms, such as `e(x)`, that it cannot read. So its term gets our names.
        names = [name for binder in BINDER.findall(ours) for name in binder.split()]
        neutral = [f"z{number}" for number in range(10**9, 10**9 + len(names))]
        # Our names must not capture the free variables that NLTK has made up.
        apart = {
            variable: logic.Variable(f"{variable.name}{10**10}")
            for variable in theirs.variables()
            if MADE_UP.fullmatch(variable.name)
        }
        try:
            theirs = rebind(theirs, iter(neutral), apart)
            renamed = rebind(theirs, iter(names), {})
            before, after = (str(rebind(term, iter(neutral), {})) for term in (theirs, renamed))
        except StopIteration:
            return False
        free = {variable.name for variable in theirs.variables()}
        return before == after and same_but_for(free, str(renamed), ours)

    def read(self, text: str) -> logic.Expression:
        """Read a term, numbering the free variables that have made-up names in order."""
        expression = self.logic.parse(text)
        free = {variable.name for variable in expression.variables()}
        names = [name for name in dict.fromkeys(MADE_UP.findall(text)) if name in free]
        for number, name in enumerate(names):
            renamed = self.logic.parse(f"made_up_{number}")
            expression = expression.replace(logic.Variable(name), renamed)
        return expression


def has_cycle(tree: Tree) -> bool:
    """Tell whether a category stands above itself over the same words."""
    return any(
        lower is not upper and lower.label() == upper.label() and lower.leaves() == upper.leaves()
        for upper in tree.subtrees()
        for lower in upper.subtrees()
    )


def mend_merge() -> None:
    """Keep NLTK's merge of two DRSs from capturing a variable that is free in the first."""
    merge = drt.DrtConcatenation.simplify

    def simplify(self: drt.DrtConcatenation) -> logic.Expression:
        first, second = self.first.simplify(), self.second.simplify()
        if isinstance(first, drt.DRS) and isinstance(second, drt.DRS):
            for referent in first.free().intersection(second.refs):
                fresh = drt.DrtVariableExpression(logic.unique_variable(referent))
                second = second.replace(referent, fresh, True)
        return merge(drt.DrtConcatenation(first, second, self.consequent))

    drt.DrtConcatenation.simplify = simplify


def rebind(term: logic.Expression, names: Iterator[str], bound: dict[Any, Any]) -> logic.Expression:
    """Give the binders of a term the `names` in order, whatever that captures."""
    if isinstance(term, logic.AbstractVariableExpression):
        return logic.VariableExpression(bound.get(term.variable, term.variable))
    if isinstance(term, logic.VariableBinderExpression):
        variable = logic.Variable(next(names))
        return type(term)(variable, rebind(term.term, names, {**bound, term.variable: variable}))
    return term.visit_structured(lambda part: rebind(part, names, bound), type(term))


def same_but_for(free: set[str], theirs: str, ours: str) -> bool:
    """Tell whether two texts differ only where NLTK has numbered one of the `free` variables."""
    pieces = [re.split(r"([?@]?\w+)", text) for text in (theirs, ours)]
    if len(pieces[0]) != len(pieces[1]):
        return False
    pairs = set(zip(*pieces, strict=True))
    made_up = {pair for pair in pairs if pair[0] in free and all(map(MADE_UP.fullmatch, pair))}
    is_one_to_one = len(made_up) == len(dict(made_up)) == len({name for _, name in made_up})
    return is_one_to_one and all(
        name == other or (name in free and name.rstrip(digits) == other.rstrip(digits))
        for name, other in pairs - made_up
    )


def pair_off(theirs: list[Any], ours: list[Any], same: Any) -> bool:
    """Tell whether each item of one list is the `same` as its own item of the other."""
    left = list(ours)
    for item in theirs:
        partner = next((at for at, other in enumerate(left) if same(item, other)), None)
        if partner is None:
            return False
        del left[partner]
    return not left


def same_shape(theirs: Tree | str, ours: dict[str, Any] | str) -> bool:
    """Tell whether two trees have the same labels and words."""
    if isinstance(theirs, str) or isinstance(ours, str):
        return theirs == ours
    label = theirs.label()
    name = label if isinstance(label, str) else label[featstruct.TYPE]
    return (
        str(name) == ours["label"]
        and len(theirs) == len(ours["children"])
        and all(map(same_shape, theirs, ours["children"]))
    )


def differences(tercet: Path, grammar: Path, sentences: list[str]) -> Iterator[str]:
    """Yield a report on each sentence that does not agree."""
    peer = Peer(grammar)
    run = subprocess.run(
        [tercet.absolute(), "parse", grammar, "--output", "json", "--max-trees", str(MOST_TREES)],
        input="".join(f"{sentence}\n" for sentence in sentences),
        capture_output=True,
        encoding="utf-8",
        check=False,
    )
    if run.returncode != 0:
        yield f"tercet exited with {run.returncode}: {run.stderr.strip()}"
        return

    def same(theirs: Tree, ours: dict[str, Any]) -> bool:
        return same_shape(theirs, ours) and peer.has_root(theirs, ours)

    for sentence, line in zip(sentences, run.stdout.split("\n")[:-1], strict=True):
        theirs, ours = peer.trees(sentence.split()), json.loads(line)
        if len(theirs) != ours["count"]:
            yield f"{sentence}: {ours['count']} parses, and {len(theirs)} in NLTK"
        elif not pair_off(theirs, ours["trees"], same):
            yield (
                f"{sentence}: the trees differ\n"
                f"  NLTK:   {[tree.label() for tree in theirs[:3]]}\n"
                f"  Tercet: {[tree['features'] for tree in ours['trees'][:3]]}"
            )


def main() -> int:
    """Compare every suite at or below the folders on the command line."""
    arguments = argparse.ArgumentParser(description=__doc__)
    arguments.add_argument("tercet", type=Path, help="the tercet command")
    arguments.add_argument("folders", type=Path, nargs="+", help="suites, or folders of them")
    arguments.add_argument("--mend-merge", action="store_true", help=mend_merge.__doc__)
    given = arguments.parse_args()
    if given.mend_merge:
        mend_merge()
    grammars = sorted(path for folder in given.folders for path in folder.rglob("grammar.*cfg"))
    if not grammars:
        arguments.error("there is no grammar.fcfg or grammar.cfg in these folders")
    total = differing = 0
    for grammar in grammars:
        lines = grammar.with_name("sentences.txt").read_text(encoding="utf-8").splitlines()
        sentences = [line.partition(":")[2].strip() for line in lines if re.match(r"[\d+]+:", line)]
        total += len(sentences)
        for report in differences(given.tercet, grammar, sentences):
            differing += 1
            print(f"{grammar.parent.name}: {report}", flush=True)
    print(f"{len(grammars)} grammars, {total} sentences, {differing} differences")
    return 1 if differing else 0


if __name__ == "__main__":
    sys.exit(main())
