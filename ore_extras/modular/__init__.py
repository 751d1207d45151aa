"""
Computing modulo primes and at points, and lifting the results.

Residues are float64 arrays, as ``arithmetic.h`` describes. A *black box* is a picklable callable
``box(prime, points)`` that evaluates fixed rational functions. ``points`` has a row for each variable
and, over a number field, a last row with a root of the defining polynomial. The result has a row for
each function. A box raises ``Unlucky`` where it would divide by zero.
"""

from .interrupts import Unlucky, check_interrupt

__all__ = ["Unlucky", "check_interrupt"]
