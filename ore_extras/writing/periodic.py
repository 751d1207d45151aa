"""Joins the formulas for the residue classes of an index into one."""

from collections.abc import Sequence

from sage.all import SR, floor

from ..expressions.held import substituted
from ..protocols import Formula


def interlaced(formulas: Sequence[Formula], n: Formula, first: int) -> Formula:
    """A formula that is ``formulas[n % len(formulas)]`` at each integer ``n >= first``."""
    if (m := len(formulas)) == 1:
        return formulas[0]
    parts = (
        (floor((n - j) / m) - floor((n - j - 1) / m))
        * substituted(f, [(n, m * floor((n - j + m - 1) / m) + j)])
        for j, f in enumerate(formulas)
    )
    return SR.zero().add(*parts)
