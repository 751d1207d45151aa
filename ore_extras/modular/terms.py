"""Large multivariate polynomials from their terms."""

from collections.abc import Sequence

from ..protocols import Constant, Flat, FlatRing
from .thresholds import TERMS_FOR_HALVING


def from_terms(ring: FlatRing, terms: Sequence[tuple[tuple[int, ...], Constant]]) -> Flat:
    """By halves, since Singular takes quadratic time to build a polynomial term by term."""
    if len(terms) < TERMS_FOR_HALVING:
        return ring(dict(terms))
    middle = len(terms) // 2
    return from_terms(ring, terms[:middle]) + from_terms(ring, terms[middle:])


def by_names(ring: FlatRing, polynomial: Flat) -> Flat:
    """In a ring that has the variables that occur in it, in any order. Sage's own way is quadratic."""
    if polynomial.parent() is ring:
        return polynomial
    names = polynomial.parent().variable_names()
    places = [names.index(name) if name in names else None for name in ring.variable_names()]
    exponents = (
        tuple(0 if i is None else e[i] for i in places)
        for e in polynomial.exponents(as_ETuples=False)
    )
    return from_terms(ring, list(zip(exponents, polynomial.coefficients())))
