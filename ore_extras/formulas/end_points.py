"""
One-sided limits of D-finite formulas.

Each term gets an estimate. What that and l'Hôpital's rule leave open is an error, and not a guess.
"""

from collections.abc import Sequence
from contextlib import suppress
from typing import Any

from sage.all import (
    SR,
    ZZ,
    I,
    chebyshev_T,
    chebyshev_U,
    cos,
    exp,
    factorial,
    infinity,
    legendre_P,
    sin,
    unsigned_infinity,
)

from ..errors import InputError, UnsupportedError
from .domain import as_formula, refuse_floats
from .estimates import Neighbourhood, finite
from .signs import Signs, Undecided, is_zero
from .structure import as_power, brief, is_product, is_sum, name_of, rational_in


def as_bound(bound: Any) -> Any:
    for sign in (1, -1):
        if bound is sign * infinity or (isinstance(bound, float) and bound == sign * float("inf")):
            return SR(sign * infinity)
    bound = SR(bound) if bound is unsigned_infinity else as_formula(bound)
    if bound.is_positive_infinity() or bound.is_negative_infinity():
        return bound
    if "Infinity" in str(bound) or "NaN" in str(bound):
        raise InputError(f"a bound must be finite, or plus or minus infinity, not {bound}")
    refuse_floats(bound)
    return bound


def tidy(formula: Any, naturals: Sequence[Any]) -> Any:
    """With circular functions for imaginary exponentials, and like terms collected."""
    wild = SR.wild()
    for polynomial in (legendre_P, chebyshev_T, chebyshev_U):
        for found in formula.find(polynomial(wild, -1, hold=True)):
            degree = found.operands()[0]
            if Signs(naturals).is_integer(degree) and Signs(naturals).sign(degree + 1) == 1:
                formula = formula.subs({found: (-1) ** degree * polynomial(degree, 1)})
    for found in formula.find(exp(wild)):
        exponent = found.operands()[0].expand()
        real = _without_imaginary_terms(exponent)
        if not (angle := ((exponent - real) / I).expand()).is_trivial_zero():
            angle, sign = (-angle, -1) if str(angle).startswith("-") else (angle, 1)
            formula = formula.subs({found: exp(real) * (cos(angle) + sign * I * sin(angle))})
    expanded = formula.expand()
    return min(formula, expanded, key=lambda candidate: len(str(candidate)))


def _without_imaginary_terms(exponent: Any) -> Any:
    def is_imaginary(term: Any) -> bool:
        factors = term.operands() if is_product(term) else [term]
        return any(f.is_numeric() and f.real_part().is_trivial_zero() for f in factors)

    terms = exponent.operands() if is_sum(exponent) else [exponent]
    return SR.zero().add(*(term for term in terms if not is_imaginary(term)))


def is_entire(formula: Any, x: Any, naturals: Sequence[Any]) -> bool:
    return Neighbourhood(x, SR.zero(), SR.one(), Signs(naturals)).is_entire(formula)


def lies_between(point: Any, first: Any, second: Any) -> bool:
    """Whether a real number is provably between two bounds."""
    sides = set()
    for end in (first, second):
        if end.is_infinity():
            sides.add(1 if end.is_positive_infinity() else -1)
        elif Signs().is_real(end):
            with suppress(Undecided):
                sides.add(Signs().sign(end - point) or 0)
    return sides == {-1, 1}


def limit_at(
    terms: Sequence[tuple[Any, Any]], x: Any, bound: Any, other_bound: Any, naturals: Sequence[Any]
) -> Any:
    """The limit, from the side of the other bound, of the sum of the (rational, formula) products."""
    total, left = SR.zero(), []
    near = Neighbourhood(x, bound, other_bound, Signs(naturals))
    for rational, formula in terms:
        try:
            total += _limit(near, rational * formula)
        except Undecided:
            left.append((rational, formula))
    try:
        return total + _joint_limit(near, left) if left else total
    except Undecided:
        undecided = sum(rational * formula for rational, formula in left)
        raise UnsupportedError(
            f"the limit of {brief(undecided)} at {x} = {bound} cannot be decided, or is infinite; "
            "state the signs of the variables with assume(), or take the limit of certificate() yourself"
        ) from None


def _limit(near: Neighbourhood, formula: Any) -> Any:
    estimate, signs = near.estimate(formula), near.signs
    for coefficient, _ in sorted(
        estimate.polar.expand().coefficients(near.s), key=lambda t: float(t[1])
    ):
        if signs.sign(coefficient) == -1:
            return SR.zero()
        if signs.sign(coefficient) != 0:
            raise Undecided
    if estimate.power is not None and signs.sign(estimate.power) == 1:
        return SR.zero()
    if estimate.leading is not None and is_zero(estimate.polar) and is_zero(estimate.power):
        return estimate.leading
    raise Undecided


def _joint_limit(near: Neighbourhood, terms: list[tuple[Any, Any]]) -> Any:
    """By l'Hôpital's rule, for formulas that are analytic at the bound."""
    if near.bound.is_infinity():
        raise Undecided
    order = max(0, *(-ZZ(near.estimate(rational).power) for rational, _ in terms))
    scale = (near.x - near.bound) ** order
    function = sum(((rational * scale).normalize() * f for rational, f in terms), SR.zero())
    for _ in range(order):
        if not _value(near, function).normalize().is_trivial_zero():
            raise Undecided
        function = finite(lambda f=function: f.derivative(near.x))  # type: ignore[misc]
    return _value(near, function) / factorial(order)


def _value(near: Neighbourhood, formula: Any) -> Any:
    """At the bound, if every part of the formula is continuous there."""
    values = [_value(near, operand) for operand in formula.operands() if operand.has(near.x)]
    if values and formula.operator() is not exp:
        if power := as_power(formula):
            if rational_in(power[1]) not in ZZ:
                return _limit(near, formula)
        elif name_of(formula):
            near.check_continuous(formula, values[-1])
    return finite(lambda: formula.subs({near.x: near.bound}))
