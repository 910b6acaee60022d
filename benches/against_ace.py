"""Measure `tercet` and ACE on broad grammars, as whole processes on one thread, in one run.

Prints Markdown tables. A time is the CPU time of a fresh process, start-up included. The answers
of the two programs are compared, and each row says for how many sentences they differ. Needs GNU
time, and for the section `alvey` NLTK.
"""

import argparse
import json
import os
import re
import resource
import subprocess
import sys
import tarfile
import tempfile
from dataclasses import dataclass, replace
from pathlib import Path

from measure import PROJECT, Command, ms, row, table, two_threads, two_threads_header

GRAMMARS = ["erg2025", "erg2007", "indra", "jacy", "krg", "norsyg", "porgram", "zhong"]
MATRIX = ["German", "Sahaptin", "wh-dev-rus"]


@dataclass(order=True)
class Run:
    seconds: float
    megabytes: float
    output: str
    notes: str


def run(command: Command, lines: list[str]) -> Run:
    """Run a command on these lines. Both programs have a status for sentences without a parse."""
    with tempfile.NamedTemporaryFile("w+") as usage:
        done = subprocess.run(
            ["time", "--quiet", "-f", "%U %S %M", "-o", usage.name, *command],
            input="".join(f"{line}\n" for line in lines),
            capture_output=True,
            encoding="utf-8",
            errors="replace",
            env={**os.environ, "LC_ALL": "C.UTF-8"},
        )
        if done.returncode not in (0, 1, 255):
            sys.exit(f"{command} failed:\n{done.stderr[-2000:]}")
        user, system, peak = map(float, usage.read().split())
        return Run(max(user + system, 0.01), peak / 1024, done.stdout, done.stderr)


def run_precisely(command: Command, lines: list[str]) -> Run:
    """For runs too short for GNU time's hundredths of a second. Its own start-up is included."""
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    done = run(command, lines)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    seconds = after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime
    return replace(done, seconds=seconds)


def compared(theirs: Run, ours: Run) -> list[str]:
    times = [f"{one.seconds:.2f} s" for one in (theirs, ours)]
    peaks = [f"{one.megabytes:.0f} MB" for one in (theirs, ours)]
    return [*times, f"{theirs.seconds / ours.seconds:.1f}", *peaks]


def header(*rest: str) -> None:
    table("Suite", "ACE", "Tercet", "Ratio", "ACE's memory", "Tercet's", *rest)


def have_readings(output: str, sentences: int) -> list[bool]:
    """For each sentence, whether Tercet wrote an MRS before the blank line that ends its answer."""
    answers = re.findall(r"((?:.+\n)*)\n", output)
    assert len(answers) == sentences
    return [bool(answer) for answer in answers]


