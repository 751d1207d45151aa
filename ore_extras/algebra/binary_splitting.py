"""Far terms of a recurrence by binary splitting (Chudnovsky and Chudnovsky 1988)."""

from collections.abc import Sequence
from typing import Any

from sage.all import QQ, ZZ, MatrixSpace, lcm

from ..fields.polynomials import flatten, parameter_names, scale_to_integers, unflatten
from ..fields.sizes import CHECKPOINTS, Forecast, size_of, splitting_forecast
from ..limits import check_limit
from .equation import Equation

# A block of steps is multiplied out as polynomials of about this degree.
_BLOCK_DEGREE = 128


def advance(equation: Equation, first: int, window: Sequence[Any], steps: int) -> list[Any]:
    """From the terms at ``first`` and after, those ``steps`` later. No index may be singular."""
    field, order = equation.ring.base_ring(), equation.order
    if not any(window):
        return list(window)
    flat = scale_to_integers(flatten(equation.coefficients)[0])
    if equation.degree or parameter_names(field):
        check_limit("terms", steps, "the number of steps to that term")
    ring = field.ring() if parameter_names(field) else ZZ if field is QQ else field
    polynomials = [unflatten(p, equation.ring).change_ring(ring) for p in flat]
    common = ring.one() if ring is field else lcm([term.denominator() for term in window])
    column = [[ring(term * common)] for term in window]
    # Products of dense polynomials in several variables are too slow for splitting to pay.
    length = max(1, _BLOCK_DEGREE // (1 + equation.degree))
    blocks = 0 if parameter_names(field) or steps < 4 * length else int(steps) // length
    if blocks:
        matrix, denominator = _split(polynomials, first, length, blocks)
        column, common = list(matrix * MatrixSpace(ring, order, 1)(column)), common * denominator
    column, denominator = _walk(polynomials, range(first + blocks * length, first + steps), column)
    return [field(row[0]) / field(denominator * common) for row in column]


def _split(polynomials: list[Any], first: int, length: int, blocks: int) -> tuple[Any, Any]:
    """The matrix and the denominator of ``blocks`` times ``length`` steps."""
    n, order = polynomials[0].parent().gen(), len(polynomials) - 1
    ring = n.base_ring()
    space = MatrixSpace(ring, order)
    identity = [[n.parent()(int(i == j)) for j in range(order)] for i in range(order)]
    rows, leading = _walk(polynomials, [n + i for i in range(length)], identity)
    entries = [entry for row in rows for entry in row]

    forecast = splitting_forecast(blocks, order, "the way to that term")

    def product(low: int, high: int) -> tuple[Any, Any]:
        if high - low == 1:
            at = ring(first + low * length)
            return space([entry(at) for entry in entries]), leading(at)
        middle = (low + high) // 2
        early, left = product(low, middle)
        if not low:
            forecast.check(middle, size_of([early, left]))
        late, right = product(middle, high)
        return late * early, left * right

    if not all(p.is_constant() for p in polynomials):
        return product(0, blocks)
    power, denominator = step, scale = product(0, 1)
    for place in reversed(range(blocks.bit_length() - 1)):
        forecast.check(blocks >> place + 1, size_of([power, denominator]))
        power, denominator = power * power, denominator * denominator
        if blocks >> place & 1:
            power, denominator = step * power, scale * denominator
    return power, denominator


def _walk(polynomials: list[Any], indices: Sequence[Any], rows: list[Any]) -> tuple[list[Any], Any]:
    """The companion matrices at the ``indices`` applied to ``rows``, and the denominator."""
    denominator, forecast = 1, Forecast(len(indices), 1, "the way to that term")
    for done, n in enumerate(indices):
        if done in CHECKPOINTS:
            forecast.check(done, size_of([rows, denominator]))
        *values, leading = (polynomial(n) for polynomial in polynomials)
        last = [-sum(v * entry for v, entry in zip(values, column)) for column in zip(*rows)]
        rows = [*([leading * entry for entry in row] for row in rows[1:]), last]
        denominator *= leading
    return rows, denominator
