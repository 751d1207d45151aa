"""The recurrence of the terms of a local series, on the integer coordinates of these."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from math import factorial
from typing import Any

from sage.all import QQ, ZZ, PolynomialRing, lcm, prod

from ...algebra.conversions import falling_coefficients
from ...constants.embedded import EmbeddedField
from ...constants.values import Constants
from ...fields.evaluation import value_at
from ...protocols import Ball, Constant, Integer, Nested, Rational
from .discs import RATIONALS, Disc
from .kernel import SummingRecurrence
from .locations import GAUSSIAN, Gaussian, Location
from .magnitudes import balls_of
from .thresholds import PLANNING_BITS


class Coordinates:
    """Of a number field, on the powers of an algebraic integer. The field may hold ``i``."""

    def __init__(self, numbers: EmbeddedField, i: Constant | None = None) -> None:
        field: Any = numbers.field
        self.numbers, self.i, self.degree = numbers, i, int(field.degree())
        minimal = field.polynomial().monic() if self.degree > 1 else None
        self._scale = minimal.denominator() if minimal else ZZ.one()
        self._generator = field.gen() * self._scale
        # Whether the coordinates are the real and the imaginary part, up to this sign.
        self.sign = 1 if self.degree == 1 or field is GAUSSIAN else 0
        if not self.sign and minimal and minimal.list() == [1, 0, 1]:
            self.sign = 1 if numbers.ball(field.gen(), PLANNING_BITS).imag() > 0 else -1

    def of(self, c: Any) -> list[Rational]:
        if self.degree == 1:
            return [c]
        if c.parent() is GAUSSIAN:
            return list(c.parts())
        return (
            c.list() if self._scale == 1 else [q / self._scale**b for b, q in enumerate(c.list())]
        )

    def multiples(self, c: Constant) -> list[list[Rational]]:
        """The coordinates of its products with the basis."""
        rows = [self.of(c)]
        for _ in range(self.degree - 1):
            rows.append(self.of(c := c * self._generator))
        return rows

    @cached_property
    def powers(self) -> list[list[Integer]]:
        """The coordinates of the products of two elements of the basis, by their degree."""
        return [list(map(ZZ, self.of(self._generator**b))) for b in range(2 * self.degree - 1)]

    def basis(self, bits: int) -> list[Ball]:
        field = balls_of(bits)
        if self.sign:
            return [field.one(), field(0, self.sign)][: self.degree]
        generator = field(self.numbers.ball(self._generator, field.precision()))
        return [generator**b for b in range(self.degree)]

    def include(self, z: Gaussian) -> Constant:
        real = self.numbers.field(z[0])
        return real + self.i * self.numbers.field(z[1]) if z[1] and self.i else real


@lru_cache(maxsize=64)
def coordinates_in(numbers: EmbeddedField, needs_i: bool) -> Coordinates:
    if not needs_i:
        return Coordinates(numbers)
    if numbers is RATIONALS:
        return Coordinates(EmbeddedField.of(GAUSSIAN, Constants()), GAUSSIAN.gen())
    roots = numbers.roots(PolynomialRing(QQ, "z")([1, 0, 1]))
    return next(Coordinates(f, i) for f, i, _ in roots if f.ball(i, PLANNING_BITS).imag() > 0)


@dataclass(frozen=True)
class IntegerSteps:
    """A vector of the ``kernel`` has the ``coordinates`` of ``depth`` coefficients in turn."""

    kernel: SummingRecurrence
    coordinates: Coordinates
    depth: int


def integer_steps(
    disc: Disc, coordinates: Coordinates, exponent: Constant | int, depth: int, target: Gaussian
) -> IntegerSteps | None:
    """For the ``U[n] * h^n``; ``None`` if the exponents at the centre differ by irrational numbers."""
    numbers, exponent = coordinates.numbers, coordinates.numbers.include(exponent)
    centre = _in_field(disc.centre, coordinates)
    rows = disc.aligned(
        [_taylor_shift(p, centre, numbers) for p in disc.equation.exact.coefficients], 0 * centre
    )
    unit, step = ~rows[-1][0], coordinates.include(target) - centre
    diagonals = []
    for j in range(disc.lags + 1):
        diagonals.append([row[j] * unit if j < len(row) else 0 * centre for row in rows])
        unit *= step if j else -step
    if exponent or depth > 1:
        leading, parts = _with_logarithms(diagonals, exponent, depth)
    else:
        leading, parts = diagonals[0], [[diagonal] for diagonal in diagonals[1:]]
    denominator, *irrational = zip(*map(coordinates.of, leading))
    if any(map(any, irrational)):
        return None
    entries, degree = list[tuple[int, int, int, Any]](), coordinates.degree
    for lag, by_power in enumerate(parts, 1):
        for power, polynomial in enumerate(by_power):
            while polynomial and not polynomial[-1]:
                polynomial.pop()
            for b, images in enumerate(zip(*map(coordinates.multiples, polynomial))):
                entries += [
                    (lag, (k + power) * degree + a, k * degree + b, rationals)
                    for a, rationals in enumerate(zip(*images))
                    if any(rationals)
                    for k in range(depth - power)
                ]
    common = lcm(
        list({q.denominator() for p in (denominator, *(e[3] for e in entries)) for q in p})
    )
    kernel = SummingRecurrence(
        [q * common for q in denominator],
        [(j, a, b, [q * common for q in rationals]) for j, a, b, rationals in entries],
        disc.lags,
        depth * degree,
    )
    return IntegerSteps(kernel, coordinates, depth)


def _in_field(location: Location, coordinates: Coordinates) -> Constant:
    if location.exact:
        return coordinates.include(location.exact)
    assert location.element
    return coordinates.numbers.include(location.element[1])


def _taylor_shift(polynomial: Nested, centre: Constant, numbers: EmbeddedField) -> list[Constant]:
    """On lists, since Sage's polynomials over number fields compose more slowly."""
    if numbers is RATIONALS:
        return list(polynomial(polynomial.parent()([centre, 1])).list())
    shifted = [numbers.include(c) for c in polynomial.list()]
    for done in range(len(shifted) - 1 if centre else 0):
        for k in range(len(shifted) - 2, done - 1, -1):
            shifted[k] += centre * shifted[k + 1]
    return shifted


