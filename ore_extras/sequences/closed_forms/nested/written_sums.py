"""Harmonic numbers, and held sums."""

from contextlib import suppress

from sage.all import QQ, SR, harmonic_number
from sage.functions.other import symbolic_sum

from ....fields.numbers import unused_name
from ....fields.units import with_monic_denominator
from ....protocols import Constant, Formula
from ....writing.constants import Writer
from .kinds import Term, TermKinds
from .spelling import Spelling, SumPolynomial, WrittenSum
from .thresholds import WEIGHT_OF_A_NAME, WEIGHT_OF_A_SUM
from .words import Combination, WordSums

INDEX_NAMES = "kjilm"


def weight_of(kinds: TermKinds, polynomial: SumPolynomial) -> int:
    """An estimate of the length of its formula."""
    total = 0
    for (kind, powers), fraction in polynomial.items():
        above, below = kinds.degrees(fraction)
        total += 1 + above + 2 * below + sum(s.weight for s, _ in powers)
        total += (kind is not kinds.rational) + 3 * len(kind.exponents)
    return total


def _harmonic(argument: Formula, order: int) -> Formula:
    return harmonic_number(argument.expand(), order)


class HarmonicSum(WrittenSum):
    """``harmonic_number(slope*n + offset, order)``."""

    def __init__(self, sums: WordSums, slope: int, offset: int, order: int) -> None:
        self._slope, self._offset, self._order, self._kinds = slope, offset, order, sums.kinds
        self.weight = WEIGHT_OF_A_NAME + bool(offset)
        top = slope * sums.kinds.ring.gen() + offset
        first, *others = (sums.kinds.fraction(1, (top - j) ** order) for j in range(slope))
        summand: Combination = {(sums.kinds.rational, ()): sum(others, first)}
        total = sums.summed(summand)
        self.first = max(sums.first(total, summand), -(offset // slope))
        self.combination = sums.with_value(total, self.first, self.value(self.first))

    def value(self, index: int) -> Constant:
        if (top := self._slope * index + self._offset) < 0:
            raise ZeroDivisionError
        return self._kinds.field(QQ.sum(QQ((1, k**self._order)) for k in range(1, top + 1)))

    def formula(self, writer: Writer, n: Formula, taken: frozenset[str]) -> Formula:
        return _harmonic(self._slope * n + self._offset, self._order)


class HeldSummand:
    """
    A multiple of a polynomial in written sums that shows no constant factor.

    It has values from ``lowest`` on, which is not less than ``floor``, and ``total`` is some sum of it.
    """

    def __init__(
        self,
        sums: WordSums,
        polynomial: SumPolynomial,
        combination: Combination,
        writer: Writer,
        floor: int,
    ) -> None:
        kinds, self.sums = sums.kinds, sums
        unit = Spelling(kinds, polynomial, True).unit(writer)
        scale = Term(kinds.rational, kinds.fraction(1, unit))
        self.polynomial, combination = (sums.scaled(p, scale) for p in (polynomial, combination))
        self.spelling = Spelling(kinds, self.polynomial, True)
        self.total = sums.summed(combination)
        self.first = max(self.spelling.first, sums.first(self.total, combination))
        self._values: dict[int, Constant] = {}
        self.lowest = self.first
        with suppress(ArithmeticError):
            while self.lowest > floor:
                self.value(self.lowest - 1)
                self.lowest -= 1
        while not self.value(self.lowest):
            self.lowest += 1

    def value(self, index: int) -> Constant:
        if index not in self._values:
            self._values[index] = self.spelling.value(index)
        return self._values[index]


class HeldSum(WrittenSum):
    """The sum from ``lower`` to ``n + shift``. An empty range gives 0."""

    def __init__(self, summand: HeldSummand, lower: int, shift: int) -> None:
        self.summand, self.lower, self.shift, sums = summand, lower, shift, summand.sums
        self.weight = WEIGHT_OF_A_SUM + weight_of(sums.kinds, summand.polynomial) + bool(shift)
        total = sums.shifted(summand.total, shift)
        self.first = max(max(summand.first, lower) + max(0, -shift), sums.first(total))
        self.combination = sums.with_value(total, self.first, self.value(self.first))

    def value(self, index: int) -> Constant:
        total = self.summand.sums.kinds.field.zero()
        for k in range(self.lower, index + self.shift + 1):
            total = with_monic_denominator(total + self.summand.value(k))
        return total

    def formula(self, writer: Writer, n: Formula, taken: frozenset[str]) -> Formula:
        name = next((name for name in INDEX_NAMES if name not in taken), unused_name("k", taken))
        k = SR.symbol(name)
        summand = self.summand.spelling.formula(writer, k, taken | {name})
        return symbolic_sum(summand, k, self.lower, (n + self.shift).expand(), hold=True)
