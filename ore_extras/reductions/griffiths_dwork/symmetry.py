"""
Monomial substitutions that leave an integrand as it is.

A fraction and its image under such a substitution may be identified: a relation that holds after
that becomes a true one when it is averaged over the group. The substitutions may scale the variables
by powers of ``t``. They are found as in [BDPRS2014]_. Floats guide the search; each find is checked
exactly.
"""

from collections.abc import Iterator

import numpy as np
from sage.all import QQ, ZZ, matrix

from ...protocols import Array, Flat, IntegerArray
from ..thresholds import SYMMETRY_NODES
from .integrand import Configuration


class Symmetry:
    """
    Generators of a group that permutes the terms of the factors, and those of the numerator.

    The fractions ``t^height(p) * [p]`` are the same along an orbit.
    """

    def __init__(self, configuration: Configuration) -> None:
        self._configuration = configuration
        self._points = np.vstack([configuration.generators, configuration.points])
        coefficients = configuration.coefficients + configuration.numerator
        t, count = configuration.ring.gen(0), len(configuration.generators)
        self._valuations = np.array([min(e[0] for e in c.exponents()) for c in coefficients])
        self._pivots = list(configuration.basis.pivots())
        chart = self._points[:, self._pivots].astype(float)
        self._height = np.linalg.lstsq(chart, self._valuations, rcond=None)[0]
        self._frame = np.linalg.qr(chart)[0]
        self._residuals = self._valuations - chart @ self._height
        self._lengths = (self._frame**2).sum(axis=1)
        names: dict[tuple[bool, Flat], int] = {}
        self._labels = np.array(
            [
                names.setdefault((i < count, c // t ** int(v)), len(names))
                for i, (c, v) in enumerate(zip(coefficients, self._valuations))
            ]
        )
        self._places = {key: i for i, key in enumerate(self._keys(self._points))}
        self._nodes = 0
        self._maps: list[tuple[IntegerArray, int]] = []
        if len(set(self._labels[:count])) < count:
            self._basis = list(matrix(ZZ, configuration.generators.T.tolist()).pivots())
            self._search()

    def __bool__(self) -> bool:
        return bool(self._maps)

    def images(self, points: IntegerArray) -> Iterator[IntegerArray]:
        """The images of the rows of ``points`` under each generator of the group."""
        return (points[:, self._pivots] @ linear // divisor for linear, divisor in self._maps)

    def heights(self, points: IntegerArray) -> Array:
        """Floats whose differences along an orbit are integers."""
        return points[:, self._pivots] @ self._height

    def _keys(self, points: IntegerArray) -> list[tuple[int, ...]]:
        return list(map(tuple, np.column_stack([points, self._labels]).tolist()))

    def _search(self) -> None:
        """Walk up the chain of the stabilizers of the basis, and extend each orbit."""
        permutations: list[list[int]] = []
        for depth in reversed(range(len(self._basis))):
            fixed, orbit = self._basis[:depth], {self._basis[depth]}
            for image in self._candidates(fixed):
                if image not in orbit and (found := self._complete([*fixed, image])) is not None:
                    permutations.append(found)
                    while more := {p[i] for p in permutations for i in orbit} - orbit:
                        orbit |= more

    def _candidates(self, images: list[int]) -> list[int]:
        """Where the next point of the basis may go, when those before it go to ``images``."""
        source, frame = self._basis[len(images)], self._frame
        products = frame @ frame[images].T - frame[source] @ frame[self._basis[: len(images)]].T
        errors = abs(products).sum(axis=1) + abs(self._lengths - self._lengths[source])
        errors += abs(self._residuals - self._residuals[source])
        return np.flatnonzero((errors < 1e-7) & (self._labels == self._labels[source])).tolist()

    def _complete(self, images: list[int]) -> list[int] | None:
        if len(images) == len(self._basis):
            return self._confirm(images)
        for image in self._candidates(images):
            self._nodes += 1
            if self._nodes > SYMMETRY_NODES:
                break
            if (found := self._complete([*images, image])) is not None:
                return found
        return None

    def _confirm(self, images: list[int]) -> list[int] | None:
        """Keep the linear map with these images of the basis, if it is a symmetry."""
        chart = self._points[:, self._pivots]
        raised = np.column_stack([self._points, self._valuations])
        targets = raised[images]
        targets[:, -1] -= self._valuations[self._basis]
        solution = matrix(QQ, chart[self._basis].tolist()).inverse() * matrix(targets.tolist())
        divisor = int(solution.denominator())
        if (solution * divisor).height() >= 2**31:
            return None
        linear = np.array([int(c * divisor) for c in solution.list()]).reshape(targets.shape)
        moved, remainders = np.divmod(chart @ linear, divisor)
        found = [self._places.get(key, -1) for key in self._keys(moved[:, :-1])]
        if remainders.any() or sorted(found) != list(range(len(found))):
            return None
        count, regular = self._configuration.factor_count, self._configuration.regular
        if (self._valuations[found] - self._valuations != moved[:, -1]).any() or any(
            sorted(moved[:, part].T.tolist()) != sorted(self._points[:, part].T.tolist())
            for part in (list(range(count)), regular)
        ):
            return None
        self._maps.append((linear[:, :-1], divisor))
        return found
