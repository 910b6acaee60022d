"""Check that `tercet lookup` returns exactly the rows of a lexicon table.

The table has tabs between its cells, or is CoNLL-U. The rows of an entry and what `lookup` gives
for it must allow the same set of value tuples, where a feature that is not mentioned has any value.
`unimorph_tags.py` says what tags mean. The exit status is 1 if any entry differs.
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

from unimorph_tags import readings, without_category

# A form, a lemma and a category.
Key = tuple[str, str | None, str]
# A feature, whether it is negated, and its values.
Condition = tuple[str, bool, frozenset[str]]
# Conditions that hold at once.
Case = frozenset[Condition]
MOST_SHOWN = 20


def rows(table: Path, columns: list[str], malformed: list[int]) -> Iterator[tuple[Key, str]]:
    """Each row's entry, and its features as the table writes them. Notes the malformed lines."""
    with table.open(encoding="utf-8") as lines:
        for number, line in enumerate(lines, 1):
            cells = [cell.strip() for cell in unicodedata.normalize("NFC", line).split("\t")]
            if not any(cells) or (len(cells) == 1 and line.startswith("#")):
                continue
            if table.suffix == ".conllu":
                if cells[0].isdigit():
                    _, form, lemma, category, _, features, *_ = cells
                    has_lemma = lemma != "_" or form == "_"
                    yield (form, lemma if has_lemma else None, category), features.strip("_")
                continue
            row = dict(zip(columns, cells, strict=False))
            if len(cells) != len(columns) or not row["form"]:
                malformed.append(number)
                continue
            category, tags = row.get("category", ""), row["tags"]
            if not category:
                category, tags = without_category(tags)
            form, lemma = (" ".join(row[name].split()) for name in ("form", "lemma"))
            yield (form, lemma, sys.intern(category)), tags


def row_cases(category: str, features: str, listed: dict[str, str]) -> Iterator[Case]:
    if "=" in features:
        pairs = [pair.split("=") for pair in features.split("|")]
        names = [name.replace("[", "_").rstrip("]") for name, _ in pairs]
        choices = product(*(values.split(",") for _, values in pairs))
        found = [dict(zip(names, chosen, strict=True)) for chosen in choices]
    else:
        found = list(readings(category, features, listed))
    for values in found:
        yield frozenset((name, False, frozenset([value])) for name, value in values.items())


def entries(tercet: Path, archive: Path, forms: list[str]) -> Iterator[tuple[Key, str]]:
    """Each entry that `lookup` gives, and its features in JSON."""
    with tempfile.TemporaryFile("w+", encoding="utf-8") as words:
        words.writelines(f"{form}\n" for form in forms)
        words.seek(0)
        command: list[str | Path] = [tercet, "lookup", archive, "--output", "json"]
        with subprocess.Popen(command, stdin=words, stdout=subprocess.PIPE) as lookup:
            for form, line in zip(forms, lookup.stdout or [], strict=True):
                for entry in json.loads(line)["entries"]:
                    yield (form, entry["lemma"], entry["category"]), json.dumps(entry["features"])
    if lookup.returncode != 0:
        sys.exit(f"error: tercet lookup exited with {lookup.returncode}")


def multiply_out(value: Any, feature: str, chosen: dict[str, int]) -> list[Case]:
    """The alternatives of `value`, given the position that is `chosen` in each group."""
    if not isinstance(value, dict):
        is_open = str(value).startswith("?")
        return [frozenset([] if is_open else [(feature, False, frozenset([str(value)]))])]
    factors = []
    for key, inner in value.items():
        if key == "*or*":
            items = [inner[chosen[value["*group*"]]]] if "*group*" in value else inner
            factors.append([case for item in items for case in multiply_out(item, feature, chosen)])
        elif key == "*and*":
            factors += [multiply_out(part, feature, chosen) for part in inner]
        elif key == "*not*":
            atoms = inner["*or*"] if isinstance(inner, dict) else [inner]
            factors.append([frozenset([(feature, True, frozenset(map(str, atoms)))])])
        elif key != "*group*":
            factors.append(multiply_out(inner, f"{feature}.{key}" if feature else key, chosen))
    return [frozenset().union(*parts) for parts in product(*factors)]


