"""Definite sums and other formulas as sequences."""

from .definite import as_sequence, definite_sum

__all__ = ["as_sequence", "definite_sum"]
