"""Products and powers of flat polynomials that may be large."""

import itertools
from collections.abc import Callable, Iterable, Sequence
from math import comb, prod
from operator import add, mul
from typing import Any

from sage.all import QQ, ZZ, PolynomialRing, lcm
from sage.rings.polynomial.multi_polynomial import MPolynomial

from ..limits import check_limit
from ..modular.terms import from_terms
from ..protocols import Flat, Integer, Nested
from .polynomials import terms_of
from .thresholds import KRONECKER_OVERHEAD, LARGE_PRODUCT, SMALL_EXPONENT

_DENSE = PolynomialRing(ZZ, "w")
_Pair = tuple[Flat, Flat]


def product(first: Flat, second: Flat) -> Flat:
    """By Kronecker's substitution where that pays, since Singular's products are quadratic."""
    return _by_kronecker([(first, second)]) if _suits_kronecker(first, second) else first * second


def sum_of_products(pairs: Sequence[_Pair]) -> Flat:
    """Large products of a like shape are added before they are converted back."""
    terms, large = [], []
    for first, second in pairs:
        if _suits_kronecker(first, second):
            large.append((first, second))
        else:
            terms.append(first * second)
    if large and prod(_lengths(large)) <= sum(prod(_lengths([pair])) for pair in large):
        terms.append(_by_kronecker(large))
    else:
        terms += (_by_kronecker([pair]) for pair in large)
    return sum(terms[1:], terms[0])


def _suits_kronecker(first: Flat, second: Flat) -> bool:
    if first.is_constant() or second.is_constant():
        return False
    work = first.number_of_terms() * second.number_of_terms()
    if work < LARGE_PRODUCT or first.parent().base_ring() is not QQ:
        return False
    return work >= KRONECKER_OVERHEAD * prod(_lengths([(first, second)]))


def _lengths(pairs: Sequence[_Pair]) -> list[int]:
    """For each variable, a bound above its degree in these products."""
    degrees = (map(add, first.degrees(), second.degrees()) for first, second in pairs)
    return [max(column) + 1 for column in zip(*degrees)]


def _by_kronecker(pairs: Sequence[_Pair]) -> Flat:
    """The sum of the products."""
    lengths = _lengths(pairs)
    strides = [prod(lengths[i + 1 :]) for i in range(len(lengths))]

    def dense(integral: Flat) -> Nested:
        rationals: Iterable[tuple[tuple[int, ...], Any]] = terms_of(integral)
        return _DENSE({sum(map(mul, e, strides)): c.numerator() for e, c in rationals})

    scales = [(first.denominator(), second.denominator()) for first, second in pairs]
    denominator, total = lcm([a * b for a, b in scales]), _DENSE.zero()
    for (first, second), (_, b) in zip(pairs, scales):
        total += dense(first * (denominator // b)) * dense(second * b)
    found = [(e, c) for e, c in zip(itertools.product(*map(range, lengths)), total.list()) if c]
    return from_terms(pairs[0][0].parent(), found) * ~denominator


def checked_power(base: Any, exponent: int | Integer, what: Callable[[], str]) -> Any:
    """The power of a polynomial or fraction, unless it would have too many terms."""
    height = abs(int(exponent))
    for part in (base.numerator(), base.denominator()) if height > SMALL_EXPONENT else ():
        if isinstance(part, MPolynomial) and (terms := part.number_of_terms()) > 1:
            count = len(part.variables())
            dense = comb(height * int(part.total_degree()) + count, count)
            size = min(dense, comb(height + terms - 1, height))
            check_limit("terms", size, f"the number of terms in {what()}")
    return base**exponent
