"""Local solutions of equations, local expansions of formulas, and their limits and signs."""

from .solving import solve_series

__all__ = ["solve_series"]
