"""A definite integral as plain data."""

from dataclasses import dataclass
from typing import TypeAlias

from ..protocols import Formula

# A proved formula, and the further conditions under which it holds.
Answer: TypeAlias = tuple[Formula, tuple[Formula, ...]]


@dataclass(frozen=True, eq=False)
class Integral:
    """
    The integral along the real axis, as the limit of those over closed ranges inside.

    Wherever the ``conditions`` hold it converges, ``lower < upper``, and the integrand is analytic
    between the two. Its parameters are real, and those called ``integers`` take whole values.
    """

    integrand: Formula
    variable: Formula
    lower: Formula
    upper: Formula
    conditions: tuple[Formula, ...] = ()
    integers: tuple[str, ...] = ()
