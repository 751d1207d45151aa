"""The complex roots of a squarefree polynomial, each in a ball of its own, to any accuracy."""

from collections.abc import Callable, Sequence
from functools import cmp_to_key
from itertools import combinations
from typing import Any

from sage.all import ComplexBallField, ComplexField, pari

from ..errors import UnsupportedError
from ..limits import check_limit
from ..protocols import Ball
from .thresholds import FIRST_ROOT_PRECISION


def compare_balls(left: Ball, right: Ball) -> int:
    """-1, 0 or 1, by real parts and then by imaginary parts. Parts that overlap count as equal."""
    for a, b in ((left.real(), right.real()), (left.imag(), right.imag())):
        if not a.overlaps(b):
            return -1 if a < b else 1
    return 0


def check_precision(bits: int) -> None:
    """A few times the digits that may be asked for are allowed, since terms cancel."""
    check_limit("digits", bits // 16, "a fifth of the digits that an algebraic number needs")


def _around(polynomial: Any, slope: Any, point: Any) -> Any:
    """A ball with a root: ``p'/p`` is the sum of the ``1/(z - root)``, so one of them is large."""
    return point.add_error((polynomial.degree() * abs(polynomial(point) / slope(point))).upper())


def isolated_roots(coefficients: Sequence[Ball]) -> list[Ball] | None:
    """
    Sorted balls with one root each, or ``None`` if these coefficients are too wide for that.

    They lie so far apart that Newton's method converges in each. If the coefficients are real, so
    are the balls of the real roots.
    """
    balls: Any = coefficients[-1].parent()
    if coefficients[-1].contains_zero():
        return None
    polynomial, floats = balls["z"](list(coefficients)), ComplexField(balls.precision())
    middles = [
        pari(c.real().mid().exact_rational()) + pari("I") * c.imag().mid().exact_rational()
        for c in coefficients
    ]
    is_real, slope = all(c.imag().is_zero() for c in coefficients), polynomial.derivative()
    roots = []
    for guess in pari(middles).Polrev().polroots(precision=balls.precision()):
        root = _around(polynomial, slope, balls(floats(guess)))
        if is_real and root.imag().contains_zero():
            root = _around(polynomial, slope, balls(root.real().mid()))
        roots.append(root)
    wide = [root.add_error(16 * len(roots) * root.rad()) for root in roots]
    if not all(root.real().is_finite() and root.imag().is_finite() for root in roots) or any(
        a.overlaps(b) for a, b in combinations(wide, 2)
    ):
        return None
    # A ball around a real centre also holds the conjugate of its only root.
    roots = [balls(z.real()) if is_real and not z.imag().mid() else z for z in roots]
    return sorted(roots, key=cmp_to_key(compare_balls))


class IsolatedRoots:
    """
    The roots of the polynomial whose coefficients have the balls ``coefficients(bits)``.

    If it is not known to be squarefree, the search ends at ``most_bits``.
    """

    def __init__(
        self, coefficients: Callable[[int], list[Ball]], most_bits: int | None = None
    ) -> None:
        bits = FIRST_ROOT_PRECISION
        while (roots := isolated_roots(coefficients(bits))) is None:
            check_precision(bits := 2 * bits)
            if most_bits and bits > most_bits:
                raise UnsupportedError(
                    "the roots of a polynomial cannot be told apart, since the constants in it may "
                    "be related; write the input with fewer"
                )
        self.balls, self._coefficients, self._bits = roots, coefficients, bits
        self._best: list[Any] = list(roots)

    def index_of(self, ball: Ball) -> int | None:
        """Which root a ball holds that is known to hold one; ``None`` if it is too wide."""
        near = [i for i, root in enumerate(self.balls) if root.overlaps(ball)]
        return near[0] if len(near) == 1 else None

    def refined(self, index: int, bits: int) -> Ball:
        """By Newton's method. A root that may be zero is refined to ``bits`` places instead."""
        best, spare = self._best[index], self._bits
        is_real = self.balls[index].imag().is_zero()
        while (known := _accuracy(best)) < bits:
            check_precision(working := min(2 * max(known, 0), bits) + spare)
            balls = ComplexBallField(working)
            polynomial = balls["z"](self._coefficients(working))
            slope, point = polynomial.derivative(), balls(best).squash()
            root = _around(polynomial, slope, (point - polynomial(point) / slope(point)).squash())
            if root.rad() < best.rad() / 4 and self.index_of(root) == index:
                best = self._best[index] = balls(root.real()) if is_real else root
            else:
                spare *= 2
        return best


def _accuracy(ball: Any) -> int:
    return int((ball + 1 if ball.contains_zero() else ball).accuracy())
