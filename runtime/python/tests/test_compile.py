"""Compiling and saving, and the tools for the writer of a grammar."""

import _thread
import pickle
import subprocess
import threading
import warnings
from pathlib import Path

import pytest

import tercet

GERMAN = Path(__file__).parents[3] / "corpora/german.fcfg"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def command(*words):
    return subprocess.run(["tercet", *words], capture_output=True, encoding="utf-8")


def test_a_saved_archive_is_that_of_the_command():
    Path("rules.fcfg").write_text("S -> N[NUMBER=PL] 'sing'")
    Path("words.txt").write_bytes("совы\tсова\tN:PL\n".encode("cp1251"))
    options = {"columns": ["form", "lemma", "tags"], "split_tags": ":", "encoding": "cp1251"}
    tercet.compile([Path("rules.fcfg"), "words.txt"], **options).save("own.tca")
    flags = ["--columns=form,lemma,tags", "--split-tags=:", "--encoding=cp1251"]
    command("compile", "rules.fcfg", "words.txt", "-o", "other.tca", *flags)
    assert Path("own.tca").read_bytes() == Path("other.tca").read_bytes()
    assert tercet.Archive("own.tca").count("совы sing") == 1


def test_a_text_includes_files_and_takes_the_options_of_an_archive():
    Path("words.tsv").write_text("owl\towls\tN;PL\n")
    grammar = tercet.compile("%include 'words.tsv'\nS -> N 'sing'", lowercase=True, start="N")
    assert pickle.loads(pickle.dumps(grammar)).count("OWLS") == 1


def test_saving_spares_a_source_and_an_archive_that_is_open():
    Path("sub").mkdir()
    Path("sub/a.fcfg").write_text("%include 'b.fcfg'")
    Path("sub/b.fcfg").write_text("S -> 'old'")
    grammar = tercet.compile(Path("sub/a.fcfg"))
    for source in ["sub/a.fcfg", "sub/../sub/b.fcfg"]:
        with pytest.raises(ValueError, match="is a source"):
            grammar.save(source)
    with pytest.raises(FileNotFoundError, match="absent"):
        grammar.save("absent/g.tca")
    grammar.save("g.tca")
    opened = tercet.Archive("g.tca")
    tercet.compile("S -> 'new'").save("g.tca")
    assert (opened.count("old"), tercet.Archive("g.tca").count("new")) == (1, 1)


def test_a_mistake_raises_the_diagnostic_of_the_command():
    Path("g.fcfg").write_text("S -> 'a'\nS -> N[\nN => 'b'")
    with pytest.raises(tercet.CompileError) as raised:
        tercet.compile(Path("g.fcfg"))
    error = pickle.loads(pickle.dumps(raised.value))
    assert f"{error}\n" == command("compile", "g.fcfg", "-o", "g.tca").stderr
    assert (error.path, error.line, error.column) == ("g.fcfg", 2, 7)


@pytest.mark.parametrize(
    ("source", "options", "error", "cause"),
    [
        ("german.fcfg", {}, tercet.CompileError, r'pathlib.Path\("german.fcfg"\)'),
        (Path("absent.fcfg"), {}, tercet.CompileError, "absent.fcfg"),
        (Path("g.tca"), {}, tercet.CompileError, "is an archive"),
        ([], {}, tercet.CompileError, "no source"),
        (b"S -> 'a'", {}, TypeError, "not bytes"),
        ("S -> 'a'", {"allow": "cycles"}, ValueError, "no kind of warning"),
        ("S -> 'a'", {"encoding": "runes"}, ValueError, "no such encoding"),
        ("S -> 'a'", {"threads": 0}, ValueError, "threads"),
        ("S[A=[B=[C=d]]] -> 'a'", {"max_nesting": 1}, tercet.CompileError, "nest"),
    ],
)
def test_what_cannot_be_compiled_says_why(source, options, error, cause):
    with pytest.raises(error, match=cause):
        tercet.compile(source, **options)


def test_a_warning_points_at_the_caller_and_can_be_allowed_or_denied():
    with pytest.warns(tercet.GrammarWarning, match="`Name` is undefined") as record:
        tercet.compile("S -> 'hi' | Name")
    [caught] = record
    assert caught.filename == __file__
    assert (caught.message.kind, caught.message.column) == ("undefined-category", 13)
    with warnings.catch_warnings():
        warnings.simplefilter("error", tercet.GrammarWarning)
        for allow in ["all", "cycle, undefined-category", ["undefined-category"]]:
            assert tercet.compile("S -> 'hi' | Name", allow=allow).count("hi") == 1
        with pytest.raises(tercet.GrammarWarning):
            tercet.compile("S -> 'hi' | Name", allow="cycle")


@pytest.mark.parametrize("sentence", ["die Hund kommt", "der Hunt kommt", "der Hund kommt", ""])
def test_an_explanation_is_that_of_the_command(sentence):
    grammar = tercet.compile(GERMAN)
    assert f"{grammar.explain(sentence)}\n" == command("explain", GERMAN, sentence).stdout
    assert grammar.explain(sentence.split()) == grammar.explain(sentence)


def test_generated_sentences_are_those_of_the_command():
    printed = command("generate", GERMAN, "-n7", "--seed=3", "--min-length=4", "--max-length=6")
    sentences = tercet.compile(GERMAN).generate(7, seed=3, min_length=4, max_length=6)
    assert sentences == printed.stdout.splitlines()
    assert len(sentences) == 7


def test_generation_repeats_unless_told_and_refuses_what_it_cannot_do(typed):
    grammar = tercet.compile("S -> 'hi'")
    assert (grammar.generate(3), grammar.generate(3, distinct=True)) == (["hi"] * 3, ["hi"])
    with pytest.raises(ValueError, match="length"):
        grammar.generate(min_length=3, max_length=2)
    with pytest.raises(tercet.CategoryError, match="start"):
        grammar.with_options(start="S").generate()
    with pytest.raises(tercet.Error, match="TDL"):
        typed.generate()


def test_generation_can_be_interrupted():
    grammar = tercet.compile(GERMAN)
    threading.Timer(0.2, _thread.interrupt_main).start()
    with pytest.raises(KeyboardInterrupt):
        grammar.generate(10**9)
