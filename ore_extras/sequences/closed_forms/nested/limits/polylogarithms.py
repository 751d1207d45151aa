"""
Iterated integrals as polynomials in logarithms and polylogarithms.

The letters are the places, from 1 on, of some values in the unit disc. Each polylogarithm at a fraction
of two of them is a combination of words, and so is each product. Linear algebra inverts that.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import lru_cache
from itertools import islice, permutations, product
from typing import NamedTuple

from sage.all import QQ, SR, factorial, log, polylog, prod, zeta

from .....protocols import Constant, Formula
from ..thresholds import MOST_PRODUCTS, MOST_WORDS
from .shuffles import (
    IntegralTable,
    IntegralWord,
    NamedValue,
    polylog_words,
    products_of_weight,
)
from .zeta_values import alternating_zeta, reflected, zeta_formula


class _Polylog(NamedTuple):
    """At ``(a - b)/(1 - b)``, for these two letters. With neither, it is the word ``1, ..., 1, 0``."""

    order: int
    a: int
    b: int


def polylog_formula(
    combination: Mapping[IntegralWord, Constant],
    values: Sequence[Constant],
    write: Callable[[Constant], Formula],
) -> list[tuple[Formula, Constant]] | None:
    """Products of functions with their weights, for convergent words of one length; or ``None``."""
    weight, count = len(next(iter(combination))), len(values)
    one = next((i for i, y in enumerate(values, 1) if y == 1), None)
    # Other arguments would meet the cut of the logarithm.
    is_positive = count == 1 and values[0] in QQ and 0 < QQ(values[0]) < 1
    for reflects in (False, True)[: 1 + is_positive]:
        if (count + reflects) * (count + 1) ** (weight - 1) > MOST_WORDS:
            break
        if (found := _table(count, one, weight, reflects).reduced(combination)) is not None:
            letters = [values[0] * 0, *values]
            return [(prod(_value(p, letters, write) for p in names), c) for names, c in found]
    return None


@lru_cache(maxsize=64)
def _table(count: int, one: int | None, weight: int, reflects: bool) -> IntegralTable[_Polylog]:
    words = [w for w in product(range(count + 1), repeat=weight) if w[-1] or reflects]
    products = products_of_weight(list(_functions(count, one, weight, reflects)), weight, weight)
    return IntegralTable(words, [], islice(products, MOST_PRODUCTS))


def _functions(
    count: int, one: int | None, weight: int, reflects: bool
) -> Iterator[NamedValue[_Polylog]]:
    pairs = sorted(permutations(range(count + 1), 2), key=lambda pair: (bool(pair[1]), pair))
    for a, b in (pair for pair in pairs if pair[1] != one):
        for order in range(2 if b else 1, weight + 1):
            yield NamedValue(_Polylog(order, a, b), order, polylog_words(order, a, b))
    for order in range(1, weight + 1) if reflects else ():
        yield NamedValue(_Polylog(order, 0, 0), order, {(*[1] * (order - 1), 0): 1})


def _value(
    name: _Polylog, letters: Sequence[Constant], write: Callable[[Constant], Formula]
) -> Formula:
    order, a, b = name.order, letters[name.a], letters[name.b]
    if a or b:
        return polylog_value(order, (a - b) / (1 - b), write)
    # With log(y) for the word 0, these words are what the derivatives of polylog(order, 1 - y) give.
    rest = 1 - letters[1]
    ends = (
        zeta(j) * log(write(rest)) ** (order - j) / factorial(order - j)
        for j in range(2, order + 1)
    )
    return (-1) ** order * (polylog_value(order, rest, write) - sum(ends, SR.zero()))


def polylog_value(order: int, z: Constant, write: Callable[[Constant], Formula]) -> Formula:
    """The divergent logarithm at 1 counts as 0: a convergent combination does not depend on it."""
    if order == 1:
        if z == 1:
            return SR.zero()
        # Sage would keep log(1/2).
        return log(write(~(1 - z))) if z in QQ and QQ(z) > 0 else -log(write(1 - z))
    if z**2 == 1:
        return SR(zeta(order)) if z == 1 else alternating_zeta(order)
    if 2 * z == 1 and order < 4:
        words = reflected((*[0] * (order - 1), 0.5))
        found = zeta_formula({word: QQ(c) for word, c in words.items()})
        return sum((f * QQ(c) for f, c in found or ()), SR.zero())
    return polylog(order, write(z))
