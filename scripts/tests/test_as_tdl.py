"""The conversion to TDL that lets the benchmarks run ACE on an NLTK grammar."""

import runpy
import subprocess
from pathlib import Path

import pytest

convert = runpy.run_path(str(Path(__file__).parents[2] / "benches/as_tdl.py"))["convert"]

# `Pause` is empty in two ways, one of them through two empty daughters.
GRAMMAR = """\
%start Top
Top -> S
Top -> NP[NUM=?n] Pause S/NP[NUM=?n]
S -> NP[NUM=?n] VP[NUM=?n]
S/NP[NUM=?g] -> NP[NUM=?n] VP[NUM=?n]/NP[NUM=?g]
VP[NUM=?n] -> V[NUM=?n] NP
VP[NUM=?n]/NP[NUM=?g] -> V[NUM=?n] NP/NP[NUM=?g]
NP[NUM=pl]/NP[NUM=pl] ->
Pause ->
Pause -> Breath Breath
Breath ->
Breath -> 'um'
NP[NUM=sg] -> 'kim'
NP[NUM=pl] -> 'owls'
V[NUM=sg] -> 'sees'
"""
COUNTS = {
    "kim sees owls": 1,
    "owls sees kim": 0,
    "kim sees": 0,
    "owls kim sees": 2,
    "kim kim sees": 0,
    "owls um kim sees": 2,
    "owls um um kim sees": 1,
    "owls kim sees owls": 0,
}


def test_compiling_out_traces_keeps_every_count(tmp_path):
    original, suite, archive = (tmp_path / name for name in ("g.fcfg", "suite.txt", "g.tca"))
    original.write_text(GRAMMAR)
    suite.write_text("".join(f"{count}: {sentence}\n" for sentence, count in COUNTS.items()))
    for grammar in (original, convert(GRAMMAR, tmp_path / "tdl")):
        subprocess.run(["tercet", "compile", grammar, "-o", archive], check=True)
        subprocess.run(["tercet", "test", archive, suite], check=True)


@pytest.mark.parametrize(
    ("grammar", "message"),
    [
        ("S[F=a] -> S[F=a]\nS[F=a] ->", "rules deep"),
        ("S[F=a] -> 'a' S", "only daughter"),
        ("S[F=[G=a]] -> 'a'", "named category"),
    ],
)
def test_what_cannot_be_converted_is_refused(tmp_path, grammar, message):
    with pytest.raises(ValueError, match=message):
        convert(grammar, tmp_path)
