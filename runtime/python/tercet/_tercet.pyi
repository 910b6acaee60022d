"""The native part of the package, all of which `tercet` exports."""

from collections.abc import Iterable, Iterator, Sequence
from os import PathLike
from typing import Any, Literal, SupportsIndex, TypeAlias, final, overload

from typing_extensions import Buffer

__all__ = [
    "Archive",
    "ArchiveError",
    "CategoryError",
    "CompileError",
    "DamagedArchiveError",
    "Entry",
    "Error",
    "ForeignArchiveError",
    "Forest",
    "GrammarWarning",
    "InconsistentArchiveError",
    "LimitError",
    "Limits",
    "NewerArchiveError",
    "Tree",
    "TruncatedArchiveError",
    "__version__",
    "compile",
]
__version__: str

_Atom: TypeAlias = str | int | bool
_Category: TypeAlias = str | tuple[str, dict[str, _Atom | Sequence[_Atom]]]
_Sentence: TypeAlias = str | Iterable[str]
_Path: TypeAlias = str | PathLike[str]

def compile(
    source: str | PathLike[str] | Iterable[_Path],
    *,
    limits: Limits | None = None,
    tokenize: bool = False,
    lowercase: bool = False,
    start: _Category | None = None,
    allow: str | Sequence[str] | None = None,
    encoding: str | None = None,
    columns: str | Sequence[str] | None = None,
    split_tags: str | None = None,
    skip_bad_rows: bool = False,
    threads: int | None = None,
    max_nesting: int | None = None,
    max_include_depth: int | None = None,
    max_expansion: int | None = None,
) -> Archive:
    """Compile the text of a grammar, the file at a `pathlib.Path`, or a list of files.

    A mistake raises `CompileError`, and a likely one gives a `GrammarWarning`.
    """

def _run_command(words: Sequence[str]) -> int: ...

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

    def save(self, path: _Path) -> None:
        """Write the archive, without the options. A file is replaced only by a whole archive."""

    @property
    def limits(self) -> Limits: ...
    def parse(self, sentence: _Sentence) -> Forest:
        """All parses of a string, or of a list of tokens."""

    def parse_tagged(self, tokens: Sequence[tuple[str, str | None, _Category | None]]) -> Forest:
        """All parses of `(form, lemma, category)` triples."""

    def best(self, sentence: _Sentence, n: int = 1) -> list[Tree]:
        """The `n` parses with the highest scores, the best first."""

    def explain(self, sentence: _Sentence) -> str:
        """Why a sentence has no parse, in the words of `tercet explain`."""

    def generate(
        self,
        n: int = 10,
        *,
        seed: int = 0,
        min_length: int = 1,
        max_length: int | None = None,
        distinct: bool = False,
    ) -> list[str]:
        """`n` random sentences that parse. With `distinct`, fewer rather than one twice."""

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
    def readings(self) -> list[dict[str, Any]]:
        """A flat `dict` for each way to read it, with keys like `"AGR.NUM"` and no disjunctions."""

    def values_at(self, path: str) -> list[Any]:
        """The values that it can have at a path such as `"AGR.NUM"`."""

@final
class Forest:
    """All parses of one sentence: a sequence of trees, each built when it is asked for."""

    @property
    def count(self) -> int: ...
    @property
    def tokens(self) -> list[str]: ...
    @property
    def unknown(self) -> list[str]: ...
    @property
    def spans(self) -> list[tuple[int, int] | None]:
        """For each token, the start and the end of its characters in the text."""

    def mrs(self, *, spans: bool = False) -> Iterator[str]:
        """The semantics of each parse in SimpleMRS, built one by one."""

    def __iter__(self) -> Iterator[Tree]: ...
    def __len__(self) -> int: ...
    @overload
    def __getitem__(self, number: int | SupportsIndex, /) -> Tree: ...
    @overload
    def __getitem__(self, numbers: slice, /) -> list[Tree]: ...
    def __bool__(self) -> bool: ...

@final
class Tree:
    """A parse tree, or a subtree of one: a sequence of its daughters. It prints in brackets."""

    @property
    def label(self) -> str: ...
    @property
    def node_label(self) -> str | None:
        """What a TDL grammar's `parse-node-labels` call it, such as `NP`."""

    @property
    def score(self) -> float | None:
        """The score of a whole tree from `Archive.best`."""

    @property
    def span(self) -> tuple[int, int]: ...
    @property
    def character_span(self) -> tuple[int, int] | None: ...
    @property
    def features(self) -> dict[str, Any]: ...
    @property
    def children(self) -> list[Tree | str]: ...
    def readings(self) -> list[dict[str, Any]]:
        """A flat `dict` for each way to read it, with keys like `"AGR.NUM"` and no disjunctions."""

    def values_at(self, path: str) -> list[Any]:
        """The values that it can have at a path such as `"AGR.NUM"`."""

    def mrs(self, *, spans: bool = False) -> str:
        """The semantics of a whole parse of a TDL grammar, in SimpleMRS."""

    def derivation(self) -> str:
        """The derivation of a whole parse of a TDL grammar, in DELPH-IN's form."""

    def leaves(self) -> list[str]:
        """The tokens that it covers."""

    def to_json(self) -> str:
        """The tree as `tercet parse --output json` writes it."""

    def to_svg(self, *, features: bool | None = None) -> str:
        """The tree as an SVG image. It has `features` unless they are a TDL grammar's signs."""

    def to_nltk(self, *, features: bool = False) -> Any:
        """An `nltk.Tree` whose labels are names, or NLTK's feature structures."""

    def __iter__(self) -> Iterator[Tree | str]: ...
    def __len__(self) -> int: ...
    @overload
    def __getitem__(self, index: SupportsIndex, /) -> Tree | str: ...
    @overload
    def __getitem__(self, indexes: slice, /) -> list[Tree | str]: ...
    def __bool__(self) -> bool: ...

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

class CompileError(Error):
    path: str | None
    line: int | None
    column: int | None

class GrammarWarning(UserWarning):
    kind: str
    path: str | None
    line: int | None
    column: int | None
