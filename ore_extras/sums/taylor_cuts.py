"""The branch cuts of Sage's functions. On one, the value at the centre does not fix the series."""

from typing import Any

from sage.all import CC, I, infinity

from ..formulas.structure import as_power, is_product, is_sum, rational_in

_OUTER, _INNER = [(-infinity, -1), (1, infinity)], [(-1, 1)]
_NEGATIVE = (
    "log bessel_J bessel_I bessel_Y bessel_K hankel1 hankel2 spherical_bessel_J spherical_bessel_Y "
    "Ei cos_integral cosh_integral gamma gamma_inc_lower exp_integral_e"
)
ORTHOGONAL = ["legendre_P", "chebyshev_T", "chebyshev_U", "jacobi_P", "gegenbauer"]
# name -> (a direction, closed intervals of its multiples)
CUTS: dict[str, tuple[Any, list[tuple[Any, Any]]]] = {
    name: (direction, intervals)
    for names, direction, intervals in [
        ("arcsin arccos arctanh legendre_Q", 1, _OUTER),
        ("arctan arcsinh", CC.gen(), _OUTER),
        ("arccoth arcsec arccsc", 1, _INNER),
        ("arccot arccsch", CC.gen(), _INNER),
        ("arccosh", 1, [(-infinity, 1)]),
        ("arcsech", 1, [(-infinity, 0), (1, infinity)]),
        (_NEGATIVE, 1, [(-infinity, 0)]),
        ("polylog elliptic_kc elliptic_ec hypergeometric", 1, _OUTER[1:]),
        (" ".join(ORTHOGONAL), 1, _OUTER[:1]),
    ]
    for name in names.split()
}
_REAL = ("sin", "cos", "sinh", "cosh", "arctan", "erf")


def is_on_cut(name: str, point: Any) -> bool:
    """Whether a constant is on the cut, or too near to tell. Parameters are generic, so off it."""
    if name not in CUTS or point.variables():
        return False
    direction, intervals = CUTS[name]
    value = CC(point.n(200)) / direction
    is_along = abs(value.imag()) <= 1e-12 * abs(value)
    return is_along and any(low <= value.real() <= high for low, high in intervals)


def is_end_of_cut(name: str, point: Any) -> bool:
    direction, intervals = CUTS[name]
    ends = [end for interval in intervals for end in interval if end in (-1, 1)]
    return any((point - end * (1 if direction == 1 else I)).is_trivial_zero() for end in ends)


def is_plainly_real(formula: Any, name: str) -> bool:
    """Whether the structure shows that it is real for real parameters and a small positive variable."""
    if formula.is_symbol():
        return True
    if not formula.variables():
        return bool(formula.is_real())
    if power := as_power(formula):
        base, exponent = power
        rational = rational_in(exponent)
        if rational is None or rational.denominator() > 1:
            try:
                centre = base.subs({v: 0 for v in base.variables() if str(v) == name})
            except (ValueError, ZeroDivisionError):
                return False
            if str(base) != name and (centre.variables() or not CC(centre.n()).real() > 0):
                return False
        return is_plainly_real(base, name) and is_plainly_real(exponent, name)
    is_known = is_sum(formula) or is_product(formula) or formula.operator().name() in _REAL
    return is_known and all(is_plainly_real(operand, name) for operand in formula.operands())
