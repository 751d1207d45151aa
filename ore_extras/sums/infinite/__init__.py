"""Infinite sums: whether they converge, their digits and their formulas."""

from .evaluation import infinite_sum, infinite_value
from .sequences import sequence_with_series

__all__ = ["infinite_sum", "infinite_value", "sequence_with_series"]
