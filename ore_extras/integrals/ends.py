"""The size of an integrand at an end of its range."""

from typing import NamedTuple

from ..protocols import Formula, Rational
from ..series.estimates import Neighbourhood
from ..series.one_sided_limits import Approach
from ..series.signs import Signs
from .integral import Integral


class EndTerm(NamedTuple):
    """
    ``coefficient * exp(sum(c * s^e for e, c in polar.items())) * s^power * log(s)^logarithms``.

    Here ``s`` is the distance to the end, or ``1/abs(x)``. Without a coefficient it is a bound on an
    error, up to a constant and any power of ``log(s)``. Without a power, some power will do.
    """

    polar: dict[Rational, Formula]
    power: Formula | None
    logarithms: int = 0
    coefficient: Formula | None = None


def end_terms(integral: Integral, side: int, span: int = 1) -> list[EndTerm]:
    """They add up to the integrand near the lower end for the side -1, and the upper for 1."""
    end = integral.upper if side > 0 else integral.lower
    point = Approach(end, end.parent()(side if end.is_infinity() else -side)).point()
    found = []
    near = Neighbourhood(integral.variable, point, Signs(), span)
    for polar, power, series in near.expansion(integral.integrand).parts:
        found += [EndTerm(polar, power + e, j, c) for (e, j), c in sorted(series.terms.items())]
        if series.order in series.order.parent() and str(series.order) != "+Infinity":
            found.append(EndTerm(polar, power and power + series.order))
    return found
