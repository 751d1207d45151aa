"""Rewrites a formula as a mathematician writes it."""

from sage.all import SR

from ..protocols import Formula, FormulaLike


def tidy(formula: FormulaLike) -> Formula:
    """A formula that is equal wherever this one has a value."""
    given = SR(formula)
    return given if given.variables() else min(given, given.expand(), key=lambda f: len(str(f)))
