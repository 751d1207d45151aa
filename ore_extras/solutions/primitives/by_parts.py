"""
Integration by parts, for hyperexponential functions times integrals of such functions.

Each hyperexponential function is reduced to a derivative plus a combination of *letters*, whose
integrals have names. The derivative is moved onto the other factor, which lowers its weight.
"""

from abc import ABC, abstractmethod
from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Generic, TypeAlias, TypeVar

from sage.all import prod

from ...algebra.equation import Equation
from ...algebra.generators import Derivation
from ...fields.polynomials import rational_part
from ...protocols import Constant, Nested, NestedFraction, NestedRing
from ...solvers.rational import rational_solutions

Key = TypeVar("Key", bound=Hashable)


class NoPrimitive(Exception):
    """An integral is not among those that have names."""


@dataclass(frozen=True)
class ExponentialFactor:
    """
    ``exp(exponent) * prod(p^e)`` for the ``powers`` ``(p, e)``, on branches that its user fixes.

    Each ``e`` is not 0, and has its rational part in ``(-1, 0]``.
    """

    powers: frozenset[tuple[Nested, Constant]]
    exponent: NestedFraction

    @classmethod
    def of(
        cls, powers: dict[Nested, Constant], exponent: NestedFraction
    ) -> tuple["ExponentialFactor", NestedFraction]:
        """For any exponents, with a rational factor."""
        whole = {p: rational_part(e).ceil() for p, e in powers.items()}
        kept = frozenset((p, e - whole[p]) for p, e in powers.items() if e != whole[p])
        return cls(kept, exponent), prod((p**n for p, n in whole.items()), exponent.parent().one())

    @classmethod
    def one(cls, ring: NestedRing) -> "ExponentialFactor":
        return cls(frozenset(), ring.fraction_field().zero())

    @property
    def is_one(self) -> bool:
        return not self.powers and not self.exponent

    @cached_property
    def slope(self) -> NestedFraction:
        """The logarithmic derivative."""
        parts = [p.derivative() * e / p for p, e in self.powers]
        return self.exponent.parent().sum([*parts, self.exponent.derivative()])

    def times(
        self, other: "ExponentialFactor", sign: int = 1
    ) -> tuple["ExponentialFactor", NestedFraction]:
        """Its product with the other to the power ``sign``."""
        powers = dict(self.powers)
        for p, e in other.powers:
            powers[p] = e * sign + powers.get(p, 0)
        return ExponentialFactor.of(powers, self.exponent + other.exponent * sign)


@dataclass(frozen=True)
class Letter:
    """The function ``exponential * fraction``; if that ``is_lowered``, less ``1/s``."""

    exponential: ExponentialFactor
    fraction: NestedFraction
    is_lowered: bool = False


# The coefficient of each product of an exponential and the integral that a key stands for.
Terms: TypeAlias = dict[tuple[ExponentialFactor, Key], NestedFraction]
# The constant coefficient of each product of a letter and an integral.
Remainder: TypeAlias = dict[tuple[Letter, Key], NestedFraction]
_Reduction: TypeAlias = tuple[NestedFraction, list[tuple[Letter, NestedFraction]]]


def gathered(
    pairs: Iterable[tuple[Key, NestedFraction]], total: dict[Key, NestedFraction] | None = None
) -> dict[Key, NestedFraction]:
    """Adds them to the ``total``, which keeps no zeros."""
    total = {} if total is None else total
    for key, c in pairs:
        if c := total.pop(key) + c if key in total else c:
            total[key] = c
    return total


def scaled(
    terms: Terms[Key], exponential: ExponentialFactor, fraction: NestedFraction, sign: int = 1
) -> Terms[Key]:
    """The product with ``(exponential * fraction)^sign``."""
    result = {}
    for (own, key), c in terms.items():
        combined, extra = own.times(exponential, sign)
        result[combined, key] = c * extra * fraction**sign
    return result


class ByParts(ABC, Generic[Key]):
    """The keys stand for integrals, whose derivatives hold only keys of lower weight."""

    def __init__(self, ring: NestedRing) -> None:
        self.ring, self.one = ring, ExponentialFactor.one(ring)
        self._reductions: dict[Letter, _Reduction] = {}

    @abstractmethod
    def weight(self, key: Key) -> int: ...

    @abstractmethod
    def slope(self, key: Key) -> Terms[Key]:
        """The derivative."""

    @abstractmethod
    def letters(self, exponential: ExponentialFactor, fraction: NestedFraction) -> list[Letter]:
        """Those to which the product may be reduced."""

    def split(self, terms: Terms[Key]) -> tuple[Terms[Key], Remainder[Key]]:
        """The terms are the derivative of the first, plus the second."""
        pending, integrated, remainder = gathered(terms.items()), Terms[Key](), Remainder[Key]()
        while pending:
            exponential, key = place = max(pending, key=lambda place: self.weight(place[1]))
            y, letters = self.reduced(exponential, pending.pop(place))
            remainder |= {(letter, key): c for letter, c in letters}
            if y:
                integrated[place] = y
                gathered(scaled(self.slope(key), exponential, -y).items(), pending)
        return integrated, remainder

    def reduced(self, exponential: ExponentialFactor, fraction: NestedFraction) -> _Reduction:
        """The product is the derivative of ``exponential * y`` plus a combination of letters."""
        unit = fraction.numerator().leading_coefficient()
        if (monic := Letter(exponential, fraction / unit)) not in self._reductions:
            self._reductions[monic] = self._reduced(exponential, monic.fraction)
        y, letters = self._reductions[monic]
        return y * unit, [(letter, c * unit) for letter, c in letters]

    def _reduced(self, exponential: ExponentialFactor, fraction: NestedFraction) -> _Reduction:
        letters, slope = self.letters(exponential, fraction), exponential.slope
        bottom = slope.denominator()
        equation = Equation.of(Derivation, [slope.numerator(), bottom])
        sides = [*(letter.fraction * bottom for letter in letters), fraction * bottom]
        pairs = rational_solutions(equation, sides)
        if not pairs or not pairs[-1][1][-1]:
            raise NoPrimitive
        y, weights = pairs[-1]
        return y, [(letter, y.parent()(-c)) for letter, c in zip(letters, weights) if c]