@cache
def entry_cases(features: str) -> frozenset[Case]:
    lengths: dict[str, int] = {}

    def note_group(value: dict[str, Any]) -> dict[str, Any]:
        if "*group*" in value:
            lengths[value["*group*"]] = len(value["*or*"])
        return value

    value = json.loads(features, object_hook=note_group)
    return frozenset(
        case
        for positions in product(*map(range, lengths.values()))
        for case in multiply_out(value, "", dict(zip(lengths, positions, strict=True)))
    )


def given(cases: frozenset[Case], feature: str, value: str) -> frozenset[Case]:
    """What is left of `cases` once `feature` has `value`."""
    return frozenset(
        frozenset(condition for condition in case if condition[0] != feature)
        for case in cases
        if all((value in values) != negated for name, negated, values in case if name == feature)
    )


def allow_the_same(
    ours: frozenset[Case], theirs: frozenset[Case], closed: dict[str, set[str]]
) -> bool:
    conditions = [condition for case in ours | theirs for condition in case]
    if ours == theirs or not conditions:
        return ours == theirs
    feature = min(name for name, _, _ in conditions)
    mentioned = {value for name, _, values in conditions if name == feature for value in values}
    remainders = {
        (given(ours, feature, value), given(theirs, feature, value))
        for value in closed.get(feature, {*mentioned, "any other value"})
    }
    return all(allow_the_same(*pair, closed) for pair in remainders)


def closed_values(grammar: Path | None) -> dict[str, set[str]]:
    lines = grammar.read_text(encoding="utf-8").splitlines() if grammar else []
    directives = [line.replace("'", "").split() for line in lines if line.startswith("%values")]
    return {feature: set(values) for _, feature, *values in directives}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tercet", type=Path, help="the tercet binary")
    parser.add_argument("archive", type=Path, help="an archive that has the table")
    parser.add_argument("table", type=Path)
    parser.add_argument("grammar", type=Path, nargs="?", help="the archive's `%%values`, if any")
    parser.add_argument("--columns", default="lemma,form,tags", help="as for `tercet compile`")
    parser.add_argument("--bad-rows", type=int, default=0, help="how many rows are malformed")
    arguments = parser.parse_args()

    # Millions of entries share a few thousand sets of rows, and each is compared once.
    with_row = cache(lambda written, row: written | {row})
    malformed: list[int] = []
    expected: dict[Key, frozenset[str]] = defaultdict(frozenset)
    for key, row in rows(arguments.table, arguments.columns.split(","), malformed):
        expected[key] = with_row(expected[key], row)
    if not (total := len(expected)):
        parser.error(f"{arguments.table} has no rows")
    forms = list(dict.fromkeys(form for form, _, _ in expected))
    examples = {
        (expected.pop(key, frozenset()), features, key[2]): key
        for key, features in entries(arguments.tercet, arguments.archive, forms)
    }

    closed = closed_values(arguments.grammar)
    listed = {value: name for name, values in closed.items() for value in values}
    cases = cache(lambda category, row: list(row_cases(category, row, listed)))
    differences = [f"{key}: missing" for key in expected]
    if len(malformed) != arguments.bad_rows:
        differences.append(f"the malformed lines are {malformed[:MOST_SHOWN]}")
    for (written, features, category), key in examples.items():
        wanted = frozenset(case for row in written for case in cases(category, row))
        if not allow_the_same(entry_cases(features), wanted, closed):
            differences.append(f"{key}: the rows are {sorted(written)}, but found {features}")
    summary = f"{len(differences)} differences in {total} entries of {len(forms)} forms"
    print(*differences[:MOST_SHOWN], summary, sep="\n")
    return int(bool(differences))


if __name__ == "__main__":
    sys.exit(main())
