"""The wrapper of the public functions and methods."""

from collections.abc import Callable, Iterable, Iterator
from functools import wraps
from types import FunctionType, GeneratorType
from typing import ParamSpec, TypeVar

from sage.all import pari
from sage.misc.randstate import current_randstate, randstate

from . import signals

_Arguments = ParamSpec("_Arguments")
_Result = TypeVar("_Result")


def guarded(function: Callable[_Arguments, _Result]) -> Callable[_Arguments, _Result]:
    """The function, with signals held and without drawing on the session's random numbers."""

    def isolated(*arguments: _Arguments.args, **keywords: _Arguments.kwargs) -> _Result:
        session, pari_state = current_randstate(), pari.getrand()
        own = [_drawing_on(session, a) if type(a) is GeneratorType else a for a in arguments]
        try:
            with randstate(0):
                return function(*own, **keywords)  # type: ignore[arg-type, call-arg]
        finally:
            pari.setrand(pari_state)
            # A traceback would keep it, and PARI objects must not be collected within a call of Sage.
            del pari_state

    @wraps(function)
    def call(*arguments: _Arguments.args, **keywords: _Arguments.kwargs) -> _Result:
        if signals.is_outermost():
            return signals.call_holding_signals(isolated, arguments, keywords)
        return function(*arguments, **keywords)

    return call


def uninterruptible(function: Callable[_Arguments, _Result]) -> Callable[_Arguments, _Result]:
    """Marks a callback from which Sage cannot take an exception."""
    signals.uninterruptible.add(function.__code__)
    return function


def guard_methods(public_class: type) -> None:
    """Guard the class's own methods that users or Sage call: ``name``, ``_name_`` and ``__name__``."""
    for name, member in list(vars(public_class).items()):
        is_private = name.startswith("_") and not name.endswith("_")
        if isinstance(member, FunctionType) and not is_private and name != "__init__":
            setattr(public_class, name, guarded(member))


def _drawing_on(session: randstate, items: Iterable[_Result]) -> Iterator[_Result]:
    """A user's generator runs inside the call, and may want the user's random numbers."""
    iterator = iter(items)
    while True:
        with session:
            try:
                item = next(iterator)
            except StopIteration:
                return
        yield item
