"""Compare Tercet's parses with NLTK's on folders of suites.

A suite is a folder with `grammar.fcfg` or `grammar.cfg`, and `sentences.txt`, whose lines are
`N: words`. A sentence agrees if the two parsers' trees pair off with the same labels, the same
words and the same features at the root. Logic terms are compared up to the names of their bound
variables, and of those that NLTK makes up. The exit status is 1 if any sentence does not agree.
"""

import argparse
import json
import re
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from nltk import Tree, featstruct  # type: ignore[import-untyped]
from nltk.grammar import CFG, FeatureGrammar  # type: ignore[import-untyped]
from nltk.parse import chart, featurechart  # type: ignore[import-untyped]
from nltk.sem import drt, logic  # type: ignore[import-untyped]

MOST_TREES = 100_000
OPEN = logic.Variable("?open")
VARIABLE = re.compile(r"\b[A-Za-z]\d*\b")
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
            self.parser = chart.ChartParser(self.grammar)
            return
        self.grammar = FeatureGrammar.fromstring(text, logic_parser=self.logic)
        kind = featurechart.InstantiateVarsChart if "@" in text else featurechart.FeatureChart
        self.parser = featurechart.FeatureChartParser(self.grammar, chart_class=kind)

    def trees(self, words: list[str]) -> list[Tree]:
        """Return the parses, which are none if a word is unknown."""
        try:
            self.grammar.check_coverage(words)
        except ValueError:
            return []
        return list(self.parser.parse(words))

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
            return isinstance(ours, str) and self.same_term(str(theirs), ours)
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

    def same_term(self, theirs: str, ours: str) -> bool:
        """Tell whether two terms differ at most in names that mean nothing."""
        if theirs == ours:
            return True
        first, second = self.term(theirs), self.term(ours)
        return type(first) is type(second) and bool(first == second)

    def term(self, text: str) -> logic.Expression | str:
        """Read a term, numbering the free variables that have made-up names in order."""
        try:
            expression = self.logic.parse(text)
        except logic.LogicalExpressionException:
            # NLTK builds terms such as `e(x)` that it cannot read. Number all their variables.
            variables = list(dict.fromkeys(VARIABLE.findall(text)))
            return VARIABLE.sub(lambda found: f"#{variables.index(found[0])}", text)
        free = {variable.name for variable in expression.variables()}
        names = [name for name in dict.fromkeys(MADE_UP.findall(text)) if name in free]
        for number, name in enumerate(names):
            renamed = self.logic.parse(f"made_up_{number}")
            expression = expression.replace(logic.Variable(name), renamed)
        return expression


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
    given = arguments.parse_args()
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
