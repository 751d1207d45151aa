"""
What the facts about functions are written with.

A rule is a function of the operands that returns a formula, which may use any function that has a
record. A function with an index is held there, since at special indices Sage's evaluation fails, gives
a float, or takes another branch, as for ``bessel_J(1/2, z)`` at a negative ``z``.
"""

from collections.abc import Callable, Sequence
from functools import partial
from typing import TypeAlias

from sage.all import QQ, ZZ, hypergeometric
from sage.structure.element import Expression
from sage.symbolic.function import Function

from ..protocols import Formula

Value: TypeAlias = Expression | int
Rule = Callable[..., Expression]
# Another formula for the function, or None at operands for which there is none.
Spelling = Callable[..., Expression | None]
# (c0, ..., cr, b) for sum(ci * F(index + i)) = b.
Relation = Callable[..., Sequence[Value]]

HALF = QQ((1, 2))


def held(function: Function) -> Rule:
    return partial(function, hold=True)


series = held(hypergeometric)


def is_natural(value: Formula) -> bool:
    return bool(value.is_numeric() and value.is_integer() and ZZ(value) >= 0)
