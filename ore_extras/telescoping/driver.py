"""
The one driver: the first linear relation among ``v, dv, ddv, ...``

A reduction gives the vector ``v`` and the matrix by which the shift or derivation ``d`` acts. Row
``i`` of the matrix is the image of the basis element ``i``. The variable is the first of a flat ring.
"""

from collections.abc import Sequence
from typing import Any

from sage.all import QQ, ZZ, PolynomialRing

from ..algebra.generators import Derivation, Generator, Shift, look_up
from ..fields.elimination import Echelon, common_denominator
from ..fields.polynomials import (
    nested_from_terms,
    nested_ring,
    primitive_flat,
    scale_to_integers,
    unflatten,
)
from ..modular.reconstruction import reconstruct_slices
from ..modular.relations import DerivationRelation, OrderExceeded, ShiftRelation
from ..modular.terms import from_terms


def least_relation(
    box: Any, dimension: int, generator: Generator, ring: Any, most_order: int | None = None
) -> list[Any] | None:
    """
    The coefficients of the relation, in ``K[t]`` and without content, found modulo random primes.

    The black box gives ``v`` and then the matrix, row by row. ``None`` if the order is above
    ``most_order``.
    """
    nested = nested_ring(ring)
    if not dimension:
        return [nested.one()]
    bound = dimension if most_order is None else min(most_order, dimension)
    slicer = look_up(generator, {Shift: ShiftRelation, Derivation: DerivationRelation})(
        box, dimension, bound
    )
    try:
        coefficients = reconstruct_slices(slicer, ring, "telescoper")
    except OrderExceeded:
        return None
    if nested.base_ring() is QQ:
        # The lift is primitive and ends in a positive number, and these can be huge.
        integers = PolynomialRing(ZZ, nested.variable_name())
        return [nested(integers({e: c for (e,), c in terms.items()})) for terms in coefficients]
    if ring.base_ring() is QQ:
        return [nested_from_terms(terms.items(), nested) for terms in coefficients]
    polynomials = [from_terms(ring, list(terms.items())) for terms in coefficients]
    return [unflatten(p, nested) for p in scale_to_integers(polynomials)]


def exact_relation(
    vector: Sequence[Any],
    matrix: Sequence[Sequence[Any]],
    generator: Generator,
    ring: Any,
    most_order: int | None = None,
) -> list[Any] | None:
    """The same in exact arithmetic, for entries in the fraction field of the flat ``ring``."""
    d, echelon, zero = generator.on(ring), Echelon(ring), ring.fraction_field().zero()
    for _ in range(1 + (len(vector) if most_order is None else most_order)):
        relation = echelon.add(dict(enumerate(vector)))
        if relation is not None:
            numerators = primitive_flat(common_denominator(relation, ring)[0])
            return [unflatten(p, nested_ring(ring)) for p in numerators]
        vector, start = [d.sigma(c) for c in vector], [zero + d.delta(c) for c in vector]
        vector = [
            sum((c * row[j] for c, row in zip(vector, matrix) if c and row[j]), start[j])
            for j in range(len(vector))
        ]
    return None
