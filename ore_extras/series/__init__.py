"""Local solutions of equations, local expansions of formulas, and their limits and signs."""

from .generalized import GeneralizedSeries
from .solving import solve_generalized_series, solve_series

__all__ = ["GeneralizedSeries", "solve_generalized_series", "solve_series"]
