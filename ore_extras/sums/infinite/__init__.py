"""Infinite sums: whether they converge, their digits and their formulas."""

from .evaluation import infinite_sum, infinite_value

__all__ = ["infinite_sum", "infinite_value"]
