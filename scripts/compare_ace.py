"""Compare Tercet with ACE's recorded answers for a TDL grammar.

A suite is a folder with `sentences.txt`, whose lines are `count: sentence`, and perhaps with
`mrs.jsonl`, whose lines are `{"sentence": ..., "mrs": [...]}`. Each count must be Tercet's, and
each of those MRSs must be among its readings: with the same relations in the same order, the same
spelling and the same spans. The exit status is 1 if a sentence differs and is not excused.
"""

import argparse
import json
import re
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

WORD = re.compile(r'"(?:[^"\\]|\\.)*"(?:<-?\d+:-?\d+>)?|\S+')
SPAN = re.compile(r"<(-?\d+):(-?\d+)>$")
PREDICATE = re.compile(r"\[ (\S+)<-?\d+:-?\d+> LBL:")
VARIABLE = re.compile(r"[^\W\d][\w-]*?\d+")

Span = tuple[int, int]


def normalized(text: str) -> tuple[list[object], list[Span]]:
    """Return an MRS with its roles sorted and its variables renumbered, and its spans."""
    words = WORD.findall(text)[::-1]
    properties: dict[str, list[tuple[str, str]]] = {}
    numbers: dict[str, int] = {}

    def pairs() -> Iterator[tuple[str, str]]:
        while words[-1].endswith(":") and words[-2] != "<":
            yield words.pop(), value()

    def value() -> str:
        name: str = words.pop()
        if words[-1] == "[":
            del words[-2:]
            properties[name] = sorted(pairs())
            words.pop()
        return name

    def numbered(name: str, role: str = "") -> object:
        if role == "CARG:" or not VARIABLE.fullmatch(name):
            return name.strip('"')
        number = numbers.setdefault(name, len(numbers))
        return name.rstrip("0123456789"), number, properties.get(name)

    words.pop()
    # ACE writes NULL for a top or an index that the sign lacks.
    rows = [[pair for pair in pairs() if pair[1] != "NULL"]]
    predicates, spans = [], []
    del words[-2:]
    while words.pop() == "[":
        predicate = words.pop()
        span = SPAN.search(predicate)
        predicates.append(SPAN.sub("", predicate))
        spans.append((int(span[1]), int(span[2])) if span else (-1, -1))
        rows.append(sorted(pairs()))
        words.pop()
    constraints = []
    while len(words) > 1:
        constraints.append(value())
    roles = [[(role, numbered(name, role)) for role, name in row] for row in rows]
    return [predicates, roles, [numbered(word) for word in constraints]], spans


def is_same(wanted: str, found: str) -> bool:
    """Whether two MRSs are alike. ACE gives inserted tokens spans that end too soon."""
    (shape, spans), (other, own) = normalized(wanted), normalized(found)
    return shape == other and all(
        a == b or a[0] >= a[1] >= 0 for a, b in zip(spans, own, strict=True)
    )


def missing(wanted: list[str], readings: Iterator[str]) -> list[str]:
    """Return those of `wanted` that are not among `readings`, which it uses up."""
    left = [(PREDICATE.findall(text), text) for text in wanted]
    for reading in readings:
        if left:
            own = PREDICATE.findall(reading)
            left = [it for it in left if it[0] != own or not is_same(it[1], reading)]
    return [text for _, text in left]


def parse(tercet: Path, archive: Path, sentences: list[str], *options: str) -> Iterator[str]:
    """Yield the lines that `tercet parse` prints. A limit leaves a `?` among them."""
    with tempfile.NamedTemporaryFile("w", encoding="utf-8") as file:
        file.writelines(f"{sentence}\n" for sentence in sentences)
        file.flush()
        command: list[str | Path] = [tercet, "parse", archive, file.name, "--threads=1", *options]
        with subprocess.Popen(command, stdout=subprocess.PIPE, encoding="utf-8") as process:
            yield from (line.removesuffix("\n") for line in process.stdout or [])
    if process.returncode not in (0, 1):
        sys.exit(f"tercet exited with {process.returncode}")


def differences(
    tercet: Path, archive: Path, counts: dict[str, str], gold: dict[str, list[str]]
) -> Iterator[tuple[str, str]]:
    """Yield each sentence that differs, and how."""
    found = parse(tercet, archive, list(counts), "--output=count")
    for (sentence, expected), count in zip(counts.items(), found, strict=True):
        if count != expected and not (expected == "+" and count not in ("0", "?")):
            yield sentence, f"{count} readings, not {expected}"
    if not gold:
        return
    lines = parse(tercet, archive, list(gold), "--output=mrs", "--spans")
    for sentence, wanted in gold.items():
        if lacking := missing(wanted, iter(lines.__next__, "")):
            yield sentence, f"lacks {lacking[0]}"


def main() -> int:
    """Compare one suite, and return the exit status."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tercet", type=Path, help="the tercet binary")
    parser.add_argument("archive", type=Path, help="the compiled grammar")
    parser.add_argument("suite", type=Path, help="the folder of the suite")
    parser.add_argument("--every", type=int, default=1, help="take each so manieth sentence")
    parser.add_argument(
        "--excuse", type=int, action="append", default=[], help="a line whose count ACE gets wrong"
    )
    arguments = parser.parse_args()
    lines = (arguments.suite / "sentences.txt").read_text(encoding="utf-8").split("\n")
    items = [line.split(": ", 1) for line in lines if line.strip() and not line.startswith("#")]
    counts = {sentence: count for count, sentence in items[:: arguments.every]}
    for number in arguments.excuse:
        counts.pop(lines[number - 1].split(": ", 1)[1], None)
    gold = {}
    if (recorded := arguments.suite / "mrs.jsonl").exists():
        with recorded.open(encoding="utf-8") as file:
            records = [json.loads(line) for line in file if line.strip()]
        gold = {it["sentence"]: it["mrs"] for it in records[:: arguments.every]}
    differing = set()
    for sentence, how in differences(arguments.tercet, arguments.archive, counts, gold):
        differing.add(sentence)
        print(f"{sentence}\n  {how}")
    print(f"{len(differing)} differ, of {len(counts)} counts and the MRSs of {len(gold)} sentences")
    return int(bool(differing))


if __name__ == "__main__":
    sys.exit(main())
