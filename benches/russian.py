"""The benchmarks with a lexicon of five million Russian forms."""

import json
import os
import sys
import time
from collections.abc import Iterator
from functools import cached_property
from pathlib import Path
from statistics import median
from typing import Any

from measure import PROJECT, Bench, Command, memory, ms, row, run, table, typical

# The peer's job: the tags of each word in a file. It prints how long they alone took.
TAGGING = """
import sys, time, pymorphy3
words, analyzer = open(sys.argv[1], encoding="utf-8").read().split(), pymorphy3.MorphAnalyzer()
start = time.perf_counter()
tags = [analyzer.tag(word) for word in words]
print(time.perf_counter() - start)
"""


def leaves(tree: dict[str, Any]) -> Iterator[tuple[str, str]]:
    """The words of a tree, each with its lemma."""
    for child in tree["children"]:
        if isinstance(child, str):
            yield child, tree["features"]["LEMMA"]
        else:
            yield from leaves(child)


class Russian(Bench):
    @cached_property
    def russian_table(self) -> Path:
        path = self.cache / "russian.tsv"
        if not path.exists():
            run([sys.executable, PROJECT / "scripts/export_russian.py", path])
        return path

    def text(self) -> None:
        """Chunk running text into JSON, beside pymorphy3's tagging of its words."""
        import pymorphy3  # type: ignore[import-untyped]

        folder, listed = self.shared / "suites/russian", self.cache / "words.txt"
        archive = self.compile("russian", folder / "grammar.fcfg", self.russian_table)
        flags = ["--tokenize", "--lowercase", "--fragments", "--output=json", "--threads=1"]
        command: Command = [self.tercet, "parse", archive, folder / "text.txt", *flags]
        analyzer, words = pymorphy3.MorphAnalyzer(), []
        for record in map(json.loads, run(command).output.split("\n")[:-1]):
            trees = record["trees"][:1] or record["fragments"]
            known = [leaf for tree in trees for leaf in leaves(tree)]
            for word, lemma in known:
                assert lemma in analyzer.normal_forms(word), (word, lemma)
            tokens = [word for word, _ in known] + record["unknown"]
            assert sorted("".join(tokens)) == sorted(record["sentence"].replace(" ", ""))
            words += [token for token in tokens if any(map(str.isalnum, token))]
        listed.write_text("\n".join(words), encoding="utf-8")
        peer: Command = [sys.executable, "-c", TAGGING, listed]
        rounds = [(run(command), run(peer)) for _ in range(15)]
        ours, theirs = (median(it.seconds for it in runs) for runs in zip(*rounds, strict=True))
        tagging = median(float(tagged.output) for _, tagged in rounds)
        table(f"{len(words):,} words", "Time", "Ratio", "Memory")
        row("Tercet", ms(ours), "", memory(command))
        row("pymorphy3", ms(theirs), f"{theirs / ours:.1f}", memory(peer))
        row("pymorphy3's calls of `tag` alone", ms(tagging), f"{tagging / ours:.1f}", "")

    def lexicon(self) -> None:
        import pymorphy3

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
        for name, build in zip(builds, typical(*builds.values(), times=3), strict=True):
            row(name, ms(build.seconds), memory(builds[name]))

        table("Use", "Figure")
        row("archive", f"{archive.stat().st_size / 1e6:.2f} MB")
        lines = suite.read_text(encoding="utf-8").splitlines()
        words = [word for line in lines for word in line.split()[1:]]
        lookup: Command = [self.tercet, "lookup", archive, words[0]]
        started, looked_up = typical([self.tercet, "--version"], lookup, times=31)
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
        runs = typical(*(self.test(archive, accepted) for archive in archives), times=15)
        for name, archive, one in zip(
            ["disjunctive", "multiplied out"], archives, runs, strict=True
        ):
            row(name, f"{archive.stat().st_size / 1e6:.2f} MB", ms(one.seconds))
