"""Proved digits of definite integrals: quadrature inside, and expansions with bounds at the ends."""

from .ranges import integral_ball, integral_value

__all__ = ["integral_ball", "integral_value"]
