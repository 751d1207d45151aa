"""
Iterated integrals from 0 of hyperexponential functions, with rational coefficients.

The integral of a word is that of its first letter times the integral of the rest. The letter ``1/s``
never ends a word, and all others are power series. So each integral is one that starts with 0.
"""

from sage.all import QQ, LaurentSeriesRing, prod

from ....protocols import LaurentSeries, Nested, NestedFraction, NestedRing
from ....solutions.primitives.by_parts import ByParts, ExponentialFactor, Letter, Terms, gathered
from .hyperexponential import unit_factors

Word = tuple[Letter, ...]
IteratedSum = Terms[Word]


def radicand_of(exponential: ExponentialFactor) -> Nested | None:
    """The ``p`` of degree 1 or 2 for which it is ``1/sqrt(p)``."""
    if exponential.exponent or any(2 * e != -1 for _, e in exponential.powers):
        return None
    radicand = prod(p for p, _ in exponential.powers)
    return radicand if exponential.powers and radicand.degree() <= 2 else None


class IteratedIntegrals(ByParts[Word]):
    """Integrates sums of iterated integrals, and expands them to so many terms."""

    def __init__(self, ring: NestedRing, precision: int) -> None:
        super().__init__(ring)
        self._precision = precision
        self.zero_letter = Letter(self.one, ~ring.fraction_field().gen())
        self.series_ring = LaurentSeriesRing(ring.base_ring(), ring.variable_name(), precision)
        self._exponentials: dict[ExponentialFactor, LaurentSeries] = {}
        self._words: dict[Word, LaurentSeries] = {(): self.series_ring.one()}

    def unit_letter(self, unit: Nested) -> Letter:
        """Its integral is ``-log(unit)``."""
        return Letter(self.one, -unit.derivative() / unit)

    def weight(self, key: Word) -> int:
        return len(key)

    def slope(self, key: Word) -> IteratedSum:
        if not key:
            return {}
        lowering = {(self.one, key[1:]): -self.zero_letter.fraction} if key[0].is_lowered else {}
        return {(key[0].exponential, key[1:]): key[0].fraction, **lowering}

    def primitive(self, terms: IteratedSum) -> IteratedSum:
        """An integral, for a sum that has no residue at 0. The logarithms of ``s`` cancel in it."""
        result, remainder = self.split(terms)
        for (letter, word), c in remainder.items():
            outer = [letter, *[self.zero_letter] * letter.is_lowered]
            words = [(a, *word) for a in outer if word or a != self.zero_letter]
            gathered((((self.one, longer), c) for longer in words), result)
        return result

    def letters(self, exponential: ExponentialFactor, fraction: NestedFraction) -> list[Letter]:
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
