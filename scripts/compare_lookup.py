"""Check that `tercet lookup` returns exactly the rows of a lexicon table.

The table is in UniMorph's layout or in CoNLL-U. The rows of an entry and what `lookup` gives for
it are both multiplied out, and must be the same set of value tuples. A UniMorph row does not name
its features, so there only the values are compared. The exit status is 1 if any entry differs.
"""

import argparse
import json
import subprocess
import sys
import tempfile
import unicodedata
from collections import defaultdict
from collections.abc import Iterator
from functools import cache
from itertools import product
from pathlib import Path
from typing import Any

Tuples = frozenset[frozenset[str]]
# A form, a lemma, a category, and the tuples of its features.
Row = tuple[str, str | None, str, Tuples]
MOST_SHOWN = 20


@cache
def unimorph_tags(tags: str) -> tuple[str, Tuples]:
    category, *others = tags.split(";")
    return category, frozenset(map(frozenset, product(*(tag.split("/") for tag in others))))


@cache
def conllu_features(features: str) -> Tuples:
    pairs = (pair.split("=") for pair in features.split("|") if pair != "_")
    choices = [
        [f"{name.replace('[', '_').rstrip(']')}={value}" for value in values.split(",")]
        for name, values in pairs
    ]
    return frozenset(map(frozenset, product(*choices)))


def rows(table: Path) -> Iterator[Row]:
    with table.open(encoding="utf-8") as lines:
        for line in lines:
            cells = [cell.strip() for cell in unicodedata.normalize("NFC", line).split("\t")]
            if len(cells) == 3:
                yield cells[1], cells[0], *unimorph_tags(cells[2])
            elif len(cells) == 10 and cells[0].isdigit():
                _, form, lemma, category, _, features, *_ = cells
                has_lemma = lemma != "_" or form == "_"
                yield form, lemma if has_lemma else None, category, conllu_features(features)


def multiply_out(value: Any, feature: str, chosen: dict[str, int]) -> list[list[tuple[str, Any]]]:
    """The features and atoms of each alternative, with a position `chosen` for each group."""
    if not isinstance(value, dict):
        return [[(feature, value)]]
    factors = []
    for key, inner in value.items():
        if key == "*or*":
            items = [inner[chosen[value["*group*"]]]] if "*group*" in value else inner
            factors.append([row for item in items for row in multiply_out(item, feature, chosen)])
        elif key == "*and*":
            factors += [multiply_out(part, feature, chosen) for part in inner]
        elif key != "*group*":
            factors.append(multiply_out(inner, key, chosen))
    return [[pair for row in parts for pair in row] for parts in product(*factors)]


def value_tuples(features: dict[str, Any], *, named: bool) -> Tuples:
    lengths: dict[str, int] = {}

    def find_groups(value: Any) -> None:
        if isinstance(value, dict) and "*group*" in value:
            lengths[value["*group*"]] = len(value["*or*"])
        if isinstance(value, dict | list):
            for inner in value.values() if isinstance(value, dict) else value:
                find_groups(inner)

    def spell(feature: str, atom: Any) -> str:
        return f"{feature}={atom}" if named else feature if atom is True else str(atom)

    find_groups(features)
    return frozenset(
        frozenset(spell(*pair) for pair in row if not str(pair[1]).startswith("?"))
        for positions in product(*map(range, lengths.values()))
        for row in multiply_out(features, "", dict(zip(lengths, positions, strict=True)))
    )


def entries(tercet: Path, archive: Path, forms: list[str], *, named: bool) -> Iterator[Row]:
    known: dict[str, Tuples] = {}
    with tempfile.TemporaryFile("w+", encoding="utf-8") as words:
        words.writelines(f"{form}\n" for form in forms)
        words.seek(0)
        command: list[str | Path] = [tercet, "lookup", archive, "--output", "json"]
        with subprocess.Popen(command, stdin=words, stdout=subprocess.PIPE) as lookup:
            for form, line in zip(forms, lookup.stdout or [], strict=True):
                for entry in json.loads(line)["entries"]:
                    if (key := repr(entry["features"])) not in known:
                        known[key] = value_tuples(entry["features"], named=named)
                    yield form, entry["lemma"], entry["category"], known[key]
    if lookup.returncode != 0:
        sys.exit(f"error: tercet lookup exited with {lookup.returncode}")


@cache
def union(ours: Tuples, theirs: Tuples) -> Tuples:
    """Millions of entries share a few thousand of these."""
    return ours | theirs


@cache
def most_general(tuples: Tuples) -> Tuples:
    """A row that only adds values to another allows nothing more."""
    return frozenset(row for row in tuples if not any(other < row for other in tuples))


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tercet", type=Path, help="the tercet binary")
    parser.add_argument("archive", type=Path, help="an archive that has the table")
    parser.add_argument("table", type=Path)
    arguments = parser.parse_args()

    expected: dict[tuple[str, str | None, str], Tuples] = defaultdict(frozenset)
    for form, lemma, category, tuples in rows(arguments.table):
        expected[form, lemma, category] = union(expected[form, lemma, category], tuples)
    if not (total := len(expected)):
        parser.error(f"{arguments.table} has no rows")
    forms = list(dict.fromkeys(form for form, _, _ in expected))
    named = arguments.table.suffix == ".conllu"

    differences = []
    for form, lemma, category, found in entries(
        arguments.tercet, arguments.archive, forms, named=named
    ):
        wanted = expected.pop((form, lemma, category), frozenset())
        if most_general(found) != most_general(wanted):
            sides = [sorted(map(sorted, side)) for side in (found, wanted)]
            differences.append(f"{form} {lemma} {category}: found {sides[0]}, not {sides[1]}")
    differences += [f"{form} {lemma} {category}: missing" for form, lemma, category in expected]
    summary = f"{len(differences)} differences in {total} entries of {len(forms)} forms"
    print(*differences[:MOST_SHOWN], summary, sep="\n")
    return int(bool(differences))


if __name__ == "__main__":
    sys.exit(main())
