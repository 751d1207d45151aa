"""
Integrals of products of known functions of powers of the variable, by their Mellin transforms.

This is the method of Marichev and Adamchik [AM1990]_.
"""

from .ranges import by_mellin, mellin_transform

__all__ = ["by_mellin", "mellin_transform"]
