"""Archives for the tests, built by the `tercet` command on the `PATH`."""

import subprocess
from pathlib import Path

import pytest

import tercet

FIXTURES = Path(__file__).parents[3] / "compiler/tests/archive/format1"


@pytest.fixture(scope="session")
def build(tmp_path_factory):
    """Compile a source file, or the text of a grammar, and return the archive's path."""

    def build(source):
        folder = tmp_path_factory.mktemp("archive")
        if isinstance(source, str):
            (folder / "grammar.fcfg").write_text(source, encoding="utf-8")
            source = folder / "grammar.fcfg"
        archive = folder / "grammar.tca"
        subprocess.run(["tercet", "compile", source, "-o", archive], check=True)
        return archive

    return build


@pytest.fixture(scope="session")
def path(build):
    return build(FIXTURES / "untyped/grammar.fcfg")


@pytest.fixture(scope="session")
def grammar(path):
    return tercet.Archive(path)


@pytest.fixture(scope="session")
def typed(build):
    return tercet.Archive(build(FIXTURES / "typed/config.tdl"))


@pytest.fixture(scope="session")
def catalan(build):
    return tercet.Archive(build("S -> S S | 'a'"))
