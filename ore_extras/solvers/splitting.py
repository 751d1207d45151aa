"""
Decides where a hypergeometric solution needs a root of a singular factor.

Such a solution has different growths at conjugate roots. The trace of the Fuchs relation gives the
degree that it would have, and then it must exist modulo a prime, where roots are cheap (compare
Cluzeau and van Hoeij, "Computing hypergeometric solutions of linear recurrence equations", 2006).
"""

from collections import Counter
from collections.abc import Sequence
from itertools import combinations_with_replacement, islice, product
from math import comb, factorial, lcm, prod
from typing import Any

from sage.all import GF, Permutations, PolynomialRing

from ..equations.bands import band_of
from ..equations.equation import SHIFT
from ..equations.extensions import Extension, factor_over
from ..equations.integral import Integral
from ..limits import check_limit
from .denominators import chain_ratio
from .fuchs import Option, matching_choices, moment, projection
from .leaps import exact_kernel, free_indices
from .local_types import Place
from .rational import twisted_recurrence
from .residues import Residues, images

Choice = tuple[int, tuple[tuple[int, ...], ...]]
PRIMES_COMPARED = 12
HIGHEST_TESTED_DEGREE = 5000


def averaged_choices(
    extension: Extension, places: Sequence[Place], slope: int, exponents: Any
) -> list[Choice]:
    """The degrees and the multisets of growths at each place that a solution may have."""

    def mean(polynomial: Any) -> Any:
        degree = polynomial.degree()
        return -projection(extension.trace(polynomial[degree - 1])) / (degree * extension.degree)

    options: list[list[Option]] = []
    for place in places:
        degree, root = int(place.polynomial.degree()), mean(place.polynomial)
        count = comb(degree + len(place.options) - 1, degree)
        check_limit("candidates", count, "the number of local types at a singular factor")
        shares = {e: -e * root - moment(jumps) for e, jumps in place.options.items()}
        multisets = combinations_with_replacement(place.options, degree)
        options.append([(sum(es), sum(shares[e] for e in es), es) for es in multisets])
    means = {mean(p) for p, _ in factor_over(exponents)}
    return sorted(choice for d in means for choice in matching_choices(options, slope, [d]))


def place_to_split(
    coefficients: Sequence[Any],
    base: Any,
    places: Sequence[Place],
    exponents: Any,
    choices: list[Choice],
) -> Place | None:
    """A place with different growths in a solution with this ``Z``; ``None`` if there can be none."""
    choices = [choice for choice in choices if any(es[0] != es[-1] for es in choice[1])]
    if not choices:
        return None
    count = sum(prod(map(_arrangements, multisets)) for _, multisets in choices)
    check_limit("candidates", count, "the number of candidates over a splitting field")

    def reduce(residues: Residues) -> tuple[int, list[Any]]:
        polynomials = [residues.polynomial(place.polynomial) for place in places]
        twisted = [residues.polynomial(c * base**i) for i, c in enumerate(coefficients)]
        if not any(twisted):
            raise ZeroDivisionError("the recurrence vanishes")
        factors = [
            f for p, place in zip(polynomials, places) if place.can_split for f, _ in p.factor()
        ]
        degree = lcm(*(int(f.degree()) for f in factors))
        return degree, [polynomials, twisted, [residues.polynomial(exponents)]]

    reductions = islice(images(exponents.base_ring(), reduce), PRIMES_COMPARED)
    degree, groups = min(reductions, key=lambda reduction: reduction[0])
    ring = _ring_over_extension(groups[-1][0].parent(), degree)
    polynomials, twisted, (equation,) = ([ring(p) for p in group] for group in groups)
    parts = [
        [f for f, e in p.factor() for _ in range(e)] if place.can_split else [p]
        for p, place in zip(polynomials, places)
    ]
    for excess, multisets in choices:
        orders = [Permutations(list(es)) if es[0] != es[-1] else [es] for es in multisets]
        for growths in product(*orders):
            chains = [
                (f, place.options[e])
                for place, factors, es in zip(places, parts, growths)
                for f, e in zip(factors, es)
            ]
            if _has_solution(ring, twisted, equation, chains, excess):
                uneven = (place for place, es in zip(places, multisets) if es[0] != es[-1])
                return min(uneven, key=lambda place: place.polynomial.degree())
    return None


def _arrangements(multiset: tuple[int, ...]) -> int:
    return factorial(len(multiset)) // prod(map(factorial, Counter(multiset).values()))


def _ring_over_extension(ring: Any, degree: int) -> Any:
    if degree == 1:
        return ring
    size = ring.base_ring().order()
    cycle = (ring.gen() ** degree + ring.gen() + c for c in range(1, size))
    modulus = next(p for p in cycle if p.is_irreducible())
    return PolynomialRing(GF(size**degree, "g", modulus=modulus, proof=False), "v")


def _has_solution(
    ring: Any, coefficients: list[Any], exponents: Any, chains: Any, bound: int
) -> bool:
    """Whether a multiple of this term by a polynomial of degree up to the bound may be a solution."""
    second = sum(
        sum(jumps.values()) * f[f.degree() - 1] - f.degree() * moment(jumps) for f, jumps in chains
    )
    if exponents(second + bound):
        return False
    if bound > HIGHEST_TESTED_DEGREE:
        return True
    form = Integral(ring, ring)
    band = band_of(
        SHIFT, form, twisted_recurrence(form, coefficients, *chain_ratio(form, chains))[0]
    )
    roots = [k for k in range(bound + 1) if not band.diagonals[0](k)]
    return bool(exact_kernel(band, free_indices(roots, band.top)))
