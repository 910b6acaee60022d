"""Write an NLTK feature grammar as a TDL grammar with the same number of derivations, for ACE.

A category name becomes a type. TDL lets only one type introduce a feature, and one type with all
the features would make every node as large as their union. So a category's features are numbered
instead, commonest first: `NP[NUM=sg, CASE=?c]` may become `c3 & [ F1 a5, F2 #v0 ]`.

ACE has no empty productions. A rule is therefore written once for each way of unifying some of its
daughters with empty derivations, without those daughters. Copies that come out equal are all kept,
because each stands for a derivation of its own.

Values must be atoms, variables or named categories, and a word must be its rule's only daughter.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from nltk.featstruct import SLASH, TYPE, FeatDict  # type: ignore[import-untyped]
from nltk.grammar import FeatureGrammar  # type: ignore[import-untyped]
from nltk.sem.logic import Variable  # type: ignore[import-untyped]

MAX_EMPTY_DEPTH = 8

CONFIG = """\
grammar-top := "grammar.tdl".
preprocessor := "tokens.rpp".
quickcheck-code := "quickcheck.txt".
orth-path := ORTH.
semantics-path := CONT.
lex-rels-path := CONT RELS.
lex-carg-path := CONT CARG.
lex-pred-path := CONT PRED.
rule-rels-path := CONT RELS.
parsing-roots := root.
deleted-daughters := ARGS.
parsing-packing-restrictor := ORTH.
hyper-active-rules := {rules}.
"""

# ACE drops the last token unless a separator follows it, so the second line appends one.
TOKENIZER = ":[ \\t]+\n!^(.+)$\t\\1 \n"

# Nothing fills CONT or uses `diff-list` and `mrs`, but ACE crashes without them.
BASIC_TYPES = """\
list := *top*.
null := list.
cons := list & [ FIRST *top*, REST list ].
diff-list := *top* & [ LIST list, LAST list ].
string := *top*.
sign := *top* & [ ORTH list, CAT *top*, CONT *top*, ARGS list ].
mrs := *top* & [ LTOP *top*, INDEX *top*, RELS *top*, HCONS *top* ].
slots0 := *top*.
"""

Word = tuple[FeatDict, str]


@dataclass
class Rule:
    mother: FeatDict
    daughters: list[FeatDict]

    def without(self, position: int, empty: FeatDict) -> "Rule | None":
        """What is left when an empty category is that daughter, if it can be."""
        if self.daughters[position][TYPE] != empty[TYPE]:
            return None
        daughters = {str(index): daughter for index, daughter in enumerate(self.daughters)}
        unified = FeatDict(daughters, mother=self.mother).unify(FeatDict({str(position): empty}))
        if unified is None:
            return None
        return Rule(unified["mother"], [unified[key] for key in daughters if key != str(position)])

    def variants(self, empties: list[FeatDict], start: int = 0) -> Iterator["Rule"]:
        """This rule, and one for each choice of empty daughters from `start` on."""
        yield self
        for position in range(start, len(self.daughters)):
            for empty in empties:
                if shorter := self.without(position, empty):
                    yield from shorter.variants(empties, position)


def without_empties(rules: list[Rule]) -> list[Rule]:
    """Each round finds the empty derivations that are one rule deeper, until there are no more."""
    empties: list[FeatDict] = []
    for _ in range(MAX_EMPTY_DEPTH + 1):
        variants = [variant for rule in rules for variant in rule.variants(empties)]
        deeper = [rule.mother for rule in variants if not rule.daughters]
        if len(deeper) == len(empties):
            return [rule for rule in variants if rule.daughters]
        empties = deeper
    raise ValueError(f"an empty derivation is more than {MAX_EMPTY_DEPTH} rules deep")


def occurrences(roots: list[FeatDict]) -> Iterator[Any]:
    """The roots and every value in them. A shared category is entered once."""
    entered, pending = set(), list(roots)
    while pending:
        value = pending.pop()
        yield value
        if isinstance(value, FeatDict) and id(value) not in entered:
            entered.add(id(value))
            pending.extend(inner for feature, inner in value.items() if feature != TYPE)


def identity(value: Any) -> object:
    return id(value) if isinstance(value, FeatDict) else value


class Signature:
    """The TDL names of categories, features and atoms. Numbers keep apart what differs in case."""

    def __init__(self, categories: list[FeatDict]) -> None:
        uses: dict[str, Counter[object]] = defaultdict(Counter)
        self.atoms: dict[object, str] = {False: "a0"}
        for value in occurrences(categories):
            if isinstance(value, FeatDict) and isinstance(value.get(TYPE), str):
                uses[value[TYPE]].update(feature for feature in value if feature != TYPE)
            elif isinstance(value, str | int):
                self.atoms.setdefault(value, f"a{len(self.atoms)}")
            elif not isinstance(value, Variable):
                raise ValueError(f"expected an atom, a variable or a named category: {value!r}")
        overall = sum(uses.values(), Counter())
        order = [feature for feature, _ in overall.most_common()]
        self.slots = {name: [it for it in order if it in own] for name, own in uses.items()}
        self.types = {name: f"c{number}" for number, name in enumerate(uses)}

    def definitions(self) -> Iterator[str]:
        for size in range(1, max(map(len, self.slots.values())) + 1):
            yield f"slots{size} := slots{size - 1} & [ F{size} *top* ]."
        for name, slots in self.slots.items():
            yield f"{self.types[name]} := slots{len(slots)}. ; {name}: {' '.join(map(str, slots))}"
        for value, name in self.atoms.items():
            yield f"{name} := *top*. ; {value!r}"

    def terms(self, *categories: FeatDict) -> list[str]:
        """The categories of one rule in TDL, with a tag on whatever they share."""
        values = (it for it in occurrences([*categories]) if not isinstance(it, str | int))
        shared = [key for key, count in Counter(map(identity, values)).items() if count > 1]
        tags = {key: f"#v{number}" for number, key in enumerate(shared)}
        written = set()

        def term(value: Any) -> str:
            if isinstance(value, str | int):
                return self.atoms[value]
            tag = tags.get(identity(value), "")
            if isinstance(value, Variable) or id(value) in written:
                return tag
            written.add(id(value))
            # In NLTK a missing slash is false, where any other missing feature is unconstrained.
            given, slots = {SLASH: False, **value}, enumerate(self.slots[value[TYPE]], 1)
            inner = [(slot, term(given[feature])) for slot, feature in slots if feature in given]
            body = ", ".join(f"F{slot} {text}" for slot, text in inner if text)
            return " & ".join(filter(None, [tag, self.types[value[TYPE]], body and f"[ {body} ]"]))

        return [term(category) for category in categories]


def words_and_rules(grammar: FeatureGrammar) -> tuple[list[Word], list[Rule]]:
    words, rules = [], []
    for production in dict.fromkeys(grammar.productions()):
        mother, daughters = production.lhs(), list(production.rhs())
        if production.is_nonlexical():
            rules.append(Rule(mother, daughters))
        elif len(daughters) == 1:
            words.append((mother, daughters[0]))
        else:
            raise ValueError(f"expected a word to be the only daughter: {production}")
    return words, without_empties(rules)


def definitions(start: FeatDict, words: list[Word], rules: list[Rule]) -> Iterator[str]:
    phrasal = [category for rule in rules for category in (rule.mother, *rule.daughters)]
    signature = Signature([start, *phrasal, *(category for category, _ in words)])

    yield from (":begin :type.", BASIC_TYPES, *signature.definitions(), ":end :type.")
    yield ":begin :instance :status lex-entry."
    for number, (category, word) in enumerate(words):
        (term,), quoted = signature.terms(category), word.replace("\\", r"\\").replace('"', r"\"")
        yield f'word{number} := sign & [ ORTH < "{quoted}" >, CAT {term} ].'
    yield from (":end :instance.", ":begin :instance :status rule.")
    for number, rule in enumerate(rules):
        mother, *daughters = signature.terms(rule.mother, *rule.daughters)
        signs = ", ".join(f"[ CAT {daughter} ]" for daughter in daughters)
        yield f"rule{number} := sign & [ CAT {mother}, ARGS < {signs} > ]."
    yield from (":end :instance.", ":begin :instance.")
    yield f"root := sign & [ CAT {signature.terms(start)[0]} ]."
    yield ":end :instance."


def convert(source: str, folder: Path) -> Path:
    """Write the grammar into `folder`, and return the path of its configuration.

    Its quickcheck.txt compares only the categories' names. `ace --gen-qc` prints a better one.
    """
    grammar = FeatureGrammar.fromstring(source)
    words, rules = words_and_rules(grammar)
    files = {
        "grammar.tdl": "".join(f"{line}\n" for line in definitions(grammar.start(), words, rules)),
        "tokens.rpp": TOKENIZER,
        "quickcheck.txt": "QC_SIZE(1)\nPUSH(CAT) REC(0)\n",
        "config.tdl": CONFIG.format(rules=" ".join(f"rule{n}" for n in range(len(rules)))),
    }
    folder.mkdir(parents=True, exist_ok=True)
    for name, text in files.items():
        (folder / name).write_text(text, encoding="utf-8")
    return folder / "config.tdl"
