"""
Reduction of vectors of rational functions modulo ``g -> g' + g A``, without a cyclic vector.

The equation of a product of special functions has huge apparent singularities, and its system has none.
Given how large a pole of ``g`` can matter, the reduction is banded linear algebra, at each pole and then
at infinity. A row of coordinates is stored as a polynomial, so that its operations are fast.
"""

from collections.abc import Iterable
from typing import cast

from ..algebra.modules import Images
from ..fields.factored import Factored
from ..protocols import Flat
from .arithmetic import Arithmetic, Coefficient, Dense
from .normal_form import Remainder
from .partial_fractions import POLYNOMIAL, Embedded, PartialFractions, Parts, Pole
from .pole_bounds import Bound, Matrix, pole_bound


def cleared_system(matrix: Images, one: Factored) -> tuple[Factored, Matrix]:
    """For keys 0, 1, ...: polynomial ``(q, B)`` such that the image of ``q g`` is ``q g' + g B``."""
    poles: dict[Flat, int] = {}
    for entry in (entry for row in matrix.values() for entry in row.values()):
        poles |= {p: max(order, poles.get(p, 0)) for p, order in entry.poles().items()}
    q = Factored(one.numerator, poles)
    slope, zero = q.top().derivative(one.ring.gen(0)), one.ring.zero()
    cleared = {(i, j): (q * entry).top() for i, row in matrix.items() for j, entry in row.items()}
    cleared |= {(i, i): cleared.get((i, i), zero) + slope for i in matrix}
    return q, cast(Matrix, {place: entry for place, entry in cleared.items() if entry})


class _RowsByDegree:
    """Rows by their degree, which is at least ``floor``, each with the combination that it came from."""

    def __init__(self, floor: int) -> None:
        self.floor, self.reach = floor, 0
        self.rows: dict[int, tuple[Dense, Dense]] = {}

    def add(self, row: Dense, source: Dense) -> tuple[Dense, Dense] | None:
        """Keep the row, or return what is left of it below the floor."""
        while (degree := row.degree()) >= self.floor:
            if degree not in self.rows:
                scale = ~row[degree]
                self.rows[degree] = row * scale, source * scale
                return None
            scale, (other, other_source) = row[degree], self.rows[degree]
            row, source = row - other * scale, source - other_source * scale
        return row, source

    def reduce(self, row: Dense, source: Dense) -> tuple[dict[int, Coefficient], Dense, Dense]:
        """The entries that stay, the rest below the floor, and ``source`` plus what was taken away."""
        staying = {}
        while (degree := row.degree()) >= self.floor:
            scale = row[degree]
            if degree in self.rows:
                other, other_source = self.rows[degree]
                row, source = row - other * scale, source + other_source * scale
            else:
                staying[degree - self.floor] = scale
                row -= (row**0 * scale).shift(degree)
        return staying, row, source


