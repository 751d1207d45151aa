"""Rational solutions: a bound on the denominator, then polynomial solutions for the numerator."""

from collections.abc import Sequence
from typing import Any

from ..algebra.equation import Equation
from ..algebra.generators import Derivation, Generator, Shift, look_up
from ..fields.fraction_free import FractionFreeRing
from ..protocols import Constant, Polynomial
from .denominators import (
    abramov_chains,
    chain_denominator,
    chain_ratio,
    liouville_powers,
    power_denominator,
    without_low_zeros,
)
from .polynomial import Pair, lifted_problem, solve_lifted


def rational_solutions(equation: Equation, right_sides: Sequence[Any] = ()) -> list[Pair]:
    """
    A basis of the pairs ``(y, c)`` with ``y`` in ``K(v)`` and ``equation(y) = sum(c[j] * b[j])``.

    The right sides ``b`` lie in ``K(v)``. The pairs with ``c = 0`` come first. In the others the
    last nonzero constant is 1, and its place increases from pair to pair.
    """
    form, coefficients, rights, common = lifted_problem(equation, right_sides)
    if equation.generator.is_invertible:
        coefficients, lowest = without_low_zeros(form, coefficients)
        *rights, common = (form.shift(p, -lowest) for p in (*rights, common))
    bound, expand = look_up(equation.generator, _DENOMINATORS)
    poles, twisted, multiplier = bound(form, coefficients, common if rights else None)
    # Without right sides the denominator, which may be huge, is not needed unless a solution exists.
    denominator = expand(form, poles) if rights else None
    if rights:
        multiplier, common = form.cancel([multiplier * denominator, common])
        *twisted, multiplier = form.cancel([*twisted, multiplier])
        twisted, rights = [c * common for c in twisted], [right * multiplier for right in rights]
    elif poles:
        twisted = form.cancel(twisted)
    pairs = []
    for y, constants in solve_lifted(equation.generator, form, twisted, rights):
        denominator = denominator or expand(form, poles)
        unit = next(filter(None, reversed(constants)), None)
        if unit is None:
            bottom = denominator * form.coefficient(y, form.degree(y))
            y, unit = y * form.coefficient(denominator, form.degree(denominator)), form.one
        else:
            bottom = denominator * unit
        pairs.append((form.fraction(y, bottom), tuple(_ratio(form, c, unit) for c in constants)))
    return pairs


def _by_abramov(
    form: FractionFreeRing, coefficients: list[Polynomial], right_poles: Any
) -> tuple[Any, ...]:
    chains = abramov_chains(form, coefficients, right_poles or form.one)
    return chains, *twisted_recurrence(form, coefficients, *chain_ratio(form, chains))


def _by_liouville(
    form: FractionFreeRing, coefficients: list[Polynomial], right_poles: Any
) -> tuple[Any, ...]:
    powers = liouville_powers(form, coefficients, right_poles or form.zero)
    return powers, *_twisted_differential(form, coefficients, powers)


# What gives the poles with the equation of the numerator, and what multiplies the poles out.
_DENOMINATORS: dict[type[Generator], tuple[Any, Any]] = {
    Shift: (_by_abramov, chain_denominator),
    Derivation: (_by_liouville, power_denominator),
}


def _ratio(form: FractionFreeRing, numerator: Any, denominator: Any) -> Constant:
    return form.constant(numerator) / form.constant(denominator)


def twisted_recurrence(
    form: FractionFreeRing,
    coefficients: Sequence[Polynomial],
    numerator: Polynomial,
    denominator: Polynomial,
) -> tuple[list[Polynomial], Polynomial]:
    """The coefficients of ``m/h * L * h``, for a term with this ratio, and the polynomial ``m``."""
    order = len(coefficients) - 1
    rising, falling = [form.one], [form.one]
    for i in range(order):
        rising.append(rising[-1] * form.shift(numerator, i))
        falling.append(falling[-1] * form.shift(denominator, order - 1 - i))
    return [c * (a * b) for c, a, b in zip(coefficients, rising, reversed(falling))], falling[-1]


def _twisted_differential(
    form: FractionFreeRing,
    coefficients: Sequence[Polynomial],
    powers: Sequence[tuple[Polynomial, int]],
) -> tuple[list[Polynomial], Polynomial]:
    """The coefficients of ``m/h * L * h`` for ``h = 1/prod(p^e)``, and the polynomial ``m``."""
    radical = form.product(p for p, _ in powers)
    slope = sum((-e * form.derivative(p) * (radical // p) for p, e in powers), form.zero)
    total, power = [coefficients[0]], [form.one]
    for i, coefficient in enumerate(coefficients[1:]):
        weight = slope - i * form.derivative(radical)
        derived = Derivation.on(form.ring).times(power)
        power = [radical * a + weight * b for a, b in zip(derived, [*power, form.zero])]
        total = [radical * a + coefficient * b for a, b in zip([*total, form.zero], power)]
    return total, radical ** (len(coefficients) - 1)
