"""Run the shared inputs on which an earlier release failed, and check the right values.

Each case is a shell script that runs in a copy of its folder, with 4 GB of data at most. A
missing folder is a failure. The exit status is 1 if any case fails.
"""

import argparse
import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

COUNT = "tercet parse --output count"
SMALL = "tercet compile -q -j1 -o out.tca"

# For each folder: scripts, each with a pattern for all that it prints.
CASES = {
    "abort-within-limits": [(f"python3 make.py >g.fcfg; echo w w | {COUNT} -j1 g.fcfg", "6000")],
    "apertium-hint": [
        (
            f"tercet lookup words.{end} owls 2>&1",
            r"error: [^\n]*layout of lexicon that is not read.*",
        )
        for end in ("txt", "dict", "tsv", "dic")
    ],
    "check-says-current": [
        (f"{SMALL} a.fcfg b.fcfg; {SMALL} --check b.fcfg a.fcfg; echo $?", "1"),
        (f"{SMALL} latin.fcfg; {SMALL} --check latin.fcfg --encoding windows-1250; echo $?", "1"),
    ],
    "conll-bare-feats": [
        ("tercet lookup words.conllu owls hoot", r".*NOUN\[NUMBER=PL.*v\[\+p3, \+pres\]")
    ],
    "conllu-quoted-form": [
        ("""tercet lookup t.conllu '"a,b"' a,b""", r'"a,b"\t"a,b"\tX\n.*\(no entry\)')
    ],
    "epsilon-hint": [(f"{COUNT} grammar.cfg 2>&1", r".*write nothing after the arrow.*")],
    "first-rule-term-start": [(f"{COUNT} grammar.fcfg 2>&1", r".*--allow guessed-start.*")],
    "form-first-table": [
        ("tercet lookup words.tsv pony 2>&1", r".*look swapped.*--columns form,lemma,tags.*"),
        ("tercet lookup words.tsv ponies --columns form,lemma,tags 2>&1", r"ponies\tpony\tNNS"),
    ],
    "generalize-panic": [
        ("tercet fs generalize '[G=b, O=[]]' '[O=[F=b]]'", r"\[O=\[\]\]"),
        (r"tercet fs generalize $'%type t\n[L=a, T=t]' '[O=b, T=t]'", r"\[T=t\]"),
    ],
    "given-type-disjunction": [
        (f"{COUNT} g.fcfg s.conllu --use-tags", "1"),
        (f"echo v | {COUNT} g.fcfg --start 'S[Case=(Dat|Acc)]'", "1"),
    ],
    "glb-name": [("echo w | tercet parse g.fcfg", r".*\(N\[T=a & b\] w\).*")],
    "gzip-rows": [(f"python3 make.py; ulimit -d 500000; {SMALL} t.tsv.gz; echo $?", "0")],
    "json-atom-or-variable": [
        ("echo w | tercet parse g.fcfg --output json", r'.*"F":\{"\*atom\*":"\?x1"\}.*"H":"\?x1".*')
    ],
    "mrs-unbounded": [
        ("tercet parse config.tdl s.txt --output mrs --max-time 1 -j1 | tail -2", r"\?"),
        (
            "tercet parse config.tdl s.txt --output json --max-trees 1000000000 --max-time 200ms"
            " | tail -c 60",
            r".*--max-time.*",
        ),
    ],
    "nested-tags": [(f"printf 'lum taks\\nlumda takim' | {COUNT} grammar.fcfg", "1\n0")],
    "nltk-names": [(f"echo w | {COUNT} g.cfg", "1")],
    "nltk-plus-in-name": [("echo w | tercet parse g.fcfg", r".*SEM=<P\+Q\(x\)>.*")],
    "pos-not-first": [(f"echo owls hooted | {COUNT} grammar.fcfg", "1")],
    "rules-quadratic": [
        (f"python3 make.py 30000 >g.fcfg; ulimit -t 20; echo w7 x | {COUNT} -j1 g.fcfg", "1")
    ],
    "segmentations": [
        (
            f"tercet lookup {table} lumda lumlarda | cut -f3",
            r"N\[CASE=ABL, NUMBER=SG\]\nN\[CASE=ABL, NUMBER=PL\]",
        )
        for table in ("xx.segmentations", "with-header.tsv")
    ],
    "sparse-features": [
        (f"python3 make.py 20000 >t.tsv; {SMALL} t.tsv; find out.tca -size -10M", "out.tca")
    ],
    "start-drops-features": [
        (f"echo w | {COUNT} g.fcfg --start '{start}'", count)
        for start, count in [
            ("NP[CASE=dat] & [NUM=sg]", "0"),
            ("NP{[CASE: dat]}", "0"),
            ("NP[AGR=[NUM=sg]]", "1"),
            ("NP[CASE=~dat]", "1"),
            ("NP/NP", "0"),
        ]
    ],
    "start-unnamed-atoms": [
        (f"echo w | {COUNT} g.fcfg --start 'S[F=p, G=q]'", "0"),
        ("echo w | tercet parse g.fcfg --start 'S[F=p]'", r".*\(S\[F=p, G=p\] w\)"),
    ],
    "tags-of-one-dimension": [
        (
            "printf 'lumi and lumu\\ntoday takwa\\nothers takemu\\nlumi and lumi\\ntoday takile'"
            f" | {COUNT} grammar.fcfg",
            "0\n0\n0\n1\n1",
        )
    ],
    "test-closed-pipe": [
        ("set -o pipefail; (sleep .3; tercet test g.cfg suite.txt) | true; echo $?", "1")
    ],
    "tokenize-apostrophes": [(f"{COUNT} grammar.cfg input.txt --tokenize", "1\n1\n1")],
    "tree-loses-value": [
        ("echo s r q q s | tercet parse g.fcfg --max-trees 1", r".*\$d\d+\(b\|\[\]\).*"),
        ("echo r s s s s s s s s s s | tercet parse flat.fcfg", r".*\$d\d+\(b\|c\).*"),
    ],
    "tree-order": [
        (
            f"a() {{ tercet parse {arguments} -j1 --output json --max-trees 1 | tail -1; }};"
            f"cmp <(echo {last} | a) <(printf '{first}\\n{last}\\n' | a); echo $?",
            "0",
        )
        for arguments, first, last in [
            ("g.fcfg", "p p", "r p"),
            ("fragments.fcfg --fragments", "r q", "r r"),
        ]
    ],
    "treebank-labels": [(f"echo feed your owl now | {COUNT} grammar.cfg", "1")],
    "trees-parentheses": [
        (
            "echo '( x )' | tercet parse g.cfg --output brackets | python3 -c"
            " 'import nltk, sys; print(*nltk.Tree.fromstring(sys.stdin.read()).leaves())'",
            "-LRB- x -RRB-",
        )
    ],
    "twins-growth": [
        (f"python3 make.py 2000 >g.fcfg; {SMALL} g.fcfg; find out.tca -size -3M", "out.tca")
    ],
    "twins-over-structures": [
        (f"echo dogs | {COUNT} g.fcfg; echo dogs | {COUNT} renamed.fcfg", "1\n1"),
        (f"echo w | {COUNT} aliased.fcfg", "1"),
    ],
    "values-quadratic": [
        (f"python3 make.py 50000 >g.fcfg; ulimit -t 15; echo w1 w1 | {COUNT} -j1 g.fcfg", "1"),
        (
            f"python3 make.py 10000 negated >g.fcfg; {SMALL} g.fcfg; find out.tca -size -5M",
            "out.tca",
        ),
    ],
}