@dataclass
class Benchmarks:
    tercet: Path
    ace: Path
    suites: Path
    cache: Path
    every: int

    def folder(self, name: str) -> Path:
        family = "matrix" if name in MATRIX else "delphin"
        if not (self.cache / family).exists():
            with tarfile.open(self.suites / f"{family}.tar.xz") as grammars:
                grammars.extractall(self.cache, filter="data")
        return self.cache / family / name

    def config(self, name: str) -> Path:
        source, config = self.folder(name) / "SOURCE.txt", "ace/config.tdl"
        if name not in MATRIX:
            config = re.findall(r"Configuration: (\S+)", source.read_text(encoding="utf-8"))[0]
        return self.folder(name) / config

    def build(self, name: str) -> tuple[Run, Run]:
        path, image, archive = self.config(name), *self.files(name)
        theirs = run([self.ace, "-g", path, "-G", image], [])
        return theirs, run([self.tercet, "compile", path, "-o", archive, "--threads=1"], [])

    def files(self, name: str) -> tuple[Path, Path]:
        return self.cache / f"{name}.dat", self.cache / f"{name}.tca"

    def commands(self, name: str) -> tuple[Command, Command]:
        image, archive = self.files(name)
        if not archive.exists() or archive.stat().st_mtime < self.tercet.stat().st_mtime:
            self.build(name)
        return [self.ace, "-g", image], [self.tercet, "parse", archive, "--threads=1"]

    def sentences(self, name: str, file: str) -> list[str]:
        text = (self.folder(name) / file).read_text(encoding="utf-8")
        lines = [line for line in text.split("\n") if line and not line.startswith("#")]
        if file.endswith(".jsonl"):
            lines = [json.loads(line)["sentence"] for line in lines]
        elif file == "sentences.txt":
            lines = [line.split(":", 1)[1].strip() for line in lines]
        return lines[:: self.every]

    def compile(self) -> None:
        header("ACE's image", "Archive")
        for name in GRAMMARS:
            runs = self.build(name)
            sizes = (f"{file.stat().st_size / 2**20:.1f} MB" for file in self.files(name))
            row(name, *compared(*runs), *sizes)

    def first_readings(self, name: str, file: str) -> None:
        (ace, tercet), sentences = self.commands(name), self.sentences(name, file)
        theirs = run([*ace, "-1", "-T"], sentences)
        ours = run([*tercet, "--best=1", "--output=mrs"], sentences)
        expected = [mark == "SENT" for mark in re.findall(r"^(SENT|SKIP): ", theirs.output, re.M)]
        found = have_readings(ours.output, len(sentences))
        differing = sum(one != other for one, other in zip(expected, found, strict=True))
        row(f"{name}/{file}", *compared(theirs, ours), len(sentences), differing)

    def long(self) -> None:
        header("Sentences", "Parsed by one only")
        self.first_readings("erg2025", "long.jsonl")
        self.first_readings("erg2007", "long.txt")

    def best(self) -> None:
        header("Sentences", "Parsed by one only")
        for name in GRAMMARS:
            self.first_readings(name, "sentences.txt")

    def count(self) -> None:
        header("Sentences", "Counts that differ")
        for name in GRAMMARS + MATRIX:
            (ace, tercet), sentences = self.commands(name), self.sentences(name, "sentences.txt")
            theirs, ours = run([*ace, "-R"], sentences), run([*tercet, "--output=count"], sentences)
            text = (self.folder(name) / "sentences.txt").read_text(encoding="utf-8")
            expected = re.findall(r"^(\d+):", text, re.M)[:: self.every]
            assert sum(map(int, re.findall(r"NOTE: (\d+) readings", theirs.notes))) > 0
            pairs = zip(expected, ours.output.split(), strict=True)
            row(name, *compared(theirs, ours), len(sentences), sum(a != b for a, b in pairs))

    def converted(self, grammar: Path, sentences: list[str]) -> Command:
        """ACE on an NLTK grammar, with a quick check that is trained on these very sentences."""
        from as_tdl import convert  # The other sections run without NLTK.

        config = convert(grammar.read_text(encoding="latin-1"), self.cache / grammar.parent.name)
        image = config.with_name("grammar.dat")
        image.unlink(missing_ok=True)
        build: Command = [self.ace, "-g", config, "-G", image]
        count: Command = [self.ace, "-g", image, "-R"]
        built = run(build, [])
        assert image.exists(), built.notes
        quick_check = run([*count, "--gen-qc"], sentences).output
        assert quick_check.startswith("QC_SIZE"), quick_check
        config.with_name("quickcheck.txt").write_text(quick_check, encoding="utf-8")
        image.unlink()
        run(build, [])
        return count

    def alvey(self) -> None:
        """The whole suite, whatever --every says. Tercet has the original, ACE a conversion."""
        folder, archive = self.suites / "large/alvey", self.cache / "alvey.tca"
        grammar, suite = folder / "grammar.fcfg", folder / "sentences.txt"
        cases = re.findall(r"^(\d+): *(.*)", suite.read_text(encoding="latin-1"), re.M)
        expected, sentences = [count for count, _ in cases], [text for _, text in cases]
        ace = self.converted(grammar, sentences)
        archive.unlink(missing_ok=True)
        run([self.tercet, "compile", grammar, "-o", archive], [])
        tercet: Command = [self.tercet, "test", archive, suite, "--threads=1"]
        aces, tercets = [], []
        for _ in range(5):
            aces.append(run_precisely(ace, sentences))
            tercets += [run_precisely(tercet, []) for _ in range(5)]
        for one in aces:
            assert re.findall(r"NOTE: (\d+) readings", one.notes) == expected, one.notes[-2000:]
        for one in tercets:
            assert f"{len(cases)} of {len(cases)} sentences passed" in one.output + one.notes, one
        theirs, ours = (sorted(runs)[len(runs) // 2] for runs in (aces, tercets))
        _, _, *ratio_and_peaks = compared(theirs, ours)
        table("Suite", "Sentences", "ACE", "Tercet", "Ratio", "ACE's memory", "Tercet's")
        row("alvey", len(cases), ms(theirs.seconds), ms(ours.seconds), *ratio_and_peaks)

    def beyond(self) -> None:
        """The sentences on which ACE meets its memory limit."""
        table("Suite", "Sentences", "With a reading", "At a limit", "Tercet", "Memory")
        _, tercet = self.commands("erg2025")
        sentences = self.sentences("erg2025", "beyond-ace.txt")
        ours = run([*tercet, "--best=1", "--output=mrs"], sentences)
        stopped = [note for note in ours.notes.splitlines() if "limit" in note]
        counts = sum(have_readings(ours.output, len(sentences))), len(stopped)
        usage = f"{ours.seconds:.1f} s", f"{ours.megabytes:.0f} MB"
        row("erg2025/beyond-ace.txt", len(sentences), *counts, *usage)

    def threads(self) -> None:
        """Tercet alone on the ERG, by the clock."""
        two_threads_header()
        archive, corpus = self.cache / "threads.tca", self.cache / "long.txt"
        build: Command = [self.tercet, "compile", self.config("erg2025"), "-o", archive]
        two_threads("compile erg2025", build, 15, [archive])
        sentences = self.sentences("erg2025", "long.jsonl")
        corpus.write_text("".join(f"{line}\n" for line in sentences), encoding="utf-8")
        parse: Command = [self.tercet, "parse", archive, corpus, "--best=1", "--output=mrs"]
        two_threads("erg2025/long.jsonl", parse, 2)


def main() -> None:
    sections = ["compile", "long", "best", "count", "alvey", "beyond", "threads"]
    options = argparse.ArgumentParser(description=__doc__)
    options.add_argument("tercet", type=Path, help="the tercet command, built for release")
    options.add_argument("ace", type=Path, help="the ace command")
    options.add_argument("suites", type=Path, help="the folder with delphin.tar.xz and large/")
    options.add_argument("--only", nargs="+", choices=sections, default=sections)
    options.add_argument("--every", type=int, default=1, help="take every Nth sentence")
    options.add_argument("--cache", type=Path, default=PROJECT / "target/against-ace")
    given = options.parse_args()
    if not (given.suites / "delphin.tar.xz").exists():
        options.error(f"{given.suites} has no delphin.tar.xz")
    given.cache.mkdir(parents=True, exist_ok=True)
    programs = given.tercet.resolve(), given.ace.resolve()
    benchmarks = Benchmarks(*programs, given.suites, given.cache, given.every)
    for section in given.only:
        getattr(benchmarks, section)()


if __name__ == "__main__":
    main()
