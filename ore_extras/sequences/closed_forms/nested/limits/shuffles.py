"""
Words for iterated integrals and for nested series, and linear algebra on them.

A word ``(y1, y2, ...)`` stands for the integral over ``1 > t1 > t2 > ... > 0`` of the forms
``y*dt/(1 - y*t)``, with ``dt/t`` for the letter 0. A series ``((s1, x1), (s2, x2), ...)`` stands for
the sum of the products of the ``x^k/k^s`` over ``k1 > k2 > ... > 0``.
"""

from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache, reduce
from itertools import product
from math import prod
from typing import Generic, TypeAlias, TypeVar

from sage.all import QQ, matrix

from .....protocols import Constant, Rational

_Base = TypeVar("_Base", bound=Hashable)
_Name = TypeVar("_Name")
IntegralWord: TypeAlias = tuple[complex, ...]
# An integer combination of words, or of letters.
Integrals: TypeAlias = Mapping[IntegralWord, int]
Forms: TypeAlias = Mapping[complex, int]


@lru_cache(maxsize=2**14)
def _shuffle(left: IntegralWord, right: IntegralWord) -> Integrals:
    if not left or not right:
        return {left + right: 1}
    total = Counter({(left[0], *w): c for w, c in _shuffle(left[1:], right).items()})
    total.update({(right[0], *w): c for w, c in _shuffle(left, right[1:]).items()})
    return total


def shuffle(left: Integrals, right: Integrals) -> Counter[IntegralWord]:
    """The product of integrals."""
    total = Counter[IntegralWord]()
    for (u, a), (v, b) in product(left.items(), right.items()):
        total.update({w: a * b * c for w, c in _shuffle(u, v).items()})
    return total


def stuffle(
    left: tuple[tuple[int, _Base], ...],
    right: tuple[tuple[int, _Base], ...],
    times: Callable[[_Base, _Base], _Base],
) -> Counter[tuple[tuple[int, _Base], ...]]:
    """The product of series."""
    if not left or not right:
        return Counter([left + right])
    both = left[0][0] + right[0][0], times(left[0][1], right[0][1])
    total = Counter[tuple[tuple[int, _Base], ...]]()
    for head, i, j in ((left[0], 1, 0), (right[0], 0, 1), (both, 1, 1)):
        total.update({(head, *w): c for w, c in stuffle(left[i:], right[j:], times).items()})
    return total


def multiplied_out(forms: Sequence[Forms]) -> Integrals:
    """The integral of combinations of forms."""
    choices = product(*(form.items() for form in forms))
    return {tuple(y for y, _ in pairs): prod(c for _, c in pairs) for pairs in choices}


def polylog_words(order: int, a: complex, b: complex) -> Integrals:
    """
    ``polylog(order, (a - b)/(1 - b))``, by the substitution ``(a - b)*t/(1 - b*t)``.

    That stays off the cut, since ``1 - a*t`` and ``1 - b*t`` stay in the right half plane.
    """
    outer, inner = {0: 1, b: 1}, {y: c for y, c in ((a, 1), (b, -1)) if y}
    return multiplied_out([outer] * (order - 1) + [inner])


@dataclass(frozen=True, eq=False)
class NamedValue(Generic[_Name]):
    """A value of this weight that is a combination of ``words``."""

    name: _Name
    weight: int
    words: Integrals


def products_of_weight(
    values: Sequence[NamedValue[_Name]], weight: int, most: int
) -> Iterator[tuple[NamedValue[_Name], ...]]:
    """With at most so many factors. Those of the first values come first."""
    if not weight:
        yield ()
    for i, value in enumerate(values if most else ()):
        if value.weight <= weight:
            rests = products_of_weight(values[: i + 1], weight - value.weight, most - 1)
            yield from ((*rest, value) for rest in rests)


class IntegralTable(Generic[_Name]):
    """Writes combinations of these words as combinations of products, the first ones if it can."""

    def __init__(
        self,
        words: Sequence[IntegralWord],
        relations: Iterable[Integrals],
        products: Iterable[tuple[NamedValue[_Name], ...]],
    ) -> None:
        columns: dict[Hashable, int] = {word: i for i, word in enumerate(words)}
        rows: list[Mapping[Hashable, int]] = [dict(row.items()) for row in relations]
        self._count, self._products = len(words), list(products)[::-1]
        for factors in self._products:
            columns[factors] = len(columns)
            one: Integrals = {(): 1}
            integrals = reduce(shuffle, (factor.words for factor in factors), one)
            rows.append(dict([*integrals.items(), (factors, -1)]))
        rows = [row for row in rows if all(key in columns for key, c in row.items() if c)]
        entries = {(i, columns[k]): c for i, row in enumerate(rows) for k, c in row.items() if c}
        echelon = matrix(QQ, len(rows), len(columns), entries, sparse=False).echelon_form()
        self._images: dict[IntegralWord, dict[int, Rational]] = {
            word: {i: QQ.one()} for i, word in enumerate(words)
        }
        for i, pivot in enumerate(echelon.pivots()):
            if pivot < len(words):
                row = echelon.row(i).dict()
                self._images[words[pivot]] = {j: -c for j, c in row.items() if j != pivot}

    def reduced(
        self, combination: Mapping[IntegralWord, Constant]
    ) -> list[tuple[list[_Name], Constant]] | None:
        """The names of the factors of each product, and its weight; ``None`` if words are left."""
        total: dict[int, Constant] = {}
        for word, weight in combination.items():
            for column, c in self._images[word].items():
                total[column] = weight * c + total.get(column, 0)
        if any(c and column < self._count for column, c in total.items()):
            return None
        return [
            ([factor.name for factor in self._products[column - self._count]], c)
            for column, c in total.items()
            if c
        ]
