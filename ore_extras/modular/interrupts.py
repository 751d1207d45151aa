"""The ways in which the work for one prime ends early."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager


class Unlucky(ArithmeticError):
    """Something vanishes at this prime or point that does not vanish in general."""


class Cancelled(Exception):
    """Nobody waits for this work any more."""


class _State(threading.local):
    is_cancelled: Callable[[], bool] | None = None


_state = _State()


@contextmanager
def cancelled_when(condition: Callable[[], bool]) -> Iterator[None]:
    """In this context, :func:`check_interrupt` raises ``Cancelled`` once the condition holds."""
    earlier, _state.is_cancelled = _state.is_cancelled, condition
    try:
        yield
    finally:
        _state.is_cancelled = earlier


def check_interrupt() -> None:
    """Kernels call this between chunks. The call itself lets Ctrl-C through."""
    if _state.is_cancelled is not None and _state.is_cancelled():
        raise Cancelled
