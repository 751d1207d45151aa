from collections.abc import Sequence

from ...protocols import Integer

_Integers = Sequence[Integer | int]

class SummingRecurrence:
    lags: int
    width: int
    def __init__(
        self,
        denominator: _Integers,
        entries: Sequence[tuple[int, int, int, _Integers]],
        lags: int,
        width: int,
    ) -> None: ...
    def rounded(
        self, windows: Sequence[_Integers], first: int, count: int
    ) -> tuple[int, list[list[int]]]: ...
    def exact(
        self, first: int, stop: int, count: int
    ) -> tuple[int, list[list[int]], list[list[int]]]: ...
