"""A definite integral as plain data."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias

from ..expressions.nodes import names_in
from ..protocols import Formula
from ..sums.infinite.parameters import Parameters

# A proved formula, and the further conditions under which it holds.
Answer: TypeAlias = tuple[Formula, tuple[Formula, ...]]


@dataclass(frozen=True, eq=False)
class Integral:
    """
    The integral along the real axis, as the limit of those over closed ranges inside.

    Wherever the ``conditions`` hold it converges, ``lower < upper``, and the integrand is analytic
    between the two. Its parameters are real, and those called ``integers`` take whole values.
    The conditions include ``imag_part(t) == 0`` for each parameter, and exclude what is assumed.
    """

    integrand: Formula
    variable: Formula
    lower: Formula
    upper: Formula
    conditions: tuple[Formula, ...] = ()
    integers: tuple[str, ...] = ()

    def names(self) -> set[str]:
        """Of its parameters."""
        parts = self.integrand, self.lower, self.upper
        return set().union(*map(names_in, parts)) - {str(self.variable)}

    def parameters(self) -> Parameters:
        return Parameters(self.integers, self.conditions)


# What a method is given for the values of simpler integrals.
Evaluate: TypeAlias = Callable[[Integral], Answer | None]
