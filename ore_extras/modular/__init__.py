"""
Computing modulo primes and at points, and lifting the results.

Residues are float64 arrays, as ``arithmetic.h`` describes.
"""

from .boxes import BlackBox
from .interrupts import Unlucky, check_interrupt

__all__ = ["BlackBox", "Unlucky", "check_interrupt"]
