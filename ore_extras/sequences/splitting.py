"""Far terms of a recurrence by binary splitting (Chudnovsky and Chudnovsky 1988)."""

from collections.abc import Sequence
from math import log2
from typing import Any

from sage.all import QQ, ZZ, MatrixSpace, lcm

from ..equations.equation import Equation
from ..equations.fields import flatten, parameter_names, scale_to_integers, terms_of, unflatten
from ..limits import check_limit

LEAF = 32


def advance(equation: Equation, first: int, window: Sequence[Any], steps: int) -> list[Any]:
    """From the terms at ``first`` and after, those ``steps`` later. No index may be singular."""
    field, order = equation.ring.base_ring(), equation.order
    if not any(window):
        return list(window)
    flat = scale_to_integers(flatten(equation.coefficients)[0])
    if equation.degree:
        check_limit("terms", steps, "the number of steps to that term")
    check_size(flat, first, steps, order * order)
    ring = field.ring() if parameter_names(field) else ZZ if field is QQ else field
    lift = int if ring is ZZ else ring
    polynomials = [[lift(c) for c in reversed(unflatten(p, equation.ring).list())] for p in flat]
    common = ring.one() if ring is field else lcm([term.denominator() for term in window])
    column = [[ring(term * common)] for term in window]
    if parameter_names(field):
        # Products of dense polynomials in several variables are too slow for splitting to pay.
        column, denominator = _walk(polynomials, first, first + steps, column)
        return [field(row[0]) / field(denominator * common) for row in column]
    space = MatrixSpace(ring, order)
    identity = [[lift(int(i == j)) for j in range(order)] for i in range(order)]

    def product(low: int, high: int) -> tuple[Any, Any]:
        if high - low <= LEAF:
            rows, denominator = _walk(polynomials, low, high, identity)
            return space(rows), ring(denominator)
        if not equation.degree:
            step, denominator = product(0, 1)
            return step ** (high - low), denominator ** (high - low)
        middle = (low + high) // 2
        (early, left), (late, right) = product(low, middle), product(middle, high)
        return late * early, left * right

    matrix, denominator = product(first, first + steps)
    image = matrix * MatrixSpace(ring, order, 1)(column)
    return [field(entry / (denominator * common)) for entry in image.list()]


def check_size(flat: Sequence[Any], first: int, steps: int, count: int) -> None:
    """Refuse ``count`` terms that are ``steps`` after ``first``, if they would not fit."""
    height = max(abs(q).ceil() for p in flat for _, c in terms_of(p) for q in c.list())
    degrees = [max(column) for column in zip(*(p.degrees() for p in flat))]
    bits = steps * (ZZ(height).nbits() + degrees[0] * log2(abs(first) + steps + 1))
    for degree in degrees[1:]:
        bits *= 1 + degree * steps / len(flat)
    check_limit("memory", int(bits * count) // 8, "the estimated size in bytes of those terms")


def _walk(
    polynomials: list[list[Any]], low: int, high: int, rows: list[list[Any]]
) -> tuple[list[list[Any]], Any]:
    """The companion matrices from ``low`` to ``high`` applied to ``rows``, and the denominator."""
    denominator = 1
    for n in range(low, high):
        values = []
        for polynomial in polynomials:
            value = 0
            for coefficient in polynomial:
                value = value * n + coefficient
            values.append(value)
        leading = values.pop()
        last = [-sum([v * entry for v, entry in zip(values, column)]) for column in zip(*rows)]
        rows = [[leading * entry for entry in row] for row in rows[1:]]
        rows.append(last)
        denominator *= leading
    return rows, denominator
