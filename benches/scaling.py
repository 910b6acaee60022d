"""Measure how compiling and parsing grow with a source, along each dimension that once blew up.

Prints a Markdown table: CPU time, peak memory and archive size at a usual size and at ten times
that. Every archive's counts are checked. Needs GNU time.
"""

import argparse
import gzip
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path


def twins(size: int) -> Iterator[str]:
    for at in range(0, size, 2):
        yield f"S -> A[F=a{at}] B[G=?g] | A[F=?f] B[G=b{at}]"
    yield "A[F=a0] -> 'yes'\nB[G=b0] -> 'yes'\nA[F=z] -> 'no'\nB[G=z] -> 'no'"


def siblings(size: int) -> Iterator[str]:
    for at in range(size):
        yield f"S[N=?n] -> V[FRAME=f{at}, N=?n] V[FRAME=f{at}]\nV[FRAME=f{at}, N=sg] -> 'w{at}'"
    yield "V[FRAME=f1] -> 'yes'\nV[FRAME=none] -> 'no'"


def variants(size: int) -> Iterator[str]:
    yield "S -> A[F=a0] A[F=a0]\nA[F=a1] -> 'yes'\nA[F=none] -> 'no'"
    for at in range(size):
        yield f"A[F=a{at // 2}] -> A[F=a{at + 1}]\nA[F=a{at}] -> 'w{at}'"


def values(size: int, sign: str = "") -> Iterator[str]:
    yield "%values F " + " ".join(f"a{at}" for at in range(size))
    yield "S -> A[F=?x & a1] A[F=?x]\nA[F=a1] -> 'yes'\nA[F=~a1] -> 'no'"
    for at in range(size):
        yield f"A[F={sign}a{at}] -> 'w{at}'"


def categories(size: int) -> Iterator[str]:
    yield "S -> C0[F=a] C0[F=a]\nC0[F=a] -> 'yes'\nC0[F=b] -> 'no'"
    for at in range(1, size):
        yield f"C{at // 2}[F=?f] -> C{at}[F=?f] C{at * 7919 % size}\nC{at}[F=a] -> 'w{at}'"


def features(size: int) -> Iterator[str]:
    yield "yes\tyes\tN;SG\nno\tno\tN;SG;LGSPEC0"
    for at in range(size):
        yield f"w{at}\tw{at}\tN;SG;LGSPEC{at}"


def repeated_rows(size: int) -> Iterator[str]:
    yield "no\tno\tN;SG;LGSPEC0"
    for _ in range(size):
        yield "yes\tyes\tN;SG"


@dataclass
class Dimension:
    """Its sources give `yes yes` one parse, and `no no` none."""

    name: str
    usual: int
    lines: Callable[[int], Iterator[str]]
    is_table: bool = False


DIMENSIONS = [
    Dimension("Rules that can become identical", 1_000, twins),
    Dimension("Rules with the same categories", 2_000, siblings),
    Dimension("Mothers and daughters of one name", 2_000, variants),
    Dimension("Values of a `%values`", 5_000, values),
    Dimension("The same, each negated", 2_000, lambda size: values(size, "~")),
    Dimension("Categories", 8_000, categories),
    Dimension("Features that one entry has", 2_000, features, is_table=True),
    Dimension("Equal rows of a table", 1_000_000, repeated_rows, is_table=True),
]


def measure(tercet: Path, folder: Path, dimension: Dimension, size: int) -> list[float]:
    """The CPU seconds and megabytes of a build, and the megabytes of its archive."""
    grammar, archive, usage = folder / "g.fcfg", folder / "g.tca", folder / "usage"
    text = "".join(f"{line}\n" for line in dimension.lines(size))
    if dimension.is_table:
        (folder / "rows.tsv.gz").write_bytes(gzip.compress(text.encode(), 1))
        text = 'S -> N[-LGSPEC0] N[-LGSPEC0]\n%include "rows.tsv.gz"'
    grammar.write_text(f"%start S\n{text}")
    timed: list[str | Path] = ["time", "-f", "%U %S %M", "-o", usage, tercet]
    subprocess.run(
        [*timed, "compile", grammar, "-o", archive, "-j1"], capture_output=True
    ).check_returncode()
    suite = b"1: yes yes\n0: no no\n"
    checked = subprocess.run([tercet, "test", archive, "-"], input=suite, capture_output=True)
    if checked.returncode != 0:
        sys.exit(f"{dimension.name}, {size}: {checked.stdout.decode()}{checked.stderr.decode()}")
    user, system, kilobytes = map(float, usage.read_text().split())
    return [user + system, kilobytes / 1e3, archive.stat().st_size / 1e6]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tercet", type=Path, help="the tercet binary")
    parser.add_argument(
        "--only", default="", help="a part of the names of the dimensions to measure"
    )
    arguments = parser.parse_args()
    print("| Dimension | Usual size | CPU seconds | Memory, MB | Archive, MB |")
    print("| --- | --- | --- | --- | --- |")
    for dimension in DIMENSIONS:
        if arguments.only not in dimension.name:
            continue
        with tempfile.TemporaryDirectory() as folder:
            one, ten = (
                measure(arguments.tercet, Path(folder), dimension, dimension.usual * times)
                for times in (1, 10)
            )
        cells = (f"{a:.3g} → {b:.3g}" for a, b in zip(one, ten, strict=True))
        print(f"| {dimension.name} | {dimension.usual:,} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
