"""
Closure properties of D-finite functions [Sta1980]_, and their comparison.

The operands of one call have the same constants, variable and point.
"""

from collections.abc import Callable
from itertools import combinations_with_replacement
from math import comb, perm

from ..algebra.closure import (
    image_equation,
    lclm,
    least_annihilator,
    normalized,
    product,
    symmetric_product,
)
from ..algebra.equation import Equation
from ..algebra.generators import Derivation
from ..errors import PoleError, UnsupportedError
from ..expressions.nodes import brief
from ..fields.evaluation import value_at
from ..limits import check_limit
from ..protocols import Constant, Nested, NestedFraction
from ..sequences.thresholds import GLANCED_TERMS
from .contiguity import vanishes_by_recurrences
from .data import FunctionData, open_indices
from .shrinking import over_own_constants


def _truncated(f: FunctionData, count: int) -> Nested:
    return f.equation.ring(f.first(count))


def _solution(
    like: FunctionData, equation: Equation, series: Callable[[int], Nested]
) -> FunctionData:
    """The solution that begins with ``series(count)``, a polynomial in the distance from the point."""
    indices = list(open_indices(equation, like.point, like.presentation))
    count = max(indices, default=0) + 1
    check_limit("dispersion", count, "the number of Taylor coefficients that fix the function")
    first = series(count)
    given = {i: like.field(first[i]) for i in indices}
    return FunctionData(equation, like.point, given, like.presentation, like.caveats)


def _derivation(f: FunctionData) -> Equation:
    return Equation.of(Derivation, [f.equation.ring.zero(), f.equation.ring.one()])


def valuation(f: FunctionData) -> int | None:
    """The index of the first coefficient that is not zero; ``None`` for the zero function."""
    return next((i for i, c in f.given.items() if f.presentation.constants.is_nonzero(c)), None)


def scaled(f: FunctionData, constant: Constant | int) -> FunctionData:
    given = {i: c * constant for i, c in f.given.items()}
    return FunctionData(f.equation, f.point, given, f.presentation, f.caveats)


def plus(f: FunctionData, g: FunctionData) -> FunctionData:
    return f.with_series(_common_equation(f, g), lambda i: f.term(i) + g.term(i))


def _common_equation(f: FunctionData, g: FunctionData) -> Equation:
    if f.equation == g.equation or not g.equation.order:
        return f.equation
    return over_own_constants(lclm, f.equation, g.equation) if f.equation.order else g.equation


def times(f: FunctionData, g: FunctionData) -> FunctionData:
    for constant, other in (g, f), (f, g):
        if constant.equation == _derivation(f):
            return scaled(other, constant.term(0))
    return _solution(
        f,
        over_own_constants(symmetric_product, f.equation, g.equation),
        lambda count: _truncated(f, count)._mul_trunc_(_truncated(g, count), count),
    )


def power(f: FunctionData, exponent: int) -> FunctionData:
    """For a natural exponent."""
    if not exponent:
        return f.with_series(_derivation(f), lambda _: 1)
    if exponent == 1 or not f.equation.order:
        return f
    equation = over_own_constants(lambda own: _symmetric_power(own, exponent), f.equation)
    return _solution(f, equation, lambda count: _truncated(f, count).power_trunc(exponent, count))


def _symmetric_power(equation: Equation, exponent: int) -> Equation:
    """From the action on the products of derivatives, each written as the sorted orders of these."""
    (*lower, leading), order, zero = equation.coefficients, equation.order, equation.ring.zero()
    check_limit("order", comb(order + exponent - 1, exponent), "the order of a power of a function")
    monomials = list(combinations_with_replacement(range(order), exponent))
    places = {monomial: place for place, monomial in enumerate(monomials)}
    rows = [[zero] * len(monomials) for _ in monomials]
    for monomial, row in zip(monomials, rows):
        for i in set(monomial):
            rest = list(monomial)
            rest.remove(i)
            for j, c in [(i + 1, leading)] if i + 1 < order else enumerate(-c for c in lower):
                row[places[tuple(sorted([*rest, j]))]] += c * monomial.count(i)
    return least_annihilator(
        equation.generator, [zero + 1, *[zero] * (len(rows) - 1)], rows, leading
    )


