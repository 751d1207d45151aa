"""The formula of an integral with integer parameters, from the closed form of its sequence."""

from contextlib import suppress

from sage.all import SR

from ....errors import DivergenceError, UnsupportedError
from ....expressions.nodes import names_in
from ...integral import Answer, Evaluate, Integral
from .one_index import in_one_index
from .pairs import in_two_indices


def by_index(integral: Integral, evaluate: Evaluate) -> Answer | None:
    indices = [
        SR.symbol(name) for name in sorted(names_in(integral.integrand) & {*integral.integers})
    ]
    # What diverges here is an integral at other integers than those that were asked for.
    with suppress(DivergenceError, UnsupportedError):
        if len(indices) == 1:
            return in_one_index(integral, indices[0], evaluate)
        if len(indices) == 2:
            return in_two_indices(integral, indices[0], indices[1], evaluate)
    return None
