"""Carries Taylor coefficients along a segment, by the package's analytic continuation."""

from collections.abc import Callable

from ...algebra.equation import Equation
from ...algebra.generators import Derivation
from ...analytic.continuation import read_point
from ...analytic.continuation.discs import NumericalEquation
from ...analytic.continuation.legs import Journey
from ...analytic.continuation.magnitudes import balls_of
from ...analytic.continuation.routes import Route
from ...analytic.continuation.singular_points import SingularPoints
from ...constants.values import Constants
from ...errors import OreExtrasError
from ...protocols import Ball, BallField, Formula
from ...reading.meromorphic.reader import read_function
from ...telescoping.annihilators import least_equation
from ...telescoping.telescopers import read_name
from .thresholds import GREATEST_RANK


def differential_equation(formula: Formula, name: str) -> tuple[Equation, Constants] | None:
    """``None`` if the formula is not known to be D-finite, or has too many independent parts."""
    try:
        reading = read_function(formula, [read_name(Derivation.letter + name)])
        if len(reading.vector) > GREATEST_RANK:
            return None
        return least_equation(reading), reading.context.constants
    except OreExtrasError:
        return None


def carried(
    equation: Equation,
    constants: Constants,
    first: Callable[[BallField], list[Ball]],
    ends: tuple[object, object],
    bits: int,
) -> list[Ball] | None:
    """The coefficients at the second end, from those at the ``first``; unless the way is blocked."""
    try:
        points = SingularPoints(NumericalEquation(equation, constants))
        route = Route(points, [*map(read_point, ends)], bits, False)
        if route.start or route.end:
            return None
        journey = Journey(route.legs, equation.order, bits, 1)
        return journey.apply([first(balls_of(journey.bits))], equation.order)[0]
    except OreExtrasError:
        return None
