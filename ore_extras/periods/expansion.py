"""The first coefficients of a diagonal or of a series of constant terms, from their definitions."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray
from sage.all import QQ, lcm

from ..fields.sizes import CHECKPOINTS, Forecast, size_of_first
from ..limits import check_limit
from ..protocols import Constant, Field, IntegerArray

Terms = dict[tuple[int, ...], Constant]


def diagonal_terms(
    numerator: Terms, factors: Sequence[Terms], size: int, count: int, field: Field
) -> list[Constant]:
    """
    The first ``count`` diagonal coefficients of the numerator over the product of the factors.

    These are polynomials in ``size`` variables over ``field``, and the factors have constant term 1.
    """
    what = f"coefficients that lead to the term {count - 1}"
    check_limit("terms", count**size, f"the number of {what}")
    # Scaling each variable by the common denominator leaves no fraction in the loop.
    scale = _common_denominator([c for factor in factors for c in factor.values()], field)
    unit = _common_denominator(numerator.values(), field)
    strides = count ** np.arange(size)
    exponents = np.indices((count,) * size, dtype=np.int32).reshape(size, -1)[::-1].T
    degrees = exponents.sum(axis=1)
    layers = np.split(np.argsort(degrees), np.cumsum(np.bincount(degrees))[:-1])

    def scaled(
        terms: Terms, unit: Constant | int
    ) -> list[tuple[IntegerArray, NDArray[np.object_]]]:
        inside = ((m, c * unit * scale ** sum(m)) for m, c in terms.items() if max(m) < count)
        return [(np.array(m), _wrapped(c, field)) for m, c in inside]

    series = np.zeros(count**size, dtype=object)
    for m, c in scaled(numerator, unit):
        series[m @ strides] = c[0]
    for factor in factors:
        moves = [(m, c) for m, c in scaled(factor, 1) if m.any()]
        forecast, done, held = Forecast(len(series), 1, f"the {what}"), 0, 0
        for degree, layer in enumerate(layers):
            for m, c in moves:
                targets = layer[(exponents[layer] >= m).all(axis=1)]
                series[targets] -= series[targets - m @ strides] * c
            done += len(layer)
            held += size_of_first(series[layer].tolist(), len(layer)) + (24 + 4 * size) * len(layer)
            if degree in CHECKPOINTS:
                forecast.check(done, held)
    return [field(series[i * strides.sum()]) / (unit * scale ** (size * i)) for i in range(count)]


def constant_terms_of_powers(polynomial: Terms, count: int, field: Field) -> list[Constant]:
    """The constant terms of the first ``count`` powers, each from two powers of half the exponent."""
    power, terms = {(0,) * len(next(iter(polynomial), ())): field.one()}, [field.one()]
    forecast = Forecast(count // 2, 2, f"the powers that lead to the term {count - 1}")
    for exponent in range(1, count // 2 + 1):
        size = len(power) * len(polynomial)
        check_limit("terms", size, f"the number of products that lead to the term {count - 1}")
        last, power = power, {}
        for m, a in last.items():
            for step, b in polynomial.items():
                key = tuple(i + j for i, j in zip(m, step))
                power[key] = power.get(key, 0) + a * b
        if power:  # an entry also has a key, and a place in the table
            values = list(power.values())
            forecast.check(
                exponent, size_of_first(values, len(power)) + len(power) * (100 + 24 * len(key))
            )
        for low in (last, power):
            terms.append(field(sum(a * power.get(tuple(-i for i in m), 0) for m, a in low.items())))
    return terms[:count]


def _common_denominator(values: Iterable[Any], field: Field) -> Constant:
    return field(lcm([c.denominator() for c in values] or [1]))


def _wrapped(value: Any, field: Field) -> NDArray[np.object_]:
    """An array with the one value, which NumPy would otherwise look into."""
    array = np.empty(1, dtype=object)
    if field is QQ:
        value = int(value)
    elif hasattr(field, "ring"):
        value = field.ring()(value)
    array[0] = value
    return array
