"""Writes terms and constants as formulas."""

from .tidying import tidy

__all__ = ["tidy"]
