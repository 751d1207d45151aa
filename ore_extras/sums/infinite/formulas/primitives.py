"""
Writes iterated integrals with logarithms, polylogarithms and their kin.

A *unit* is 1 at 0, and stays in the right half-plane on the disc that has no root of the letters. So
its principal logarithm is the right one there, and so is that of a product or a quotient of two. For
units ``u`` and ``v``, the principal polylogarithms of ``1 - u/v`` are analytic for the same reason.
Products of these are expanded in words by shuffling, and linear algebra does the rest.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import permutations
from typing import NamedTuple

from sage.all import QQ, SR, arctan, arctanh, erf, erfi, exp, log, matrix, pi, polylog

from ....constants.radicals import write_factored
from ....constants.values import Constants
from ....protocols import Constant, Formula, Nested, NestedFraction, Rational
from ....writing.leaves import factored
from .arguments import signed_root
from .base_series import HALF
from .hyperexponential import Exponential
from .iterated import IteratedIntegrals, IteratedSum, Letter, NoPrimitive, Word, radicand_of
from .special import entire_exponential_integral
from .thresholds import HIGHEST_WEIGHT

_Words = Mapping[Word, Rational]
_Letters = dict[Letter, Rational]


class _Named(NamedTuple):
    """A formula, and the combination of words of one length whose integral it is."""

    formula: Formula
    words: _Words


class _Unit(NamedTuple):
    """The ``letters`` add up to the derivative of ``-log(formula)``."""

    formula: Formula
    letters: _Letters


class PrimitiveWriter:
    """Writes at one value ``s`` of the variable. The ``units`` are the polynomials that it relies on."""

    def __init__(self, integrals: IteratedIntegrals, constants: Constants, s: Formula) -> None:
        self._integrals, self._constants, self._s = integrals, constants, s
        self.units: set[Nested] = set()

    def write(self, terms: IteratedSum) -> Formula:
        groups: dict[tuple[Exponential, int], dict[Word, NestedFraction]] = defaultdict(dict)
        for (exponential, word), c in terms.items():
            groups[exponential, len(word)][word] = c
        parts = (
            self._fraction(c) * self._exponential(exponential) * formula
            for (exponential, weight), words in groups.items()
            for formula, c in self._combination(words, weight)
        )
        return SR.zero().add(*parts)

    def _constant(self, c: Constant) -> Formula:
        return write_factored(c, self._constants)

    def _polynomial(self, p: Nested) -> Formula:
        return SR.zero().add(*(self._constants.write(c) * self._s**i for i, c in enumerate(p)))

    def _fraction(self, f: NestedFraction) -> Formula:
        return self._polynomial(f.numerator()) / self._polynomial(f.denominator())

    def _unit(self, p: Nested) -> Formula:
        if p.degree() > 2:
            raise NoPrimitive
        self.units.add(p)
        return self._polynomial(p)

    def _exponential(self, exponential: Exponential) -> Formula:
        if (radicand := radicand_of(exponential)) is not None:
            return 1 / self._unit(radicand).sqrt()
        powers = (self._unit(p) ** self._constants.write(e) for p, e in exponential.powers)
        return exp(factored(self._fraction(exponential.exponent))).mul(*powers)

    def _combination(
        self, words: Mapping[Word, NestedFraction], weight: int
    ) -> list[tuple[Formula, NestedFraction]]:
        if weight <= 1:
            return [(self._letter(w[0]) if w else SR.one(), c) for w, c in words.items()]
        letters = list(dict.fromkeys(letter for word in words for letter in word))
        named = self._products(letters, weight)
        columns = list(dict.fromkeys([*words, *(w for each in named for w in each.words)]))
        system = matrix(QQ, [[each.words.get(w, 0) for w in columns] for each in named])
        kept = system.pivot_rows()
        basis = system.matrix_from_rows(kept)
        pivots, zero = basis.pivots(), self._integrals.ring.fraction_field().zero()
        inverse = ~basis.matrix_from_columns(pivots)
        target = [words.get(w, zero) for w in columns]
        weights = [_dot([target[i] for i in pivots], column) for column in inverse.columns()]
        if any(_dot(weights, column) != c for column, c in zip(basis.columns(), target)):
            raise NoPrimitive
        return [(named[i].formula, c) for i, c in zip(kept, weights) if c]

    def _letter(self, letter: Letter) -> Formula:
        """Its integral."""
        s, exponential = self._s, letter.exponential
        if exponential.is_one:
            p = letter.fraction.denominator() / letter.fraction.denominator()[0]
            if letter == self._integrals.unit_letter(p):
                return -log(self._unit(p))
            self._unit(p)
            # It is the logarithm of the quotient of the two linear factors.
            return self._arc(p[1] ** 2 / 4 - p[2], s / (1 + self._constant(p[1] / 2) * s))
        if (radicand := radicand_of(exponential)) is not None:
            root = self._unit(radicand).sqrt()
            if not letter.is_lowered:
                return 2 * self._arc(radicand[2], s / (1 + root))
            if radicand.degree() == 1:
                return -2 * log((1 + root) / 2)
            # The square of the mean of the roots of the two linear factors.
            return -log((1 + self._constant(radicand[1] / 2) * s + root) / 2)
        exponent = exponential.exponent.numerator() / exponential.exponent.denominator()[0]
        if letter.is_lowered:
            return entire_exponential_integral(self._polynomial(exponent))
        sign, w = signed_root(self._constant(exponent[2]), 2)
        centre, error = self._constant(exponent[1] / exponent[2] / 2), erfi if sign > 0 else erf
        scale = SR(pi).sqrt() * exp(-sign * (w * centre) ** 2) / (2 * w)
        return scale * (error(factored(w * (s + centre))) - error(w * centre))

    def _arc(self, square: Constant, x: Formula) -> Formula:
        """``arctanh(w*x)/w`` for a root ``w`` of the square."""
        sign, w = signed_root(self._constant(square), 2)
        return (arctanh if sign > 0 else arctan)(w * x) / w

    def _products(self, letters: Sequence[Letter], weight: int) -> list[_Named]:
        """Those of a weight, with the lightest functions first."""
        zero = self._integrals.zero_letter
        named = [_Named(self._letter(a), {(a,): QQ.one()}) for a in letters if a != zero]
        weights = [1] * len(named)
        for order in range(2, weight + 1):
            found = list(self._polylogarithms(letters, order, weight <= HIGHEST_WEIGHT))
            named, weights = named + found, weights + [order] * len(found)

        def products(left: int, count: int) -> Iterator[_Named]:
            if not left:
                yield _Named(SR.one(), {(): QQ.one()})
            for i in (i for i in range(count) if weights[i] <= left):
                if weights[i] == weight or weight <= HIGHEST_WEIGHT:
                    for rest in products(left - weights[i], i + 1):
                        words = _shuffled(named[i].words, rest.words)
                        yield _Named(named[i].formula * rest.formula, words)

        if not (found := list(products(weight, len(named)))):
            raise NoPrimitive
        return found

    def _polylogarithms(
        self, letters: Sequence[Letter], order: int, with_quotients: bool
    ) -> Iterator[_Named]:
        for units, difference in self._families(letters):
            pairs = sorted(permutations(units, 2), key=lambda pair: bool(pair[1].letters))
            for u, v in pairs if with_quotients else pairs[: len(units) - 1]:
                words = _prefixed(_added(u.letters, v.letters, -1), {(): QQ.one()})
                for _ in range(order - 1):
                    words = _prefixed(_added(difference, v.letters, 1), words)
                yield _Named(polylog(order, factored(1 - u.formula / v.formula)), words)

    def _families(self, letters: Sequence[Letter]) -> Iterator[tuple[list[_Unit], _Letters]]:
        """Units whose differences are proportional, and the logarithmic derivative of these."""
        integrals, one = self._integrals, _Unit(SR.one(), {})
        zero, linear = integrals.zero_letter, [one]
        for letter in letters:
            if letter.exponential.is_one and letter != zero:
                p = letter.fraction.denominator() / letter.fraction.denominator()[0]
                linear += [_Unit(self._unit(p), {letter: QQ.one()})] if p.degree() == 1 else []
        yield linear, {zero: QQ.one()}
        for letter in letters:
            if (p := radicand_of(letter.exponential)) is not None and p.degree() == 1:
                root = _Unit(self._unit(p).sqrt(), {integrals.unit_letter(p): HALF})
                mean = _Unit((1 + root.formula) / 2, {letter: HALF})
                yield [one, mean, root], {zero: QQ.one(), letter: HALF}


def _dot(fractions: Sequence[NestedFraction], numbers: Sequence[Rational]) -> NestedFraction:
    return sum((f * c for f, c in zip(fractions, numbers) if c and f), fractions[0] * 0)


def _added(first: _Letters, second: _Letters, sign: int) -> _Letters:
    return {a: first.get(a, QQ.zero()) + sign * second.get(a, 0) for a in (*first, *second)}


def _prefixed(letters: _Letters, words: _Words) -> _Words:
    return {(a, *word): c * d for a, c in letters.items() for word, d in words.items() if c}


def _shuffled(first: _Words, second: _Words) -> _Words:
    total: dict[Word, Rational] = defaultdict(QQ.zero)
    for left, c in first.items():
        for right, d in second.items():
            for word, count in Counter(_shuffles(left, right)).items():
                total[word] += c * d * count
    return total


def _shuffles(left: Word, right: Word) -> Iterator[Word]:
    if not left or not right:
        yield left + right
        return
    yield from ((left[0], *rest) for rest in _shuffles(left[1:], right))
    yield from ((right[0], *rest) for rest in _shuffles(left, right[1:]))
