"""
Checks of the rules of a representation, which the tests switch on.

A class states its rules in its docstring, and asserts them in ``_check_rules``. While the checks are
off they cost nothing.
"""

from functools import wraps
from typing import Protocol, TypeVar


class _HasRules(Protocol):
    def _check_rules(self) -> None: ...


_Class = TypeVar("_Class", bound=type[_HasRules])
_unchecked: list[type[_HasRules]] = []


def has_rules(cls: _Class) -> _Class:
    """Marks a class whose rules hold once ``__init__`` has run."""
    _unchecked.append(cls)
    return cls


def switch_on() -> None:
    while _unchecked:
        _check_each_instance(_unchecked.pop())


def _check_each_instance(cls: type[_HasRules]) -> None:
    initialize = cls.__init__

    @wraps(initialize)
    def checked(self: _HasRules, *arguments: object, **keywords: object) -> None:
        initialize(self, *arguments, **keywords)
        cls._check_rules(self)

    cls.__init__ = checked  # type: ignore[assignment, method-assign]
