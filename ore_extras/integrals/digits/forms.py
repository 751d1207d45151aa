"""
Special functions at their singular points, as equal formulas in hypergeometric series.

Each is an identity of principal values, on the cuts too. ``2F0`` stands for the function of which it
is the asymptotic series. The numbers are those of the formulas in the DLMF.
"""

from collections.abc import Callable, Sequence
from functools import partial

from sage import all as sage
from sage.all import QQ, SR, ZZ, I, exp, factorial, gamma, log, pi, prod, sqrt
from sage.functions.gamma import psi1

from ...expressions.nodes import integer_in
from ...functions.rules import HALF, Rule, held, is_natural, series
from ...protocols import Formula, FormulaLike, Head
from .outer_series import degree_of
from .trees import slope, whole, zeta_series

_U, _J, _Y, _K = map(held, (sage.hypergeometric_U, sage.bessel_J, sage.bessel_Y, sage.bessel_K))
_psi, _erf = held(psi1), held(sage.erf)


def _gammas(above: Sequence[FormulaLike], below: Sequence[FormulaLike]) -> Formula:
    if any(is_natural(-SR(b)) for b in below):
        return SR(0)
    return SR(prod(map(gamma, above))) / prod(map(gamma, below))


def _rising(a: FormulaLike, count: int) -> Formula:
    return SR(prod(a + j for j in range(count)))


def _logarithmic(upper: list[Formula], n: int, z: Formula, logarithm: Formula) -> Formula:
    """The series with the lower parameter ``n + 1`` whose terms have ``log(z)`` and the psi of each."""
    first, plain = sum(map(_psi, upper)) - sage.psi(1) - sage.psi(n + 1), series(upper, [n + 1], z)
    return ((logarithm + first) * plain + slope(plain)) / factorial(n)


def _scaled_u(a: Formula, b: Formula, z: Formula) -> Formula:
    """``z^a U(a, b, z)``."""
    return series([a, a - b + 1], [], -1 / z)


def _u_far(a: Formula, b: Formula, z: Formula) -> Formula:
    return z**-a * _scaled_u(a, b, z)


def _u_near(a: Formula, b: Formula, z: Formula) -> Formula:
    """13.2.42, and 13.2.9 for an integer ``b``."""
    if degree_of([a, a - b + 1]) is not None:
        return _u_far(a, b, z)
    if (number := integer_in(b)) is None:
        other = _gammas([b - 1], [a]) * z ** (1 - b) * series([a - b + 1], [2 - b], z)
        return _gammas([1 - b], [a - b + 1]) * series([a], [b], z) + other
    if (n := int(number) - 1) < 0:
        return z**-n * _u_near(a - n, 2 - b, z)
    polar = sum(
        factorial(k - 1) * _rising(1 - a + k, n - k) / factorial(n - k) / z**k
        for k in range(1, n + 1)
    )
    return _gammas([], [a]) * polar - (-1) ** n * _gammas([], [a - n]) * _logarithmic(
        [a], n, z, log(z)
    )


def _bessel_far(n: Formula, y: Formula) -> Formula:
    """``0F1(n + 1; y^2/4)/gamma(n + 1)``, by 10.39.5 and 13.2.41."""
    a = n + HALF
    waves = (exp(w) * (2 * w) ** -a * _scaled_u(a, 2 * a, -2 * w) for w in (y, -y))
    return 4**n / sqrt(pi) * sum(waves)


def _bessel_y(n: Formula, z: Formula) -> Formula:
    if integer_in(n) is None:
        return (_J(n, z) * sage.cos(pi * n) - _J(-n, z)) / sage.sin(pi * n)
    return -2 / pi * (I**n * _K(n, I * z) + _quarter_turns(log(I * z) - log(z)) * _J(n, z))


def _gauss_at_one(a: Formula, b: Formula, c: Formula, y: Formula, logarithm: Formula) -> Formula:
    """``2F1(a, b; c; 1 - y)`` with this logarithm of ``y``: 15.8.4, and 15.8.10."""
    s, m = c - a - b, integer_in(c - a - b)
    if degree_of([a, b]) is not None:
        return series([a, b], [c], 1 - y)
    if degree_of([c - a, c - b]) is not None or (m is not None and m < 0):
        return exp(s * logarithm, hold=True) * _gauss_at_one(c - a, c - b, c, y, logarithm)
    if m is None:
        other = exp(s * logarithm, hold=True) * series([c - a, c - b], [1 + s], y)
        return (
            _gammas([c, s], [c - a, c - b]) * series([a, b], [1 - s], y)
            + _gammas([c, -s], [a, b]) * other
        )
    head = sum(
        _rising(a, k) * _rising(b, k) * factorial(m - k - 1) / factorial(k) * (-y) ** k
        for k in range(m)
    )
    rest = (-y) ** m * _logarithmic([a + m, b + m], int(m), y, logarithm)
    return _gammas([c], [a + m, b + m]) * head - _gammas([c], [a, b]) * rest


