"""Compile unification grammars, and parse with them.

>>> import tercet
>>> grammar = tercet.compile("S -> 'hi' | S S")
>>> grammar.count("hi hi hi")
2
"""

from ._tercet import *  # noqa: F403
from ._tercet import __all__ as __all__
