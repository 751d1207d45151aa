"""Products and powers of flat polynomials that may be large."""

from collections.abc import Callable, Iterable
from math import comb, prod
from operator import mul
from typing import Any

from sage.all import QQ, ZZ, PolynomialRing
from sage.rings.polynomial.multi_polynomial import MPolynomial

from ..limits import check_limit
from ..modular.terms import from_terms
from ..protocols import Flat, Integer
from .polynomials import terms_of
from .thresholds import KRONECKER_OVERHEAD, LARGE_PRODUCT, SMALL_EXPONENT

_DENSE = PolynomialRing(ZZ, "w")


def product(first: Flat, second: Flat) -> Flat:
    """By Kronecker's substitution where that pays, since Singular's products are quadratic."""
    if first.is_constant() or second.is_constant():
        return first * second
    ring, work = first.parent(), first.number_of_terms() * second.number_of_terms()
    if work < LARGE_PRODUCT or ring.base_ring() is not QQ:
        return first * second
    lengths = [a + b + 1 for a, b in zip(first.degrees(), second.degrees())]
    if work < KRONECKER_OVERHEAD * prod(lengths):
        return first * second
    strides = [prod(lengths[:i]) for i in range(len(lengths))]
    dense, denominator = _DENSE.one(), ZZ.one()
    for factor in (first, second):
        scale = factor.denominator()
        rationals: Iterable[tuple[tuple[int, ...], Any]] = terms_of(factor * scale)
        terms = {sum(map(mul, e, strides)): c.numerator() for e, c in rationals}
        dense, denominator = dense * _DENSE(terms), denominator * scale
    found = [
        (tuple(place // stride % length for stride, length in zip(strides, lengths)), c)
        for place, c in enumerate(dense.list())
        if c
    ]
    return from_terms(ring, found) * ~denominator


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
