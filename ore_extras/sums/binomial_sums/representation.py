"""The generating function of a binomial sum, as the constant term of rational functions."""

from collections.abc import Sequence
from math import factorial, prod
from typing import Any

import ppl

from ...fields.quotient import Quotient
from ...reading.summands.binomial_terms import Affine

Range = tuple[Affine, Affine]
# A product of powers of polynomials.
Powers = dict[Any, int]


def reversed_ranges(ranges: Sequence[Range]) -> tuple[list[Affine], int]:
    """
    A difference of antidifferences is right unless a range ends before ``lower - 1``.

    Returns the lengths of the ranges that may do so for any ``n``, and an ``n`` from which on no other
    does. Index 0 is ``n``; the others belong to the ranges.
    """

    def expression(form: Affine) -> Any:
        return ppl.Linear_Expression(list(form[:-1]), form[-1])

    region, n = ppl.C_Polyhedron(len(ranges) + 1, "universe"), ppl.Variable(0)
    region.add_constraint(n >= 0)
    lengths, start = [], 0
    for place, (lower, upper) in enumerate(ranges, 1):
        length = [b - a for a, b in zip(lower, upper)]
        length[-1] += 1
        negative = ppl.C_Polyhedron(region)
        negative.add_constraint(expression(tuple(length)) <= -1)
        if not negative.is_empty():
            last = negative.maximize(ppl.Linear_Expression(n))
            if last["bounded"]:
                start = max(start, int(last["sup_n"]) // int(last["sup_d"]) + 1)
            else:
                lengths.append(tuple(length))
        region.add_constraint(ppl.Variable(place) >= expression(lower))
        region.add_constraint(ppl.Variable(place) <= expression(upper))
    return lengths, start


class GeometricTerm:
    """
    ``fraction`` times the product of ``ratios[i]^indices[i]``.

    The indices are generators of the ring, and occur only in the numerator of the fraction.
    """

    def __init__(self, fraction: Quotient, indices: Sequence[Any], ratios: list[Powers]) -> None:
        self.fraction, self.indices, self.ratios = fraction, indices, ratios

    def times_power(self, base: Powers, exponent: Affine) -> "GeometricTerm":
        ratios = [
            ratio | {p: ratio.get(p, 0) + slope * k for p, k in base.items()}
            for ratio, slope in zip(self.ratios, exponent)
        ]
        constant = Quotient.of(self._ring, [(p, k * exponent[-1]) for p, k in base.items()])
        return GeometricTerm(self.fraction * constant, self.indices, ratios)

    def summed(self, lower: Affine, upper: Affine) -> list["GeometricTerm"]:
        """The sum over the last index, as two terms."""
        primitive, after = self._antidifference(), (*upper[:-1], upper[-1] + 1)
        return [self._at(primitive, after), self._at(-primitive, lower)]

    def series(self, t: Any) -> Quotient:
        """The sum of this times ``t^n`` over all natural ``n``, which is the only index."""
        term = self.times_power({t: 1}, (1, 0))
        return term._at(-term._antidifference(), (0, 0)).fraction

    @property
    def _ring(self) -> Any:
        return self.indices[0].parent()

    def _antidifference(self) -> Quotient:
        """The ``P`` with ``ratio * P(k + 1) - P(k) = fraction``, for the last index ``k``."""
        ring, k, ratio = self._ring, self.indices[-1], self.ratios[-1]
        top = prod((p**e for p, e in ratio.items() if e > 0), start=ring.one())
        bottom = prod((p**-e for p, e in ratio.items() if e < 0), start=ring.one())
        differences, polynomial = [], self.fraction.numerator
        while polynomial:
            differences.append(polynomial)
            polynomial = polynomial.subs({k: k + 1}) - polynomial
        total, falling = ring.zero(), ring.one()
        if top == bottom:
            for j, difference in enumerate(differences):
                falling *= k - j
                total += falling * difference.subs({k: 0}) / factorial(j + 1)
            return Quotient(total, self.fraction.powers)
        for j, difference in enumerate(differences):
            total = total * (top - bottom) + (-top) ** j * difference
        scale = Quotient.of(ring, [(bottom, 1), (top - bottom, -len(differences))])
        return Quotient(total, self.fraction.powers) * scale

    def _at(self, fraction: Quotient, place: Affine) -> "GeometricTerm":
        """With this fraction, where the last index has the value ``place``."""
        *outer, k = self.indices
        value = sum(slope * index for slope, index in zip(place, outer)) + place[-1]
        numerator = self._ring(fraction.numerator.subs({k: self._ring(value)}))
        rest = GeometricTerm(Quotient(numerator, fraction.powers), outer or [k], self.ratios[:-1])
        return rest.times_power(self.ratios[-1], place)
