"""Runs the examples of Markdown pages, and checks that they print what the pages show.

Each page runs from top to bottom in an empty folder of its own, with the `tercet` command on the
PATH and the package in this Python. docs/contributing.md says how to write an example.
"""

import argparse
import contextlib
import difflib
import doctest
import io
import os
import re
import shutil
import subprocess
import sys
import tempfile
import traceback
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

BLOCK = re.compile(r"^```(?P<info>.*)\n(?P<body>(?:.*\n)*?)```$", re.MULTILINE)
FILE = re.compile(r"\b(?P<mode>file|append)=(?P<name>\S+)")
INPUTS = {
    "console": re.compile(r"^\$ (?:.*\\\n)*.*\n", re.MULTILINE),
    "pycon": re.compile(r"^>>> .*\n(?:\.\.\.(?: .*)?\n)*", re.MULTILINE),
}
# The size of an archive and the time to build it change with the compiler and the machine.
FIGURES = re.compile(r"\([\d.]+ [kM]?B\) in [\d.]+ s")


@dataclass
class Result:
    """What an example printed, and where the page has its output."""

    source: str
    start: int
    end: int
    printed: str


class Session:
    """A shell and a Python prompt in the present folder."""

    def __init__(self) -> None:
        self.status = 0
        self.names: dict[str, Any] = {"__name__": "__main__"}

    def console(self, source: str) -> str:
        done = subprocess.run(
            ["bash", "-c", f"(exit {self.status}); {source.removeprefix('$ ')}"],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            encoding="utf-8",
        )
        self.status = done.returncode
        return done.stdout

    def pycon(self, source: str) -> str:
        code = "".join(f"{line[4:]}\n" for line in source.splitlines())
        out = io.StringIO()
        with contextlib.redirect_stdout(out), contextlib.redirect_stderr(out):
            try:
                exec(compile(code, "<stdin>", "single"), self.names)
            except Exception as error:
                print("Traceback (most recent call last):\n  ...")
                print(*traceback.format_exception_only(error), sep="", end="")
        return out.getvalue()


def results(page: str) -> Iterator[Result]:
    session = Session()
    for block in BLOCK.finditer(page):
        language = block["info"].strip()
        if file := FILE.search(language):
            path = Path(file["name"])
            path.parent.mkdir(parents=True, exist_ok=True)
            with path.open("w" if file["mode"] == "file" else "a", encoding="utf-8") as out:
                out.write(block["body"])
        elif language in INPUTS:
            start, end = block.span("body")
            inputs = list(INPUTS[language].finditer(page, start, end))
            if not inputs or inputs[0].start() != start:
                yield Result(f"```{language}\n", start, end, "(a block starts with a prompt)\n")
                continue
            ends = [found.start() for found in inputs[1:]] + [end]
            run = session.console if language == "console" else session.pycon
            for found, stop in zip(inputs, ends, strict=True):
                yield Result(found[0], found.end(), stop, run(found[0]))


def tidied(text: str) -> str:
    """`text` without the spaces and the last empty lines that an editor would take away."""
    return "".join(f"{line.rstrip()}\n" for line in text.rstrip().splitlines())


def matches(shown: str, printed: str) -> bool:
    shown, printed = (FIGURES.sub("(figures)", tidied(text)) for text in (shown, printed))
    flags = doctest.ELLIPSIS | doctest.DONT_ACCEPT_TRUE_FOR_1
    return doctest.OutputChecker().check_output(shown, printed, flags)


def check(path: Path, copies: list[Path], update: bool) -> bool:
    page, home = path.read_text(encoding="utf-8"), Path.cwd()
    with tempfile.TemporaryDirectory() as folder:
        for copy in copies:
            shutil.copytree(copy, Path(folder, copy.name))
        os.chdir(folder)
        try:
            found = list(results(page))
        finally:
            os.chdir(home)
    wrong = [it for it in found if not matches(page[it.start : it.end], it.printed)]
    for it in wrong:
        line = page.count("\n", 0, it.start)
        shown, printed = (tidied(text) for text in (page[it.start : it.end], it.printed))
        lines = difflib.unified_diff(
            shown.splitlines(), printed.splitlines(), "shown", "printed", lineterm=""
        )
        print(f"{path}:{line}: {it.source.rstrip()}", *lines, "", sep="\n")
    if update:
        for it in reversed(wrong):
            page = page[: it.start] + tidied(it.printed) + page[it.end :]
        path.write_text(page, encoding="utf-8")
    print(f"{path}: {len(found) - len(wrong)} of {len(found)} examples are right")
    return not wrong


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("pages", nargs="+", type=Path, metavar="PAGE")
    parser.add_argument(
        "--copy",
        action="append",
        default=[],
        type=Path,
        metavar="FOLDER",
        help="a folder that the examples read",
    )
    parser.add_argument("--update", action="store_true", help="write what was printed in the page")
    args = parser.parse_args()
    outcomes = [check(page, args.copy, args.update) for page in args.pages]
    return 0 if all(outcomes) else 1


if __name__ == "__main__":
    sys.exit(main())
