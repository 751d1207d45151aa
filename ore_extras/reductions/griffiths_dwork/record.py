"""The steps of an elimination that some results need, as plain arrays."""

from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ...invariants import has_rules
from ...protocols import Array, IntegerArray
from ..thresholds import EFFORT_BETWEEN_PAUSES
from .kernel import Elimination

# The numbers of columns, steps or inputs.
Indices: TypeAlias = NDArray[np.int32]


@has_rules
@dataclass(frozen=True)
class Record:
    """
    What ``kernel.replay`` runs; the arrays are those of ``Steps`` in ``rows.h``.

    The results are the last steps. ``pauses`` cuts the steps into short runs, and ``effort`` is the
    number of multiplications at one point. The basis has the first of the ``width`` columns.

    The kernel checks nothing: the arrays are contiguous and have exactly these types, and each array
    of starts has an entry for each step, and then the length of what it cuts.
    """

    width: int
    effort: int
    pauses: list[int]
    pivots: Indices
    entry_starts: IntegerArray
    entry_columns: Indices
    entry_inputs: Indices
    entry_weights: Array
    use_starts: IntegerArray
    uses: Indices
    column_starts: IntegerArray
    columns: Indices

    def _check_rules(self) -> None:
        starts = self.entry_starts, self.use_starts, self.column_starts
        items = self.entry_columns, self.uses, self.columns
        for cuts, indices in zip(starts, items):
            assert len(cuts) == len(self.pivots) + 1 and cuts[-1] == len(indices)
        assert len(self.entry_columns) == len(self.entry_inputs) == len(self.entry_weights)
        assert all(_is_plain(array, np.int64) for array in starts)
        assert all(_is_plain(a, np.int32) for a in (*items, self.pivots, self.entry_inputs))
        assert _is_plain(self.entry_weights, np.float64)


def _is_plain(array: NDArray[np.generic], kind: type) -> bool:
    return array.dtype == kind and array.flags.c_contiguous


def make_record(
    elimination: Elimination, steps: IntegerArray, basis: list[int], entries: list[NDArray[Any]]
) -> Record:
    """
    The record of these ``steps``, for which ``entries`` has four arrays: how many entries each step
    loads, and their columns, inputs and weights.

    Columns that are neither pivots nor in the ``basis`` cancel in the results, and are left out.
    """
    pivots = elimination.pivots[steps]
    kept = np.append(np.array(basis, dtype=int), pivots[pivots >= 0])
    places = np.full(elimination.width + 1, -1, dtype=np.int32)
    places[kept] = np.arange(len(kept))
    numbers = np.zeros(elimination.count, dtype=np.int32)
    numbers[steps] = np.arange(len(steps))

    use_starts, uses = _slices(elimination.use_starts, elimination.uses, steps)
    uses = numbers[uses]
    column_starts, columns = _slices(elimination.column_starts, elimination.columns, steps)
    columns = places[columns]
    column_starts = _starts(columns >= 0)[column_starts]
    counts, entry_columns, inputs, weights = entries
    loaded = (places[entry_columns] >= 0) & (weights != 0)
    entry_starts = _starts(loaded)[_starts(counts)]

    efforts = _starts(np.diff(column_starts)[uses])[use_starts] + entry_starts + column_starts
    pauses = np.flatnonzero(np.diff(efforts[:-1] // EFFORT_BETWEEN_PAUSES, prepend=-1))
    return Record(
        len(kept),
        int(efforts[-1]),
        [*pauses.tolist(), len(steps)],
        places[pivots],
        entry_starts,
        places[entry_columns[loaded]],
        inputs[loaded].astype(np.int32),
        weights[loaded].astype(float),
        use_starts,
        uses,
        column_starts,
        columns[columns >= 0],
    )


def _starts(counts: IntegerArray | NDArray[np.bool_]) -> IntegerArray:
    starts = np.zeros(len(counts) + 1, dtype=np.int64)
    np.cumsum(counts, out=starts[1:])
    return starts


def _slices(
    starts: IntegerArray, items: Indices, chosen: IntegerArray
) -> tuple[IntegerArray, Indices]:
    """The ``chosen`` ones, in increasing order, of the slices of ``items`` between the ``starts``."""
    counts = np.diff(starts[: chosen[-1] + 2])
    marks = np.zeros(len(counts), dtype=bool)
    marks[chosen] = True
    return _starts(counts[chosen]), items[: counts.sum()][np.repeat(marks, counts)]
