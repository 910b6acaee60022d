"""A program written against release 0.1.0 keeps working.

These compare the package's stub with that release's, and `stubtest` holds the stub to the module.
"""

import ast
from pathlib import Path

import pytest

import tercet

HERE = Path(__file__).parent


def definitions(path):
    """The classes, methods and properties of a stub by name. A method can have overloads."""
    found = {}
    for node in ast.parse(path.read_text()).body:
        if isinstance(node, ast.ClassDef):
            found[node.name] = [node]
            for member in node.body:
                if isinstance(member, ast.FunctionDef):
                    found.setdefault(f"{node.name}.{member.name}", []).append(member)
                elif isinstance(member, ast.AnnAssign):
                    found[f"{node.name}.{member.target.id}"] = [member]
    return found


RELEASED = definitions(HERE / "released.pyi")
PRESENT = definitions(HERE.parent / "tercet/_tercet.pyi")


def texts(nodes):
    return {ast.unparse(node) for node in nodes} - {"overload"}


def parameters(function):
    """Each parameter's position if it has one, name if it can be named, default and types."""
    spec = function.args
    positional = spec.posonlyargs + spec.args
    defaults = [None] * (len(positional) - len(spec.defaults)) + spec.defaults + spec.kw_defaults
    for at, (it, default) in enumerate(zip(positional + spec.kwonlyargs, defaults, strict=True)):
        yield (
            at if it in positional else None,
            None if it in spec.posonlyargs else it.arg,
            default and ast.unparse(default),
            set(ast.unparse(it.annotation).split(" | ")) if it.annotation else set(),
        )


def covers(new, old):
    """Whether every call of `old` is a call of `new`, with the same type of result."""
    unmatched = list(parameters(new))
    for position, name, default, types in parameters(old):
        fits = (it for it in unmatched if position in (None, it[0]) and name in (None, it[1]))
        match = next(fits, None)
        if match is None or default not in (None, match[2]) or not types <= match[3]:
            return False
        unmatched.remove(match)
    return (
        all(default is not None for _, _, default, _ in unmatched)
        and texts([new.returns]) == texts([old.returns])
        and texts(new.decorator_list) == texts(old.decorator_list)
    )


@pytest.mark.parametrize("name", RELEASED)
def test_the_stub_keeps_what_was_released(name):
    (old,) = RELEASED[name]
    if isinstance(old, ast.ClassDef):
        assert name in tercet.__all__
        assert texts(old.bases) <= texts(PRESENT[name][0].bases)
    elif isinstance(old, ast.FunctionDef):
        assert any(covers(new, old) for new in PRESENT[name])
    else:
        literals = [node for node in ast.walk(old) if isinstance(node, ast.Constant)]
        assert texts(literals) <= texts(ast.walk(PRESENT[name][0].annotation))


@pytest.mark.parametrize(
    "changed",
    [
        "def f(self, b: int, *, c: bool = False) -> int: ...",
        "def f(self, a: int, *, c: bool = True) -> int: ...",
        "def f(self, a: str, *, c: bool = False) -> int: ...",
        "def f(self, a: int, *, c: bool = False, d: int) -> int: ...",
        "def f(self, a: int, *, c: bool = False) -> str: ...",
        "def f(self, a: int) -> int: ...",
    ],
)
def test_a_change_that_breaks_a_call_is_noticed(changed):
    old = ast.parse("def f(self, a: int, *, c: bool = False) -> int: ...").body[0]
    assert not covers(ast.parse(changed).body[0], old)
