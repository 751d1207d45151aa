"""
Writes iterated integrals with logarithms, polylogarithms and their kin.

A *unit* is 1 at 0, and stays in the right half-plane on the disc that has no root of the letters. So
its principal logarithm is the right one there, and so is that of a product or a quotient of two. For
units ``u`` and ``v``, the principal polylogarithms of ``1 - u/v`` are analytic for the same reason.
Products of these are expanded in words by shuffling, and linear algebra does the rest.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from functools import reduce
from itertools import chain, count, permutations, product
from typing import NamedTuple, cast

from sage.all import QQ, SR, arctan, arctanh, erf, erfi, exp, log, pi, polylog

from ....constants.values import Constants
from ....protocols import Constant, Formula, Nested, NestedFraction, Rational
from ....sequences.closed_forms.nested.limits.shuffles import (
    Forms,
    IntegralTable,
    IntegralWord,
    NamedValue,
    multiplied_out,
    products_of_weight,
    shuffle,
)
from ....solutions.primitives.by_parts import ExponentialFactor, Letter, NoPrimitive
from ....writing.leaves import factored
from ....writing.roots import signed_root
from .arguments import short_fraction
from .base_series import HALF
from .iterated import IteratedIntegrals, IteratedSum, Word, radicand_of
from .special import entire_exponential_integral
from .thresholds import HIGHEST_WEIGHT

# The weight of each letter in a derivative.
_Letters = dict[Letter, Rational | int]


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
        groups: dict[tuple[ExponentialFactor, int], dict[Word, NestedFraction]] = defaultdict(dict)
        for (exponential, word), c in terms.items():
            groups[exponential, len(word)][word] = c
        parts = (
            self._fraction(c) * self._exponential(exponential) * formula
            for (exponential, weight), words in groups.items()
            for formula, c in self._combination(words, weight)
        )
        return SR.zero().add(*parts)

    def _constant(self, c: Constant) -> Formula:
        return short_fraction(c, self._constants)

    def _polynomial(self, p: Nested) -> Formula:
        return SR.zero().add(*(self._constants.write(c) * self._s**i for i, c in enumerate(p)))

    def _fraction(self, f: NestedFraction) -> Formula:
        return self._polynomial(f.numerator()) / self._polynomial(f.denominator())

    def _unit(self, p: Nested) -> Formula:
        if p.degree() > 2:
            raise NoPrimitive
        self.units.add(p)
        return self._polynomial(p)

    def _exponential(self, exponential: ExponentialFactor) -> Formula:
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
        places: dict[Letter, int] = defaultdict(count().__next__)
        named = [
            NamedValue(formula, len(forms), multiplied_out([_numbered(f, places) for f in forms]))
            for formula, forms in self._functions(letters, weight)
        ]
        target: dict[IntegralWord, Constant] = {
            tuple(places[letter] for letter in word): cast(Constant, c) for word, c in words.items()
        }
        products = list(
            products_of_weight(named, weight, weight if weight <= HIGHEST_WEIGHT else 1)
        )
        spans = (reduce(shuffle, (value.words for value in values)) for values in products)
        columns = list(dict.fromkeys(chain(target, *spans)))
        if (found := IntegralTable(columns, [], products).reduced(target)) is None:
            raise NoPrimitive
        return [(SR.one().mul(*formulas), cast(NestedFraction, c)) for formulas, c in found]

    def _letter(self, letter: Letter) -> Formula:
        """Its integral."""
        s, exponential = self._s, letter.exponential
        if exponential.is_one:
            p = letter.fraction.denominator() * ~letter.fraction.denominator()[0]
            if letter.fraction == self._integrals.unit_letter(p).fraction:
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
        exponent = exponential.exponent.numerator() * ~exponential.exponent.denominator()[0]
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

    def _functions(
        self, letters: Sequence[Letter], weight: int
    ) -> Iterator[tuple[Formula, list[_Letters]]]:
        """Up to a weight and the lightest first, each with the forms whose iterated integral it is."""
        yield from (
            (self._letter(a), [_Letters({a: 1})])
            for a in letters
            if a != self._integrals.zero_letter
        )
        for order, (units, difference) in product(range(2, weight + 1), self._families(letters)):
            for u, v in sorted(permutations(units, 2), key=lambda pair: bool(pair[1].letters)):
                outer, inner = _added(difference, v.letters, 1), _added(u.letters, v.letters, -1)
                value = polylog(order, factored(1 - u.formula / v.formula))
                yield value, [*[outer] * (order - 1), inner]

    def _families(self, letters: Sequence[Letter]) -> Iterator[tuple[list[_Unit], _Letters]]:
        """Units whose differences are proportional, and the logarithmic derivative of these."""
        integrals, one = self._integrals, _Unit(SR.one(), {})
        zero, linear = integrals.zero_letter, [one]
        for letter in letters:
            if letter.exponential.is_one and letter.fraction != zero.fraction:
                p = letter.fraction.denominator() * ~letter.fraction.denominator()[0]
                linear += [_Unit(self._unit(p), {letter: QQ.one()})] if p.degree() == 1 else []
        yield linear, {zero: QQ.one()}
        for letter in letters:
            if (line := radicand_of(letter.exponential)) is not None and line.degree() == 1:
                root = _Unit(self._unit(line).sqrt(), {integrals.unit_letter(line): HALF})
                mean = _Unit((1 + root.formula) / 2, {letter: HALF})
                yield [one, mean, root], {zero: QQ.one(), letter: HALF}


def _added(first: _Letters, second: _Letters, sign: int) -> _Letters:
    return {a: first.get(a, 0) + sign * second.get(a, 0) for a in (*first, *second)}


def _numbered(form: _Letters, places: Mapping[Letter, int]) -> Forms:
    return cast(Forms, {places[letter]: c for letter, c in form.items() if c})