def _with_logarithms(
    diagonals: Sequence[Sequence[Constant]], exponent: Constant, depth: int
) -> tuple[list[Constant], list[list[list[Constant]]]]:
    """
    ``q``, and for each ``j`` the series in ``z`` of ``q(n) * b[j](e + n - j + z)/b[0](e + n + z)``.

    The ``b[j]`` are given in the falling factorials. So are the results, in ``n`` and in ``n - j``.
    """
    ring = PolynomialRing(exponent.parent(), "n")
    n, series = ring.gen(), []
    fallings = [
        prod((n + exponent - k for k in range(i)), ring.one()) for i in range(len(diagonals[0]))
    ]
    for diagonal in diagonals:
        polynomial = sum((falling * c for falling, c in zip(fallings, diagonal)), ring.zero())
        series.append([polynomial.derivative(n, k) / factorial(k) for k in range(depth)])
    first, inverse = series[0], [series[0][0] ** (depth - 1)]
    for k in range(1, depth):
        inverse.append(-sum(first[i] * inverse[k - i] for i in range(1, k + 1)) // first[0])
    parts = []
    for lag, numerator in enumerate(series[1:], 1):
        moved = [value_at(p, n + lag) for p in inverse]
        products = (sum(numerator[i] * moved[k - i] for i in range(k + 1)) for k in range(depth))
        parts.append([falling_coefficients(ring(p).list()) for p in products])
    return falling_coefficients((first[0] ** depth).list()), parts
