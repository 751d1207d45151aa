"""
What the facts about functions are written with.

A rule is a function of the operands that returns a formula, which may use any function that has a
record. A function with an index is held there, since at special indices Sage's evaluation fails, gives
a float, or takes another branch, as for ``bessel_J(1/2, z)`` at a negative ``z``.
"""

from collections.abc import Callable, Sequence
from functools import partial

from sage.all import QQ, ZZ, hypergeometric

from ..protocols import Formula, FormulaLike, Head

Rule = Callable[..., Formula]
# Another formula for the function, or None at operands for which there is none.
Spelling = Callable[..., Formula | None]
# (c0, ..., cr, b) for sum(ci * F(index + i)) = b.
Relation = Callable[..., Sequence[FormulaLike]]

HALF = QQ((1, 2))


def held(function: Head) -> Rule:
    return partial(function, hold=True)


series = held(hypergeometric)


def is_natural(value: Formula) -> bool:
    return bool(value.is_numeric() and value.is_integer() and ZZ(value) >= 0)
