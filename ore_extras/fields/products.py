"""Products of large flat polynomials by Kronecker's substitution, where Singular's are quadratic."""

from math import prod
from operator import mul
from typing import Any

from sage.all import QQ, ZZ, PolynomialRing

from ..modular.terms import from_terms
from .polynomials import terms_of

_DENSE = PolynomialRing(ZZ, "w")
# Converting one term costs as much as this many products of two terms.
_OVERHEAD = 40


def product(first: Any, second: Any) -> Any:
    if first.is_constant() or second.is_constant():
        return first * second
    ring, work = first.parent(), first.number_of_terms() * second.number_of_terms()
    if work < 10**4 or ring.base_ring() is not QQ:
        return first * second
    lengths = [a + b + 1 for a, b in zip(first.degrees(), second.degrees())]
    if work < _OVERHEAD * prod(lengths):
        return first * second
    strides = [prod(lengths[:i]) for i in range(len(lengths))]
    dense, denominator = _DENSE.one(), ZZ.one()
    for factor in (first, second):
        scale = factor.denominator()
        terms = {sum(map(mul, e, strides)): c.numerator() for e, c in terms_of(factor * scale)}
        dense, denominator = dense * _DENSE(terms), denominator * scale
    found = [
        (tuple(place // stride % length for stride, length in zip(strides, lengths)), c)
        for place, c in enumerate(dense.list())
        if c
    ]
    return from_terms(ring, found) * ~denominator
