"""Linear relations over the fraction field of a flat ring, computed with polynomials."""

from collections.abc import Hashable, Iterable, Mapping
from typing import Any, TypeVar

from ..protocols import Constant, Flat, FlatFraction, FlatRing
from .products import product

_Key = TypeVar("_Key", bound=Hashable)
# ``(True, key)`` for a coordinate, and ``(False, i)`` for the multiple of the vector ``i``.
_Place = tuple[bool, Hashable]


def common_denominator(
    values: Iterable[Flat | Constant], ring: FlatRing
) -> tuple[list[Flat], Flat]:
    """The numerators over the least common denominator, and that."""
    field = ring.fraction_field()
    fractions = [field(f) for f in values]
    common = ring.one()
    for denominator in dict.fromkeys(f.denominator() for f in fractions):
        if not denominator.is_constant():
            common *= denominator // denominator.gcd(common)
    return [f.numerator() * (common // f.denominator()) for f in fractions], common


def cleared_row(vector: Mapping[_Key, Any], ring: FlatRing) -> tuple[dict[Hashable, Flat], Flat]:
    """The nonzero numerators of a vector of polynomials or fractions, and their denominator."""
    numerators, denominator = list(vector.values()), ring.one()
    if any(entry.parent() is not ring for entry in numerators):
        numerators, denominator = common_denominator(numerators, ring)
    return {key: p for key, p in zip(vector, numerators) if p}, denominator


def _without_content(row: dict[_Key, Flat]) -> dict[_Key, Flat]:
    """A sparse vector of polynomials divided by their gcd and by a leading coefficient."""
    entries = sorted(row.values(), key=lambda p: p.number_of_terms())
    common = entries[0]
    for entry in entries[1:]:
        if common.is_constant():
            break
        common = common.gcd(entry)
    common *= entries[0].lc() / common.lc()
    return {key: entry // common for key, entry in row.items()}


class Echelon:
    """Takes sparse vectors one by one, and tells when one depends on those that were kept."""

    def __init__(self, ring: FlatRing) -> None:
        self.ring = ring
        self._rows: list[tuple[_Place, dict[_Place, Flat]]] = []

    def __len__(self) -> int:
        return len(self._rows)

    @property
    def size(self) -> int:
        """The number of terms in the last row."""
        return sum(p.number_of_terms() for _, row in self._rows[-1:] for p in row.values())

    def add(
        self, vector: Mapping[_Key, Flat | FlatFraction], keep: bool = True
    ) -> list[Flat] | None:
        """
        Return a relation; or else keep the vector, if asked to.

        Its coefficients are polynomials: one for each vector kept, and a nonzero one for this.
        """
        count = len(self._rows)
        numerators, denominator = cleared_row(vector, self.ring)
        row: dict[_Place, Flat] = {(True, key): entry for key, entry in numerators.items()}
        row[False, count] = denominator
        for pivot, reducer in self._rows:
            if pivot in row:
                common = row[pivot].gcd(reducer[pivot])
                ours, theirs = reducer[pivot] // common, row[pivot] // common
                row = {key: product(ours, entry) for key, entry in row.items()}
                for key, entry in reducer.items():
                    row[key] = row.get(key, 0) - product(theirs, entry)
                row = _without_content({key: entry for key, entry in row.items() if entry})
        places = [key for key in row if key[0]]
        if not places:
            return [row.get((False, i), self.ring.zero()) for i in range(count + 1)]
        if keep:
            self._rows.append((min(places, key=lambda key: row[key].number_of_terms()), row))
        return None
