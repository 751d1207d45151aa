"""Proves divergence by induction on the signs of differences, where no constant is known."""

from math import comb
from typing import Any

from sage.all import QQ, prod

from ...fields.evaluation import value_at
from ...fields.extensions import rational_coordinate
from ...protocols import Nested
from ...sequences.terms import Terms
from .thresholds import INDUCTION_STARTS


def stays_large(terms: Terms) -> bool:
    """Whether ``k * u(k)`` or ``(-1)^k * u(k)`` is proved to move away from zero in the end."""
    numbers = [
        *terms.given.values(),
        *(c for p in terms.recurrence.equation.coefficients for c in p),
    ]
    if not terms.recurrence.order or any(c != rational_coordinate(c) for c in numbers):
        return False
    terms = terms.mapped(QQ["k"], rational_coordinate)
    k, coefficients = terms.ring.gen(), terms.recurrence.equation.coefficients
    clearing = prod(k + i for i in range(len(coefficients)))
    weighted = [c * (clearing // (k + i)) for i, c in enumerate(coefficients)]
    alternating = [c * (-1) ** i for i, c in enumerate(coefficients)]
    for first in (max(terms.recurrence.settled, 0) + step for step in INDUCTION_STARTS):
        window = list(enumerate(terms.values(first, first + len(coefficients) - 1), first))
        if _grows(weighted, first, [u * i for i, u in window]):
            return True
        if _grows(alternating, first, [-u if i % 2 else u for i, u in window]):
            return True
    return False


def _grows(coefficients: list[Nested], first: int, window: list[Any]) -> bool:
    """
    For the solution with these terms from ``first`` on.

    Each step adds to a difference the next higher one. If the recurrence gives the highest as a
    combination of all with natural weights, they keep a sign that they share.
    """
    order, moved = len(window), coefficients[0].parent().gen() + first
    differences = [
        sum((-1) ** (i - j) * comb(i, j) * window[j] for j in range(i + 1)) for i in range(order)
    ]
    if not differences[0] or any(d * differences[0] < 0 for d in differences):
        return False
    *lower, leading = (
        value_at(moved.parent().sum(c * comb(j, i) for j, c in enumerate(coefficients)), moved)
        for i in range(order + 1)
    )
    weights = [*(-c for c in lower[:-1]), leading - lower[-1], leading]
    return bool(leading[0]) and all(QQ(c * leading[0]) >= 0 for weight in weights for c in weight)
