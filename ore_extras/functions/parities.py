"""The functions that are even or odd in their last operand."""

from sage.all import SR

from ..expressions.nodes import integer_in, name_of
from ..protocols import Formula

_ODD = """
    sin sinh tan tanh cot coth csc csch arcsin arcsinh arctan arctanh sgn
    erf erfi sin_integral sinh_integral fresnel_sin fresnel_cos
"""
_PARITIES = dict.fromkeys(_ODD.split(), 1) | dict.fromkeys(["cos", "cosh", "sec", "sech", "abs"], 0)
# These have the parity of their first index plus this, if it is an integer.
_OFFSETS = {"bessel_J": 0, "bessel_I": 0, "struve_H": 1, "struve_L": 1}
# These have the parity of their degree, if it is a natural number.
_POLYNOMIALS = "legendre_P", "chebyshev_T", "chebyshev_U", "gegenbauer", "hermite"


def parity_exponent(formula: Formula) -> Formula | None:
    """The ``k`` with ``f(-z) = (-1)^k * f(z)`` for the function on top, if any index is natural."""
    name = name_of(formula)
    if name in _OFFSETS or name in _POLYNOMIALS:
        return formula.operands()[0] + _OFFSETS.get(name, 0)
    return SR(_PARITIES[name]) if name in _PARITIES else None


def function_parity(formula: Formula) -> int | None:
    """0 if the function on top is plainly even, and 1 if it is plainly odd."""
    if (k := parity_exponent(formula)) is None or (n := integer_in(k)) is None:
        return None
    return None if n < 0 and name_of(formula) in _POLYNOMIALS else int(n) % 2
