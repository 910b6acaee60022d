"""Parse with compiled unification grammars."""

from collections.abc import Iterable, Iterator, Sequence
from os import PathLike
from typing import Any, Literal, TypeAlias, final

from typing_extensions import Buffer

__all__ = [
    "Archive",
    "ArchiveError",
    "CategoryError",
    "DamagedArchiveError",
    "Entry",
    "Error",
    "ForeignArchiveError",
    "Forest",
    "InconsistentArchiveError",
    "LimitError",
    "Limits",
    "NewerArchiveError",
    "Tree",
    "TruncatedArchiveError",
    "__version__",
]
__version__: str

_Atom: TypeAlias = str | int | bool
_Category: TypeAlias = str | tuple[str, dict[str, _Atom | Sequence[_Atom]]]
_Sentence: TypeAlias = str | Iterable[str]

@final
class Limits:
    """The bounds on the work for one sentence. `time` is in seconds, and `memory` in megabytes."""

    def __new__(
        cls,
        *,
        tokens: int | None = None,
        edges: int | None = None,
        structure: int | None = None,
        time: float | None = None,
        memory: int | None = None,
    ) -> Limits: ...
    @property
    def tokens(self) -> int: ...
    @property
    def edges(self) -> int: ...
    @property
    def structure(self) -> int: ...
    @property
    def time(self) -> float: ...
    @property
    def memory(self) -> int: ...
    def __getnewargs_ex__(self) -> tuple[tuple[()], dict[str, float]]: ...

@final
class Archive:
    """A compiled grammar and lexicon: immutable, picklable, and shared by threads."""

    def __new__(
        cls,
        path: str | PathLike[str],
        *,
        limits: Limits | None = None,
        tokenize: bool = False,
        lowercase: bool = False,
        start: _Category | None = None,
        checksum: bool = True,
    ) -> Archive: ...
    @staticmethod
    def from_bytes(
        data: Buffer,
        *,
        limits: Limits | None = None,
        tokenize: bool = False,
        lowercase: bool = False,
        start: _Category | None = None,
    ) -> Archive:
        """Copy an archive from memory."""

    def with_options(
        self,
        *,
        limits: Limits | None = None,
        tokenize: bool = False,
        lowercase: bool = False,
        start: _Category | None = None,
    ) -> Archive:
        """The same mapping with other options. Those not given have their defaults."""

    @property
    def limits(self) -> Limits: ...
    def parse(self, sentence: _Sentence) -> Forest:
        """All parses of a string, or of a list of tokens."""

    def parse_tagged(self, tokens: Sequence[tuple[str, str | None, _Category | None]]) -> Forest:
        """All parses of `(form, lemma, category)` triples."""

    def best(self, sentence: _Sentence, n: int = 1) -> list[Tree]:
        """The `n` parses with the highest scores, the best first."""

    def count(self, sentence: _Sentence) -> int:
        """The exact number of parses of a string, or of a list of tokens."""

    def count_many(
        self, sentences: Iterable[_Sentence], *, threads: int | None = None
    ) -> list[int | None]:
        """Count in parallel. `None` marks a sentence that a limit stopped."""

    def lookup(self, form: str) -> list[Entry]:
        """The entries that the lexicon lists for `form`."""

    def analyze(self, word: str) -> list[Tree]:
        """A tree for each analysis of `word`, with guesses and lexical rules."""

    def cover(self, sentence: _Sentence) -> list[Tree]:
        """The fewest phrases that cover a sentence, which need have no parse."""

    def record(
        self,
        text: str,
        *,
        max_trees: int | None = None,
        best: int | None = None,
        fragments: bool = False,
        max_line_length: int | None = None,
    ) -> str:
        """The line that `tercet parse --output json` writes, without its line break."""

    def verify(self) -> None:
        """Check the checksum and all of the content, or raise an `ArchiveError`."""

    def __bytes__(self) -> bytes: ...

@final
class Entry:
    """An entry of the lexicon."""

    @property
    def label(self) -> str: ...
    @property
    def lemma(self) -> str | None: ...
    @property
    def features(self) -> dict[str, Any]: ...

@final
class Forest:
    """All parses of one sentence. Iterating builds the trees one by one."""

    @property
    def count(self) -> int: ...
    @property
    def tokens(self) -> list[str]: ...
    @property
    def unknown(self) -> list[str]: ...
    def mrs(self) -> Iterator[str]:
        """The semantics of each parse in SimpleMRS, built one by one."""

    def __iter__(self) -> Iterator[Tree]: ...
    def __getitem__(self, number: int, /) -> Tree: ...
    def __bool__(self) -> bool: ...

@final
class Tree:
    """A parse tree, or a subtree of one. It prints in brackets."""

    @property
    def label(self) -> str: ...
    @property
    def score(self) -> float | None:
        """The score of a whole tree from `Archive.best`."""

    @property
    def span(self) -> tuple[int, int]: ...
    @property
    def features(self) -> dict[str, Any]: ...
    @property
    def children(self) -> list[Tree | str]: ...
    def leaves(self) -> list[str]:
        """The tokens that it covers."""

    def to_json(self) -> str:
        """The tree as `tercet parse --output json` writes it."""

    def to_nltk(self, *, features: bool = False) -> Any:
        """An `nltk.Tree` whose labels are names, or NLTK's feature structures."""

class Error(Exception): ...
class ArchiveError(Error): ...
class ForeignArchiveError(ArchiveError): ...
class TruncatedArchiveError(ArchiveError): ...
class DamagedArchiveError(ArchiveError): ...
class NewerArchiveError(ArchiveError): ...
class InconsistentArchiveError(ArchiveError): ...
class CategoryError(Error): ...

class LimitError(Error):
    limit: Literal["tokens", "edges", "structure", "time", "memory", "mapping"]
