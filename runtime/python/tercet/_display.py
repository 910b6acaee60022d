"""How results show themselves in a notebook."""

from __future__ import annotations

from collections.abc import Iterable
from html import escape
from itertools import islice
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from ._tercet import Forest, Tree

MOST_DRAWN = 10


class Text(str):
    """A report, which a notebook shows as it prints."""

    __slots__ = ()

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        printer.text(str(self))


class Trees(list["Tree"]):
    """A list of trees, which a notebook draws."""

    __slots__ = ()

    def _repr_html_(self) -> str | None:
        # The list is the caller's, who may have put anything in it.
        if not self or not all(hasattr(tree, "to_svg") for tree in self):
            return None
        return figures(self, len(self))


def forest_html(forest: Forest) -> str:
    count = forest.count
    if forest.unknown:
        verdict = f"no parse; not in the lexicon: {', '.join(forest.unknown)}"
    elif count < 2:
        verdict = "1 parse" if count else "no parse"
    else:
        verdict = f"{amount(count)} parses"
    sentence = " ".join(forest.tokens)
    return f"<p><b>{escape(sentence)}</b>: {escape(verdict)}</p>\n{figures(forest, count)}"


def figures(trees: Iterable[Tree], count: int) -> str:
    """The first of `count` trees side by side, each with its index and any score."""
    parts = ['<div style="display:flex;flex-wrap:wrap;align-items:flex-start;gap:12px">']
    for index, tree in enumerate(islice(trees, MOST_DRAWN)):
        notes = [f"[{index}]"] if count > 1 else []
        notes += [] if tree.score is None else [f"score {tree.score:.3f}"]
        parts += ['<div style="max-width:100%;overflow-x:auto">']
        parts += [f"<div>{' '.join(notes)}</div>", tree.to_svg(), "</div>"]
    parts += ["</div>"]
    if count > MOST_DRAWN:
        parts += [f"<p>The first {MOST_DRAWN} are drawn. A slice shows others.</p>"]
    return "".join(parts)


def amount(count: int) -> str:
    """`count` in few digits. Python refuses to print all those of a very large one."""
    if count < 10**18:
        return f"{count:,}"
    return f"over 10^{(count.bit_length() - 1) * 30102 // 100000}"
