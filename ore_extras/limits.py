"""The sizes past which the package refuses an input rather than run out of memory."""

from dataclasses import dataclass
from typing import Any

from .errors import LimitError


@dataclass(slots=True)
class Limits:
    """
    The type of ``limits``. To raise a limit, assign to it.

    - ``degree``: of a polynomial that is written out, and the precision of a series.
    - ``dispersion``: the integer distance between two singularities that must be walked.
    - ``exponent``: of a power in a formula, and the slope of an argument such as ``20*k``.
    - ``terms``: of a sequence that are computed one by one, or monomials in a polynomial.
    - ``steps``: the length of a product of matrices by baby steps and giant steps.
    - ``order``: of an operator, and the dimension of a space of functions or normal forms.
    - ``field_degree``: of a number field that has to be built.
    - ``candidates``: that a search for hypergeometric solutions has to try.
    - ``memory``: the estimated bytes of one answer, or of one recorded reduction.

    EXAMPLES::

        sage: from ore_extras import *
        sage: limits.exponent
        1000
        sage: limits.exponent = 2000
        sage: limits.exponent = 1000
    """

    degree: int = 10**5
    dispersion: int = 10**4
    exponent: int = 1000
    terms: int = 10**7
    steps: int = 10**13
    order: int = 1000
    field_degree: int = 200
    candidates: int = 10**7
    memory: int = 4 * 10**9


limits = Limits()


def check_limit(name: str, size: Any, what: str, advice: str = "") -> None:
    """Refuse a ``size`` above the limit called ``name``; ``what`` says what has that size."""
    bound = getattr(limits, name)
    if size > bound:
        remedy = f"{advice}, or raise" if advice else "raise"
        raise LimitError(
            f"{what} is {size}, past the limit of {bound}; {remedy} ore_extras.limits.{name}"
        )
