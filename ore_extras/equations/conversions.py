"""Between the equation of a series and the recurrence of its coefficients."""

from typing import Any

from sage.all import PolynomialRing

from .bands import band_of
from .equation import DERIVATION, SHIFT, Equation
from .integral import integral_form


def coefficient_recurrence(equation: Equation, name: str | None = None) -> Equation:
    """
    The recurrence, in the variable ``name``, of the coefficients of a solution.

    They are taken in the powers of the variable for a differential equation, and in the binomial
    basis for a recurrence. Its lowest term has order 0. No common factor is removed, so for a
    series it holds at every integer index, with zeros for the coefficients of negative index.
    """
    band = band_of(equation, binomial=True)
    form = band.form
    ring = _renamed(equation.ring, name)
    shifted = [form.shift(diagonal, i) for i, diagonal in enumerate(band.diagonals)]
    return Equation.of(SHIFT, [ring(form.lower(c).list()) * ~band.scale for c in shifted])


def generating_equation(recurrence: Equation, name: str | None = None) -> Equation:
    """
    A differential equation, in the variable ``name``, of ``sum(u(n) * x^n)``.

    It holds for every ``u`` that satisfies the recurrence for all ``n >= 0``.
    """
    form = integral_form(recurrence.ring)
    coefficients, scale = form.lift(recurrence.coefficients)
    order, ring = recurrence.order, _renamed(recurrence.ring, name)
    # These factors make the recurrence true at the negative indices too.
    for k in range(1, order + 1):
        if any(c(-k) for c in recurrence.coefficients[k:]):
            coefficients = [c * (form.variable + k) for c in coefficients]
    rows: dict[int, dict[int, Any]] = {}
    for i, coefficient in enumerate(coefficients):
        euler = form.lower(form.shift(coefficient, -i))
        for j, c in enumerate(_falling_coefficients(euler)):
            if c:
                rows.setdefault(j, {})[order - i + j] = c / scale
    lowest = min(min(row) for row in rows.values())
    return Equation.of(
        DERIVATION,
        [ring({e - lowest: c for e, c in rows.get(j, {}).items()}) for j in range(max(rows) + 1)],
    )


def _falling_coefficients(polynomial: Any) -> list[Any]:
    coefficients = polynomial.list()
    for node in range(1, len(coefficients)):
        for i in range(len(coefficients) - 2, node - 1, -1):
            coefficients[i] += node * coefficients[i + 1]
    return coefficients


def _renamed(ring: Any, name: str | None) -> Any:
    return ring if name is None else PolynomialRing(ring.base_ring(), name)
