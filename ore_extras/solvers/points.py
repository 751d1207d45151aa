"""The points at which users ask for local data."""

from sage.rings.infinity import InfinityElement
from sage.structure.element import Expression

from ..constants.domain import as_constant
from ..protocols import Constant, NestedFraction


def is_infinity(point: object) -> bool:
    return isinstance(point, InfinityElement) or (
        isinstance(point, Expression) and point.is_infinity()
    )


def constant_point(fraction: NestedFraction) -> Constant:
    """The constant that a point is, once it has been read into ``K(v)``."""
    return as_constant(fraction, "the point must be a constant or infinity, not {}")
