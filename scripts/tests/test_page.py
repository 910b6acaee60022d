"""The page of `tercet parse --output html`, as Chromium lays it out."""

import os
import shutil
import subprocess
from pathlib import Path

import pytest
from playwright.sync_api import sync_playwright

CORPORA = Path(__file__).parents[2] / "corpora"
GERMAN, HPSG = CORPORA / "german.fcfg", CORPORA / "hpsg/ace/config.tdl"
PHONE, DESKTOP = {"width": 360, "height": 740}, {"width": 1280, "height": 800}
AMBIGUOUS = "sie sieht den Mann mit dem Fernrohr"


@pytest.fixture(scope="module")
def browser():
    program = os.environ.get("CHROMIUM") or shutil.which("chromium")
    assert program, "put chromium on the path, or name it in CHROMIUM"
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program, args=["--disable-gpu"])


@pytest.fixture
def show(browser, tmp_path):
    """Opens the page for some sentences, and holds that it asks for nothing but itself."""
    tab, file, requests = browser.new_page(), tmp_path / "page.html", set()
    tab.on("request", lambda request: requests.add(request.url))

    def open_page(grammar, sentences, *flags, size=DESKTOP):
        command = ["tercet", "parse", grammar, "--output", "html", *flags]
        text = "\n".join(sentences).encode()
        file.write_bytes(subprocess.check_output(command, input=text))
        tab.set_viewport_size(size)
        tab.goto(file.as_uri())
        return tab

    yield open_page
    tab.close()
    assert requests == {file.as_uri()}


def style(element, name):
    return element.evaluate("(it, name) => getComputedStyle(it)[name]", name)


def test_the_phrases_that_not_all_parses_have_are_marked(show):
    page = show(GERMAN, [AMBIGUOUS, "der Hund kommt"])
    figures = page.locator("#line-1 figure").all()
    marked = sorted(figure.locator(".phrase").all_inner_texts() for figure in figures)
    assert marked == [["VP", "NP", "Nom"], ["VP", "VP", "NP", "Nom"]]
    common = figures[0].get_by_text("PP", exact=True)
    mark = figures[0].locator(".phrase").first
    assert style(mark, "backgroundColor") != style(common, "backgroundColor")
    assert page.locator("#line-2").locator(".phrase, .features, .legend").count() == 0


def test_parses_with_the_same_phrases_mark_the_values_that_differ(show, tmp_path):
    grammar = tmp_path / "sheep.fcfg"
    grammar.write_text("S -> N 'slept'\nN[NUM=sg, PER=3] -> 'sheep'\nN[NUM=pl, PER=3] -> 'sheep'")
    page = show(grammar, ["sheep slept"])
    assert page.locator("figure .features").all_inner_texts() == ["N", "N"]
    assert sorted(page.locator(".differs").all_inner_texts()) == ["pl", "sg"]
    assert page.locator("figure .phrase").count() == 0


def test_a_sentence_without_a_parse_says_why(show):
    page = show(GERMAN, ["die Hund kommt", "der Hnud kommt", "der Hund kommt"])
    first, second = page.locator(".reasons").all_inner_texts()
    assert "die and Hund do not agree in GND and NUM." in first
    assert "Did you mean Hund?" in second
    assert show(GERMAN, ["die Hund kommt"], "--no-reasons").locator(".reasons").count() == 0


@pytest.mark.parametrize("flags", [[], ["--best", "2"]])
def test_each_reading_of_a_tdl_grammar_has_its_own_mrs(show, flags):
    page = show(HPSG, ["Ada sees the dog with a telescope"], *flags)
    modified = []
    for mrs in page.locator(".mrs").all():
        relations = {line.split()[1].split("⟨")[0]: line.split() for line in relations_of(mrs)}
        words = relations["_with_p"]
        modified.append(words[words.index("ARG1") + 1][0])
        assert "_telescope_n" in relations
    # The telescope belongs to the event of seeing, or to the dog.
    assert sorted(modified) == ["e", "x"]


def relations_of(mrs):
    return mrs.locator("dt:text-is('RELS') + dd > div").all_inner_texts()


def test_a_click_opens_a_matrix_and_the_switch_hides_them_all(show):
    page = show(HPSG, ["Ada sleeps"])
    node = page.locator("figure details").nth(1)
    assert not node.locator("dl").first.is_visible()
    node.locator("summary").click()
    assert node.locator("dl").first.is_visible()
    page.get_by_label("none").check()
    assert not node.locator("dl").first.is_visible()
    assert page.locator(".mrs dl").is_visible()


def test_on_a_wide_screen_the_words_of_a_tree_run_from_left_to_right(show):
    words = show(GERMAN, [AMBIGUOUS]).locator("figure").first.locator(".word").all()
    lefts = [word.bounding_box()["x"] for word in words]
    assert len(lefts) == 7
    assert lefts == sorted(set(lefts))


@pytest.mark.parametrize(
    ("grammar", "sentences"),
    [
        (GERMAN, [AMBIGUOUS + " mit dem Hund" * 4, "die Hund kommt", "Donau" * 30]),
        (HPSG, ["Ada sees the dog with a telescope on the hill", "the dog sleep"]),
    ],
)
def test_on_a_phone_nothing_is_wider_than_the_screen(show, grammar, sentences):
    page = show(grammar, sentences, "--fragments", "--max-trees", "2", size=PHONE)
    page.get_by_label("all").check()
    assert page.evaluate("document.documentElement.scrollWidth") <= PHONE["width"]
    edges = "all => all.map(it => it.getBoundingClientRect().right)"
    assert max(page.locator(".word, summary, .mrs var").evaluate_all(edges)) <= PHONE["width"]
