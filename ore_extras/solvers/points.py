"""The points at which users ask for local data."""

from typing import Any

from sage.rings.infinity import InfinityElement
from sage.structure.element import Expression

from ..errors import InputError
from ..expressions.nodes import brief


def is_infinity(point: Any) -> bool:
    return isinstance(point, InfinityElement) or (
        isinstance(point, Expression) and point.is_infinity()
    )


def constant_point(fraction: Any) -> Any:
    """The constant that a point is, once it has been read into ``K(v)``."""
    numerator, denominator = fraction.numerator(), fraction.denominator()
    if numerator.degree() > 0 or denominator.degree() > 0:
        raise InputError(f"the point must be a constant or infinity, not {brief(fraction)}")
    return numerator[0] / denominator[0]
