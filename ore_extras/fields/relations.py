"""Linear relations among vectors of polynomials, without fractions."""

from collections.abc import Iterable, Iterator, Sequence

from ..protocols import Polynomial
from .fraction_free import FractionFreeRing, Scalar


def relations(
    form: FractionFreeRing, vectors: Iterable[Sequence[Polynomial]]
) -> Iterator[list[Polynomial]]:
    """
    For each vector that depends on the earlier ones, a relation that ends at its place.

    Together they are a basis of all relations. Each is zero where the others end.
    """
    echelon: list[tuple[int, list[Polynomial]]] = []
    for count, vector in enumerate(vectors):
        size = len(vector)
        row = [*vector, *[form.zero] * count, form.one]
        for place, earlier in echelon:
            if row[place]:
                row = _eliminated(form, row, row[place], earlier, earlier[place])
        if places := [j for j in range(size) if row[j]]:
            echelon.append((min(places, key=lambda j: _weight(row[j])), row))
        else:
            yield row[size:]


def all_relations(
    form: FractionFreeRing, vectors: Sequence[Sequence[Scalar | Polynomial]]
) -> list[list[Scalar]]:
    """
    The relations of :func:`relations` among finitely many vectors of scalars, as scalars.

    It takes one coordinate after another, the smallest first. Those that add no condition then cost
    little, which matters with several parameters.
    """
    basis = [[form.zero] * count + [form.one] for count in range(len(vectors))]
    rows = [[form.ring(c) for c in row] for row in zip(*vectors)]
    for row in sorted(rows, key=lambda row: sum(p.number_of_terms() for p in row)):
        values = [sum((a * b for a, b in zip(relation, row) if a), form.zero) for relation in basis]
        if (place := next((j for j, value in enumerate(values) if value), None)) is not None:
            pivot, unit = basis.pop(place), values.pop(place)
            basis = [
                _eliminated(form, relation, value, pivot, unit) if value else relation
                for relation, value in zip(basis, values)
            ]
    return [[form.coefficient(c, 0) for c in relation] for relation in basis]


def _eliminated(
    form: FractionFreeRing,
    row: list[Polynomial],
    value: Polynomial,
    pivot: list[Polynomial],
    unit: Polynomial,
) -> list[Polynomial]:
    """The least multiple of ``unit * row - value * pivot``, where the pivot may be shorter."""
    common = value.gcd(unit)
    keep, drop = unit // common, value // common
    head = [keep * x - drop * y for x, y in zip(row, pivot)]
    return form.cancel(head + [keep * x for x in row[len(pivot) :]])


def _weight(polynomial: Polynomial) -> tuple[int, int]:
    return polynomial.degree(), polynomial.number_of_terms()
