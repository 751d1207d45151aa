"""Special functions as hypergeometric series, near the singular points of their equations."""

from collections.abc import Callable
from typing import Any

from sage import all as sage
from sage.all import QQ, SR, ZZ, factorial, gamma, log, pi, prod
from sage.structure.element import Expression

from ..errors import PoleError
from ..expressions.nodes import rational_in
from ..limits import check_limit

HALF = QQ((1, 2))


def _series(upper: list[Any], lower: list[Any], z: Any) -> Any:
    return sage.hypergeometric(upper, lower, z, hold=True)


def _bessel(sign: int) -> Callable[..., Any]:
    def rule(n: Any, z: Any) -> Any:
        if rational_in(n) is not None and n in ZZ and ZZ(n) < 0:
            return ZZ(sign) ** ZZ(n) * rule(-n, z)
        return (z / 2) ** n / gamma(n + 1) * _series([], [n + 1], sign * z**2 / 4)

    return rule


def _orthogonal(n: Expression, a: Expression, upper: list[Expression], z: Expression) -> Expression:
    """``binomial(n + a, n) * F(-n, *upper; a + 1; z)``, or its limit in ``a``."""
    degree, order = rational_in(n), rational_in(a)

    def term(k: int) -> Expression:
        return (-z) ** k / factorial(k) * prod(c + j for c in upper for j in range(k))

    if degree in ZZ and degree >= 0:
        check_limit("degree", degree, "the degree of an orthogonal polynomial")
        return sum(_binomial(n + a, degree - k) * term(k) for k in range(int(degree) + 1))
    if degree in ZZ and order != 0:
        return SR.zero()  # as in Sage, where only laguerre(-n, z) is something else
    if order in ZZ:
        check_limit("dispersion", abs(order), "the parameter of an orthogonal function")
    if order in ZZ and order < 0:
        return term(int(-order)) * _series([-n - a, *(c - a for c in upper)], [1 - a], z)
    if order in ZZ:
        scale = _binomial(n + a, order)
    elif n.is_numeric() and a.is_numeric():  # Sage's binomial crashes on two fractions
        if rational_in(n + a) in ZZ and ZZ(n + a) < 0:
            raise PoleError(f"the function of degree {n} with the parameter {a} is infinite")
        scale = gamma(n + a + 1) / (gamma(n + 1) * gamma(a + 1))
    else:
        scale = sage.binomial(n + a, n)
    return scale * _series([-n, *upper], [a + 1], z)


def _binomial(top: Expression, count: int) -> Expression:
    return SR(prod(top - j for j in range(int(count)))) / factorial(count)


def _jacobi(n: Expression, a: Expression, b: Expression, z: Expression) -> Expression:
    return _orthogonal(n, a, [n + a + b + 1], (1 - z) / 2)


def _laguerre(n: Expression, a: Expression, z: Expression) -> Expression:
    return _orthogonal(n, a, [], z)


def _even_integral(sign: int) -> Callable[[Any], Any]:
    return lambda z: (
        sage.euler_gamma
        + log(z)
        + sign * z**2 / 4 * _series([1, 1], [2, 2, 3 * HALF], sign * z**2 / 4)
    )


# (name, point) -> an equal formula.
SINGULAR: dict[tuple[str, int], Any] = {
    (function.name(), point): rule
    for function, point, rule in [
        (sage.bessel_J, 0, _bessel(-1)),
        (sage.bessel_I, 0, _bessel(1)),
        (
            sage.spherical_bessel_J,
            0,
            lambda n, z: (pi / 2).sqrt() * _bessel(-1)(n + HALF, z) / z.sqrt(),
        ),
        (sage.elliptic_kc, 0, lambda m: pi / 2 * _series([HALF, HALF], [1], m)),
        (sage.elliptic_ec, 0, lambda m: pi / 2 * _series([HALF, -HALF], [1], m)),
        (
            sage.Ei,
            0,
            lambda z: sage.euler_gamma + (log(z) - log(1 / z)) / 2 + z * _series([1, 1], [2, 2], z),
        ),
        (sage.cos_integral, 0, _even_integral(-1)),
        (sage.cosh_integral, 0, _even_integral(1)),
        (sage.gamma_inc_lower, 0, lambda a, z: z**a / a * _series([a], [a + 1], -z)),
        (sage.laguerre, 0, lambda n, z: _laguerre(n, SR.zero(), z)),
        (sage.gen_laguerre, 0, _laguerre),
        (sage.legendre_P, 1, lambda n, z: _series([-n, n + 1], [1], (1 - z) / 2)),
        (sage.chebyshev_T, 1, lambda n, z: _series([-n, n], [HALF], (1 - z) / 2)),
        (sage.chebyshev_U, 1, lambda n, z: (n + 1) * _series([-n, n + 2], [3 * HALF], (1 - z) / 2)),
        (sage.chebyshev_T, 0, lambda n, z: sage.cos(n * sage.arccos(z))),
        (sage.chebyshev_U, 0, lambda n, z: sage.sin((n + 1) * sage.arccos(z)) / (1 - z**2).sqrt()),
        (sage.jacobi_P, 1, _jacobi),
    ]
}
