"""The steps of an elimination that some results need, as plain arrays."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ...protocols import Array, IntegerArray

# The multiplications at each point between two looks for Ctrl-C.
EFFORT_BETWEEN_PAUSES = 10**7


@dataclass(frozen=True)
class Record:
    """
    What ``kernel.replay`` runs; the arrays are those of ``Steps`` in ``rows.h``.

    The results are the last steps. ``pauses`` cuts the steps into short runs, and ``effort`` is the
    number of multiplications at one point. The basis has the first of the ``width`` columns.
    """

    width: int
    effort: int
    pauses: list[int]
    pivots: Any
    entry_starts: IntegerArray
    entry_columns: Any
    entry_inputs: Any
    entry_weights: Array
    use_starts: IntegerArray
    uses: Any
    column_starts: IntegerArray
    columns: Any


def make_record(
    elimination: Any, steps: IntegerArray, basis: list[int], entries: list[Any]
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


def _starts(counts: Any) -> IntegerArray:
    starts = np.zeros(len(counts) + 1, dtype=np.int64)
    np.cumsum(counts, out=starts[1:])
    return starts


def _slices(starts: IntegerArray, items: Any, chosen: IntegerArray) -> tuple[IntegerArray, Any]:
    """The ``chosen`` ones, in increasing order, of the slices of ``items`` between the ``starts``."""
    counts = np.diff(starts[: chosen[-1] + 2])
    marks = np.zeros(len(counts), dtype=bool)
    marks[chosen] = True
    return _starts(counts[chosen]), items[: counts.sum()][np.repeat(marks, counts)]
