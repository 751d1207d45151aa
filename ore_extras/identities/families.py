"""Picks one power series solution, or a tuple of them, by initial conditions."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

from sage.all import ZZ

from ..constants.values import Constants
from ..errors import InputError
from ..expressions.nodes import brief
from ..fields.units import with_monic_denominator
from ..protocols import Constant
from ..reading.typed_equations import Place

# The first Taylor coefficients of the unknowns, by name and exponent.
Jet = Mapping[Place, Constant]


@dataclass(frozen=True)
class Constraint:
    """The Taylor coefficients at these places, each times its weight, add up to the ``value``."""

    weights: Mapping[Place, Constant]
    value: Constant

    def at(self, jet: Jet) -> Constant:
        return sum((c * jet[place] for place, c in self.weights.items()), 0 * self.value)


class SolutionFamily:
    """The solutions ``origin + span(directions)``. All these jets have the same places."""

    def __init__(self, origin: Jet, directions: Iterable[Jet], constants: Constants) -> None:
        self.origin, self.directions, self.constants = origin, list(directions), constants

    def restrict(self, constraint: Constraint) -> bool:
        """Keep the solutions that meet it. If there is none, keep all and return ``False``."""
        slopes = [constraint.at(direction) for direction in self.directions]
        excess = constraint.at(self.origin) - constraint.value
        place = next((i for i, c in enumerate(slopes) if self.constants.is_nonzero(c)), None)
        if place is None:
            return not self.constants.is_nonzero(excess)
        pivot, unit = self.directions.pop(place), ~slopes.pop(place)
        self.origin = _less(self.origin, excess * unit, pivot)
        self.directions = [_less(d, c * unit, pivot) for d, c in zip(self.directions, slopes)]
        return True

    def only(self, constraints: Sequence[Constraint], unknowns: Sequence[str], point: str) -> Jet:
        """The one solution that meets the user's constraints, at the point with this text."""
        subject = "the equation" if len(unknowns) == 1 else "the system"

        def noun(place: Place) -> str:
            name, order = place
            owner = f" of {name}" if len(unknowns) > 1 else ""
            what = f"the derivative of order {order}" if order else "the value"
            return f"{what}{owner} at {point}"

        for constraint in constraints:
            if self.restrict(constraint):
                continue
            cause = "the condition on " + " and ".join(map(noun, constraint.weights)) + " fails"
            if len(constraint.weights) == 1:
                (place,) = constraint.weights
                if not any(direction[place] for direction in self.directions):
                    forced = self.constants.write(self.origin[place] * ZZ(place[1]).factorial())
                    cause = f"{noun(place)} must be {brief(forced)}"
            raise InputError(
                f"the initial values contradict {subject}, so they fix no solution that is a power "
                f"series: {cause if constraint.weights else 'a condition is false'}"
            )
        places = sorted((i, unknowns.index(name)) for name, i in self.origin if name in unknowns)
        for order, name in ((i, unknowns[j]) for i, j in places):
            if any(self.constants.is_nonzero(d[name, order]) for d in self.directions):
                example = f"{{..., {order}: ...}}" if len(unknowns) == 1 else ""
                example = example or _condition(name, order, point)
                raise InputError(
                    f"the initial values fix several solutions: {subject} leaves "
                    f"{noun((name, order))} open; give it too, as in {example}"
                )
        return self.origin


def _condition(name: str, order: int, point: str) -> str:
    return f"diff({name}(x), x, {order})(x={point}) == ..." if order else f"{name}({point}) == ..."


def _less(jet: Jet, factor: Constant, other: Jet) -> Jet:
    if not factor:
        return jet
    return {place: with_monic_denominator(c - factor * other[place]) for place, c in jet.items()}
