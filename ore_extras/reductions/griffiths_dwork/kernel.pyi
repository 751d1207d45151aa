from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from ...protocols import Array, IntegerArray
from .record import Indices, Record

BYTES_PER_ENTRY: int

class Elimination:
    use_starts: IntegerArray
    column_starts: IntegerArray
    pivots: Indices
    uses: Indices
    columns: Indices
    count: int
    width: int
    effort: int
    def __init__(self, prime: int, check_size: Callable[[int], None]) -> None: ...
    def add_columns(self, count: int) -> None: ...
    def add_rows(
        self, places: Indices, terms: Array, weights: Array, rows: IntegerArray
    ) -> IntegerArray: ...
    def add_result(self, columns: Indices, entries: Array) -> tuple[int, list[int]]: ...
    def needed_for(self, results: list[int]) -> NDArray[np.bool_]: ...

def replay(record: Record, prime: int, inputs: Array, unwind: bool) -> Array: ...
