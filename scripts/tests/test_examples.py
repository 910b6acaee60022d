"""The examples of the manual, and the script that checks them."""

import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
PAGE = """\
```text file=a.txt
one
```
```text append=a.txt
two
```
```console
$ cat a.txt; false
one
...
$ echo $?
1
```
```sh
never run
```
```pycon
>>> for word in open("a.txt"):
...     print(word)
one

two
>>> 1 / 0
Traceback (most recent call last):
  ...
ZeroDivisionError: division by zero
```
"""


def check(*arguments):
    command = [sys.executable, ROOT / "scripts/check_examples.py", *arguments]
    return subprocess.run(command, cwd=ROOT, capture_output=True, text=True)


@pytest.mark.parametrize(
    "arguments",
    [
        "README.md --copy corpora",
        "docs/tutorial.md",
        "docs/python.md --copy corpora",
        "docs/embedding.md --copy corpora",
        "docs/tools.md --copy corpora",
        "docs/trees.md",
        "docs/vectors.md",
        "docs/ranking.md",
        "docs/lexicons.md",
    ],
)
def test_a_page_shows_what_its_examples_print(arguments):
    done = check(*arguments.split())
    assert done.returncode == 0, done.stdout + done.stderr


def test_files_commands_and_python_share_a_folder(tmp_path):
    (tmp_path / "page.md").write_text(PAGE)
    assert "4 of 4 examples are right" in check(tmp_path / "page.md").stdout


@pytest.mark.parametrize(
    ("right", "wrong", "line"), [("$?\n1\n", "$?\n0\n", 11), ("\n\ntwo\n>", "\ntwo\n>", 19)]
)
def test_a_wrong_output_is_named_and_can_be_updated(tmp_path, right, wrong, line):
    page = tmp_path / "page.md"
    page.write_text(PAGE.replace(right, wrong))
    done = check(page, "--update")
    assert done.returncode == 1
    assert f"page.md:{line}: " in done.stdout
    assert page.read_text() == PAGE
