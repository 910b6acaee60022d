"""Compare Tercet's MRSs with the gold ones of a folder of TDL grammars.

Each grammar is a folder with `ace/config.tdl` and `mrs.jsonl`, whose lines are
`{"sentence": ..., "mrs": [...]}`. A sentence agrees if its readings and the gold ones
pair off under PyDelphin's isomorphism. The exit status is 1 if any does not.
"""

import argparse
import json
import subprocess
import sys
from pathlib import Path

from delphin.codecs import simplemrs  # type: ignore[import-untyped]
from delphin.exceptions import PyDelphinException  # type: ignore[import-untyped]
from delphin.mrs import is_isomorphic  # type: ignore[import-untyped]


def parse(tercet: Path, grammar: Path, sentences: list[str]) -> list[list[str]]:
    """Return the readings of each sentence, as lines of SimpleMRS."""
    run = subprocess.run(
        [tercet, "parse", grammar / "ace" / "config.tdl", "--output", "mrs"],
        input="".join(f"{sentence}\n" for sentence in sentences),
        capture_output=True,
        encoding="utf-8",
        check=False,
    )
    if run.returncode != 0:
        raise RuntimeError(f"tercet exited with {run.returncode}: {run.stderr.strip()}")
    blocks: list[list[str]] = [[]]
    for line in run.stdout.removesuffix("\n").split("\n"):
        if line:
            blocks[-1].append(line)
        else:
            blocks.append([])
    if blocks.pop() or len(blocks) != len(sentences):
        raise RuntimeError(f"{len(blocks)} answers for {len(sentences)} sentences")
    return blocks


def differences(found: list[str], gold: list[str], icons: bool) -> list[str]:
    """Describe each reading on either side that has no partner on the other."""
    unpaired = [(text, simplemrs.decode(text)) for text in gold]
    lines = []
    for _, expected in unpaired:
        expected.icons = expected.icons if icons else []
    for text in found:
        try:
            reading = simplemrs.decode(text)
        except (PyDelphinException, ValueError):
            lines.append(f"unreadable: {text}")
            continue
        # Isomorphism is an equivalence, so the first partner is as good as any.
        for index, (_, expected) in enumerate(unpaired):
            if is_isomorphic(reading, expected):
                del unpaired[index]
                break
        else:
            lines.append(f"not in gold: {text}")
    return lines + [f"missing:     {text}" for text, _ in unpaired]


def compare(tercet: Path, grammar: Path, icons: bool) -> tuple[int, int]:
    """Print a grammar's differences. Return how many sentences agree, of how many."""
    with (grammar / "mrs.jsonl").open(encoding="utf-8") as file:
        items = [json.loads(line) for line in file if line.strip()]
    if not items:
        return 0, 0
    try:
        answers = parse(tercet, grammar, [item["sentence"] for item in items])
    except RuntimeError as error:
        print(f"{grammar.name}: {error}")
        return 0, len(items)
    agreeing = 0
    for item, found in zip(items, answers, strict=True):
        if lines := differences(found, item["mrs"], icons):
            print(f"{grammar.name}: {item['sentence']}", *lines, sep="\n  ")
        else:
            agreeing += 1
    return agreeing, len(items)


def main() -> int:
    """Compare every grammar in the folder, and return the exit status."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tercet", type=Path, help="the tercet binary")
    parser.add_argument("grammars", type=Path, help="a grammar, or a folder of them")
    parser.add_argument(
        "--no-icons", nargs="+", default=[], help="grammars that cannot build their gold's ICONS"
    )
    arguments = parser.parse_args()
    grammars = sorted(gold.parent for gold in arguments.grammars.rglob("mrs.jsonl"))
    if not arguments.tercet.is_file():
        parser.error(f"there is no file {arguments.tercet}")
    if not grammars:
        parser.error(f"there is no mrs.jsonl under {arguments.grammars}")
    results = [
        compare(arguments.tercet.resolve(), grammar, grammar.name not in arguments.no_icons)
        for grammar in grammars
    ]
    agreeing, total = map(sum, zip(*results, strict=True))
    print(f"{agreeing} of {total} sentences agree, in {len(grammars)} grammars")
    return int(agreeing != total)


if __name__ == "__main__":
    sys.exit(main())
