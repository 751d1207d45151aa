"""Chooses the method for an integral."""

from collections.abc import Callable
from contextlib import suppress

from ...errors import LimitError, PoleError, UnsupportedError
from ..integral import Answer, Evaluate, Integral
from ..substitutions import standard_forms
from ..thresholds import NESTED_INTEGRALS
from .indexed import by_index

# In the order in which they are tried.
METHODS: list[Callable[[Integral, Evaluate], Answer | None]] = [by_index]
# A method that meets one of these has no answer. A pole is one of the formula, not of the integral.
_FAILURES = (LimitError, PoleError, UnsupportedError)


def integral_formula(integral: Integral, depth: int = NESTED_INTEGRALS) -> Answer | None:
    """``None`` if no formula is found."""

    def evaluate(simpler: Integral) -> Answer | None:
        return integral_formula(simpler, depth - 1) if depth else None

    forms = list(standard_forms(integral)) or [integral]
    for method in METHODS:
        for form in forms:
            with suppress(*_FAILURES):
                if answer := method(form, evaluate):
                    return answer
    return None
