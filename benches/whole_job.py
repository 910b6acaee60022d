"""Measure whole `tercet` processes on the shared suites, beside their baselines, in one run.

Prints Markdown tables. Every run's counts are checked. A time is the best of several fresh
processes, taken in turns with those of the baseline. Needs GNU time, rustc, NLTK, and for some
sections pymorphy3 or matplotlib.
"""

import argparse
import json
import os
import subprocess
import sys
import tarfile
import tempfile
import time
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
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


def best(*commands: Command, times: int = 7) -> list[Run]:
    rounds = [[run(command) for command in commands] for _ in range(times)]
    return [min(runs) for runs in zip(*rounds, strict=True)]


def table(*header: str) -> None:
    print()
    row(*header)
    row(*["---"] * len(header))


def row(*cells: object) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def ms(seconds: float) -> str:
    return f"{seconds * 1000:,.{1 if seconds < 0.1 else 0}f} ms"


@dataclass
class Benchmarks:
    tercet: Path
    shared: Path
    cache: Path

    def compile(self, name: str, *sources: Path) -> Path:
        run([self.tercet, "compile", *sources, "-o", self.cache / f"{name}.tca"])
        return self.cache / f"{name}.tca"

    def test(self, archive: Path, suite: Path, threads: int = 1) -> Command:
        return [self.tercet, "test", archive, suite, "--threads", str(threads)]

    def library(self, mode: str, archive: Path, suite: Path) -> dict[str, float]:
        cargo = ["cargo", "bench", "-q", "--manifest-path", str(PROJECT / "benches/Cargo.toml")]
        lines = run([*cargo, "--bench", "library", "--", mode, archive, suite]).output.splitlines()
        return {name: float(seconds) for name, seconds in (line.split("\t") for line in lines)}

    def large(self, name: str, suite: str = "sentences.txt") -> tuple[Path, Path, Command]:
        """The archive of a large grammar, its suite, and the baseline's command for them."""
        folder, plain = self.shared / "suites/large" / name, self.cache / "plain"
        grammar, exported = next(folder.glob("grammar.*")), self.cache / f"{name}.txt"
        if not plain.exists():
            run(["rustc", "-O", "--edition=2021", self.shared / "baseline/plain.rs", "-o", plain])
        if not exported.exists():
            export = self.shared / "baseline/export.py"
            exported.write_text(run([sys.executable, export, grammar]).output)
        baseline: Command = [plain, exported, folder / suite, "memo"]
        return self.compile(name, grammar), folder / suite, baseline

    def matrix(self, name: str) -> Path:
        if not (self.cache / "matrix").exists():
            with tarfile.open(self.shared / "suites/matrix.tar.xz") as grammars:
                grammars.extractall(self.cache, filter="data")
        return self.cache / "matrix" / name

    @cached_property
    def russian_table(self) -> Path:
        path = self.cache / "russian.tsv"
        if not path.exists():
            run([sys.executable, PROJECT / "scripts/export_russian.py", path])
        return path

    def baseline(self) -> None:
        table("Suite", "Baseline", "Tercet", "Ratio", "Baseline's memory", "Tercet's")
        suites = [("alvey", "sentences.txt"), ("alvey", "spliced.txt")]
        for name, file in [*suites, ("atis", "sentences.txt"), ("commandtalk", "sentences.txt")]:
            archive, suite, baseline = self.large(name, file)
            times = 2 if file == "spliced.txt" else 9
            theirs, ours = best(baseline, self.test(archive, suite), times=times)
            assert " differing 0 " in theirs.output
            ratio = f"{theirs.seconds / ours.seconds:.1f}"
            peaks = memory(baseline), memory(self.test(archive, suite))
            row(f"{name}/{file}", ms(theirs.seconds), ms(ours.seconds), ratio, *peaks)

    def pcfg(self) -> None:
        folder, sentences = self.shared / "suites/pcfg/redwoods", self.cache / "redwoods.txt"
        cases = [json.loads(line) for line in (folder / "best.jsonl").read_bytes().splitlines()]
        sentences.write_text("".join(f"{case['sentence']}\n" for case in cases), encoding="utf-8")
        archive = self.compile("redwoods", folder / "grammar.pcfg")
        _, _, baseline = self.large("alvey")
        table("Readings", "Tercet", "The baseline on Alvey", "Ratio", "Memory")
        for count in (1, 10):
            flags = [f"--best={count}", "--output=json", "--threads=1"]
            command: Command = [self.tercet, "parse", archive, sentences, *flags]
            ours, theirs = best(command, baseline, times=3)
            for case, line in zip(cases, ours.output.split("\n")[:-1], strict=True):
                assert abs(json.loads(line)["trees"][0]["score"] - case["score"]) < 1e-6
            ratio = f"{ours.seconds / theirs.seconds:.2f}"
            row(count, ms(ours.seconds), ms(theirs.seconds), ratio, memory(command))

    def threads(self) -> None:
        table("Corpus", "One thread", "Two", "Ratio")
        archive, spliced, _ = self.large("alvey", "spliced.txt")
        generated = self.cache / "generated.txt"
        sentences = run([self.tercet, "generate", archive, "--count=100000"]).output.splitlines()
        generated.write_text("".join(f"+: {sentence}\n" for sentence in sentences))
        for suite, times in [(spliced, 9), (generated, 3)]:
            one, two = best(*(self.test(archive, suite, count) for count in (1, 2)), times=times)
            row(suite.name, ms(one.seconds), ms(two.seconds), f"{one.seconds / two.seconds:.2f}")

    def lexicon(self) -> None:
        import pymorphy3  # type: ignore[import-untyped]

        grammar, suite = (
            self.shared / "suites/russian" / f for f in ("grammar.fcfg", "sentences.txt")
        )
        archive, tenth = self.cache / "russian.tca", self.cache / "tenth.tsv"
        with self.russian_table.open("rb") as rows:
            tenth.write_bytes(b"".join(rows.readlines(self.russian_table.stat().st_size // 10)))
        table("Build", "Time", "Memory")
        sort: Command = ["sort", "--parallel=2", "-S2G", "-t\t", "-k2,2", "-o", os.devnull]
        builds: dict[str, Command] = {
            "`sort`": [*sort, self.russian_table],
            "a tenth of the table": [self.tercet, "compile", grammar, tenth, "-o", archive],
            "the table": [self.tercet, "compile", grammar, self.russian_table, "-o", archive],
        }
        for name, build in zip(builds, best(*builds.values(), times=3), strict=True):
            row(name, ms(build.seconds), memory(builds[name]))

        table("Use", "Figure")
        row("archive", f"{archive.stat().st_size / 1e6:.2f} MB")
        lines = suite.read_text(encoding="utf-8").splitlines()
        words = [word for line in lines for word in line.split()[1:]]
        lookup: Command = [self.tercet, "lookup", archive, words[0]]
        started, looked_up = best([self.tercet, "--version"], lookup, times=31)
        row("`lookup` of one word, beyond `--version`", ms(looked_up.seconds - started.seconds))
        analyzer, times = pymorphy3.MorphAnalyzer(), []
        for _ in range(3):
            start = time.perf_counter()
            assert all(analyzer.tag(word) for word in words)
            times.append(time.perf_counter() - start)
        row("a word in pymorphy3's `tag`", f"{min(times) / len(words) * 1e9:,.0f} ns")
        for name, seconds in self.library("lookup", archive, suite).items():
            figure = f"{seconds / len(words) * 1e9:,.0f} ns, ratio {min(times) / seconds:.0f}"
            row(f"a word's {name} in `Archive::lookup`", figure)

    def disjunction(self) -> None:
        """A lemma for each tag keeps a form's rows from merging, which multiplies them out."""
        grammar, suite = (
            self.shared / "suites/russian" / f for f in ("grammar.fcfg", "sentences.txt")
        )
        apart, accepted = self.cache / "apart.tsv", self.cache / "accepted.txt"
        numbers: dict[bytes, int] = {}
        with self.russian_table.open("rb") as rows, apart.open("wb") as output:
            for line in rows:
                lemma, form, tags = line.split(b"\t")
                number = numbers.setdefault(tags, len(numbers))
                output.write(b"%s%d\t%s\t%s" % (lemma, number, form, tags))
        lines = suite.read_text(encoding="utf-8").splitlines()
        marks = ("0:" if line.startswith("0:") else "+:" for line in lines)
        texts = (line.split(":", 1)[1] + "\n" for line in lines)
        accepted.write_text("".join(map(str.__add__, marks, texts)), encoding="utf-8")
        archives = (
            self.compile("russian", grammar, self.russian_table),
            self.compile("apart", grammar, apart),
        )
        table("Russian lexicon", "Archive", "4,387 phrases")
        runs = best(*(self.test(archive, accepted) for archive in archives), times=15)
        for name, archive, one in zip(
            ["disjunctive", "multiplied out"], archives, runs, strict=True
        ):
            row(name, f"{archive.stat().st_size / 1e6:.2f} MB", ms(one.seconds))

    def techniques(self) -> None:
        table("Suite", "Everything", "No SIMD", "No edge vectors", "No filters")
        suites = {name: self.large(name)[:2] for name in ("atis", "commandtalk")}
        suites["spliced.txt"] = self.large("alvey", "spliced.txt")[:2]
        typed = self.matrix("wh-dev-rus")
        suites["wh-dev-rus"] = (
            self.compile("typed", typed / "ace/config.tdl"),
            typed / "sentences.txt",
        )
        for name, (archive, suite) in suites.items():
            first, *others = self.library("techniques", archive, suite).values()
            row(name, ms(first), *(f"× {other / first:.1f}" for other in others))

    def lengths(self) -> None:
        import matplotlib.pyplot as plt

        times = self.library("lengths", *self.large("alvey", "spliced.txt")[:2])
        plt.rcParams.update({"svg.fonttype": "none", "svg.hashsalt": "tercet"})
        figure, axes = plt.subplots(figsize=(6, 3), layout="constrained")
        axes.plot([int(length) for length in times], [t * 1e6 for t in times.values()], marker=".")
        axes.set(xlabel="words", ylabel="µs a sentence", ylim=0)
        axes.grid(alpha=0.3)
        figure.savefig(PROJECT / "docs/lengths.svg", metadata={"Date": None, "Creator": None})


def main() -> None:
    sections = [
        "baseline",
        "pcfg",
        "threads",
        "lexicon",
        "disjunction",
        "techniques",
        "lengths",
    ]
    options = argparse.ArgumentParser(description=__doc__)
    options.add_argument("tercet", type=Path, help="the tercet command, built for release")
    options.add_argument("shared", type=Path, help="the folder with suites/ and baseline/")
    options.add_argument("--only", nargs="+", choices=sections, default=sections)
    options.add_argument("--cache", type=Path, default=PROJECT / "target/whole-job")
    arguments = options.parse_args()
    arguments.cache.mkdir(parents=True, exist_ok=True)
    benchmarks = Benchmarks(arguments.tercet.resolve(), arguments.shared, arguments.cache)
    for section in arguments.only:
        getattr(benchmarks, section)()


if __name__ == "__main__":
    main()
