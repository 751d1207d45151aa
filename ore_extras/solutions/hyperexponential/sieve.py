"""Tests modulo a prime, each of which can only exclude what provably does not exist."""

from collections.abc import Sequence
from itertools import islice
from math import gcd
from typing import cast

from ...algebra.bands import band_of
from ...algebra.equation import Equation
from ...algebra.generators import Derivation
from ...fields.images import Residues, images
from ...protocols import Nested
from ...solvers.rational import twisted_differential
from .places import LocalType, SingularPlace
from .thresholds import PRIMES_FOR_IRREDUCIBILITY, SPARE_SIEVED_TERMS


def stays_irreducible(polynomial: Nested, bound: int) -> bool:
    """
    Whether it is proved to, over every extension of degree at most ``bound``.

    Such a field is fixed by some power, up to the ``bound``, of each Frobenius element. So the roots of
    a factor are a union of cycles of that power, and they are at least ``1/bound`` of all.
    """
    degree = int(polynomial.degree())

    def union_sizes(residues: Residues) -> set[int]:
        factors = residues.polynomial(polynomial).factor()
        if any(e > 1 for _, e in factors):
            raise ZeroDivisionError("the prime is ramified")
        found = set[int]()
        for j in range(1, bound + 1):
            sizes = {0}
            for n in (int(p.degree()) for p, _ in factors):
                sizes = {size + part for size in sizes for part in range(0, n + 1, n // gcd(n, j))}
            found |= sizes
        return found

    possible = set(range(-(-degree // bound), degree // 2 + 1))
    sizes = islice(images(polynomial.base_ring(), union_sizes), PRIMES_FOR_IRREDUCIBILITY)
    while possible and (allowed := next(sizes, None)) is not None:
        possible &= allowed
    return degree > bound and not possible


def compatible_types(
    equation: Equation, places: Sequence[SingularPlace], pinned: int, local: LocalType, degree: int
) -> list[list[LocalType]]:
    """
    For each place, the types left to a solution that has the type ``local`` at the place ``pinned``.

    That type has one formal solution, whose series gives the logarithmic derivative by Padé
    approximation. The ``degree`` bounds that of the polynomial factor.
    """

    def job(residues: Residues) -> list[list[LocalType]]:
        image, form = residues.polynomial, residues.form
        primes = [None if p.polynomial is None else image(p.polynomial) for p in places]
        roots = cast(Nested, primes[pinned]).roots(multiplicities=False)
        radical = form.product(filter(None, primes))
        if not roots or radical.gcd(radical.derivative()).degree() > 0:
            raise ZeroDivisionError("the place has no root, or meets another")
        x, own = form.outer.gen(), (image(local.top), image(local.bottom))
        coefficients = twisted_differential(form, [*map(image, equation.coefficients)], *own)[0]
        poles = form.product(
            image(max((t.bottom for t in p.types), key=form.degree)) for p in places
        )
        excess = max(form.degree(t.top) for p in places if p.polynomial is None for t in p.types)
        highest = degree + form.degree(poles) + excess
        size = highest + degree + 1 + SPARE_SIEVED_TERMS
        y = _power_series(residues, [form.lower(c)(x + roots[0]) for c in coefficients], size + 1)
        series = form.lower(poles)(x + roots[0]) * y.derivative() * y.inverse_series_trunc(size)
        top, bottom = (p(x - roots[0]) for p in _pade(series.truncate(size), size, highest))
        if bottom.degree() > degree:
            return [[] for _ in places]
        slope = top / (bottom * form.lower(poles)) + own[0] / own[1]

        def fits(prime: Nested | None, other: LocalType) -> bool:
            if prime is None:
                return True
            residue = (slope - image(other.top) / image(other.bottom)) * prime / prime.derivative()
            a, b = residue.numerator() % prime, residue.denominator() % prime
            return any(prime.gcd(a - k * b).degree() > 0 for k in range(degree + 1))

        return [
            [local] if i == pinned else [t for t in place.types if fits(prime, t)]
            for i, (place, prime) in enumerate(zip(places, primes))
        ]

    return next(images(equation.ring.base_ring(), job))


def _power_series(residues: Residues, coefficients: list[Nested], size: int) -> Nested:
    """The solution that starts with 1, where no other natural number is an exponent."""
    form = residues.form
    if not coefficients[-1]:
        raise ZeroDivisionError("the order drops")
    diagonals = band_of(Derivation.on(form.ring), form, coefficients).diagonals[::-1][:size]
    first, *others = (form.values(p, size) for p in diagonals)
    terms = [form.scalars.one()]
    for n in range(1, size):
        known = (row[n - j] * terms[n - j] for j, row in enumerate(others[:n], 1))
        terms.append(-sum(known, form.scalars.zero()) / first[n])
    return form.outer(terms)


def _pade(series: Nested, size: int, highest: int) -> tuple[Nested, Nested]:
    """The least denominator that leaves a numerator of at most this degree, and that numerator first."""
    ring = series.parent()
    (a, u), (b, v) = (ring.gen() ** size, ring.zero()), (series, ring.one())
    while b.degree() > highest:
        quotient, remainder = a.quo_rem(b)
        (a, u), (b, v) = (b, v), (remainder, u - quotient * v)
    return b, v
