"""Special functions as hypergeometric series, near the singular points of their equations."""

from collections.abc import Callable
from typing import Any

from sage import all as sage
from sage.all import QQ, ZZ, gamma, log, pi

from .structure import rational_in

HALF = QQ((1, 2))


def _series(upper: list[Any], lower: list[Any], z: Any) -> Any:
    return sage.hypergeometric(upper, lower, z, hold=True)


def _bessel(sign: int) -> Callable[..., Any]:
    def rule(n: Any, z: Any) -> Any:
        if rational_in(n) is not None and n in ZZ and ZZ(n) < 0:
            return ZZ(sign) ** ZZ(n) * rule(-n, z)
        return (z / 2) ** n / gamma(n + 1) * _series([], [n + 1], sign * z**2 / 4)

    return rule


def _jacobi(n: Any, a: Any, b: Any, z: Any) -> Any:
    return sage.binomial(n + a, n) * _series([-n, n + a + b + 1], [a + 1], (1 - z) / 2)


def _laguerre(n: Any, a: Any, z: Any) -> Any:
    return sage.binomial(n + a, n) * _series([-n], [a + 1], z)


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
        (sage.laguerre, 0, lambda n, z: _laguerre(n, 0, z)),
        (sage.gen_laguerre, 0, _laguerre),
        (sage.legendre_P, 1, lambda n, z: _series([-n, n + 1], [1], (1 - z) / 2)),
        (sage.chebyshev_T, 1, lambda n, z: _series([-n, n], [HALF], (1 - z) / 2)),
        (sage.chebyshev_U, 1, lambda n, z: (n + 1) * _series([-n, n + 2], [3 * HALF], (1 - z) / 2)),
        (sage.chebyshev_T, 0, lambda n, z: sage.cos(n * sage.arccos(z))),
        (sage.chebyshev_U, 0, lambda n, z: sage.sin((n + 1) * sage.arccos(z)) / (1 - z**2).sqrt()),
        (sage.jacobi_P, 1, _jacobi),
    ]
}
