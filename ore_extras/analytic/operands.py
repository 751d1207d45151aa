"""Brings a function and a second operand to one point and one field of constants."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

from sage.structure.element import Expression

from ..algebra.equation import Equation
from ..algebra.generators import Derivation
from ..constants.domain import NotRationalError, as_formula
from ..errors import InputError, PoleError, UnsupportedError
from ..expressions.caveats import Caveats
from ..expressions.integer_parameters import check_caveats
from ..expressions.nodes import as_element, brief
from ..protocols import Formula
from ..reading.meromorphic.independence import check_finite
from ..sequences.parameters import check_differ_at_integers
from ..sequences.presentation import CommonConstants, common_constants
from . import closure
from .data import FunctionData
from .formulas import (
    are_one_point,
    as_kin_of,
    centre_of,
    continued,
    laurent_data,
    power_series_data,
)

Pair = tuple[FunctionData, FunctionData]
# Two functions, of which the second is to be divided by this power of ``x - point``.
_WithPole = tuple[FunctionData, FunctionData, int]


def added(f: FunctionData, other: object, sign: int = 1) -> FunctionData:
    """``f + sign*other``. Here and below, ``other`` is a ``FunctionData`` or what a user gave."""
    left, right, steps = _beside(f, other, 1)
    total = closure.plus(left, closure.scaled(closure.lowered(right, steps), sign))
    return total.with_formula(_formula(f, other, lambda a, b: a + sign * b))


def multiplied(f: FunctionData, other: object, exponent: int = 1) -> FunctionData:
    """``f * other^exponent``, for the exponent 1 or -1."""
    left, right, steps = _beside(f, other, exponent)
    total = closure.lowered(closure.times(left, right), steps)
    return total.with_formula(_formula(f, other, lambda a, b: a * b**exponent))


def divided_into(f: FunctionData, numerator: object) -> FunctionData:
    """``numerator / f``"""
    inverse, steps = _reciprocal(f)
    total = closure.lowered(multiplied(inverse, numerator), steps)
    return total.with_formula(_formula(f, numerator, lambda a, b: b / a))


def raised(f: FunctionData, exponent: int) -> FunctionData:
    base = f if exponent >= 0 else divided_into(f, 1)
    formula = None if f.formula is None or not exponent else f.formula**exponent
    return closure.power(base.least, abs(exponent)).with_formula(formula)


def are_equal(f: FunctionData, other: object) -> bool:
    """Functions are compared whatever their variables are called."""
    if not isinstance(other, FunctionData):
        try:
            left, right, steps = _beside_fraction(f, other, 1)
        except NotRationalError:
            other = power_series_data(as_formula(other), f.name, centre_of(f))
            return other is not None and are_equal(f, other)
        if steps:
            # The pole may be there only because the constants are taken for independent.
            first = closure.valuation(right)
            if first is not None and first < steps:
                return False
            right = closure.lowered(right, steps)
    else:
        left, right = _together(f, other)
    if (index := closure.first_difference(left, right)) is not None:
        check_differ_at_integers([(left.term(index), right.term(index))], left.presentation)
    return index is None


def _formula(
    f: FunctionData, other: object, combine: Callable[[Formula, Formula], Formula]
) -> Formula | None:
    if f.formula is None:
        return None
    second = other.formula if isinstance(other, FunctionData) else as_formula(other)
    return None if second is None else combine(f.formula, second)


def _reciprocal(f: FunctionData) -> tuple[FunctionData, int]:
    """``(g, k)`` with ``1/f = g/(x - point)^k``. A formula may show that ``f`` is algebraic."""
    if f.least.equation.order <= 1 or f.formula is None or closure.valuation(f) is None:
        return closure.reciprocal(f.least.least_with_parameters())
    inverse, steps = laurent_data(1 / f.formula, f.name, centre_of(f))
    return as_kin_of(f, inverse), steps


def _beside(f: FunctionData, other: object, exponent: int) -> _WithPole:
    """``f`` and ``other^exponent``, under their least equations."""
    if isinstance(other, FunctionData):
        if other.name != f.name:
            raise InputError(
                f"one function is in {f.name} and the other in {other.name}; give them one "
                f"variable, as with G.compose({f.name})"
            )
        f, right = _at_one_point(f, other)
        right, steps = (right, 0) if exponent > 0 else _reciprocal(right)
        return *_together(f.least, right.least), steps
    try:
        return _beside_fraction(f.least, other, exponent)
    except NotRationalError:
        right, steps = laurent_data(as_formula(other) ** exponent, f.name, centre_of(f))
        return *_together(f.least, right.least), steps


def _beside_fraction(f: FunctionData, other: object, exponent: int) -> _WithPole:
    check_caveats(f.caveats)
    other = as_element(other)
    common = common_constants([(f.equation.ring, f.presentation)], [other])
    (fraction,) = common.fractions
    if exponent < 0 and not fraction:
        raise PoleError("division of a function by zero")
    if isinstance(other, Expression):
        check_finite([other, other**exponent])
    left = _mapped(f, common, 0, f.caveats)
    return left, *closure.rational(left, fraction**exponent)


def _together(f: FunctionData, g: FunctionData) -> Pair:
    """In the variable of the first, and with the caveats of both, which the assumptions must avoid."""
    check_caveats(caveats := f.caveats | g.caveats)
    if f.name in g.parameters or g.name in f.parameters:
        name = f.name if f.name in g.parameters else g.name
        raise InputError(f"{name} is the variable of one function and a parameter of the other")
    f, g = _at_one_point(f, g)
    common = common_constants([(h.equation.ring, h.presentation) for h in (f, g)])
    left, right = _mapped(f, common, 0, caveats), _mapped(g, common, 1, caveats)
    if left.point != right.point:  # they are equal only at the values of the constants
        right = left.with_series(right.equation, right.term)
    return left, right


def _at_one_point(f: FunctionData, g: FunctionData) -> Pair:
    if not f.point and not g.point:
        return f, g
    first, second = centre_of(f), centre_of(g)
    if are_one_point(first, second):
        return f, g
    with suppress(InputError, UnsupportedError):  # it may have a pole there
        if there := continued(g, first):
            return f, there
    if there := continued(f, second):
        return there, g
    raise InputError(
        f"one function is a series at {brief(first)} and the other at {brief(second)}, and "
        "neither can be moved exactly; make them at one point"
    )


def _mapped(f: FunctionData, common: CommonConstants, place: int, caveats: Caveats) -> FunctionData:
    if not common.images:
        return f if f.caveats == caveats else replace(f, caveats=caveats)
    image = common.images[place]
    equation = Equation.of(
        Derivation, [common.ring([image(a) for a in c]) for c in f.equation.coefficients]
    )
    return FunctionData.of(
        equation, image(f.point), lambda i: image(f.term(i)), common.presentation, caveats
    )
