"""
Iterated integrals from 0 of hyperexponential functions, with rational coefficients.

The integral of a word is that of its first letter times the integral of the rest. The letter ``1/s``
never ends a word, and all others are power series. So each integral is one that starts with 0.
"""

from collections import defaultdict
from dataclasses import dataclass

from sage.all import QQ, LaurentSeriesRing, prod

from ....algebra.equation import Equation
from ....algebra.generators import Derivation
from ....protocols import LaurentSeries, Nested, NestedFraction, NestedRing
from ....solvers.rational import rational_solutions
from .hyperexponential import ExponentialFactor, unit_factors


class NoPrimitive(Exception):
    """An integral is not among those that have names."""


@dataclass(frozen=True)
class Letter:
    """The function ``exponential * fraction``; if that ``is_lowered``, less ``1/s``."""

    exponential: ExponentialFactor
    fraction: NestedFraction
    is_lowered: bool = False


Word = tuple[Letter, ...]
# The coefficient of each product of an exponential and the integral of a word.
IteratedSum = dict[tuple[ExponentialFactor, Word], NestedFraction]


def radicand_of(exponential: ExponentialFactor) -> Nested | None:
    """The ``p`` of degree 1 or 2 for which it is ``1/sqrt(p)``."""
    if exponential.exponent or any(2 * e != -1 for _, e in exponential.powers):
        return None
    radicand = prod(p for p, _ in exponential.powers)
    return radicand if exponential.powers and radicand.degree() <= 2 else None


class IteratedIntegrals:
    """Integrates sums of iterated integrals, and expands them to so many terms."""

    def __init__(self, ring: NestedRing, precision: int) -> None:
        self.ring, self.one, self._precision = ring, ExponentialFactor.one(ring), precision
        self.zero_letter = Letter(self.one, ~ring.fraction_field().gen())
        self.series_ring = LaurentSeriesRing(ring.base_ring(), ring.variable_name(), precision)
        self._exponentials: dict[ExponentialFactor, LaurentSeries] = {}
        self._words: dict[Word, LaurentSeries] = {(): self.series_ring.one()}

    def unit_letter(self, unit: Nested) -> Letter:
        """Its integral is ``-log(unit)``."""
        return Letter(self.one, -unit.derivative() / unit)

    def product(
        self,
        terms: IteratedSum,
        exponential: ExponentialFactor,
        fraction: NestedFraction,
        sign: int = 1,
    ) -> IteratedSum:
        """With ``(exponential * fraction)^sign``."""
        result = {}
        for (own, word), c in terms.items():
            combined, extra = own.times(exponential, sign)
            result[combined, word] = c * extra * fraction**sign
        return result

    def primitive(self, terms: IteratedSum) -> IteratedSum:
        """An integral, for a sum that has no residue at 0. The logarithms of ``s`` cancel in it."""
        zero = self.ring.fraction_field().zero
        pending = defaultdict(zero, terms)
        result: IteratedSum = defaultdict(zero)
        while pending:
            exponential, word = key = max(pending, key=lambda key: len(key[1]))
            if not (fraction := pending.pop(key)):
                continue
            y, letters = self._reduced(exponential, fraction)
            result[key] += y
            for outer, c in letters:
                if word or outer != self.zero_letter:
                    result[self.one, (outer, *word)] += c
            if word and y:  # by parts
                first, rest = word[0], word[1:]
                combined, extra = exponential.times(first.exponential)
                pending[combined, rest] -= y * extra * first.fraction
                if first.is_lowered:
                    pending[exponential, rest] += y * self.zero_letter.fraction
        return {key: c for key, c in result.items() if c}

    def _reduced(
        self, exponential: ExponentialFactor, fraction: NestedFraction
    ) -> tuple[NestedFraction, list[tuple[Letter, NestedFraction]]]:
        """The product is the derivative of ``exponential * y`` plus a combination of letters."""
        letters, slope = self._letters(exponential, fraction), exponential.slope
        bottom = slope.denominator()
        equation = Equation.of(Derivation, [slope.numerator(), bottom])
        sides = [*(letter.fraction * bottom for letter in letters), fraction * bottom]
        pairs = rational_solutions(equation, sides)
        if not pairs or not pairs[-1][1][-1]:
            raise NoPrimitive
        y, weights = pairs[-1]
        used = [(letter, y.parent()(-c)) for letter, c in zip(letters, weights) if c]
        return y, used + [(self.zero_letter, c) for letter, c in used if letter.is_lowered]

    def _letters(self, exponential: ExponentialFactor, fraction: NestedFraction) -> list[Letter]:
        if exponential.is_one:
            units = [p for p in unit_factors(fraction.denominator()) if p.degree() <= 2]
            arcs = [Letter(self.one, ~p) for p in units if p.degree() == 2]
            return [self.zero_letter, *map(self.unit_letter, units), *arcs]
        lowered = Letter(exponential, self.zero_letter.fraction, True)
        plain = Letter(exponential, fraction.parent().one())
        if (radicand := radicand_of(exponential)) is not None:
            return [lowered, plain][: radicand.degree()]
        exponent = exponential.exponent
        if exponential.powers or exponent.denominator().degree():
            return []
        return {1: [lowered], 2: [plain]}.get(exponent.numerator().degree(), [])

    def series(self, terms: IteratedSum) -> LaurentSeries:
        parts = (
            self.expanded(exponential, c) * self._word_series(word)
            for (exponential, word), c in terms.items()
        )
        return sum(parts, self.series_ring.zero())

    def expanded(self, exponential: ExponentialFactor, fraction: NestedFraction) -> LaurentSeries:
        if exponential not in self._exponentials:
            slope, terms = self._fraction_series(exponential.slope), [self.ring.base_ring().one()]
            for n in range(1, self._precision):
                terms.append(sum(slope[i] * terms[n - 1 - i] for i in range(n)) * QQ((1, n)))
            self._exponentials[exponential] = self.series_ring(terms).add_bigoh(self._precision)
        return self._exponentials[exponential] * self._fraction_series(fraction)

    def _fraction_series(self, fraction: NestedFraction) -> LaurentSeries:
        top, bottom = map(self.series_ring, (fraction.numerator(), fraction.denominator()))
        return top / bottom.add_bigoh(bottom.valuation() + self._precision)

    def _word_series(self, word: Word) -> LaurentSeries:
        if word not in self._words:
            letter = self.expanded(word[0].exponential, word[0].fraction)
            if word[0].is_lowered:
                letter -= ~self.series_ring.gen()
            self._words[word] = (letter * self._word_series(word[1:])).integral()
        return self._words[word]
