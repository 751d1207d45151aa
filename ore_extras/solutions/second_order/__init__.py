"""Solutions at order 2 that no factor of order 1 gives, and symmetric squares at order 3."""

from .basis import special_basis

__all__ = ["special_basis"]
