"""Sufficient tests for the signs of formulas at the integer points of a polyhedron."""

import operator
from collections.abc import Collection

from sage.all import QQ, PolynomialRing

from ...expressions.affine import read_form
from ...expressions.nodes import (
    as_power,
    integer_in,
    is_product,
    is_sum,
    name_of,
    names_in,
    rational_in,
)
from ...expressions.polyhedra import Conditions, is_empty
from ...expressions.signs import signed_parts, strict_sign
from ...protocols import Flat, Formula
from ...writing.leaves import factored

ENTIRE = ("exp", "sin", "cos", "sinh", "cosh")


def _polynomial(formula: Formula, names: Collection[str]) -> Flat | None:
    """Over the rationals, in these variables."""
    if not names or not names_in(formula) <= set(names):
        return None
    if not all(formula.is_polynomial(v) for v in formula.variables()):
        return None
    try:
        return PolynomialRing(QQ, sorted(names), len(names))(formula)
    except (TypeError, ValueError):
        return None


def is_positive(formula: Formula, region: Conditions, names: Collection[str]) -> bool:
    """Whether it is known to be. The ``names`` are integers."""
    return _sign(formula, region, names) > 0 or _sign(factored(formula), region, names) > 0


def _sign(formula: Formula, region: Conditions, names: Collection[str]) -> int:
    if (number := rational_in(formula)) is not None:
        return int(number.sign())
    if (polynomial := _polynomial(formula, names)) is not None:
        if (form := read_form(formula)) is not None:
            sides = (s for s in (1, -1) if is_empty([*region, form.numerator * -s]))
            return next(sides, 0)
        if sign := strict_sign(polynomial, region):
            return sign
    name, operands = name_of(formula), formula.operands()
    if not name and as_power(formula):
        sign, e = _sign(operands[0], region, names), integer_in(operands[1])
        if e is not None:
            return sign if e % 2 else sign * sign
        return int(sign > 0 and _polynomial(operands[1], names) is not None)
    if name in ("factorial", "log"):
        return int(_sign(operands[0] + (1 if name == "factorial" else -1), region, names) > 0)
    signs = [_sign(operand, region, names) for operand in operands]
    if is_product(formula):
        return (-1) ** signs.count(-1) if all(signs) else 0
    return signs[0] if is_sum(formula) and len(set(signs)) == 1 else 0


def as_linear(
    condition: Formula, region: Conditions, names: Collection[str]
) -> list[Conditions] | None:
    """The parts of the region on which a ``>=`` or ``<=`` holds, or ``None``; one if it is all."""
    if condition.operator() not in (operator.ge, operator.le):
        return None
    excess = (condition.lhs() - condition.rhs()) * (
        -1 if condition.operator() is operator.le else 1
    )
    if _sign(excess, region, names) > 0:
        return [()]
    if (polynomial := _polynomial(excess, names)) is None or polynomial.is_constant():
        return None
    # This has no integer zero, and is positive where the other is not negative.
    if (sides := signed_parts(2 * polynomial * polynomial.denominator() + 1, region)) is None:
        return None
    present = [(sign, part) for sign, part in sides if not is_empty([*region, *part])]
    kept = [part for sign, part in present if sign > 0]
    return [()] if len(kept) == len(present) else kept
