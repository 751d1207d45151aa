"""
Multiple zeta values, also with the signs -1 and ``I``, in terms of classical constants.

The relations are the two products of series and their regularization [IKZ2006]_, and the substitutions
``t^2``, ``1 - t`` and ``(1 - t)/(1 + t)`` in the integrals [BBBL2001]_. Linear algebra solves them.
"""

from collections import Counter
from collections.abc import Iterator, Mapping
from functools import cache
from itertools import combinations, product
from math import comb
from operator import mul

from sage.all import QQ, SR, I, catalan, log, pi, polylog, prod, zeta

from .....protocols import Constant, Formula
from ..thresholds import MOST_WORDS
from .shuffles import (
    Forms,
    Integrals,
    IntegralTable,
    IntegralWord,
    NamedValue,
    multiplied_out,
    polylog_words,
    products_of_weight,
    shuffle,
    stuffle,
)

# The level is the number of signs.
SIGNS = (1, -1, 1j, -1j)
# The forms after each substitution. The last two reverse the path, and so the words.
_SQUARE: dict[complex, Forms] = {0: {0: 2}, 1: {1: 1, -1: 1}, -1: {1j: 1, -1j: 1}}
_REFLECTION: dict[complex, Forms] = {0: {1: 1}, 1: {0: 1}, 0.5: {-1: -1}}
_CAYLEY: dict[complex, Forms] = {
    0: {1: 1, -1: -1},
    1: {0: 1, -1: 1},
    -1: {-1: 1},
    1j: {-1j: -1, -1: 1},
    -1j: {1j: -1, -1: 1},
}


def alternating_zeta(order: int) -> Formula:
    """``polylog(order, -1)``: with the even terms twice, it is ``zeta(order)`` with its sign changed."""
    return SR(zeta(order)) * (QQ(2) ** (1 - order) - 1)


def reflected(word: IntegralWord) -> Integrals:
    """A word in 0, 1 and 1/2, as one in 0, 1 and -1."""
    return multiplied_out([_REFLECTION[y] for y in reversed(word)])


def zeta_formula(
    combination: Mapping[IntegralWord, Constant],
) -> list[tuple[Formula, Constant]] | None:
    """Products of constants with their weights, for convergent words of one length; or ``None``."""
    letters, weight = {y for word in combination for y in word}, len(next(iter(combination)))
    level = next(level for level in (1, 2, 4) if letters <= {0, *SIGNS[:level]})
    # The words with few signs are far fewer, and the relations among them are often enough.
    for depth in dict.fromkeys([max(map(_depth, combination)), weight]):
        if _count(level, weight, depth) > MOST_WORDS:
            break
        if (found := zeta_table(level, weight, depth).reduced(combination)) is not None:
            return [(prod(factors, SR.one()), c) for factors, c in found]
    return None


def _depth(word: IntegralWord) -> int:
    return sum(map(bool, word))


def _count(level: int, weight: int, depth: int) -> int:
    """Of the convergent words."""
    ending = sum(comb(weight - 1, d - 1) * level**d for d in range(1, depth + 1))
    return ending - sum(comb(weight - 2, d - 2) * level ** (d - 1) for d in range(2, depth + 1))


def convergent_words(level: int, weight: int, depth: int) -> list[IntegralWord]:
    words = []
    for count in range(depth):
        for places in combinations(range(weight - 1), count):
            for signs in product(SIGNS[:level], repeat=count + 1):
                letters = dict(zip((*places, weight - 1), signs))
                words.append(tuple(letters.get(i, 0) for i in range(weight)))
    return [word for word in reversed(words) if word[0] != 1]


@cache
def zeta_table(level: int, weight: int, depth: int) -> IntegralTable[Formula]:
    words = convergent_words(level, weight, depth)
    products = products_of_weight(list(_constants(level, weight, depth)), weight, depth)
    return IntegralTable(words, _relations(level, weight, depth), products)


def _constants(level: int, weight: int, depth: int) -> Iterator[NamedValue[Formula]]:
    for order in range(2, weight + 1):
        yield NamedValue(SR(zeta(order)), order, polylog_words(order, 1, 0))
    if level > 1:
        yield NamedValue(log(SR(2)), 1, {(-1,): -1})
    # Among few signs, the relations do not show what these do in a product.
    for order in range(2, weight) if level > 1 and depth < weight else ():
        yield NamedValue(alternating_zeta(order), order, polylog_words(order, -1, 0))
    if level > 2:
        yield NamedValue(I * pi / 2, 1, {(1j,): 1, (-1j,): -1})
        yield NamedValue(2 * I * catalan, 2, {(0, 1j): 1, (0, -1j): -1})
    for order in range(4, depth + 1) if level > 1 else ():
        yield NamedValue(polylog(order, QQ((1, 2))), order, polylog_words(order, 0, -1))


def _relations(level: int, weight: int, depth: int) -> Iterator[Integrals]:
    for length in range(1, weight // 2 + 1):
        # The divergent terms of the two products with the harmonic series are the same.
        for left in [*convergent_words(level, length, depth - 1), *[(1,)] * (length == 1)]:
            for right in convergent_words(level, weight - length, depth - _depth(left)):
                relation = shuffle({left: 1}, {right: 1})
                series = stuffle(_series(left), _series(right), mul)
                relation.subtract({_word(s): c for s, c in series.items()})
                yield relation
    for word in convergent_words(level // 2, weight, depth):
        yield _minus(multiplied_out([_SQUARE[y] for y in word]), word)
    if depth == weight:
        yield from (_minus(reflected(w), w) for w in convergent_words(1, weight, depth))
        for word in convergent_words(level, weight, depth) if level > 1 else ():
            yield _minus(multiplied_out([_CAYLEY[y] for y in reversed(word)]), word)


def _minus(integrals: Integrals, word: IntegralWord) -> Integrals:
    relation = Counter(integrals)
    relation[word] -= 1
    return relation


def _series(word: IntegralWord) -> tuple[tuple[int, complex], ...]:
    places = [-1, *(i for i, y in enumerate(word) if y)]
    signs = [1, *filter(None, word)]
    return tuple(
        (places[i + 1] - places[i], signs[i + 1] * signs[i].conjugate())
        for i in range(len(places) - 1)
    )


def _word(series: tuple[tuple[int, complex], ...]) -> IntegralWord:
    word, sign = list[complex](), complex(1)
    for order, x in series:
        word += [0] * (order - 1) + [sign := sign * x]
    return tuple(word)
