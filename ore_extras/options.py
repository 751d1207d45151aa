"""How long computations are run. No option changes an answer."""

import os
from collections.abc import Callable, Hashable
from concurrent.futures import Executor
from dataclasses import dataclass
from numbers import Integral

from .errors import InputError


def _is_executor(value: object) -> bool:
    return callable(getattr(value, "submit", None)) and not isinstance(value, type)


def _is_path(value: object) -> bool:
    path = value.__fspath__() if isinstance(value, os.PathLike) else value
    return isinstance(path, str) and "\0" not in path


_KINDS: dict[str, tuple[str, Callable[[object], bool]]] = {
    "workers": ("a positive integer", lambda value: isinstance(value, Integral) and int(value) > 0),
    "executor": ("an Executor", _is_executor),
    "checkpoints": ("the path of a folder", _is_path),
    "progress": ("True, False", lambda value: isinstance(value, Hashable) and value in {0, 1}),
}


@dataclass(slots=True)
class Options:
    """
    The type of ``options``. To set an option, assign to it.

    - ``workers``: the number of primes that a long run treats at once; by default, one for each core.
    - ``executor``: a ``concurrent.futures.Executor`` that runs those primes in place of forks.
    - ``checkpoints``: a folder that keeps finished primes, so that an interrupted run resumes.
    - ``progress``: whether long runs show a bar; by default, in a terminal or a notebook.

    EXAMPLES::

        sage: from ore_extras import *
        sage: options.workers = 1
        sage: options
        Options(workers=1, executor=None, checkpoints=None, progress=None)
        sage: options.workers = 0
        Traceback (most recent call last):
        ...
        InputError: options.workers must be a positive integer or None, not 0
        sage: options.workers = None
    """

    workers: int | None = None
    executor: Executor | None = None
    checkpoints: str | os.PathLike[str] | None = None
    progress: bool | None = None

    def __setattr__(self, name: str, value: object) -> None:
        if name in _KINDS and value is not None:
            kind, is_valid = _KINDS[name]
            if not is_valid(value):
                raise InputError(f"options.{name} must be {kind} or None, not {value!r}")
        object.__setattr__(self, name, value)


options = Options()
