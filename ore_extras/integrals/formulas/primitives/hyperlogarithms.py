"""
Integrals over ``0 < t < 1`` of rational functions times their iterated integrals [Pan2015]_.

A word stands for the integral from 0 of the forms ``y*dt/(1 - y*t)``, with ``dt/t`` for the letter 0.
Where it diverges at an end, its value there is the constant term of its expansion in the distance and
the logarithm of that.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from functools import cache, lru_cache, reduce
from math import perm
from typing import TypeAlias, cast

from sage.all import QQ, SR, log

from ....fields.evaluation import value_at
from ....protocols import Constant, Formula, NestedFraction, Rational
from ....sequences.closed_forms.nested.limits.polylogarithms import polylog_formula
from ....sequences.closed_forms.nested.limits.shuffles import shuffle
from ....sequences.closed_forms.nested.limits.zeta_values import zeta_formula
from ....series.signs import UndecidedSign
from ....solutions.primitives.by_parts import (
    ByParts,
    ExponentialFactor,
    Letter,
    NoPrimitive,
    Terms,
    gathered,
)
from ....solutions.primitives.letters import all_roots
from ....solutions.primitives.reader import Function, Monomial, Reader
from ....writing.waves import has_imaginary
from .stretches import Stretch
from .thresholds import MOST_WORDS

# The places of its letters.
_Word: TypeAlias = tuple[int, ...]
# The leaves whose constant terms at 0 are factors, and a word.
_Key: TypeAlias = tuple[Monomial, _Word]
# The coefficients of s^k * log(s)^j times the value of a word.
_Expansion: TypeAlias = dict[tuple[int, int, _Word], Constant]
_ZERO, _ONE = 0, 1


class Hyperlogarithms(ByParts[_Key]):
    """For the function that the reader holds, whose integral over the stretch must converge."""

    def __init__(self, reader: Reader, stretch: Stretch) -> None:
        super().__init__(reader.ring)
        self._reader, self._stretch, field = reader, stretch, reader.ring.base_ring()
        self._t = reader.unit * reader.ring.gen()
        self._rates, self._forms = [field.zero(), field.one()], [~self._t, ~(1 - self._t)]
        self._starts: dict[int, Formula] = {}
        self._of_leaf, self._expanded = cache(self._read_leaf), cache(self._expansion)

    def weight(self, key: _Key) -> int:
        return len(key[1])

    def slope(self, key: _Key) -> Terms[_Key]:
        steady, word = key
        return {(self.one, (steady, word[1:])): self._forms[y] for y in word[:1]}

    def letters(self, exponential: ExponentialFactor, fraction: NestedFraction) -> list[Letter]:
        write, premises = self._reader.constants.write, self._stretch.premises
        rates = [~a if a else a for a in all_roots(fraction.denominator(), write)]
        for y in (y for y in rates if y not in self._rates):
            # Then 1 - y*t stays in the right half-plane, where principal values are the right ones.
            premises.exclude_poles(rate := self._reader.write_fraction(self._reader.unit * y))
            if premises.sign(1 - rate) != 1:
                raise UndecidedSign
            self._rates.append(y)
            # Past one pair of conjugates, complex polylogarithms of parameters often hide a short
            # formula, which other methods find.
            known = [*map(write, self._rates[_ONE + 1 :])]
            if known[2:] and any(a.variables() for a in known) and any(map(has_imaginary, known)):
                raise NoPrimitive
            self._forms.append(self._reader.unit * y / -(self._t * y - 1))
        return [Letter(self.one, self._forms[self._rates.index(y)]) for y in rates]

    def _primitive(self, terms: Terms[_Key]) -> Terms[_Key]:
        total, remainder = self.split(terms)
        for (letter, (steady, word)), c in remainder.items():
            gathered(
                [((self.one, (steady, (self._forms.index(letter.fraction), *word))), c)], total
            )
        return total

    def _in_words(self, function: Function) -> Terms[_Key]:
        if any(not exponential.is_one for exponential, _ in function):
            raise NoPrimitive
        empty: tuple[ExponentialFactor, _Key] = (self.one, ((), ()))
        products = (
            reduce(self._times, map(self._of_leaf, monomial), {empty: c})
            for (_, monomial), c in function.items()
        )
        return gathered(pair for product in products for pair in product.items())

    def _times(self, first: Terms[_Key], second: Terms[_Key]) -> Terms[_Key]:
        if len(first) * len(second) > MOST_WORDS:
            raise NoPrimitive
        return gathered(
            ((self.one, (tuple(sorted(own + other)), word)), a * b * count)
            for (_, (own, u)), a in first.items()
            for (_, (other, v)), b in second.items()
            for word, count in _shuffled(u, v).items()
        )

    def _read_leaf(self, place: int) -> Terms[_Key]:
        formula, _, slope = self._reader.leaves[place]
        self._stretch.check_analytic(formula)
        terms, t = self._primitive(self._in_words(slope)), self._reader.x
        large = (
            self._steady(steady) * self._written(c) * t**k * log(t) ** j
            for (steady, _, k, j), c in self._large_terms(terms, 0).items()
        )
        self._starts[place] = self._stretch.limit(formula - SR.zero().add(*large), 0)
        if not self._starts[place].is_trivial_zero():
            terms[self.one, ((place,), ())] = self._reader.unit
        return terms

    def _steady(self, places: Monomial) -> Formula:
        return SR.one().mul(*(self._starts[i] for i in places))

    def _written(self, c: Constant) -> Formula:
        formula = self._reader.write_fraction(self._reader.unit * c)
        self._stretch.premises.exclude_poles(formula)
        return formula

    def _laurent(self, fraction: NestedFraction, side: int, highest: int) -> dict[int, Constant]:
        """Its terms in the distance from an end, up to an exponent."""
        s = self.ring.gen()
        top, bottom = (
            value_at(p, 1 - s) if side else p
            for p in (fraction.numerator(), fraction.denominator())
        )
        order = bottom.valuation()
        inverse = (self.ring(bottom) >> order).inverse_series_trunc(highest + order + 2)
        return {
            k - order: c for k, c in enumerate((top * inverse).list()[: highest + order + 1]) if c
        }

    def _expansion(self, word: _Word, side: int, highest: int) -> _Expansion:
        total: _Expansion = defaultdict(int)  # type: ignore[arg-type]
        if side or not word:
            total[0, 0, word] = self._rates[_ONE]
        form = self._laurent(self._forms[word[0]], side, highest - 1) if word else {}
        for (k, j, rest), c in self._expanded(word[1:], side, highest).items() if form else ():
            for n, a in (
                (k + i + 1, c * a * (-1) ** side) for i, a in form.items() if k + i < highest
            ):
                for i in range(j + 1) if n else ():
                    total[n, j - i, rest] += a * QQ(((-1) ** i * perm(j, i), n ** (i + 1)))
                if not n:
                    total[0, j + 1, rest] += a / (j + 1)
        return total

    def _large_terms(
        self, terms: Terms[_Key], side: int
    ) -> dict[tuple[Monomial, _Word, int, int], Constant]:
        """Those of the expansion at an end that do not tend to 0."""
        total: dict[tuple[Monomial, _Word, int, int], Constant] = {}
        for (_, (steady, word)), fraction in terms.items():
            for i, a in self._laurent(fraction, side, 0).items():
                for (k, j, rest), c in self._expanded(word, side, -i).items():
                    total[steady, rest, i + k, j] = a * c + total.get((steady, rest, i + k, j), 0)
        return total

    def value(self) -> Formula:
        terms = self._primitive(self._in_words(self._reader.terms))
        for fraction in terms.values():
            self._stretch.premises.exclude_poles(
                self._reader.write_fraction(fraction), self._reader.x
            )
        groups: dict[tuple[Monomial, int], dict[_Word, Constant]] = defaultdict(dict)
        for side in (0, 1):
            for (steady, word, k, j), c in self._large_terms(terms, side).items():
                for convergent, times in _regularized(word).items() if not k and not j else ():
                    own = groups[steady, len(word)]
                    own[convergent] = c * times * (2 * side - 1) + own.get(convergent, 0)
        parts = (
            self._steady(steady) * formula * self._written(c)
            for (steady, _), words in groups.items()
            for formula, c in self._named({w: c for w, c in words.items() if c})
        )
        return SR.zero().add(*parts)

    def _named(self, words: Mapping[_Word, Constant]) -> list[tuple[Formula, Constant]]:
        """For convergent words of one length."""
        places = sorted({y for word in words for y in word} - {_ZERO})
        if not places:
            return [(SR.one(), c) for c in words.values()]
        rates, found = [self._rates[y] for y in places], None

        def respelled(letters: Iterator[complex]) -> dict[tuple[complex, ...], Constant]:
            images = dict(zip([_ZERO, *places], [0, *letters]))
            return {tuple(images[y] for y in word): c for word, c in words.items()}

        if all(y**4 == 1 for y in rates):
            signs = (complex(self._written(y)) for y in rates)  # type: ignore[call-overload]
            found = zeta_formula(respelled(complex(round(z.real), round(z.imag)) for z in signs))
        if found is None:
            found = polylog_formula(
                respelled(iter(range(1, len(places) + 1))), rates, self._written
            )
        if found is None:
            raise NoPrimitive
        return found


def _shuffled(left: _Word, right: _Word) -> dict[_Word, int]:
    """The cache of ``shuffle`` may give complex letters that are equal to ours."""
    words = shuffle({left: 1}, {right: 1})
    return {tuple(int(y.real) for y in word): count for word, count in words.items()}


@lru_cache(maxsize=2**12)
def _regularized(word: _Word) -> dict[_Word, Rational]:
    """Its value at 1 in convergent words, from a product with a logarithm that counts as 0 there."""
    if not word or (word[0] != _ONE and word[-1] != _ZERO):
        return {word: QQ.one()}
    letter, rest = (word[-1:], word[:-1]) if word[-1] == _ZERO else (word[:1], word[1:])
    others = _shuffled(letter, rest)
    own, total = others.pop(word), Counter[_Word]()
    for other, count in others.items():
        total.update({w: -c * count / own for w, c in _regularized(other).items()})
    return cast(dict[_Word, Rational], total)
