"""Time whole processes and print Markdown tables, for the benchmarks in this folder."""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

PROJECT = Path(__file__).resolve().parent.parent

Command = Sequence[str | Path]


@dataclass(order=True)
class Run:
    seconds: float
    output: str


def run(command: Command) -> Run:
    """Run a command, which must succeed."""
    with tempfile.TemporaryFile("w+") as output:
        environment = {**os.environ, "LC_ALL": "C"}
        start = time.perf_counter()
        done = subprocess.run(command, stdout=output, stderr=subprocess.PIPE, env=environment)
        seconds = time.perf_counter() - start
        output.seek(0)
        if done.returncode != 0:
            sys.exit(f"{command} failed:\n{output.read(2000)}{done.stderr.decode()[-2000:]}")
        return Run(seconds, output.read())


def memory(command: Command) -> str:
    """The peak of a run. It is GNU time's child, because ours would inherit Python's peak."""
    with tempfile.NamedTemporaryFile("w+") as peak:
        run(["time", "-f", "%M", "-o", peak.name, *command])
        return f"{int(peak.read()) / 1024:.0f} MB"


def typical(*commands: Command, times: int = 7) -> list[Run]:
    """The median run of each command, as they take turns.

    The best runs would flatter the quickest command, which alone fits into a quiet moment.
    """
    rounds = [[run(command) for command in commands] for _ in range(times)]
    return [sorted(runs)[(times - 1) // 2] for runs in zip(*rounds, strict=True)]


def table(*header: str) -> None:
    print()
    row(*header)
    row(*["---"] * len(header))


def row(*cells: object) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def ms(seconds: float) -> str:
    return f"{seconds * 1000:,.{1 if seconds < 0.1 else 0}f} ms"


def two_threads(name: str, command: Command, times: int, outputs: Sequence[Path] = ()) -> None:
    """Print a row for `command` on one thread and on two, which must give the same.

    Two processes at once, each with all the work, show what the machine's two cores can give.
    """
    one, two = ([*command, f"--threads={count}"] for count in (1, 2))
    written = []
    for threaded in (one, two):
        written.append([run(threaded).output, *(path.read_bytes() for path in outputs)])
    assert written[0] == written[1]
    twice: Command = ["sh", "-c", '"$@" & "$@"; wait $!', "sh", *one]
    alone, threads, processes = (it.seconds for it in typical(one, two, twice, times=times))
    row(name, ms(alone), ms(threads), f"{alone / threads:.2f}", f"{2 * alone / processes:.2f}")


def two_threads_header() -> None:
    table("Job", "One thread", "Two", "Ratio", "Two processes")


@dataclass
class Bench:
    tercet: Path
    shared: Path
    cache: Path

    def compile(self, name: str, *sources: Path) -> Path:
        run([self.tercet, "compile", *sources, "-o", self.cache / f"{name}.tca"])
        return self.cache / f"{name}.tca"

    def test(self, archive: Path, suite: Path) -> Command:
        return [self.tercet, "test", archive, suite, "--threads=1"]

    def library(self, mode: str, archive: Path, suite: Path) -> dict[str, float]:
        cargo = ["cargo", "bench", "-q", "--manifest-path", str(PROJECT / "benches/Cargo.toml")]
        lines = run([*cargo, "--bench", "library", "--", mode, archive, suite]).output.splitlines()
        return {name: float(seconds) for name, seconds in (line.split("\t") for line in lines)}