def derivative(f: FunctionData, order: int) -> FunctionData:
    if not f.equation.order or not order:
        return f
    ring = f.equation.ring
    operator = Equation.of(Derivation, [ring.zero()] * order + [ring.one()])
    equation = over_own_constants(image_equation, f.equation, operator)
    return f.with_series(equation, lambda i: f.term(i + order) * perm(i + order, order))


def integral(f: FunctionData) -> FunctionData:
    """The one that is zero at the point."""
    return f.with_series(product(f.equation, _derivation(f)), lambda i: i and f.term(i - 1) / i)


def lowered(f: FunctionData, steps: int) -> FunctionData:
    """The quotient by ``(x - point)^steps``, which must be a power series."""
    if not steps:
        return f
    if (first := valuation(f)) is not None and first < steps:
        point = brief(f.presentation.constants.write(f.point))
        raise PoleError(
            f"the result has a pole at {f.name} = {point}, and so no power series there"
        )
    divisor = Equation.of(Derivation, [(f.equation.ring.gen() - f.point) ** steps])
    return f.with_series(normalized(product(f.equation, divisor)), lambda i: f.term(i + steps))


def reciprocal(f: FunctionData) -> tuple[FunctionData, int]:
    """``(g, k)`` with ``1/f = g/(x - point)^k``, for a function under its least equation."""
    if (steps := valuation(f)) is None:
        raise PoleError("division by a function that is zero")
    if f.equation.order > 1:
        raise UnsupportedError(
            f"the divisor has an equation of order {f.equation.order}, so its reciprocal need not "
            "be D-finite; multiply through, or give an algebraic divisor as a formula"
        )
    unit = lowered(f, steps)
    lower, leading = unit.equation.coefficients
    equation = Equation.of(Derivation, [-lower, leading])
    return _solution(f, equation, lambda n: _truncated(unit, n).inverse_series_trunc(n)), steps


def rational(like: FunctionData, fraction: NestedFraction) -> tuple[FunctionData, int]:
    """``(g, k)`` with ``fraction = g/(x - point)^k``, for the least natural ``k``."""
    x, top, bottom = like.equation.ring.gen(), fraction.numerator(), fraction.denominator()
    if not top:
        return like.with_series(Equation.of(Derivation, [x**0]), lambda _: 0), 0
    steps = int(value_at(bottom, x + like.point).valuation())
    bottom //= (x - like.point) ** steps
    # This refuses a denominator that is zero at the point only because constants are related.
    open_indices(Equation.of(Derivation, [x * 0, bottom]), like.point, like.presentation)
    slope = top.derivative() * bottom - top * bottom.derivative()
    above, below = (value_at(p, x + like.point) for p in (top, bottom))
    return _solution(
        like,
        normalized(Equation.of(Derivation, [-slope, top * bottom])),
        lambda count: above._mul_trunc_(below.inverse_series_trunc(count), count),
    ), steps


def first_difference(f: FunctionData, g: FunctionData) -> int | None:
    """
    The first index at which the coefficients differ; ``None`` if they never do.

    Both solve one equation. If they agree in the terms that it leaves open, they agree in all.
    """

    def differs(i: int) -> bool:
        constants, difference = f.presentation.constants, f.term(i) - g.term(i)
        try:
            return constants.is_nonzero(difference)
        except UnsupportedError:
            if vanishes_by_recurrences(constants.write(difference)):
                return False
            raise

    if (index := next(filter(differs, range(GLANCED_TERMS)), None)) is not None:
        return index
    equation = _common_equation(f.least, g.least)
    return next(filter(differs, open_indices(equation, f.point, f.presentation)), None)
