"""A recorded reduction as a black box."""

import numpy as np

from ...fields.images import black_box
from ...limits import check_limit
from ...protocols import Array, FlatRing
from .kernel import BYTES_PER_ENTRY, replay
from .learning import Closure


class Box:
    """
    Gives the coordinates of the integrand in the basis, and then those of the basis's derivatives.

    With ``shares`` it gives instead, for each of these fractions, the multiple of each relation that
    its reduction adds to it.
    """

    def __init__(self, closure: Closure, ring: FlatRing, shares: bool = False) -> None:
        self.record, self.dimension, self.shares = closure.record, len(closure.basis), shares
        self.program = black_box(closure.functions, ring)
        record = self.record
        size = len(record.columns) + record.width
        size += len(record.uses) + 2 * (self.dimension + 2) * len(record.pivots) if shares else 0
        size *= BYTES_PER_ENTRY
        check_limit("memory", size, "the size in bytes of the replay of the reduction")
        starts = record.column_starts[-self.dimension - 2 :]
        results = np.repeat(np.arange(self.dimension + 1), np.diff(starts))
        self.places = results * self.dimension + record.columns[starts[0] :]

    def __call__(self, prime: int, points: Array) -> Array:
        inputs = self.program(prime, np.ascontiguousarray(points))
        outputs = replay(self.record, prime, inputs, self.shares)
        count, results = points.shape[1], self.dimension + 1
        if self.shares:
            shares = outputs[len(self.places) :].reshape(results, -1, count)
            return np.ascontiguousarray(shares[:, :-results].reshape(-1, count))
        values = np.zeros((results * self.dimension, count))
        values[self.places] = outputs
        return values
