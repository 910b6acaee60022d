"""Opening, options, lookup and pickling."""

import math
import multiprocessing
import pickle
import shutil
from concurrent.futures import ProcessPoolExecutor

import pytest

import tercet


@pytest.mark.parametrize("kind", [bytes, bytearray, memoryview])
def test_an_archive_opens_from_any_bytes(path, kind):
    archive = tercet.Archive.from_bytes(kind(path.read_bytes()))
    archive.verify()
    assert bytes(archive) == path.read_bytes()
    assert archive.count("owls sing") == 1


@pytest.mark.parametrize(
    ("change", "error"),
    [
        (lambda data: b"S -> 'a'", tercet.ForeignArchiveError),
        (lambda data: data[:-1], tercet.TruncatedArchiveError),
        (lambda data: data[:-1] + bytes([data[-1] ^ 1]), tercet.DamagedArchiveError),
        (lambda data: data[:8] + b"\x09" + data[9:], tercet.NewerArchiveError),
    ],
)
def test_a_bad_file_raises_its_own_exception(path, tmp_path, change, error):
    bad = tmp_path / "bad.tca"
    bad.write_bytes(change(path.read_bytes()))
    with pytest.raises(error, match=r"bad\.tca") as raised:
        tercet.Archive(bad)
    assert isinstance(raised.value, tercet.ArchiveError)


def test_a_missing_file_is_not_found(tmp_path):
    with pytest.raises(FileNotFoundError, match=r"absent\.tca"):
        tercet.Archive(str(tmp_path / "absent.tca"))


def test_verify_checks_the_checksum_that_opening_left(path, tmp_path):
    data = bytearray(path.read_bytes())
    data[24] ^= 1
    (tmp_path / "bad.tca").write_bytes(data)
    archive = tercet.Archive(tmp_path / "bad.tca", checksum=False)
    with pytest.raises(tercet.DamagedArchiveError):
        archive.verify()


def test_options_apply_to_their_own_archive_only(grammar):
    raw = grammar.with_options(tokenize=True, lowercase=True)
    assert raw.count("OWLS sing") == 1
    assert raw.parse("owls sing!").tokens == ["owls", "sing", "!"]
    assert grammar.count("OWLS sing") == 0


def test_a_start_category_may_have_features(grammar):
    assert grammar.with_options(start="NP").count("the owl") == 1
    for number, count in [("pl", 0), ("sg", 1), (["sg", "pl"], 1)]:
        start = ("NP", {"NUM": number})
        assert grammar.with_options(start=start).count("the owl") == count
    with pytest.raises(tercet.CategoryError, match="XP"):
        grammar.with_options(start="XP")


def test_lookup_gives_entries_with_lemmas(grammar):
    [entry] = grammar.lookup("mice")
    assert (entry.label, entry.lemma, entry.features) == ("N", "mouse", {"NUM": "pl"})
    assert grammar.lookup("mice") == [entry]
    assert grammar.lookup("xyzzy") == []


def test_analyze_guesses_and_applies_lexical_rules(grammar, typed):
    assert [tree.label for tree in grammar.analyze("Grace")] == ["Name"]
    assert [tree.label for tree in typed.analyze("mice")] == ["plural"]


def test_a_pickle_keeps_the_options_and_needs_no_file(path, tmp_path):
    copy = shutil.copy(path, tmp_path / "gone.tca")
    limits = tercet.Limits(tokens=3, time=math.inf)
    start = ("NP", {"NUM": ["sg", "du"]})
    data = pickle.dumps(tercet.Archive(copy, limits=limits, lowercase=True, start=start))
    copy.unlink()
    loaded = pickle.loads(pickle.dumps(pickle.loads(data)))
    assert loaded.limits == limits
    assert loaded.count_many(["THE owl", "the owls", "a b c d"]) == [1, 0, None]


def test_answers_and_exceptions_cross_processes(grammar):
    short = grammar.with_options(limits=tercet.Limits(tokens=2))
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        assert pool.submit(short.count, "owls sing").result() == 1
        error = pool.submit(short.count, "the owls sing").exception()
    assert isinstance(error, tercet.LimitError)
    assert error.limit == "tokens"


def test_limits_refuse_what_is_no_bound():
    assert tercet.Limits().tokens >= 1000
    for time in [-1, math.nan]:
        with pytest.raises(ValueError, match="time"):
            tercet.Limits(time=time)
