"""Measure whole `tercet` processes beside their peers, in one run.

Prints Markdown tables. Every run's answers are checked. A time is the best of several fresh
processes, taken in turns with those of the peer. Needs GNU time, rustc, the packages of
.ci/requirements.txt, and for all sections but `own` the grammars that docs/performance.md lists.
"""

import argparse
import json
import re
import sys
import tarfile
from pathlib import Path

from measure import (
    PROJECT,
    Command,
    memory,
    ms,
    row,
    run,
    table,
    two_threads,
    two_threads_header,
    typical,
)
from russian import Russian

LARGE = ["suites/large", "baseline/plain.rs", "baseline/export.py"]
# What each section reads from the folder of other people's grammars.
SECTIONS = {
    "own": [],
    "text": ["suites/russian"],
    "lexicon": ["suites/russian"],
    "baseline": LARGE,
    "trees": LARGE,
    "pcfg": [*LARGE, "suites/pcfg"],
    "threads": LARGE,
    "disjunction": ["suites/russian"],
    "techniques": [*LARGE, "suites/matrix.tar.xz"],
    "lengths": LARGE,
}


def cases(suite: Path) -> list[tuple[str, str]]:
    """The counts and the sentences of a suite."""
    return re.findall(r"^(\d+):(.*)", suite.read_text(encoding="latin-1"), re.M)


class Benchmarks(Russian):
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

    def own(self) -> None:
        """The repository's own grammars, on sentences that they generate."""
        table("Grammar", "Sentences", "Count", "First tree as JSON")
        for name in ("german", "coordination"):
            archive = self.compile(name, PROJECT / f"corpora/{name}.fcfg")
            generated = run([self.tercet, "generate", archive, "--count=20000"]).output
            sentences, corpus = dict.fromkeys(generated.splitlines()), self.cache / "own.txt"
            corpus.write_text("".join(f"{line}\n" for line in sentences), encoding="utf-8")
            parse: Command = [self.tercet, "parse", archive, corpus, "--threads=1"]
            forms = [*parse, "--output=count"], [*parse, "--output=json", "--max-trees=1"]
            counts, records = typical(*forms, times=3)
            found = [json.loads(line)["count"] for line in records.output.splitlines()]
            assert found == list(map(int, counts.output.split()))
            assert 0 not in found
            row(name, f"{len(sentences):,}", ms(counts.seconds), ms(records.seconds))

    def unseen(self) -> Path:
        """The first 1,000 sentences of spliced.txt: so few that the caches stay cold."""
        spliced = cases(self.shared / "suites/large/alvey/spliced.txt")
        path = self.cache / "first-1000.txt"
        path.write_text("".join(f"{n}:{text}\n" for n, text in spliced[:1000]), encoding="latin-1")
        return path

    def baseline(self) -> None:
        table("Suite", "Baseline", "Tercet", "Ratio", "Baseline's memory", "Tercet's")
        suites = [("alvey", "sentences.txt"), ("alvey", str(self.unseen().resolve()))]
        for name, file in [*suites, ("atis", "sentences.txt"), ("commandtalk", "sentences.txt")]:
            archive, suite, baseline = self.large(name, file)
            theirs, ours = typical(baseline, self.test(archive, suite), times=9)
            assert " differing 0 " in theirs.output
            ratio = f"{theirs.seconds / ours.seconds:.1f}"
            peaks = memory(baseline), memory(self.test(archive, suite))
            row(f"{name}/{suite.name}", ms(theirs.seconds), ms(ours.seconds), ratio, *peaks)

    def trees(self) -> None:
        table("Suite", "Count", "First tree", "Ratio", "As JSON", "Ratio")
        archive, suite, _ = self.large("alvey")
        for path in (suite, self.unseen()):
            expected, corpus = cases(path), self.cache / "corpus.txt"
            corpus.write_text("".join(f"{text}\n" for _, text in expected), encoding="latin-1")
            parse: Command = [self.tercet, "parse", archive, corpus, "--threads=1"]
            forms = (
                [*parse, "--output=count"],
                *([*parse, f"--output={form}", "--max-trees=1"] for form in ("trees", "json")),
            )
            counts, trees, records = typical(*forms, times=15)
            assert counts.output.split() == [count for count, _ in expected]
            parsed = sum(count != "0" for count, _ in expected)
            assert len(re.findall(r"^\(", trees.output, re.M)) == parsed
            assert sum(len(json.loads(it)["trees"]) for it in records.output.splitlines()) == parsed
            cells = (
                (ms(it.seconds), f"{it.seconds / counts.seconds:.2f}") for it in (trees, records)
            )
            row(path.name, ms(counts.seconds), *(cell for pair in cells for cell in pair))

    def pcfg(self) -> None:
        folder, sentences = self.shared / "suites/pcfg/redwoods", self.cache / "redwoods.txt"
        lines = [json.loads(line) for line in (folder / "best.jsonl").read_bytes().splitlines()]
        sentences.write_text("".join(f"{case['sentence']}\n" for case in lines), encoding="utf-8")
        archive = self.compile("redwoods", folder / "grammar.pcfg")
        _, _, baseline = self.large("alvey")
        table("Readings", "Tercet", "The baseline on Alvey", "Ratio", "Memory")
        for count in (1, 10):
            flags = [f"--best={count}", "--output=json", "--threads=1"]
            command: Command = [self.tercet, "parse", archive, sentences, *flags]
            ours, theirs = typical(command, baseline, times=3)
            for case, line in zip(lines, ours.output.split("\n")[:-1], strict=True):
                assert abs(json.loads(line)["trees"][0]["score"] - case["score"]) < 1e-6
            ratio = f"{ours.seconds / theirs.seconds:.2f}"
            row(count, ms(ours.seconds), ms(theirs.seconds), ratio, memory(command))

    def threads(self) -> None:
        two_threads_header()
        archive, spliced, _ = self.large("alvey", "spliced.txt")
        generated = self.cache / "generated.txt"
        sentences = run([self.tercet, "generate", archive, "--count=50000"]).output.splitlines()
        generated.write_text("".join(f"+: {sentence}\n" for sentence in dict.fromkeys(sentences)))
        for suite, times in [(spliced, 15), (generated, 3)]:
            two_threads(suite.name, [self.tercet, "test", archive, suite], times)

    def techniques(self) -> None:
        table("Suite", "Everything", "No SIMD", "No edge vectors", "No filters", "No wirings")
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
    options = argparse.ArgumentParser(description=__doc__)
    options.add_argument("tercet", type=Path, help="the tercet command, built for release")
    options.add_argument(
        "shared",
        type=Path,
        nargs="?",
        default=PROJECT.parent / "shared",
        help="the folder with suites/ and baseline/",
    )
    options.add_argument("--only", nargs="+", choices=SECTIONS)
    options.add_argument("--cache", type=Path, default=PROJECT / "target/whole-job")
    given = options.parse_args()
    if not given.tercet.is_file():
        options.error(f"there is no {given.tercet}; `cargo build --release` builds it")
    given.cache.mkdir(parents=True, exist_ok=True)
    benchmarks = Benchmarks(*(path.resolve() for path in (given.tercet, given.shared, given.cache)))
    for section in given.only or SECTIONS:
        needed = (given.shared / path for path in SECTIONS[section])
        if missing := ", ".join(str(path) for path in needed if not path.exists()):
            message = f"`{section}` needs {missing}; docs/performance.md says what that holds"
            if given.only:
                sys.exit(message)
            print(f"\nLeft out: {message}.")
        else:
            getattr(benchmarks, section)()


if __name__ == "__main__":
    main()
