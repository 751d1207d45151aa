"""
Even rational functions from 0 to infinity, by the residues in one half-plane.

With ``s = I*x`` the denominator is ``h(s)*h(-s)``, where ``h`` has its roots on the left. The sum of
the residues at these is rational in the coefficients of ``h`` [Ast1970]_. So no root is named, and the
formula holds also where roots meet or turn from imaginary to complex.
"""

from contextlib import suppress

from sage.all import QQ, SR, PolynomialRing, matrix, pi, prod, vector

from ....constants.domain import Domain
from ....constants.principal import principal_power
from ....constants.radicals import square_root, write_factored
from ....constants.values import Constants
from ....expressions.nodes import is_rational
from ....fields.polynomials import factor, multivariate_ring
from ....functions.rules import HALF
from ....protocols import Formula
from ....series.signs import UndecidedSign
from ....writing.leaves import factored
from ....writing.waves import has_imaginary
from ...integral import Answer, Evaluate, Integral
from .premises import Premises
from .thresholds import HIGHEST_HALF_DEGREE


def by_residues(integral: Integral, evaluate: Evaluate) -> Answer | None:
    """The factors of the denominator must have degree at most 2 in the square of the variable."""
    f, x, ends = integral.integrand, integral.variable, (integral.lower, integral.upper)
    halves = sum(end.is_infinity() for end in ends)
    if not (halves and all(end.is_infinity() or end.is_trivial_zero() for end in ends)):
        return None
    if not is_rational(f, x):
        return None
    domain = Domain([f], [str(x)])
    fraction, constants = domain.read_nested(f), Constants.of(domain)
    top, bottom = fraction.numerator(), fraction.denominator()
    if any(bottom.list()[1::2]) or (halves == 1 and any(top.list()[1::2])):
        return None
    n, primes = bottom.degree() // 2, factor(bottom.parent()(bottom.list()[::2]))
    if (
        not 0 < n <= HIGHEST_HALF_DEGREE
        or top.degree() > 2 * n - 2
        or any(p.degree() > 2 for p, _ in primes)
    ):
        return None
    with suppress(UndecidedSign):
        premises, roots = Premises(integral), list[Formula]()

        def positive_root(square: Formula, may_be_complex: bool = True) -> Formula:
            """The one with a positive real part."""
            if may_be_complex and has_imaginary(square) and premises.is_off_real_axis(square):
                return principal_power(square, SR(HALF))
            if not premises.is_positive(square):
                raise UndecidedSign
            return (root := square_root(square)) * premises.sign(root)

        for p, _ in primes:
            # The product of two roots in a half-plane is known to lie in it only if it is real.
            roots.append(positive_root(write_factored(p[0], constants), p.degree() == 1))
            if p.degree() == 2:
                roots.append(positive_root(write_factored(p[1], constants) + 2 * roots[-1]))
        weights = [
            write_factored(c / bottom.leading_coefficient(), constants) for c in top.list()[::2]
        ]
        moments = _moments([(p.degree(), times) for p, times in primes], roots)
        value = SR.zero().add(*(c * moment for c, moment in zip(weights, moments)))
        premises.exclude_poles(value)
        return premises.answer(halves * pi * factored(value))
    return None


def _moments(shape: list[tuple[int, int]], values: list[Formula]) -> list[Formula]:
    """
    The integrals from 0 of the even powers over ``pi * h(s)*h(-s)``.

    The ``values`` are the lower coefficients of the factors of ``h``, which have these degrees and
    multiplicities. That of ``x^(2*k)`` is the top coefficient of the ``g`` for which that power is
    ``h(s)*g(-s) + h(-s)*g(s)``.
    """
    names = tuple(f"c{i}" for i in range(len(values)))
    field = multivariate_ring(QQ, names).fraction_field()
    ring, coefficients = PolynomialRing(field, "s"), iter(field.gens())
    h = prod(ring([*(next(coefficients) for _ in range(d)), 1]) ** times for d, times in shape)
    n = h.degree()
    rows = [[2 * (-1) ** (j + k) * h[2 * k - j] for k in range(n)] for j in range(n)]
    found = matrix(field, rows).solve_right(vector(field, [0] * (n - 1) + [1]))
    return [write_factored(c, Constants(dict(zip(names, values)))) for c in found]
