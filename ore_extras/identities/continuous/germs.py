"""Compares two sides near a point, by a differential equation and their first terms."""

from collections.abc import Iterator, Mapping
from functools import reduce
from operator import add, mul
from typing import NamedTuple

from sage.all import QQ, SR, log

from ...algebra.local import indicial_at_point
from ...analytic import closure
from ...analytic.contiguity import vanishes_by_recurrences
from ...analytic.formulas import centre_of
from ...constants.zero import zero_test
from ...errors import InputError, PoleError, UnsupportedError
from ...expressions.held import substituted
from ...expressions.nodes import (
    brief,
    is_product,
    is_sum,
    names_in,
)
from ...fields.polynomials import factor
from ...objects.function import DFiniteFunction
from ...protocols import Formula
from ...sequences.taylor.coefficients import expanded_formula
from ...sequences.taylor.expansion import differential_equation
from ...series.one_sided_limits import Approach, limit_at
from ...series.signs import Signs
from ...writing.leaves import whole_power
from .intervals import OpenInterval

Side = DFiniteFunction | Formula


class Verdict(NamedTuple):
    """For generic parameters."""

    are_equal: bool
    reason: str


def _verdict(order: int, place: str, gap: tuple[Formula, Formula] | None) -> Verdict:
    """The ``gap`` is the first monomial of the difference, and its coefficient."""
    if gap is not None:
        term = f"the coefficient of {gap[0]} in their difference is {brief(gap[1], 60)}"
        return Verdict(False, f"at {place}, {term}")
    if not order:
        return Verdict(True, "the sides agree by the equations of their functions")
    return Verdict(
        True,
        f"the difference of the sides solves a differential equation of order {order}, and at "
        f"{place} it lacks the terms that this leaves open",
    )


def compare_formulas(difference: Formula, x: Formula, interval: OpenInterval) -> Verdict:
    """On an interval on which the difference is meromorphic, so that any germ decides."""
    refusal: Exception | None = None
    for centre, side in _centres(interval):
        for compare in (_compare_at, _compare_by_size):
            try:
                return compare(difference, x, centre, side)
            except (InputError, PoleError, UnsupportedError) as error:
                refusal = refusal or error
    raise UnsupportedError(str(refusal))


def _centres(interval: OpenInterval) -> Iterator[tuple[Formula, int]]:
    """Each with the side on which the interval lies. At the first, values tend to be simple."""
    yield from [(SR.zero(), 1)] * interval.has(SR.zero())
    ends = [(end, side) for end, side in zip(interval, (1, -1)) if not end.is_infinity()]
    yield from sorted(ends, key=lambda pair: not pair[0].is_trivial_zero())
    yield from ((SR(c), 1) for c in (1, -1, *interval.samples()[:1]) if interval.has(SR(c)))


def _compare_at(difference: Formula, x: Formula, centre: Formula, side: int) -> Verdict:
    moved = difference if side > 0 else substituted(difference, [(x, -x)])
    found = expanded_formula(moved, str(x), str(x), side * centre)
    constants, gap = found.presentation.constants, None
    for (exponent, logarithms), c in sorted(found.series.terms.items(), key=lambda term: term[0]):
        if not vanishes_by_recurrences(constants.write(c)) and constants.is_nonzero(c):
            step = side * (x - centre)
            gap = step**exponent * log(step) ** logarithms, constants.write(c)
            break
    return _verdict(found.equation.order, f"{x} = {centre}", gap)


def _compare_by_size(difference: Formula, x: Formula, centre: Formula, side: int) -> Verdict:
    """At a regular singular point, only the zero solution is smaller than the last exponent allows."""
    local = substituted(difference, [(x, centre + side * x)])
    equation, _ = differential_equation(local, str(x))
    exponents = factor(indicial_at_point(equation, equation.ring.base_ring().zero()))
    rational = [-QQ(p[0]) for p, e in exponents if p.degree() == 1 and p[0] in QQ for _ in range(e)]
    if len(rational) == equation.order:
        small = local / x ** max(rational, default=0)
        if not rational or zero_test(limit_at(small, x, Approach(SR.zero(), SR.one()), Signs())):
            return _verdict(equation.order, f"{x} = {centre}", None)
    raise UnsupportedError(f"the first terms of the sides at {x} = {centre} are not proved equal")


def compare_functions(left: Side, right: Side) -> tuple[Verdict, Formula]:
    """With the point of the power series. At least one side is a function."""
    difference = left - right if isinstance(left, DFiniteFunction) else -(right - left)
    assert isinstance(difference, DFiniteFunction)
    data, index = difference._data, closure.valuation(difference._data)
    x, centre = SR.symbol(data.name), centre_of(data)
    write = data.presentation.constants.write
    gap = None if index is None else ((x - centre) ** index, write(data.term(index)))
    return _verdict(data.equation.order, f"{x} = {centre}", gap), centre


def with_functions(formula: Formula, functions: Mapping[str, DFiniteFunction]) -> Side:
    """With these for their symbols."""
    if names_in(formula).isdisjoint(functions):
        return formula
    if formula.is_symbol():
        return functions[str(formula)]
    base, exponent = whole_power(formula)
    if exponent != 1:
        return with_functions(base, functions) ** exponent
    if not is_sum(formula) and not is_product(formula):
        raise UnsupportedError(
            "a series or an integral without a formula is inside another function"
        )
    parts = (with_functions(operand, functions) for operand in formula.operands())
    ordered = sorted(parts, key=lambda part: not isinstance(part, DFiniteFunction))
    return reduce(add if is_sum(formula) else mul, ordered)
