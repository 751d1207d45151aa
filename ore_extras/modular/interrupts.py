"""The two ways in which the work for one prime ends early."""

import threading

_local = threading.local()


class Unlucky(ArithmeticError):
    """Something vanishes at this prime or point that does not vanish in general."""


class Cancelled(Exception):
    """Nobody waits for this work any more."""


def cancel_with(event: threading.Event) -> None:
    """From now on, :func:`check_interrupt` stops this thread once the event is set."""
    _local.event = event


def check_interrupt() -> None:
    """Kernels call this between chunks. In the main thread, the call itself lets Ctrl-C through."""
    event = getattr(_local, "event", None)
    if event is not None and event.is_set():
        raise Cancelled
