"""What `tercet` shows on a terminal, and on nothing else: a progress bar and colour."""

import os
import pty
import subprocess
from pathlib import Path

import pytest

GERMAN = Path(__file__).parents[2] / "corpora/german.fcfg"
COUNT = ["tercet", "parse", GERMAN, "--output", "count"]
ENVIRONMENT = {"PATH": os.environ["PATH"], "TERM": "xterm"}
ESCAPE = b"\x1b["


def start(command, **streams):
    """Starts `command` with a terminal for its standard error, and returns both."""
    screen, device = pty.openpty()
    streams.setdefault("env", ENVIRONMENT)
    process = subprocess.Popen(command, stderr=device, **streams)
    os.close(device)
    return process, screen


def read(screen, until=None):
    """What the screen gets up to `until`, or else until the command ends."""
    text = b""
    while until is None or until not in text:
        try:
            more = os.read(screen, 4096)
        except OSError:
            more = b""
        if not more:
            os.close(screen)
            break
        text += more
    return text


def test_a_long_run_counts_its_lines_and_takes_the_count_away(tmp_path):
    counts = tmp_path / "counts"
    with counts.open("wb") as out:
        process, screen = start(COUNT, stdin=subprocess.PIPE, stdout=out)
    process.stdin.write(b"der Hund kommt\ndie Hund kommt\n")
    process.stdin.flush()
    assert b"2 lines" in read(screen, until=b"2 lines")
    process.stdin.close()
    assert read(screen).endswith(ESCAPE + b"2K")
    assert process.wait() == 0
    assert counts.read_text() == "1\n0\n"


def test_the_bar_for_a_file_knows_its_length_and_a_co_process_has_none(tmp_path):
    partner, its_screen = start(COUNT, stdin=subprocess.PIPE, stdout=subprocess.PIPE)
    partner.stdin.write(b"der Hund kommt\n")
    partner.stdin.flush()
    assert partner.stdout.readline() == b"1\n"

    # The trees fill the pipe, so the run lasts until they are read.
    corpus = tmp_path / "corpus"
    corpus.write_text("der Hund kommt\n" * 5000)
    process, screen = start(["tercet", "parse", GERMAN, corpus], stdout=subprocess.PIPE)
    assert b"of 5,000 lines" in read(screen, until=b"of 5,000 lines")
    assert process.communicate()[0].count(b"# 1 parse") == 5000
    read(screen)

    partner.communicate()
    assert read(its_screen) == b""


@pytest.mark.parametrize(("setting", "has_colour"), [({}, True), ({"NO_COLOR": "1"}, False)])
def test_diagnostics_have_colour_only_on_a_terminal_that_wants_it(tmp_path, setting, has_colour):
    grammar = tmp_path / "g.fcfg"
    grammar.write_text("S -> DET 'x'\nDet -> 'a'\n")
    command = ["tercet", "explain", grammar, "a x"]
    process, screen = start(command, stdout=subprocess.DEVNULL, env=ENVIRONMENT | setting)
    shown = read(screen)
    assert process.wait() == 0
    assert b"warning" in shown
    assert (ESCAPE in shown) == has_colour
    assert ESCAPE not in subprocess.run(command, capture_output=True, env=ENVIRONMENT).stderr
