"""Proved recurrences of definite sums and other formulas."""
