"""
Undetermined coefficients that are free of the inner variable.

Here ``x`` is that variable, the first of the flat ring, and ``t`` the outer one. ``T`` takes a function
to its derivative or difference in ``x``, and ``d`` is the outer generator.
"""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from functools import cache
from math import prod

from sage.all import ZZ, matrix, pari

from ...algebra.generators import Generator
from ...algebra.modules import Module, Vector, collect, combination
from ...fields.dependence import Dependence
from ...fields.factored import Factored
from ...fields.images import Residues, images
from ...fields.polynomials import from_terms, multivariate_ring, nested_ring, terms_of
from ...fields.sizes import rough_size
from ...limits import check_limit
from ...modular.terms import by_names
from ...protocols import Flat, FlatRing
from .thresholds import SMALL_DEGREE

# The coefficients of a telescoper, of which the last is not zero, and what computes its ``G f``.
Found = tuple[list[Factored], Callable[[], Vector]]
# The coefficient of ``T^b d^c``, which stands on its left, by ``(b, c)``.
Mixed = dict[tuple[int, int], Factored]

ADVICE = "use algorithm='reduction'"


class MixedImages:
    """The images ``T^b d^c f`` of a vector, each computed once."""

    def __init__(self, module: Module, vector: Vector, inner: Generator, outer: Generator) -> None:
        self._module, self._inner, self._outer = module, inner, outer
        self._known, self._size = [[vector]], 0
        # The order grows with the degree of one matrix, and the unknowns for each with the other.
        self._forecast = prod(_degree_of(module, d, inner.variable) for d in (inner, outer))

    def __call__(self, b: int, c: int) -> Vector:
        while len(self._known) <= c:
            self._known.append([self._counted(self._module.apply(self._outer, self._known[-1][0]))])
        while len(row := self._known[c]) <= b:
            row.append(self._counted(self._module.telescoped(self._inner, row[-1])))
        return row[b]

    def under(self, operator: Mixed) -> Vector:
        return combination(operator.values(), (self(*powers) for powers in operator))

    def _counted(self, vector: Vector) -> Vector:
        self._size = _grown(self._size, (c.numerator for c in vector.values()))
        degrees = (sum(abs(e) * p.total_degree() for p, e in c.powers()) for c in vector.values())
        if max(degrees, default=0) > SMALL_DEGREE:
            check_limit("order", self._forecast, "the expected number of unknowns", ADVICE)
        return vector


def _degree_of(module: Module, generator: Generator, x: Flat) -> int:
    """The largest in ``x``, of a numerator or a denominator in its matrix."""
    entries = (c for row in module.matrices[generator].values() for c in row.values())
    degrees = (
        sum(max(sign * e, 0) * int(p.degree(x)) for p, e in c.powers())
        for c in entries
        for sign in (1, -1)
    )
    return max(degrees, default=0)


def _grown(size: int, polynomials: Iterable[Flat]) -> int:
    size += rough_size(polynomials)
    check_limit("memory", size, "the estimated size in bytes of the ansatz", ADVICE)
    return size


def by_parts(inner: Generator, operator: Mixed) -> tuple[dict[int, Factored], Mixed]:
    """``R``, by powers of ``d``, and ``Q`` such that the operator is ``R + T Q``."""
    remainder, quotient = [], []
    for (b, c), p in operator.items():
        for lower in reversed(range(b)):
            quotient.append(((lower, c), before := inner.sigma(p, -1)))
            p = before * inner.at_one - inner(before)
        remainder.append((c, p))
    return collect(remainder), collect(quotient)


def listed(operator: Mapping[int, Factored]) -> list[Factored]:
    """The coefficients of a nonzero operator that is given by powers."""
    order = max(operator)
    return [operator.get(i, operator[order] * 0) for i in range(order + 1)]


def common_factors(vectors: Iterable[Vector]) -> dict[Flat, int]:
    """The least exponent of each known factor. Without these powers all entries are polynomials."""
    entries = [c for vector in vectors for c in vector.values()]
    known = dict.fromkeys(p for c in entries for p in c.factors)
    return {p: min(c.factors.get(p, 0) for c in entries) for p in known}


def check_unknowns(count: int) -> None:
    check_limit("order", count, "the number of unknowns in the ansatz", ADVICE)


def dependences(
    ring: FlatRing, vectors: Sequence[Vector], first: int = 0
) -> Iterator[dict[int, Factored]]:
    """
    For each vector from the place ``first`` on that depends on earlier ones, a relation free of ``x``.

    It has the nonzero coefficients by increasing places. A random point modulo a prime shows which
    vectors take part, and only these are treated exactly. An unlucky point may lose a relation.
    """
    check_unknowns(len(vectors))
    constants = nested_ring(ring).base_ring()
    for places in next(images(constants, lambda at: _supports(vectors, at), str(len(vectors)))):
        if places[-1] >= first and (found := _relation(ring, [vectors[i] for i in places])):
            yield {i: Factored(by_names(ring, c)) for i, c in zip(places, found) if c}


def _supports(vectors: Sequence[Vector], residues: Residues) -> list[list[int]]:
    common, image = common_factors(vectors), cache(residues.polynomial)
    if not all(map(image, common)):
        raise ZeroDivisionError("a factor vanishes at the point")
    equations = defaultdict[Hashable, list[int]](lambda: [0] * len(vectors))
    for place, vector in enumerate(vectors):
        for key, c in vector.items():
            powers = (image(p) ** (c.factors.get(p, 0) - e) for p, e in common.items())
            for (degree,), value in terms_of(prod(powers, start=image(c.numerator))):
                equations[key, degree][place] = int(ZZ(value))
        size = len(equations) * len(vectors)
        check_limit("terms", size, "the number of entries in the matrix of the ansatz", ADVICE)
    field, entries = residues.form.scalars, [c for row in equations.values() for c in row]
    kernel = pari.matrix(len(equations), len(vectors), entries).Mod(field.characteristic()).matker()
    # In this echelon form each relation has one dependent vector, which is its last.
    rows = matrix(field, [[int(c) for c in column.lift()][::-1] for column in kernel]).rref()
    return [[i for i, c in enumerate(row.list()[::-1]) if c] for row in rows.rows()[::-1]]


def _relation(ring: FlatRing, vectors: Sequence[Vector]) -> list[Flat] | None:
    """The one in which the last vector takes part, by comparing the coefficients of ``x``."""
    scalars = multivariate_ring(ring.base_ring(), ring.variable_names()[1:])
    scale = Factored(ring.one(), common_factors(vectors)) ** -1
    echelon, relation, size = Dependence(scalars), None, 0
    for vector in vectors:
        numerators, terms = [(c * scale).top() for c in vector.values()], defaultdict(list)
        size = _grown(size, numerators)
        for key, numerator in zip(vector, numerators):
            for exponents, number in terms_of(numerator):
                terms[key, exponents[0]].append((exponents[1:], number))
        relation = echelon.add({place: from_terms(scalars, row) for place, row in terms.items()})
    return relation if relation and len(relation) == len(vectors) else None
