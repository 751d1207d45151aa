"""Finds which of the closed solutions of its equation a function is."""

from .functions import function_formula

__all__ = ["function_formula"]
