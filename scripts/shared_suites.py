"""Run the shared suites, which are other people's grammars and tables, through `tercet`.

Each check prints a line, and its output if it fails. A missing suite is a failure. The exit
status is 1 if any check fails.
"""

import argparse
import json
import os
import re
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial
from pathlib import Path

SCRIPTS = Path(__file__).parent
# How many suites each folder has.
SUITES = {"examples": 6, "disjunction": 40, "large": 3, "nltk": 22, "wild": 18, "matrix": 419}
SUITES |= {"pcfg": 9, "ace": 30, "courses": 23, "delphin": 8}
GROUPS = [*SUITES, "tables", "russian", "peers"]
TABLES = ["unimorph-ron.tsv", "de_gsd-ud-dev.conllu"]
# The tables of published.tar.xz: their columns, whether `compile` has to be told those, and how
# many malformed rows it has to skip.
UNIMORPH, SIGMORPHON = "lemma,form,tags", "lemma,tags,form"
PUBLISHED = {
    **dict.fromkeys(["afb.args", "eng.args", "evn", "heb", "jpn", "zul"], (UNIMORPH, False, 0)),
    **dict.fromkeys(["ckt", "eus.args"], (UNIMORPH, False, 1)),
    **dict.fromkeys(["kat.trn", "tur.trn"], (SIGMORPHON, False, 0)),
    "khk.segmentations": ("lemma,form,tags,_", False, 0),
    "lefff.mlex": ("form,category,lemma,tags,_", True, 0),
    "lt-added.txt": ("form,lemma,tags", True, 0),
}
# The gold of these grammars has ICONS that their one lexical rule does not build. It matches once
# that rule inherits from the Matrix's `add-icons-…-rule` type, so it predates the grammars.
OUTDATED_GOLD = [
    f"infostr-foc-affix-{name}" for name in ("after-noun", "obj", "subj-obj", "subj-obj-verb")
]
# Of the broad grammars' sentences, each so manieth is parsed.
DELPHIN_SAMPLE = 10
# The lines of `sentences.txt` whose counts come of the faults of ACE that docs/ace.md lists.
MISCOUNTED_BY_ACE = {
    "erg2007": [201, 209, 279, 335, 430, 432],
    "erg2025": [113, 149, 163, 250, 355, 428, 483, 519, 559, 581, 699],
    "krg": [149],
}
GENERATED = 30
SECONDS_FOR_A_COMMAND = 1800

Check = tuple[str, Callable[[], object]]


class CheckError(Exception):
    """A check failed, for the reason given."""


def run(*command: str | Path, given: str = "", statuses: tuple[int, ...] = (0,)) -> str:
    done = subprocess.run(
        command,
        input=given,
        capture_output=True,
        encoding="utf-8",
        errors="replace",
        timeout=SECONDS_FOR_A_COMMAND,
    )
    if done.returncode not in statuses:
        words = " ".join(map(str, command))
        output = done.stdout[-3000:] + done.stderr[-3000:]
        raise CheckError(f"`{words}` exited with {done.returncode}\n{output}")
    return done.stdout


