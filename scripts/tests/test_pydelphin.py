"""PyDelphin with `tercet` in ACE's place, under the name `ace`."""

import shutil
from pathlib import Path

import pytest
from delphin import ace, commands, itsdb

CONFIG = Path(__file__).parents[2] / "compiler/tests/signs/config.tdl"
RELATIONS = """\
item:
  i-id :integer :key
  i-input :string

run:
  run-id :integer :key
  grammar :string

parse:
  parse-id :integer :key
  run-id :integer :key
  i-id :integer :key
  readings :integer
  error :string

result:
  parse-id :integer :key
  result-id :integer
  derivation :string
  mrs :string
"""


@pytest.fixture(scope="module")
def program(tmp_path_factory):
    link = tmp_path_factory.mktemp("bin") / "ace"
    link.symlink_to(shutil.which("tercet"))
    return link


@pytest.fixture(scope="module")
def grammar(program):
    path = program.with_name("grammar.dat")
    ace.compile(CONFIG, path, executable=program)
    return path


@pytest.mark.parametrize("tsdbinfo", [True, False])
def test_a_parser_reads_each_answer(program, grammar, tsdbinfo):
    with ace.ACEParser(grammar, executable=program, tsdbinfo=tsdbinfo) as parser:
        assert parser.interact('"xyzzy\\').results() == []
        (result,) = parser.interact("Owls see mice.").results()
    assert [(ep.predicate, ep.cto) for ep in result.mrs().rels] == [
        ("_owl_n", 4),
        ("_see_v", 8),
        ("_mouse_n", 14),
    ]
    assert [node.entity for node in result.derivation().preterminals()] == ["Owl", "see", "mouse"]
    if tsdbinfo:
        assert result.tree()[0] == "S"


def test_a_profile_is_processed(program, grammar, tmp_path):
    (tmp_path / "relations").write_text(RELATIONS)
    (tmp_path / "item").write_text("1@owls kick pails\n2@see see\n3@barn owls\n")
    commands.process(grammar, tmp_path, executable=program, report_progress=False)
    profile = itsdb.TestSuite(tmp_path)
    assert [row["readings"] for row in profile["parse"]] == [2, 0, 1]
    assert len(profile["result"]) == 3
