"""Terms of local series, and sums of them, in balls."""

from math import log2

from ...protocols import Ball
from .magnitudes import most, widened
from .majorants import Majorant

# The coefficients in ``z``; see :mod:`.majorants`.
Term = list[Ball]


def norm_of(terms: list[Term]) -> float:
    """The logarithm of a bound on the norm of each."""
    return max([most(c) for term in terms for c in term]) + log2(len(terms[0]))


def added(left: list[Term], right: list[Term]) -> list[Term]:
    """In the precision of the left."""
    field = left[0][0].parent()
    return [[a + field(b) for a, b in zip(*pair)] for pair in zip(left, right)]


def with_tails(sums: list[Term], window: list[Term], majorant: Majorant, stop: int) -> list[Term]:
    """The whole sums of ``binomial(n, k) * U[n] * h^n``, from those before a settled ``stop``."""
    size = norm_of(window)
    return [[widened(c, size + majorant.tail(stop, k)) for c in s] for k, s in enumerate(sums)]