@dataclass
class Suites:
    tercet: Path
    root: Path
    cache: Path
    scratch: Path

    def compile(self, *sources: Path | str) -> Path:
        archive = Path(tempfile.mkdtemp(dir=self.scratch), "grammar.tca")
        run(self.tercet, "compile", *sources, "-o", archive)
        run(self.tercet, "verify", archive)
        return archive

    def compare(self, script: str, *arguments: str | Path) -> None:
        run(sys.executable, SCRIPTS / script, self.tercet, *arguments)

    def round_trip(self, archive: Path, sentences: Path) -> None:
        """What `generate` prints must parse, and it must find something where a suite does."""
        lines = sentences.read_bytes().splitlines()
        has_parse = any(line[:1] in b"+123456789" for line in lines if line)
        options = [f"--count={GENERATED}", "--seed=1", "--distinct"]
        found = run(self.tercet, "generate", archive, *options, statuses=(0, int(not has_parse)))
        if suite := "".join(f"+: {line}\n" for line in found.split("\n") if line):
            run(self.tercet, "test", archive, "-", given=suite)

    def untyped(self, folder: Path) -> None:
        archive = self.compile(*folder.glob("grammar.*cfg"))
        run(self.tercet, "test", archive, folder / "sentences.txt")
        if folder.name == "alvey":
            run(self.tercet, "test", archive, folder / "spliced.txt")
        self.round_trip(archive, folder / "sentences.txt")

    def typed(self, folder: Path) -> None:
        run(self.tercet, "test", self.compile(folder / "ace/config.tdl"), folder / "sentences.txt")

    def weighted(self, folder: Path) -> None:
        """The best score of each sentence is the expected one, and the next are no higher."""
        archive = self.compile(folder / "grammar.pcfg")
        cases = [json.loads(line) for line in (folder / "best.jsonl").read_bytes().splitlines()]
        sentences = "".join(f"{case['sentence']}\n" for case in cases)
        found = run(self.tercet, "parse", archive, "--best=3", "--output=json", given=sentences)
        for case, line in zip(cases, found.split("\n")[:-1], strict=True):
            scores = [tree["score"] for tree in json.loads(line)["trees"]]
            expected = [] if case["score"] is None else [case["score"]]
            is_best = len(scores[:1]) == len(expected) and all(
                abs(score - right) < 1e-6 for score, right in zip(scores, expected, strict=False)
            )
            if not is_best or scores != sorted(scores, reverse=True):
                raise CheckError(f"{case['sentence']}: {scores}, and not {expected} first")
        drawn = run(self.tercet, "generate", archive, f"--count={GENERATED}", "--seed=1")
        if "# no parse" in run(self.tercet, "parse", archive, "--best=1", given=drawn):
            raise CheckError("a generated sentence has no parse")

    def answered_by_ace(self, folder: Path) -> None:
        named = ["ace/config.tdl", "config.tdl"]
        if (source := folder / "SOURCE.txt").exists():
            named += re.findall(r"^Configuration: (\S+)", source.read_text("utf-8"), re.MULTILINE)
        config = next(folder / name for name in reversed(named) if (folder / name).exists())
        every = DELPHIN_SAMPLE if folder.parent.name == "delphin" else 1
        excuses = [f"--excuse={line}" for line in MISCOUNTED_BY_ACE.get(folder.name, [])]
        self.compare("compare_ace.py", self.compile(config), folder, f"--every={every}", *excuses)

    def table(self, table: Path) -> None:
        self.compare("compare_lookup.py", self.compile(table), table)

    def published(self, table: Path, columns: str, is_told: bool, bad_rows: int) -> None:
        flags = [f"--columns={columns}"] * is_told + ["--skip-bad-rows"] * bad_rows
        archive = self.compile(table, *flags, "--deny-warnings", "--allow=skipped-row")
        layout = [f"--columns={columns}", f"--bad-rows={bad_rows}"]
        self.compare("compare_lookup.py", archive, table, *layout)

    def russian(self) -> None:
        folder, table = self.root / "russian", self.cache / "russian.tsv"
        if not table.exists():
            self.cache.mkdir(parents=True, exist_ok=True)
            run(sys.executable, SCRIPTS / "export_russian.py", table)
        archive = self.compile(folder / "grammar.fcfg", table)
        run(self.tercet, "test", archive, folder / "sentences.txt")
        self.round_trip(archive, folder / "sentences.txt")
        self.compare("compare_lookup.py", archive, table, folder / "grammar.fcfg")

    def folders(self, group: str) -> list[Path]:
        root = self.root
        if group in ("matrix", "courses", "delphin"):
            root = self.scratch
            run("tar", "-xJf", self.root / f"{group}.tar.xz", "-C", root)
        cases = "best.jsonl" if group == "pcfg" else "sentences.txt"
        folders = sorted(path.parent for path in root.glob(f"{group}/*/{cases}"))
        if len(folders) != SUITES[group]:
            raise CheckError(f"{root / group} has {len(folders)} suites, not {SUITES[group]}")
        return folders

    def checks(self, group: str) -> Iterator[Check]:
        if group == "russian":
            yield group, self.russian
        elif group == "tables":
            for name in TABLES:
                yield f"tables/{name}", partial(self.table, self.root / "tables" / name)
            run("tar", "-xJf", self.root / "tables/published.tar.xz", "-C", self.scratch)
            for name, layout in PUBLISHED.items():
                table = self.scratch / "published" / name
                yield f"tables/{name}", partial(self.published, table, *layout)
        elif group == "peers":
            for name in ("nltk", "wild"):
                compare = partial(self.compare, "compare_nltk.py", "--mend-merge", self.root / name)
                yield f"peers/{name}", compare
        else:
            folders = self.folders(group)
            if group == "matrix":
                arguments = [str(folders[0].parent), "--no-icons", *OUTDATED_GOLD]
                yield "matrix MRS", partial(self.compare, "compare_mrs.py", *arguments)
            check = {"matrix": self.typed, "pcfg": self.weighted}.get(group, self.untyped)
            if group in ("ace", "courses", "delphin"):
                check = self.answered_by_ace
            for folder in folders:
                yield f"{group}/{folder.name}", partial(check, folder)


def passes(check: Check) -> bool:
    name, work = check
    start, fault = time.monotonic(), ""
    try:
        work()
    except (CheckError, OSError, subprocess.TimeoutExpired) as error:
        fault = f"\n{error}"
    verdict = "FAILED" if fault else "ok"
    print(f"{verdict} {name} ({time.monotonic() - start:.1f} s){fault}\n", end="", flush=True)
    return not fault


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tercet", type=Path, help="the tercet binary")
    parser.add_argument("suites", type=Path, help="the folder of suites")
    parser.add_argument("--only", nargs="+", choices=GROUPS, default=GROUPS)
    parser.add_argument(
        "--cache",
        type=Path,
        default=Path.home() / ".cache/tercet",
        help="where russian.tsv is kept between runs",
    )
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        tercet = arguments.tercet.resolve()
        suites = Suites(tercet, arguments.suites, arguments.cache, Path(scratch))
        try:
            # The last groups have the longest checks, which must start first.
            checks = [check for group in reversed(arguments.only) for check in suites.checks(group)]
        except CheckError as error:
            sys.exit(f"error: {error}")
        with ThreadPoolExecutor(os.cpu_count()) as pool:
            results = list(pool.map(passes, checks))
    print(f"suites: {sum(results)} passed, {results.count(False)} failed")
    return int(not all(results))


if __name__ == "__main__":
    sys.exit(main())
