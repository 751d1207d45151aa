"""Progress bars for long runs."""

import sys
import time
from typing import Any

from ..options import options
from .thresholds import PROGRESS_DELAY


class Progress:
    """A context in which ``advance()`` counts steps. Silent when short or not interactive."""

    def __init__(self, what: str, unit: str = "steps", total: int | None = None) -> None:
        self._keywords = {"desc": what, "unit": f" {unit}", "total": total, "leave": False}
        self._began, self._count = time.perf_counter(), 0
        self._bar: Any = None

    def __enter__(self) -> "Progress":
        return self

    def __exit__(self, *_: object) -> None:
        if self._bar is not None:
            self._bar.close()

    def advance(self, steps: int = 1) -> None:
        self._count += steps
        if self._bar is not None:
            self._bar.update(steps)
        elif time.perf_counter() - self._began > PROGRESS_DELAY and _is_wanted():
            from tqdm import tqdm  # the plain bar needs no widgets, and notebooks show it too

            self._bar = tqdm(initial=self._count, **self._keywords)


def _is_wanted() -> bool:
    if options.progress is not None:
        return options.progress
    return type(sys.stderr).__module__.startswith("ipykernel") or sys.stderr.isatty()
