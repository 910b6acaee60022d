"""Parse a corpus on a Spark cluster, and write JSON Lines.

    spark-submit scripts/spark_parse.py german.tca corpus.txt parsed

The corpus is UTF-8 with a sentence per line. The output is a new folder, whose parts
hold, in order, the lines of `tercet parse --output json`. The executors need the
`tercet` package, but not the archive's path. The exit status is 1 if a limit stopped
a sentence.
"""

import argparse
import shutil
import sys
import tempfile
from collections.abc import Iterable, Iterator
from pathlib import Path

from pyspark import SparkConf, SparkContext, SparkFiles

import tercet

# Spark takes some names for URLs or hidden files, so the archive travels under this.
SHIPPED = "grammar.tca"


def open_archive(path: str, arguments: argparse.Namespace) -> tercet.Archive:
    limits = tercet.Limits(
        tokens=arguments.max_tokens,
        edges=arguments.max_edges,
        structure=arguments.max_structure,
        time=arguments.max_time,
        memory=arguments.max_memory,
    )
    return tercet.Archive(
        path,
        limits=limits,
        tokenize=arguments.tokenize,
        lowercase=arguments.lowercase,
        start=arguments.start,
    )


def run(context: SparkContext, archive: Path, arguments: argparse.Namespace) -> int:
    """Parse the corpus, and return how many sentences a limit stopped."""
    context.addFile(str(archive))
    stopped = context.accumulator(0)

    def parse_partition(lines: Iterable[str]) -> Iterator[str]:
        grammar = open_archive(SparkFiles.get(SHIPPED), arguments)
        for line in lines:
            record = grammar.record(
                line,
                max_trees=arguments.max_trees,
                best=arguments.best,
                max_line_length=arguments.max_line_length,
            )
            stopped.add(not record.endswith('"error":null}'))
            yield record

    partitions = arguments.partitions or 4 * context.defaultParallelism
    corpus = context.textFile(arguments.corpus, partitions)
    corpus.mapPartitions(parse_partition).saveAsTextFile(arguments.output)
    return stopped.value


def natural(text: str) -> int:
    if int(text) < 0:
        raise ValueError(text)
    return int(text)


def command_line() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("archive", help="a .tca file on the driver's machine")
    parser.add_argument("corpus", help="a file or folder that the executors can read")
    parser.add_argument("output", help="a folder that the executors can create")
    parser.add_argument("--partitions", type=natural, help="the least number of them (4 per core)")
    shared = parser.add_argument_group("as for `tercet parse`")
    shared.add_argument("--tokenize", action="store_true")
    shared.add_argument("--lowercase", action="store_true")
    shared.add_argument("--start", metavar="NAME")
    shared.add_argument("--max-trees", type=natural, metavar="N")
    shared.add_argument("--best", type=natural, metavar="N")
    shared.add_argument("--max-line-length", type=natural, metavar="N", default=1 << 20)
    for limit in ("tokens", "edges", "structure", "memory"):
        shared.add_argument(f"--max-{limit}", type=natural, metavar="N")
    shared.add_argument("--max-time", type=float, metavar="SECONDS")
    return parser


def main() -> int:
    parser = command_line()
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        try:
            open_archive(arguments.archive, arguments)
            # A copy also keeps the job on one version if the archive is rebuilt.
            archive = shutil.copyfile(arguments.archive, Path(folder, SHIPPED))
        except (OSError, ValueError, tercet.Error) as error:
            parser.exit(2, f"error: {error}\n")
        conf = SparkConf().setIfMissing("spark.app.name", "tercet parse")
        with SparkContext(conf=conf) as context:
            stopped = run(context, archive, arguments)
    if stopped:
        print(f"warning: a limit stopped {stopped} of the sentences", file=sys.stderr)
    return int(stopped > 0)


if __name__ == "__main__":
    sys.exit(main())