def _series_at_one(upper: Formula, lower: Formula, z: Formula) -> Formula | None:
    tops, bottoms = upper.operands(), lower.operands()
    if (len(tops), len(bottoms)) == (2, 1):
        return _gauss_at_one(tops[0], tops[1], bottoms[0], 1 - z, log(1 - z))
    return (1 - z) ** -tops[0] if (len(tops), len(bottoms)) == (1, 0) else None


def _series_far(upper: Formula, lower: Formula, z: Formula) -> Formula | None:
    match upper.operands(), lower.operands():
        case [], []:
            return exp(z)
        case [a], []:
            return (1 - z) ** -a
        case [], [b]:
            return gamma(b) * _bessel_far(b - 1, 2 * sqrt(z))
        case [a], [b]:  # 13.2.41
            growing = _gammas([b], [a]) * z ** (a - b) * exp(z) * _scaled_u(b - a, b, -z)
            return _gammas([b], [b - a]) * (-z) ** -a * _scaled_u(a, b, z) + growing
        case [a, b], [c]:  # Pfaff's transformation
            return (1 - z) ** -a * _gauss_at_one(a, c - b, c, 1 / (1 - z), -log(1 - z))
        case tops, bottoms if len(tops) == len(bottoms) + 1:  # 16.8.8
            total = SR(0)
            for i, a in enumerate(tops):
                others = tops[:i] + tops[i + 1 :]
                if any(integer_in(a - b) is not None for b in others):
                    return None
                scale = _gammas(
                    [*bottoms, *(b - a for b in others)], [*others, *(b - a for b in bottoms)]
                )
                total += (
                    scale
                    * (-z) ** -a
                    * series([a, *(1 + a - b for b in bottoms)], [1 + a - b for b in others], 1 / z)
                )
            return total
    return None


def _polylog_at_one(s: Formula, z: Formula) -> Formula:
    """25.12.12, in the limit of an integer order."""
    m, w = ZZ(s) - 1, log(z)
    return zeta_series(s, w) + w**m / factorial(m) * (
        sum(1 / ZZ(j + 1) for j in range(m)) - log(-w)
    )


def _polylog_far(s: Formula, z: Formula) -> Formula:
    polynomial = sage.bernoulli_polynomial(HALF + log(-z) / (2 * pi * I), ZZ(s))
    return (
        -((-1) ** s) * sage.polylog(s, 1 / z, hold=True)
        - (2 * pi * I) ** s / factorial(s) * polynomial
    )


def _quarter_turns(logarithms: Formula) -> Formula:
    return I * pi / 2 * whole(2 * logarithms / (I * pi))


def _e1(z: Formula) -> Formula:
    return exp(-z) * _U(1, 1, z)


def _sinh_integral(z: Formula) -> Formula:
    return (_e1(z) - _e1(-z) + _quarter_turns(log(z) - log(-z))) / 2


def _cosine_integral(unit: Formula, z: Formula) -> Formula:
    w = unit * z
    return (_quarter_turns(2 * log(z) - log(w) - log(-w)) - _e1(w) - _e1(-w)) / 2


def _spherical(cylinder: Rule) -> Rule:
    return lambda n, z: sqrt(pi / 2) * cylinder(n + HALF, z) / sqrt(z)


def _airy_slope(function: Head, slope_function: Head, z: Formula) -> Formula:
    """At 0, which is an apparent singular point of its equation."""
    w, third = z**3 / 9, QQ((1, 3))
    odd = z**2 / 2 * series([], [5 * third], w)
    return slope_function(0) * series([], [third], w) + function(0) * odd


def _hermite_far(n: Formula, z: Formula) -> Formula | None:
    return (2 * z) ** n * series([-n / 2, (1 - n) / 2], [], -(z**-2)) if is_natural(n) else None


def _jacobi(n: Formula, a: FormulaLike, b: FormulaLike, z: Formula) -> Formula:
    """With the value 1 at 1."""
    return series([-n, n + a + b + 1], [a + 1], (1 - z) / 2)


def _normed(n: Formula, upper: list[Formula], b: Formula, z: Formula) -> Formula:
    """``(b)_n/n!`` times the series with ``-n`` over ``b``. At a pole of it, the first terms vanish."""
    if not is_natural(-b):
        return _gammas([n + b], [b, n + 1]) * series([-n, *upper], [b], z)
    m = int(ZZ(1 - b))
    if is_natural(n) and ZZ(n) < m:
        return _rising(b, int(n)) / factorial(n) * series([-n, *upper], [b], z)
    front = prod(_rising(a, m) for a in (-n, *upper)) * z**m / factorial(m)
    return _gammas([n + b], [n + 1]) * front * series([a + m for a in (-n, *upper)], [m + 1], z)


