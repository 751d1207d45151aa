"""Infinite sums: whether they converge, their digits and their formulas."""
