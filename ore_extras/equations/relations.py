"""Linear relations among vectors of polynomials, without fractions."""

from collections.abc import Iterable, Iterator
from typing import Any

from .integral import Integral


def relations(form: Integral, vectors: Iterable[list[Any]]) -> Iterator[list[Any]]:
    """
    For each vector that depends on the earlier ones, a relation that ends at its place.

    Together they are a basis of all relations. Each is zero where the others end.
    """
    echelon: list[tuple[int, list[Any]]] = []
    for count, vector in enumerate(vectors):
        size = len(vector)
        row = [*vector, *[form.zero] * count, form.one]
        for place, earlier in echelon:
            if row[place]:
                common = row[place].gcd(earlier[place])
                keep, drop = earlier[place] // common, row[place] // common
                head = [keep * x - drop * y for x, y in zip(row, earlier)]
                row = form.cancel(head + [keep * x for x in row[len(earlier) :]])
        if places := [j for j in range(size) if row[j]]:
            echelon.append((min(places, key=lambda j: _weight(row[j])), row))
        else:
            yield row[size:]


def _weight(polynomial: Any) -> tuple[int, int]:
    return polynomial.degree(), polynomial.number_of_terms()
