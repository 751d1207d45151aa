"""Proved formulas for the sums of series that are known to converge."""

from .choice import series_formula, two_sided_formula

__all__ = ["series_formula", "two_sided_formula"]
