"""
What lies over a regular singular point of a standard equation, under a rational change of variable.

At a point of multiplicity ``e`` the difference of the exponents is ``e`` times as large. A gauge
transformation then changes it by an integer.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple, cast

from sage.all import prod

from ...fields.extensions import as_rational, is_whole
from ...fields.polynomials import factor
from ...protocols import Constant, Nested, NestedRing, Rational
from .normal_form import InvariantPlace, ReducedForm
from .thresholds import LARGEST_TRADED_DIFFERENCE

# Places with their multiplicities.
Fibre = tuple[tuple[InvariantPlace, int], ...]


class Difference(NamedTuple):
    """One of exponents. Its ``value`` is ``None`` if only its square lies in the field."""

    square: Constant
    value: Constant | None

    @classmethod
    def of(cls, value: Constant) -> "Difference":
        return cls(value * value, value)

    def neighbour(self) -> "Difference":
        """One that differs by 1, if the value is known."""
        return Difference.of(cast(Constant, self.value) - 1)

    def is_small(self, denominator: int) -> bool:
        """Whether it is rational with this denominator, and near enough to the least such."""
        rational = as_rational(self.value)
        if rational is None:
            return False
        return rational.denominator() == denominator and abs(rational) <= LARGEST_TRADED_DIFFERENCE

    def replaced(self, value: Rational | int) -> "Difference":
        return Difference.of(self.square.parent()(value))

    def gaps(self, place: InvariantPlace, multiplicity: int = 1) -> list[Constant]:
        """The integers by which a multiple, with either sign, misses the difference at a place."""
        if self.value is None or place.difference is None:
            return [self.square * 0] * (self.square * multiplicity**2 == place.square)
        misses = (place.difference + self.value * (sign * multiplicity) for sign in (-1, 1))
        return list(filter(is_whole, misses))


def differences_under(fibre: Fibre) -> list[Difference]:
    """All that fit, up to integers. The first is the only one that may need no gauge."""
    first, e = min(fibre, key=lambda pair: pair[1])
    if first.square is None or len({place.is_logarithmic for place, _ in fibre}) > 1:
        return []
    if first.difference is None:
        candidates = [Difference(first.square / e**2, None)]
    else:
        steps = sorted(range(-(e // 2), e - e // 2), key=abs)
        candidates = [Difference.of((first.difference + j) / e) for j in steps]
    return [
        d
        for d in candidates
        if is_whole(d.value) == first.is_logarithmic and all(d.gaps(*pair) for pair in fibre)
    ]


def fibres_among(
    places: Sequence[InvariantPlace], degree: int, start: Fibre = ()
) -> Iterator[Fibre]:
    """Those of some of the places that have this degree, and under which a difference fits."""
    if not degree:
        yield start
    for i, place in enumerate(places):
        for e in range(1, degree // place.degree + 1):
            if differences_under(longer := (*start, (place, e))):
                yield from fibres_among(places[i + 1 :], degree - e * place.degree, longer)


def polynomial_of(fibre: Fibre, ring: NestedRing) -> Nested:
    return prod((place.polynomial**e for place, e in fibre), ring.one())


def fibre_of(form: ReducedForm, polynomial: Nested, degree: int) -> Fibre:
    """The zeros of a polynomial, with as many at infinity as it falls short of this degree."""
    finite = tuple((form.place(p), e) for p, e in factor(polynomial))
    missing = degree - polynomial.degree()
    return finite + ((form.infinity, missing),) * (missing > 0)
