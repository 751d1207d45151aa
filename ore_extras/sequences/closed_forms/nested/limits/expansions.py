"""
The constant term in the asymptotic expansion of nested sums whose letters are ``x^n/n^s``.

The scale is ``z^n * H^d / n^j``, with the harmonic number ``H`` for the logarithm. A sum is its
constant, plus the formal sum of its summand. So divergent parts, which cancel in a convergent sequence,
never enter.
"""

from collections import Counter
from collections.abc import Iterator
from itertools import product
from math import comb
from typing import TypeAlias

from sage.all import QQ

from .....protocols import Constant, NestedFraction, Rational
from ..kinds import TermKind, TermKinds
from ..words import Combination, Word
from .shuffles import stuffle

# The orders and bases of a series over ``k1 > k2 > ... > 0``.
NestedSeries: TypeAlias = tuple[tuple[int, TermKind], ...]
# The coefficient of each ``H^d / n^j``, by ``(j, d)``.
_Expansion: TypeAlias = dict[tuple[int, int], Constant]


def constant_term(kinds: TermKinds, combination: Combination) -> dict[NestedSeries, Constant]:
    """As a combination of series, none of which begins with the harmonic series."""
    total: dict[NestedSeries, Constant] = {}
    for (kind, word), fraction in combination.items():
        for place, base in enumerate(path_of(kinds, kind, word)):
            if base is kinds.rational and (c := _constant(kinds, fraction, word[:place])):
                for strict in _strict_series(kinds, word[place:]):
                    for series, weight in _regularized(kinds, strict).items():
                        total[series] = c * weight + total.get(series, 0)
    return {series: c for series, c in total.items() if c}


def path_of(kinds: TermKinds, kind: TermKind, word: Word) -> list[TermKind]:
    """The kind of the outer factor, and its products with more and more letters."""
    path = [kind]
    for letter in word:
        path.append(kinds.times(path[-1], letter.kind))
    return path


def _constant(kinds: TermKinds, fraction: NestedFraction, word: Word) -> Constant:
    """That of the fraction times the formal sum for the word."""
    top, bottom = kinds.parts(fraction)
    polynomial, base = top // bottom, kinds.field.one()
    expansion: _Expansion = {(0, 0): base}
    for letter in reversed(word if polynomial else ()):
        base *= letter.kind.base
        summand = {(j + letter.order, d): c for (j, d), c in expansion.items()}
        expansion = _formal_sum(summand, base, int(polynomial.degree()) + 1)
    return sum((polynomial[j] * c for (j, d), c in expansion.items() if not d), kinds.field.zero())


def _formal_sum(summand: _Expansion, base: Constant, precision: int) -> _Expansion:
    """Of ``base^n`` times the summand, in which powers of ``1/n`` above the precision do not count."""
    total, left = _Expansion(), dict(summand)
    while keys := [(j, -d) for (j, d), c in left.items() if c and j <= precision]:
        j, d = min(keys)[0], -min(keys)[1]
        if base != 1:
            c = left[j, d] * base / (base - 1)
        elif j > 1:
            j, c = j - 1, left[j, d] / (1 - j)
        else:
            j, d, c = 0, d + 1, left[j, d] / (d + 1)
        total[j, d] = c + total.get((j, d), 0)
        left[j, d] = -c + left.get((j, d), 0)
        # One step back, H is H - 1/n and 1/n is 1/n + 1/n^2 + ...
        for i, more in product(range(d + 1), range(precision + 1 if j else 1)):
            weight = (-1) ** i * comb(d, i) * (comb(j + more - 1, more) if j else 1)
            key = j + i + more, d - i
            left[key] = c * weight / base + left.get(key, 0)
    return total


def _strict_series(kinds: TermKinds, word: Word) -> Iterator[NestedSeries]:
    """One for each way in which neighbouring indices can be equal."""
    if not word:
        yield ()
        return
    order, kind = word[0].order, word[0].kind
    for rest in _strict_series(kinds, word[1:]):
        yield (order, kind), *rest
        if rest:
            yield (order + rest[0][0], kinds.times(kind, rest[0][1])), *rest[1:]


def _regularized(kinds: TermKinds, series: NestedSeries) -> dict[NestedSeries, Rational]:
    """A product with the harmonic number has no constant term."""
    if series[:1] != ((1, kinds.rational),):
        return {series: QQ.one()}
    others: Counter[NestedSeries] = stuffle(series[:1], series[1:], kinds.times)
    count, total = others.pop(series), dict[NestedSeries, Rational]()
    for other, times in others.items():
        for convergent, c in _regularized(kinds, other).items():
            total[convergent] = -c * times / count + total.get(convergent, 0)
    return total
