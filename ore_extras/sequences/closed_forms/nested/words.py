"""
The ring of d'Alembertian sequences, on a basis.

A word of letters stands for the sum over ``n >= k1 >= k2 >= ... >= 1`` of the product of its letters
at ``k1, k2, ...``. Since the letters are independent modulo differences, these sums are linearly
independent over the hypergeometric terms [AS2018]_. So whatever can be summed is summed.
"""

from collections.abc import Hashable, Iterable, Mapping
from typing import TypeAlias, TypeVar

from ....fields.units import with_monic_denominator
from ....protocols import Constant, NestedFraction
from .kinds import SumLetter, Term, TermKind, TermKinds

_Key = TypeVar("_Key", bound=Hashable)
Word: TypeAlias = tuple[SumLetter, ...]
# The rational factor of each product of a kind and a word. None of them is zero.
Combination: TypeAlias = dict[tuple[TermKind, Word], NestedFraction]


def gather(
    total: dict[_Key, NestedFraction], terms: Iterable[tuple[_Key, NestedFraction]]
) -> dict[_Key, NestedFraction]:
    """Add the terms to the total, and return it."""
    for key, fraction in terms:
        if fraction := total.pop(key) + fraction if key in total else fraction:
            total[key] = with_monic_denominator(fraction)
    return total


def difference(
    left: Mapping[_Key, NestedFraction], right: Mapping[_Key, NestedFraction]
) -> dict[_Key, NestedFraction]:
    return gather(dict(left), ((key, -fraction) for key, fraction in right.items()))


class WordSums:
    """An identity between combinations holds at the natural numbers past the poles in it."""

    def __init__(self, kinds: TermKinds) -> None:
        self.kinds = kinds
        self._values: dict[Word, list[Constant]] = {}
        self._products: dict[tuple[Word, Word], Combination] = {}

    def of_word(self, word: Word) -> Combination:
        return {(self.kinds.rational, word): self.kinds.one}

    def scaled(
        self, terms: Mapping[tuple[TermKind, _Key], NestedFraction], term: Term | SumLetter
    ) -> dict[tuple[TermKind, _Key], NestedFraction]:
        times = self.kinds.times
        return {
            (times(kind, term.kind), key): f * term.fraction for (kind, key), f in terms.items()
        }

    def first(self, *combinations: Combination) -> int:
        """The index from which they have values."""
        return self.kinds.past_poles(f for c in combinations for f in c.values())

    def value(self, combination: Combination, index: int) -> Constant:
        total = self.kinds.field.zero()
        for (kind, word), fraction in combination.items():
            term = kind.value(index) * self.kinds.value(fraction, index)
            total = with_monic_denominator(total + term * self._word_value(word, index))
        return total

    def _word_value(self, word: Word, index: int) -> Constant:
        if not word:
            return self.kinds.field.one()
        values = self._values.setdefault(word, [self.kinds.field.zero()])
        while (k := len(values)) <= index:
            values.append(with_monic_denominator(values[-1] + self.value(self._summand(word), k)))
        return values[index]

    def _summand(self, word: Word) -> Combination:
        return {(word[0].kind, word[1:]): word[0].fraction}

    def with_value(self, combination: Combination, index: int, value: Constant) -> Combination:
        """Plus the constant that gives it this value."""
        constant = self.kinds.fraction(value - self.value(combination, index))
        return gather(dict(combination), [((self.kinds.rational, ()), constant)])

    def summed(self, summand: Combination) -> Combination:
        """Some ``F`` with ``F(n) - F(n - 1) = summand(n)``, by summation by parts."""
        kinds, left, total = self.kinds, dict(summand), Combination()
        while left:
            kind, word = max(left, key=lambda key: len(key[1]))
            part, letters = kinds.reduced(Term(kind, left.pop((kind, word))))
            gather(total, (((kinds.rational, (a, *word)), kinds.fraction(c)) for a, c in letters))
            if part.fraction:
                gather(total, [((kind, word), kinds.next_term(part).fraction)])
                if word:
                    left = difference(left, self.scaled(self._summand(word), part))
        return total

    def times(self, left: Combination, right: Combination) -> Combination:
        total = Combination()
        for (kind, word), fraction in left.items():
            for (other_kind, other), factor in right.items():
                term = Term(self.kinds.times(kind, other_kind), fraction * factor)
                gather(total, self.scaled(self._product(word, other), term).items())
        return total

    def _product(self, left: Word, right: Word) -> Combination:
        """The quasi-shuffle product [Hof2000]_, with the products of letters reduced."""
        if not left or not right:
            return self.of_word(left + right)
        if (right, left) in self._products:
            return self._products[right, left]
        if (left, right) not in self._products:
            a, b = left[0], right[0]
            summand = self.scaled(self._product(left[1:], right), a)
            gather(summand, self.scaled(self._product(left, right[1:]), b).items())
            both = self.scaled(self.scaled(self._product(left[1:], right[1:]), a), b)
            total = self.summed(summand := difference(summand, both))
            index = self.first(total, summand)
            value = self._word_value(left, index) * self._word_value(right, index)
            self._products[left, right] = self.with_value(total, index, value)
        return self._products[left, right]

    def shifted(self, combination: Combination, steps: int) -> Combination:
        for _ in range(abs(steps)):
            combination = self._next(combination) if steps > 0 else self._previous(combination)
        return combination

    def _next(self, combination: Combination) -> Combination:
        total = Combination()
        for (kind, word), fraction in combination.items():
            term = self.kinds.next_term(Term(kind, fraction))
            gather(total, [((kind, word), term.fraction)])
            if word:
                gather(total, self.scaled(self._next(self._summand(word)), term).items())
        return total

    def _previous(self, combination: Combination) -> Combination:
        total = Combination()
        for (kind, word), fraction in combination.items():
            term = Term(kind, self.kinds.shifted(fraction / self.kinds.ratio(kind), -1))
            gather(total, [((kind, word), term.fraction)])
            if word:
                total = difference(total, self.scaled(self._summand(word), term))
        return total
