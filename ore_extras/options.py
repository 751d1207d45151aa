"""How long computations are run. No option changes an answer."""

import os
from concurrent.futures import Executor
from dataclasses import dataclass
from numbers import Integral

from .errors import InputError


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
        sage: options.workers = None
    """

    workers: int | None = None
    executor: Executor | None = None
    checkpoints: str | os.PathLike[str] | None = None
    progress: bool | None = None


options = Options()


def worker_count() -> int:
    if options.executor is not None and not hasattr(options.executor, "submit"):
        raise InputError(f"options.executor must be an Executor, not {options.executor!r}")
    if options.workers is None:
        affinity = getattr(os, "sched_getaffinity", None)
        return len(affinity(0)) if affinity else os.cpu_count() or 1
    if not isinstance(options.workers, Integral) or options.workers < 1:
        raise InputError(f"options.workers must be a positive integer, not {options.workers!r}")
    return int(options.workers)