def _gegenbauer(n: Formula, a: Formula, z: Formula) -> Formula | None:
    """Where its series has no value, the sum 18.5.10."""
    if not is_natural(-2 * a):
        return _gammas([n + 2 * a], [2 * a, n + 1]) * _jacobi(n, a - HALF, a - HALF, z)
    if not is_natural(n):
        return None
    pairs = ((k, int(n) - 2 * k) for k in range(int(n) // 2 + 1))
    terms = (
        (-1) ** k * _rising(a, k + j) * (2 * z) ** j / (factorial(k) * factorial(j))
        for k, j in pairs
    )
    return SR.zero().add(*terms)


# These serve at every point.
EVERYWHERE: dict[str, Callable[..., Formula | None]] = {
    "tan": lambda z: sage.sin(z) / sage.cos(z),
    "cot": lambda z: sage.cos(z) / sage.sin(z),
    "sec": lambda z: 1 / sage.cos(z),
    "csc": lambda z: 1 / sage.sin(z),
    "tanh": lambda z: sage.sinh(z) / sage.cosh(z),
    "coth": lambda z: sage.cosh(z) / sage.sinh(z),
    "sech": lambda z: 1 / sage.cosh(z),
    "csch": lambda z: 1 / sage.sinh(z),
    "erfc": lambda z: 1 - _erf(z),
    "erfi": lambda z: -I * _erf(I * z),
    "hankel1": lambda n, z: _J(n, z) + I * _Y(n, z),
    "hankel2": lambda n, z: _J(n, z) - I * _Y(n, z),
    "spherical_bessel_J": _spherical(_J),
    "spherical_bessel_Y": _spherical(_Y),
    "elliptic_kc": lambda m: pi / 2 * series([HALF, HALF], [1], m),
    "elliptic_ec": lambda m: pi / 2 * series([HALF, -HALF], [1], m),
    "legendre_P": lambda n, z: _jacobi(n, 0, 0, z),
    "chebyshev_T": lambda n, z: _jacobi(n, -HALF, -HALF, z),
    "chebyshev_U": lambda n, z: (n + 1) * _jacobi(n, HALF, HALF, z),
    "gegenbauer": _gegenbauer,
    "jacobi_P": lambda n, a, b, z: _normed(n, [n + a + b + 1], a + 1, (1 - z) / 2),
    "laguerre": lambda n, z: series([-n], [1], z),
    "gen_laguerre": lambda n, a, z: _normed(n, [], a + 1, z),
}
# These serve at 0 and at infinity, after the exact forms of the records.
_CONFLUENT: dict[str, Rule] = {
    "bessel_K": lambda n, z: sqrt(pi) * (2 * z) ** n * exp(-z) * _U(n + HALF, 2 * n + 1, 2 * z),
    "bessel_Y": _bessel_y,
    "exp_integral_e": lambda n, z: exp(-z) * _U(1, 2 - n, z),
    "gamma_inc": lambda a, z: z**a * exp(-z) * _U(1, 1 + a, z),
}
# By the name of the function and the point, which is None for infinity.
AT_POINTS: dict[tuple[str, int | None], Callable[..., Formula | None]] = {
    **{(name, point): rule for name, rule in _CONFLUENT.items() for point in (0, None)},
    ("hypergeometric_U", 0): _u_near,
    ("hypergeometric_U", None): _u_far,
    ("hypergeometric", 1): _series_at_one,
    ("hypergeometric", None): _series_far,
    ("polylog", 1): _polylog_at_one,
    ("polylog", None): _polylog_far,
    ("bessel_J", None): lambda n, z: (z / 2) ** n * _bessel_far(n, I * z),
    ("bessel_I", None): lambda n, z: (z / 2) ** n * _bessel_far(n, z),
    ("erf", 0): lambda z: 2 * z / sqrt(pi) * series([HALF], [3 * HALF], -(z**2)),
    ("erf", None): lambda z: (
        whole(sqrt(z**2, hold=True) / z)
        - exp(-(z**2)) / (sqrt(pi) * z) * _scaled_u(HALF, HALF, z**2)
    ),
    ("gamma_inc_lower", None): lambda a, z: gamma(a) - _CONFLUENT["gamma_inc"](a, z),
    ("Ei", None): lambda z: _quarter_turns((log(z) - log(1 / z)) / 2 - log(-z)) - _e1(-z),
    ("sin_integral", 0): lambda z: z * series([HALF], [3 * HALF, 3 * HALF], -(z**2) / 4),
    ("sin_integral", None): lambda z: -I * _sinh_integral(I * z),
    ("sinh_integral", 0): lambda z: -I * sage.sin_integral(I * z, hold=True),
    ("sinh_integral", None): _sinh_integral,
    ("cos_integral", None): partial(_cosine_integral, SR(I)),
    ("cosh_integral", None): partial(_cosine_integral, SR(1)),
    ("airy_ai_prime", 0): partial(_airy_slope, sage.airy_ai, sage.airy_ai_prime),
    ("airy_bi_prime", 0): partial(_airy_slope, sage.airy_bi, sage.airy_bi_prime),
    ("hermite", None): _hermite_far,
    ("gamma", 0): lambda z: gamma(z + 1) / z,
    ("log_gamma", 0): lambda z: sage.log_gamma(z + 1) - log(z),
}