class SystemNormalForm:
    """A key is that of a scalar normal form, followed by the component."""

    def __init__(
        self, arithmetic: Arithmetic, matrix: Images, keeps_preimages: bool = False
    ) -> None:
        self.arithmetic, self.size, self.keeps_preimages = arithmetic, len(matrix), keeps_preimages
        self.fractions = PartialFractions(arithmetic)
        scale, cleared = cleared_system(matrix, Factored(arithmetic.flat.one()))
        leading = scale.top()
        self._leading = arithmetic.embed(leading)
        self._rows = [
            {j: arithmetic.embed(entry) for (row, j), entry in cleared.items() if row == i}
            for i in range(self.size)
        ]
        # The image of a proper fraction has a polynomial part of bounded degree.
        self._floor = self.size * max(p.degrees()[0] for p in (leading, *cleared.values()))
        singular = [self.fractions.pole(p) for p in scale.factors if p.degrees()[0]]
        self._bounds: dict[Pole | None, Bound] = {
            pole: pole_bound(self.size, leading, cleared, pole.flat if pole else None)
            for pole in (None, *singular)
        }
        self._echelons: dict[Pole | None, _RowsByDegree] = {None: _RowsByDegree(0)}
        self._echelons[None].reach = -1
        self._generators: list[tuple[int, Pole | None, int, int]] = []
        for pole in singular:
            self._echelon(pole, 0)

    def _interleaved(self, components: Iterable[tuple[int, Dense]]) -> Dense:
        entries = {i * self.size + c: v for c, p in components for i, v in enumerate(p.list())}
        zero = self.arithmetic.zero[0]
        return self.arithmetic.polynomial(
            [entries.get(i, zero) for i in range(1 + max(entries, default=0))]
        )

    def _polar_row(self, pole: Pole, fractions: dict[int, tuple[Dense, int]]) -> Dense:
        """For fractions ``numerator / pole^order``, by component."""
        digits, whole = [], []
        for component, (numerator, order) in fractions.items():
            stacked = self.arithmetic.zero
            for s in range(order, 0, -1):
                numerator, digit = numerator.quo_rem(pole.prime)
                stacked += digit.shift((s - 1) * pole.degree)
            digits.append((component, stacked))
            whole.append((component, numerator))
        return self._interleaved(digits).shift(self._floor) + self._interleaved(whole)

    def _image(
        self, component: int, pole: Pole | None, order: int, exponent: int
    ) -> tuple[Dense, Dense]:
        """The row of the image of ``x^exponent / pole^order`` in one component, and its source."""
        one, source = self.arithmetic.one, self.arithmetic.zero
        if self.keeps_preimages:
            source = one.shift(len(self._generators))
            self._generators.append((component, pole, order, exponent))
        power, prime = one.shift(exponent), pole.prime if pole else one
        images = {j: (entry * prime).shift(exponent) for j, entry in self._rows[component].items()}
        slope = (power.derivative() * prime - power * prime.derivative() * order) * self._leading
        images[component] = images[component] + slope if component in images else slope
        if pole is None:
            return self._interleaved(images.items()), source
        return self._polar_row(pole, {j: (a, order + 1) for j, a in images.items()}), source

    def _echelon(self, pole: Pole | None, order: int) -> _RowsByDegree:
        """With all the images that can reduce a pole of this order."""
        echelon = self._echelons.setdefault(pole, _RowsByDegree(self._floor))
        while echelon.reach < self._bounds.get(pole, Bound(0, -1))(order):
            echelon.reach += 1
            places = (
                [(echelon.reach, i) for i in range(pole.degree)] if pole else [(0, echelon.reach)]
            )
            for place in places:
                for component in range(self.size):
                    left = echelon.add(*self._image(component, pole, *place))
                    if left is not None and pole:
                        self._echelon(None, left[0].degree() // self.size).add(*left)
        return echelon

    def reduce(self, vector: list[Parts]) -> tuple[Remainder, Dense]:
        """The remainder, and what :meth:`preimage` takes."""
        remainder: Remainder = {}
        polynomial = self._interleaved(enumerate(parts.polynomial for parts in vector))
        source = self.arithmetic.zero
        for pole in dict.fromkeys(pole for parts in vector for pole in parts.polar):
            fractions = {
                c: parts.polar[pole] for c, parts in enumerate(vector) if pole in parts.polar
            }
            echelon = self._echelon(pole, max(order for _, order in fractions.values()))
            staying, rest, source = echelon.reduce(self._polar_row(pole, fractions), source)
            polynomial += rest
            for index, value in staying.items():
                order, exponent = divmod(index // self.size, pole.degree)
                remainder[pole.number, order + 1, exponent, index % self.size] = value
        echelon = self._echelon(None, polynomial.degree() // self.size)
        staying, _, source = echelon.reduce(polynomial, source)
        return remainder | {
            (POLYNOMIAL, 0, *divmod(i, self.size)): v for i, v in staying.items()
        }, source

    def preimage(self, source: Dense) -> list[Parts]:
        """The ``g`` for which the image of ``q g`` was taken away; see :func:`cleared_system`."""
        vector = [Parts(self.arithmetic.zero) for _ in range(self.size)]
        for (component, pole, order, exponent), c in zip(self._generators, source.list()):
            numerator = self.arithmetic.one.shift(exponent) * c
            self.fractions.add(vector[component], Embedded.of(numerator, pole, order))
        return vector
