"""Run Tercet, NLTK and tabled SWI-Prolog on one grammar and suite, check them, and print ratios.

Each parser runs on one thread, and its time includes loading the grammar: for Tercet, opening
the compiled archive. Needs NLTK (`pip install nltk`) and `swipl` (Debian's swi-prolog-nox).
The exit status is 1 if a parser's counts differ from the suite's.
"""

import argparse
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

from nltk.featstruct import SLASH, TYPE, FeatDict  # type: ignore[import-untyped]
from nltk.grammar import CFG, FeatureGrammar  # type: ignore[import-untyped]
from nltk.parse import BottomUpLeftCornerChartParser, FeatureChartParser  # type: ignore[import-untyped]
from nltk.sem.logic import Variable  # type: ignore[import-untyped]

Sentence = list[str]

# A derivation names its daughters by span and by a hash of their category, so that the tables
# are a packed forest, and the counts come from that.
PROLOG = """
:- dynamic word/2, entry/4, rule/4, way/5.
:- table derivation/6, edge/5, ways/2, count/5.
derivation(Name, I, J, Key, Cat, Rule-[]) :-
    word(I, Word), entry(Word, Name, Rule, Cat), J is I + 1, variant_sha1(Cat, Key).
derivation(Name, I, J, Key, Cat, Rule-Edges) :-
    rule(Name, Rule, Cat, Body), body(Body, I, J, Edges), variant_sha1(Cat, Key).
edge(Name, I, J, Key, Cat) :- derivation(Name, I, J, Key, Cat, _).
body([], I, I, []).
body([w(Word)|Rest], I, J, Edges) :- word(I, Word), K is I + 1, body(Rest, K, J, Edges).
body([c(Name, Cat)|Rest], I, J, [e(Name, I, K, Key)|Edges]) :-
    edge(Name, I, K, Key, Found), Found = Cat, body(Rest, K, J, Edges).
ways(Name, I) :-
    forall(derivation(Name, I, J, Key, _, _-Edges), assertz(way(Key, Name, I, J, Edges))).
count(Name, I, J, Key, N) :-
    ways(Name, I), findall(Edges, way(Key, Name, I, J, Edges), Ways), foldl(sum, Ways, 0, N).
sum(Edges, Before, After) :- foldl(product, Edges, 1, N), After is Before + N.
product(e(Name, I, J, Key), Before, After) :- count(Name, I, J, Key, N), After is Before * N.
parse(Words) :-
    abolish_all_tables, retractall(word(_, _)), retractall(way(_, _, _, _, _)),
    forall(nth0(I, Words, Word), assertz(word(I, Word))), length(Words, End), start(Name, Cat),
    findall([e(Name, 0, End, Key)], (edge(Name, 0, J, Key, Found), J == End, Found = Cat), Roots),
    foldl(sum, Roots, 0, N), writeln(N).
main :- forall(sentence(Words), parse(Words)).
"""


def read_text(path: Path) -> str:
    try:
        return path.read_text(encoding="utf-8-sig")
    except UnicodeDecodeError:
        return path.read_text(encoding="latin-1")


def read_grammar(path: Path) -> Any:
    return (CFG if path.suffix == ".cfg" else FeatureGrammar).fromstring(read_text(path))


def output_of(*command: str | Path, given: str = "") -> list[str]:
    done = subprocess.run(command, input=given, capture_output=True, encoding="utf-8", check=False)
    if done.returncode != 0:
        sys.exit(f"{command[0]} failed:\n{done.stderr}")
    return done.stdout.split()


def count_with_nltk(path: Path, sentences: list[Sentence]) -> list[str]:
    grammar = read_grammar(path)
    kind = BottomUpLeftCornerChartParser if path.suffix == ".cfg" else FeatureChartParser
    parser = kind(grammar, max_time=None)

    def count(words: Sentence) -> int:
        try:
            grammar.check_coverage(words)
        except ValueError:
            return 0
        return sum(1 for _ in parser.parse(words))

    return [str(count(words)) for words in sentences]


