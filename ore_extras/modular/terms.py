"""Large multivariate polynomials from their terms."""

from collections.abc import Sequence
from typing import Any


def from_terms(ring: Any, terms: Sequence[tuple[tuple[int, ...], Any]]) -> Any:
    """By halves, since Singular takes quadratic time to build a polynomial term by term."""
    middle = len(terms) // 2
    if middle < 100:
        return ring(dict(terms))
    return from_terms(ring, terms[:middle]) + from_terms(ring, terms[middle:])
