"""Equations from the first terms of a sequence."""

from .guessers import guess_algebraic_equation, guess_differential_equation, guess_recurrence

__all__ = ["guess_algebraic_equation", "guess_differential_equation", "guess_recurrence"]
