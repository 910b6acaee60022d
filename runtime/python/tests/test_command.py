"""The `tercet` command that the package installs, beside the native one on the `PATH`."""

import signal
import subprocess
import sys
import sysconfig
from pathlib import Path
from subprocess import PIPE

import pytest

INSTALLED = Path(sysconfig.get_path("scripts"), "tercet")
GERMAN = Path(__file__).parents[3] / "corpora/german.fcfg"


@pytest.mark.parametrize(
    ("words", "status"),
    [
        (["parse", GERMAN], 0),
        (["parse", GERMAN, "--max-tokens=1"], 1),
        (["parse", b"absent\xff.tca"], 2),
        (["parse", "--no-such-flag"], 2),
        (["--help"], 0),
    ],
)
def test_it_answers_as_the_native_command(words, status):
    def run(*program):
        done = subprocess.run([*program, *words], input=b"der Hund kommt", capture_output=True)
        return done.returncode, done.stdout, done.stderr

    assert run(INSTALLED) == run(sys.executable, "-m", "tercet") == run("tercet")
    assert run(INSTALLED)[0] == status


def test_ctrl_c_ends_it_at_once_and_quietly():
    def as_in_a_terminal():
        signal.signal(signal.SIGINT, signal.SIG_DFL)

    command = [INSTALLED, "parse", GERMAN, "--output=count"]
    pipes = {"stdin": PIPE, "stdout": PIPE, "stderr": PIPE}
    with subprocess.Popen(command, bufsize=0, preexec_fn=as_in_a_terminal, **pipes) as child:
        child.stdin.write(b"der Hund kommt\n")
        assert child.stdout.readline() == b"1\n"
        child.send_signal(signal.SIGINT)
        assert (child.wait(60), child.stderr.read()) == (-signal.SIGINT, b"")


def test_a_closed_pipe_ends_it_quietly():
    command = [INSTALLED, "generate", GERMAN, "--count=100000000"]
    with subprocess.Popen(command, stdout=PIPE, stderr=PIPE) as child:
        assert child.stdout.readline()
        child.stdout.close()
        assert (child.wait(60), child.stderr.read()) == (0, b"")


def test_closed_streams_do_not_spoil_an_archive(tmp_path):
    line = '"$0" compile "$1" -o g.tca <&- >&- 2>&- && "$0" verify g.tca'
    assert subprocess.run(["sh", "-c", line, INSTALLED, GERMAN], cwd=tmp_path).returncode == 0


def test_under_the_name_ace_it_stands_in_for_ace(tmp_path):
    (tmp_path / "ace").symlink_to(INSTALLED)
    assert subprocess.check_output([tmp_path / "ace", "-V"]).startswith(b"ACE version")
