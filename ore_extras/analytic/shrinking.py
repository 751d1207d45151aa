"""
Computes with equations over the constants that occur in them.

The field of a function also holds its initial values, such as ``3^(1/3)/gamma(2/3)``. The equation
mostly lacks these, and arithmetic without them is many times as fast.
"""

from collections.abc import Callable, Sequence
from itertools import islice

from sage.all import QQ

from ..algebra.equation import Equation
from ..algebra.generators import Derivation
from ..fields.polynomials import convert
from ..protocols import Nested, NestedRing
from ..telescoping.single import in_least_ring


def shrunk(*lists: Sequence[Nested]) -> list[list[Nested]]:
    """The polynomials, all times one constant, over the least ring. The very last is not zero."""
    joined = iter(in_least_ring(Derivation, [p for some in lists for p in some]).coefficients)
    return [list(islice(joined, len(some))) for some in lists]


def widened(equation: Equation, ring: NestedRing) -> Equation:
    """Back over the ring from which it was shrunk."""
    if equation.ring is ring:
        return equation
    field = ring.base_ring()
    image = field if equation.ring.base_ring() is QQ else lambda c: field(convert(c, field))
    return Equation.of(Derivation, [ring([image(a) for a in c]) for c in equation.coefficients])


def over_own_constants(operation: Callable[..., Equation], *equations: Equation) -> Equation:
    """For an operation that constant factors of the equations do not affect."""
    small = shrunk(*(equation.coefficients for equation in equations))
    return widened(operation(*(Equation.of(Derivation, c) for c in small)), equations[0].ring)
