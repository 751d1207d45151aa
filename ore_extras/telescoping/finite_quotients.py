"""
Quotients that another quotient can be taken of: their bases are finite, and their matrices exact.

The reduction is recorded, which already shows the rank. The matrices are interpolated modulo primes
when they are first read. They are checked only on request.
"""

from collections.abc import Callable, Hashable
from functools import cache
from typing import cast

from ..algebra.generators import Generator
from ..algebra.modules import Module, Vector, collect, combination
from ..fields.dependence import suits_modular, used_ring
from ..fields.factored import Factored
from ..limits import check_limit
from ..modular.reconstruction import reconstruct
from ..modular.terms import by_names
from ..protocols import FlatRing
from ..reductions.arithmetic import Arithmetic, Exact, Recording, recorded
from ..reductions.normal_form import Remainder
from ..reductions.partial_fractions import Key
from .existence import escapes
from .preimages import find_antiderivative
from .quotients import QuotientModule, image_of_key, reduced_vector


class EscapingPole(Exception):
    """Its arguments are a pole, the generator modulo which it stays, and one that keeps moving it."""


class FiniteQuotient(QuotientModule):
    """
    ``basis`` has the keys that the other generators reach from ``vector``.

    Raises :class:`EscapingPole` if there is no end to them. The blocks are whole, so that a pole of a
    normal form is one of the function that it stands for, and not one of a cyclic vector.
    """

    _has_whole_blocks = True

    def __init__(self, source: Module, inner: Generator, function: Vector) -> None:
        super().__init__(source, inner, function)
        self._origin, self._function = source, function
        self._outers = self._source.others(inner)
        functions = [c for block in self.blocks for c in (*block.data(), *block.start.values())]
        data = [p for c in functions for p in c.polynomials()]
        ring = used_ring(self._outers[0].variable, data, self.inner.variable)
        self._made_exact: Callable[[list[Remainder]], list[Vector]]

        def record(recording: Recording) -> None:
            self._reduce(recording)
            self._made_exact = lambda rows: self._interpolated(rows, recording, ring)

        if suits_modular(ring):
            recorded(record, self._flat, ring, data)
        else:
            self._reduce(Exact(self._flat))
            self._made_exact = lambda rows: [*map(self._factored, rows)]
        self._matrix = cache(lambda d: dict(zip(self.basis, self._made_exact(self._remainders[d]))))

    def verify(self) -> bool:
        """
        Whether ``vector`` and each row are the classes that they claim to be, checked exactly.

        That proves all relations at once, and by antiderivatives far smaller than their certificates.
        """
        one = Factored(self._ring.one())
        for key in self.basis:
            parts = self._lifted({key: one})
            for d in self._outers:
                images = [block.module.apply(d, part) for block, part in zip(self.blocks, parts)]
                image = self._origin.apply(d, self._in_origin(parts))
                if not self._has_class(image, images, self.matrices[d][key]):
                    return False
        return self._has_class(self._function, self._starts, self.vector)

    def _has_class(self, function: Vector, parts: list[Vector], vector: Vector) -> bool:
        """For a function of the source, which has these parts in the blocks."""
        lifted = self._lifted(vector)
        taken = [
            find_antiderivative(block, combination([1, -1], both)) or {}
            for block, *both in zip(self.blocks, parts, lifted)
        ]
        derivative = self._origin.telescoped(self.inner, self._in_origin(taken))
        return not combination([-1, 1, 1], [function, derivative, self._in_origin(lifted)])

    def _in_origin(self, parts: list[Vector]) -> Vector:
        vectors = (block.in_origin(part, self._source) for block, part in zip(self.blocks, parts))
        return collect((key, c.in_ring(self._ring)) for v in vectors for key, c in v.items())

    def _reduce(self, arithmetic: Arithmetic) -> None:
        self._reducers = [block.reducer(arithmetic) for block in self.blocks]
        self._start = reduced_vector(self._reducers, self._starts)
        self.basis = list(self._start)
        self._remainders = {d: list[Remainder]() for d in self._outers}
        for key in self.basis:
            check_limit("order", len(self.basis), "the dimension of the space of normal forms")
            self._check_poles(key)
            for d, rows in self._remainders.items():
                rows.append(image_of_key(self._reducers, d, key))
                self.basis += [new for new in rows[-1] if new not in self.basis]

    def _check_poles(self, key: Key) -> None:
        (function,) = self._reducers[key[0]].lift(key[1:]).values()
        for pole in function.poles():
            for d in self._outers:
                if escapes(pole, self.inner, d):
                    raise EscapingPole(pole, self.inner, d)

    def _interpolated(
        self, rows: list[Remainder], recording: Recording, ring: FlatRing
    ) -> list[Vector]:
        if not any(rows):
            return [{} for _ in rows]
        box = recording.compile([c for row in rows for c in row.values()])
        numerators, denominator = reconstruct(box, ring)
        scale = Factored(by_names(self._ring, denominator)) ** -1
        entries = ((scale * by_names(self._ring, p)).cancelled() for p in numerators)
        return [dict(zip(row, entries)) for row in rows]

    def _coordinates(self) -> Vector:
        return self._made_exact([self._start])[0]

    def _row(self, generator: Generator, key: Hashable) -> Vector:
        return self._matrix(generator)[cast(Key, key)]
