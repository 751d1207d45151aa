"""Analytic continuation in balls, with proved bounds on all errors."""

from .accuracy import read_digits, refined
from .evaluation import connection, read_path, transition, value
from .locations import Location, read_point
from .sampling import values_along

__all__ = [
    "Location",
    "connection",
    "read_digits",
    "read_path",
    "read_point",
    "refined",
    "transition",
    "value",
    "values_along",
]