def fault(folder: Path, script: str, pattern: str, path: str) -> str:
    """What is wrong with the output of a script, or nothing."""
    if not folder.is_dir():
        return f"{folder} is missing"
    with tempfile.TemporaryDirectory() as scratch:
        for file in folder.iterdir():
            shutil.copyfile(file, Path(scratch, file.name))
        done = subprocess.run(
            ["timeout", "300", "bash", "-c", f"ulimit -d 4000000; {script}"],
            cwd=scratch,
            env={**os.environ, "PATH": path},
            stdin=subprocess.DEVNULL,
            capture_output=True,
            encoding="utf-8",
            errors="replace",
        )
    if re.fullmatch(pattern, done.stdout.strip(), re.DOTALL):
        return ""
    return f"`{script}` printed\n{done.stdout[-2000:]}{done.stderr[-2000:]}"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tercet", type=Path, help="the tercet binary")
    parser.add_argument("faults", type=Path, help="the folder of cases")
    parser.add_argument("--only", nargs="+", choices=CASES, default=CASES)
    arguments = parser.parse_args()
    folders = [arguments.tercet.resolve().parent, Path(sys.executable).parent, os.environ["PATH"]]
    path, failed = os.pathsep.join(map(str, folders)), 0
    for name in arguments.only:
        found = [fault(arguments.faults / name, *case, path) for case in CASES[name]]
        print("FAILED" if any(found) else "ok", name, *filter(None, found), flush=True)
        failed += any(found)
    print(f"faults: {len(arguments.only) - failed} passed, {failed} failed")
    return int(failed > 0)


if __name__ == "__main__":
    sys.exit(main())