class PrologWriter:
    """Writes categories as terms with an argument for every feature of the grammar."""

    def __init__(self, grammar: Any) -> None:
        self.grammar = grammar
        self.features: dict[Any, None] = {}
        for production in grammar.productions():
            for category in (production.lhs(), *production.rhs()):
                self.collect(category)

    def collect(self, value: Any) -> None:
        if isinstance(value, FeatDict):
            self.features.update(dict.fromkeys(value))
            for inner in value.values():
                self.collect(inner)

    @staticmethod
    def atom(text: str) -> str:
        return "'" + text.replace("\\", "\\\\").replace("'", "\\'") + "'"

    def term(self, value: Any) -> str:
        if isinstance(value, FeatDict):
            if value.cyclic() or "->" in repr(value):
                sys.exit("reentrancy tags have no translation to Prolog here; use --peers nltk")
            stated = {SLASH: False, **value}
            arguments = (self.term(stated[f]) if f in stated else "_" for f in self.features)
            return f"f({','.join(arguments)})"
        if isinstance(value, Variable):
            return "V_" + str(value.name).lstrip("?")
        if isinstance(value, int):
            return str(int(value))
        if isinstance(value, str):
            return self.atom(value)
        sys.exit(f"{value} has no translation to Prolog here; use --peers nltk")

    def category(self, category: Any) -> tuple[str, str]:
        if isinstance(category, FeatDict):
            return self.atom(category[TYPE]), self.term(category)
        return self.atom(category.symbol()), "f"

    def daughter(self, daughter: Any) -> str:
        if isinstance(daughter, str):
            return f"w({self.atom(daughter)})"
        return "c({},{})".format(*self.category(daughter))

    def program(self, sentences: list[Sentence]) -> str:
        lines = [":- encoding(utf8).", ":- style_check(-singleton).", PROLOG]
        lines.append("start({},{}).".format(*self.category(self.grammar.start())))
        for number, production in enumerate(dict.fromkeys(self.grammar.productions())):
            (name, mother), body = self.category(production.lhs()), production.rhs()
            if len(body) == 1 and isinstance(body[0], str):
                lines.append(f"entry({self.atom(body[0])},{name},{number},{mother}).")
            else:
                daughters = ",".join(map(self.daughter, body))
                lines.append(f"rule({name},{number},{mother},[{daughters}]).")
        lines += [f"sentence([{','.join(map(self.atom, words))}])." for words in sentences]
        return "\n".join([":- discontiguous entry/4, rule/4.", *lines]) + "\n"


def main() -> int:
    options = argparse.ArgumentParser(description=__doc__)
    options.add_argument("tercet", type=Path, help="the tercet command, built for release")
    options.add_argument("grammar", type=Path, help="an .fcfg or .cfg grammar that NLTK reads")
    options.add_argument("suite", type=Path, help="lines of `N: words`")
    options.add_argument("--first", type=int, help="use only so many sentences; NLTK is slow")
    options.add_argument("--peers", nargs="+", choices=["prolog", "nltk"])
    arguments = options.parse_args()

    lines = (line for line in read_text(arguments.suite).splitlines() if not line.startswith("#"))
    suite = [line.split(":", 1) for line in lines if ":" in line][: arguments.first]
    sentences = [text.split() for _, text in suite]
    with tempfile.TemporaryDirectory() as folder:
        archive, program = Path(folder, "grammar.tca"), Path(folder, "grammar.pl")
        output_of(arguments.tercet, "compile", arguments.grammar, "-o", archive)
        corpus = "".join(" ".join(words) + "\n" for words in sentences)
        parse = (arguments.tercet, "parse", archive, "--output=count", "--threads=1")
        parsers: dict[str, Callable[[], list[str]]] = {
            "Tercet": lambda: output_of(*parse, given=corpus)
        }
        peers = arguments.peers or ["prolog", "nltk"]
        if "prolog" in peers:
            writer = PrologWriter(read_grammar(arguments.grammar))
            program.write_text(writer.program(sentences), encoding="utf-8")
            parsers["SWI-Prolog"] = lambda: output_of("swipl", "-g", "main", "-t", "halt", program)
        if "nltk" in peers:
            parsers["NLTK"] = lambda: count_with_nltk(arguments.grammar, sentences)

        print(f"{len(suite)} sentences\n{'parser':<12}{'seconds':>10}{'ratio':>10}{'wrong':>7}")
        times, all_wrong = [], 0
        for name, run in parsers.items():
            start = time.perf_counter()
            counts = run()
            times.append(time.perf_counter() - start)
            wrong = sum(
                count == "0" if expected.strip() == "+" else count != expected.strip()
                for count, (expected, _) in zip(counts, suite, strict=True)
            )
            all_wrong += wrong
            print(f"{name:<12}{times[-1]:>10.3f}{times[-1] / times[0]:>10.0f}{wrong:>7}")
    return 1 if all_wrong else 0


if __name__ == "__main__":
    sys.exit(main())
