from collections.abc import Callable
from types import CodeType
from typing import TypeVar

_Result = TypeVar("_Result")

uninterruptible: set[CodeType]

def is_outermost() -> bool: ...
def call_holding_signals(
    function: Callable[..., _Result], arguments: tuple[object, ...], keywords: dict[str, object]
) -> _Result: ...
