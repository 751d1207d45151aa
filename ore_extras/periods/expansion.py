"""The first coefficients of a diagonal or of a series of constant terms, from their definitions."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from sage.all import QQ, lcm

from ..limits import check_limit

Terms = dict[tuple[int, ...], Any]


def diagonal_terms(
    numerator: Terms, factors: Sequence[Terms], size: int, count: int, field: Any
) -> list[Any]:
    """
    The first ``count`` diagonal coefficients of the numerator over the product of the factors.

    These are polynomials in ``size`` variables over ``field``, and the factors have constant term 1.
    """
    check_limit(
        "terms", count**size, f"the number of coefficients that lead to the term {count - 1}"
    )
    # Scaling each variable by the common denominator leaves no fraction in the loop.
    scale = _common_denominator([c for factor in factors for c in factor.values()], field)
    unit = _common_denominator(numerator.values(), field)
    strides = count ** np.arange(size)
    exponents = np.indices((count,) * size, dtype=np.int32).reshape(size, -1)[::-1].T
    degrees = exponents.sum(axis=1)
    layers = np.split(np.argsort(degrees), np.cumsum(np.bincount(degrees))[:-1])

    def scaled(terms: Terms, unit: Any) -> list[tuple[Any, Any]]:
        inside = ((m, c * unit * scale ** sum(m)) for m, c in terms.items() if max(m) < count)
        return [(np.array(m), _wrapped(c, field)) for m, c in inside]

    series = np.zeros(count**size, dtype=object)
    for m, c in scaled(numerator, unit):
        series[m @ strides] = c[0]
    for factor in factors:
        moves = [(m, c) for m, c in scaled(factor, 1) if m.any()]
        for layer in layers:
            for m, c in moves:
                targets = layer[(exponents[layer] >= m).all(axis=1)]
                series[targets] -= series[targets - m @ strides] * c
    return [field(series[i * strides.sum()]) / (unit * scale ** (size * i)) for i in range(count)]


def constant_terms_of_powers(polynomial: Terms, count: int, field: Any) -> list[Any]:
    """Those of the first ``count`` powers, each from two powers of half the exponent."""
    powers = [{(0,) * len(next(iter(polynomial), ())): field.one()}]
    for _ in range(count // 2):
        size = len(powers[-1]) * len(polynomial)
        check_limit("terms", size, f"the number of products that lead to the term {count - 1}")
        power: Terms = {}
        for m, a in powers[-1].items():
            for step, b in polynomial.items():
                key = tuple(i + j for i, j in zip(m, step))
                power[key] = power.get(key, 0) + a * b
        powers.append(power)
    halves = ((powers[n // 2], powers[n - n // 2]) for n in range(count))
    return [
        field(sum(a * high.get(tuple(-i for i in m), 0) for m, a in low.items()))
        for low, high in halves
    ]


def _common_denominator(values: Any, field: Any) -> Any:
    return field(lcm([c.denominator() for c in values] or [1]))


def _wrapped(value: Any, field: Any) -> Any:
    """An array with the one value, which NumPy would otherwise look into."""
    array = np.empty(1, dtype=object)
    if field is QQ:
        value = int(value)
    elif hasattr(field, "ring"):
        value = field.ring()(value)
    array[0] = value
    return array
