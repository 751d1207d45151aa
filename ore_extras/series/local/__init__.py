"""The one engine for local solutions: power series, Frobenius series and generalized series."""

from .differential import rational_exponents
from .power_series import series_solutions
from .recursion import is_regular, local_solutions
from .solutions import FormalSolution, Prefactor

__all__ = [
    "FormalSolution",
    "Prefactor",
    "is_regular",
    "local_solutions",
    "rational_exponents",
    "series_solutions",
]
