"""
Writes nested sums as polynomials in algebraically independent ones.

These belong to the Lyndon words [Hof2000]_. The product for the Lyndon factors of a word is a multiple
of its sum, plus sums for words that are shorter or come earlier.
"""

from collections import Counter
from collections.abc import Callable, Iterable
from functools import reduce

from ....protocols import NestedFraction
from .kinds import SumLetter, Term
from .spelling import IndefiniteSum, PowerProduct, SumPolynomial
from .thresholds import WEIGHT_OF_A_NAME
from .words import Combination, Word, WordSums, difference, gather

Rank = tuple[int, ...]


class LyndonSum(IndefiniteSum):
    """Some sum of the first letter of a Lyndon word times the ``inner`` sums for the rest of it."""

    def __init__(self, word: Word, inner: PowerProduct, combination: Combination) -> None:
        self.word, self.inner, self.combination = word, inner, combination
        self.weight = WEIGHT_OF_A_NAME * len(word)


def power_product(*factors: Iterable[tuple[IndefiniteSum, int]]) -> PowerProduct:
    exponents = Counter[IndefiniteSum]()
    for s, e in (pair for factor in factors for pair in factor):
        exponents[s] += e
    return frozenset(pair for pair in exponents.items() if pair[1])


class LyndonBasis:
    """For an order of the letters. One of the least ``rank`` in a Lyndon word stands first."""

    def __init__(self, sums: WordSums, rank: Callable[[SumLetter], Rank]) -> None:
        self.sums, self.kinds, self._rank = sums, sums.kinds, rank
        self._generators: dict[Word, LyndonSum] = {}
        self._products: dict[PowerProduct, Combination] = {frozenset(): sums.of_word(())}

    def _ranks(self, word: Word) -> list[Rank]:
        return [self._rank(letter) for letter in word]

    def polynomial(self, combination: Combination) -> SumPolynomial:
        left, found = combination, SumPolynomial()
        while left:
            kind, word = max(left, key=lambda key: (len(key[1]), self._ranks(key[1])))
            powers = self._factors(word)
            product = self._product(powers)
            found[kind, powers] = left[kind, word] / product[self.kinds.rational, word]
            left = difference(left, self.sums.scaled(product, Term(kind, found[kind, powers])))
        return found

    def combination(self, polynomial: SumPolynomial) -> Combination:
        total = Combination()
        for (kind, powers), fraction in polynomial.items():
            gather(total, self.sums.scaled(self._product(powers), Term(kind, fraction)).items())
        return total

    def _product(self, powers: PowerProduct) -> Combination:
        if powers not in self._products:
            factors = [s.combination for s, e in powers for _ in range(e)]
            self._products[powers] = reduce(self.sums.times, factors)
        return self._products[powers]

    def _factors(self, word: Word) -> PowerProduct:
        """The last Lyndon factor of a word is its least suffix."""
        factors = []
        while word:
            last = min((word[i:] for i in range(len(word))), key=self._ranks)
            factors.append((self._generator(last), 1))
            word = word[: -len(last)]
        return power_product(factors)

    def _generator(self, word: Word) -> LyndonSum:
        if word not in self._generators:
            inner = self._factors(word[1:])
            combination = self.sums.summed(self.sums.scaled(self._product(inner), word[0]))
            self._generators[word] = LyndonSum(word, inner, combination)
        return self._generators[word]

    def times(self, left: SumPolynomial, right: SumPolynomial) -> SumPolynomial:
        pairs = (
            ((self.kinds.times(kind, other), power_product(powers, more)), f * g)
            for (kind, powers), f in left.items()
            for (other, more), g in right.items()
        )
        return gather({}, pairs)

    def of_sum(self, s: IndefiniteSum, factor: NestedFraction | None = None) -> SumPolynomial:
        return {(self.kinds.rational, frozenset([(s, 1)])): factor or self.kinds.one}

    def substituted(
        self, polynomial: SumPolynomial, old: IndefiniteSum, image: SumPolynomial
    ) -> SumPolynomial:
        """By Horner's rule."""
        rows: dict[int, SumPolynomial] = {}
        for (kind, powers), fraction in polynomial.items():
            exponent = dict(powers).get(old, 0)
            rows.setdefault(exponent, {})[kind, powers - {(old, exponent)}] = fraction
        total = SumPolynomial()
        for exponent in range(max(rows, default=0), -1, -1):
            total = gather(self.times(total, image), rows.get(exponent, {}).items())
        return total
