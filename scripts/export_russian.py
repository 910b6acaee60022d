"""Export the OpenCorpora dictionary of Russian as a lexicon table.

The table has 5,140,211 rows of lemma, form and tags, and takes 395 MB. The
dictionary is the work of OpenCorpora (https://opencorpora.org, CC BY-SA), as
pymorphy3 packages it:

    pip install 'pymorphy3[fast]' pymorphy3-dicts-ru==2.4.417150.4580142
    python3 scripts/export_russian.py russian.tsv
"""

import argparse
import gzip
import re
import sys
from collections.abc import Iterable, Iterator
from functools import cache
from itertools import islice
from pathlib import Path


@cache
def table_tags(tag: str) -> str:
    """Turn `NOUN,inan,masc sing,nomn` into `NOUN;inan;masc;sing;nomn`."""
    return ";".join(re.split("[ ,]", tag))


def rows() -> Iterator[str]:
    """Yield a line for each analysis of each form, in the dictionary's order."""
    try:
        from pymorphy3 import MorphAnalyzer  # type: ignore[import-untyped]
    except ImportError:
        sys.exit("error: pymorphy3 is not installed; --help says how to install it")
    dictionary = MorphAnalyzer(lang="ru").dictionary
    for form, tag, lemma, *_ in dictionary.iter_known_words():
        yield "\t".join((lemma, form, table_tags(str(tag)))) + "\n"


def write(lines: Iterable[str], target: Path) -> None:
    """Write beside the target and rename, so that no partial table is left."""
    partial = target.with_name(target.name + ".partial")
    opener = gzip.open if target.suffix == ".gz" else open
    try:
        with opener(partial, "wt", encoding="utf-8", newline="\n") as table:
            table.writelines(lines)
        partial.replace(target)
    finally:
        partial.unlink(missing_ok=True)


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("output", type=Path, help="the table; `.gz` compresses it")
    parser.add_argument("--rows", type=int, help="write only the first ROWS rows")
    arguments = parser.parse_args()
    if arguments.rows is not None and arguments.rows < 0:
        parser.error("--rows cannot be negative")
    if arguments.output.exists() and not arguments.output.is_file():
        parser.error(f"{arguments.output} is not a regular file")
    try:
        write(islice(rows(), arguments.rows), arguments.output)
    except OSError as error:
        sys.exit(f"error: cannot write {arguments.output}: {error.strerror}")


if __name__ == "__main__":
    main()
