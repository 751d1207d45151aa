"""The classical orthogonal polynomials, and the functions that they are for other degrees."""

from collections.abc import Sequence

from sage import all as sage
from sage.all import SR, factorial, gamma, infinity, log, pi, prod, sqrt
from sage.functions.other import binomial

from ..errors import PoleError
from ..expressions.nodes import integer_in
from ..limits import check_limit
from ..protocols import Formula, FormulaLike, Head, Integer
from .barnes import BarnesForm, barnes_form, series_form
from .behaviour import (
    OUTER,
    TEMPERED,
    Behaviour,
    Condition,
    Cut,
    Far,
    LocalForm,
    at_most,
    exact,
    if_integer,
    if_natural,
    parity,
)
from .ladders import GEGENBAUER, JACOBI, LAGUERRE
from .record import AtIntegers, SpecialFunction, with_barnes
from .rules import HALF, Rule, held, series

P, C, L, L0 = map(held, (sage.jacobi_P, sage.gegenbauer, sage.gen_laguerre, sage.laguerre))
T, U, H, B = map(held, (sage.chebyshev_T, sage.chebyshev_U, sage.hermite, binomial))
_POLYNOMIAL = LocalForm(Far.ANY, lambda n, *others: at_most(others[-1], n), if_natural)
_SPECIAL_POINTS = -1, 0, 1


def _on_interval(*forms: LocalForm, is_entire: Condition = if_natural) -> Behaviour:
    """Unless it is a polynomial, it has a cut, and grows like a power."""
    return Behaviour(
        Cut(((-infinity, -1),)),
        (*forms, _POLYNOMIAL, TEMPERED),
        is_entire,
        polynomial_only=_SPECIAL_POINTS,
    )


def _chebyshev(F: Head, derivative: Rule, at_one: Rule, at_zero: Rule) -> SpecialFunction:
    forms = exact(1, at_one), exact(0, at_zero), parity(F, -1, if_natural)
    return SpecialFunction(
        F,
        2,
        derivative=derivative,
        recurrence=lambda n, z: (1, -2 * z, 1, 0),
        at_integers=AtIntegers(start=None),
        behaviour=_on_interval(*forms, is_entire=if_integer),
    )


def _legendre(F: Head, at_integers: AtIntegers, behaviour: Behaviour) -> SpecialFunction:
    return SpecialFunction(
        F,
        2,
        derivative=lambda n, z: (
            (n + 1) * (z * F(n, z, hold=True) - F(n + 1, z, hold=True)) / (1 - z**2)
        ),
        recurrence=lambda n, z: (n + 1, -(2 * n + 3) * z, n + 2, 0),
        at_integers=at_integers,
        behaviour=behaviour,
    )


def _legendre_at_zero(n: Formula, z: Formula) -> Formula:
    """Sage 9.5 has the wrong sign for some values at 0."""
    ratio = gamma((n + 1) / 2) / gamma(n / 2 + 1)
    even = sage.cos(pi * n / 2) * ratio * series([-n / 2, (n + 1) / 2], [HALF], z**2)
    odd = sage.sin(pi * n / 2) / ratio * series([(1 - n) / 2, n / 2 + 1], [3 * HALF], z**2)
    return (even + 2 * z * odd) / sqrt(pi)


def _legendre_q_at_one(n: Formula, z: Formula) -> Formula:
    return at_most(1 - z, 1) - log((1 - z) / 2) / 2 - sage.psi(n + 1) - sage.euler_gamma


def _orthogonal(n: Formula, a: Formula, upper: list[Formula], z: Formula) -> Formula:
    """``binomial(n + a, n) * F(-n, *upper; a + 1; z)``, or its limit in ``a``."""
    degree, order = integer_in(n), integer_in(a)

    def term(k: int) -> Formula:
        return (-z) ** k / factorial(k) * prod(c + j for c in upper for j in range(k))

    if degree is not None and degree >= 0:
        check_limit("degree", degree, "the degree of an orthogonal polynomial")
        terms = (_binomial(n + a, degree - k) * term(k) for k in range(degree + 1))
        return sum(terms, SR.zero())
    if degree is not None and order != 0:
        return SR.zero()  # as in Sage, where only laguerre(-n, z) is something else
    if order is not None:
        check_limit("dispersion", abs(order), "the parameter of an orthogonal function")
        if order < 0:
            return term(int(-order)) * series([-n - a, *(c - a for c in upper)], [1 - a], z)
        scale = _binomial(n + a, order)
    elif n.is_numeric() and a.is_numeric():  # Sage's binomial crashes on two fractions
        if (integer_in(n + a) or 0) < 0:
            raise PoleError(f"the function of degree {n} with the parameter {a} is infinite")
        scale = gamma(n + a + 1) / (gamma(n + 1) * gamma(a + 1))
    else:
        scale = sage.binomial(n + a, n)
    return scale * series([-n, *upper], [a + 1], z)


def _binomial(top: Formula, count: Integer) -> Formula:
    return SR(prod(top - j for j in range(int(count)))) / factorial(count)


def _jacobi(n: Formula, a: Formula, b: Formula, z: Formula) -> Formula:
    return _orthogonal(n, a, [n + a + b + 1], (1 - z) / 2)


def _jacobi_term(j: Formula, n: Formula, a: Formula, b: Formula, z: Formula) -> Formula:
    return B(n + a, n - j) * B(n + b, j) * ((z - 1) / 2) ** j * ((z + 1) / 2) ** (n - j)


def _jacobi_recurrence(n: Formula, a: Formula, b: Formula, z: Formula) -> Sequence[FormulaLike]:
    s = 2 * n + a + b
    middle = -(s + 3) * ((s + 2) * (s + 4) * z + a**2 - b**2)
    return (
        2 * (n + a + 1) * (n + b + 1) * (s + 4),
        middle,
        2 * (n + 2) * (n + a + b + 2) * (s + 2),
        0,
    )


def _jacobi_derivative(n: Formula, a: Formula, b: Formula, z: Formula) -> Formula:
    s = 2 * n + a + b + 2
    both = (a - b + s * z) * P(n, a, b, z) - 2 * (n + 1) * P(n + 1, a, b, z)
    return (n + a + b + 1) * both / (s * (1 - z**2))


def _jacobi_steps(place: int) -> tuple[Rule, Rule]:
    sign = 1 if place == 2 else -1

    def up(n: Formula, a: Formula, b: Formula, z: Formula) -> Formula:
        both = (n + (a, b)[place - 1] + 1) * P(n, a, b, z) + sign * (n + 1) * P(n + 1, a, b, z)
        return 2 * both / ((2 * n + a + b + 2) * (1 + sign * z))

    def down(n: Formula, a: Formula, b: Formula, z: Formula) -> Formula:
        both = (n + a + b) * P(n, a, b, z) + sign * (n + (b, a)[place - 1]) * P(n - 1, a, b, z)
        return both / (2 * n + a + b)

    return up, down


def _laguerre_recurrence(n: Formula, a: FormulaLike, z: Formula) -> Sequence[FormulaLike]:
    return n + a + 1, z - 2 * n - a - 3, n + 2, 0


def _gegenbauer_at_one(n: Formula, a: Formula, z: Formula) -> Formula:
    return binomial(n + 2 * a - 1, n) * series([-n, n + 2 * a], [a + HALF], (1 - z) / 2)


RECORDS = [
    _legendre(
        sage.legendre_P,
        AtIntegers(start=None),
        _on_interval(
            exact(1, lambda n, z: series([-n, n + 1], [1], (1 - z) / 2)),
            LocalForm(0, _legendre_at_zero, if_natural),
            parity(sage.legendre_P, -1, if_natural),
            is_entire=if_integer,
        ),
    ),
    _legendre(
        sage.legendre_Q,
        AtIntegers(),
        Behaviour(
            OUTER,
            (
                LocalForm(1, _legendre_q_at_one),
                parity(sage.legendre_Q, -1, if_natural, 1),
                LocalForm(-1, lambda n, z: at_most(1 + z, 0)),
                TEMPERED,
            ),
        ),
    ),
    _chebyshev(
        sage.chebyshev_T,
        lambda n, z: n * (z * T(n, z) - T(n + 1, z)) / (1 - z**2),
        lambda n, z: series([-n, n], [HALF], (1 - z) / 2),
        lambda n, z: sage.cos(n * sage.arccos(z)),
    ),
    _chebyshev(
        sage.chebyshev_U,
        lambda n, z: ((n + 2) * z * U(n, z) - (n + 1) * U(n + 1, z)) / (1 - z**2),
        lambda n, z: (n + 1) * series([-n, n + 2], [3 * HALF], (1 - z) / 2),
        lambda n, z: sage.sin((n + 1) * sage.arccos(z)) / (1 - z**2).sqrt(),
    ),
    SpecialFunction(
        sage.hermite,
        2,
        derivative=lambda n, z: 2 * z * H(n, z) - H(n + 1, z),
        recurrence=lambda n, z: (2 * n + 2, -2 * z, 1, 0),
        at_integers=AtIntegers(),
        behaviour=Behaviour(forms=(_POLYNOMIAL,), polynomial_only=_SPECIAL_POINTS),
    ),
    SpecialFunction(
        sage.laguerre,
        2,
        derivative=lambda n, z: ((n + 1) * L0(n + 1, z) - (n + 1 - z) * L0(n, z)) / z,
        recurrence=lambda n, z: _laguerre_recurrence(n, 0, z),
        at_integers=AtIntegers(start=None, seeds=(-1,)),
        behaviour=Behaviour(
            forms=(exact(0, lambda n, z: _orthogonal(n, SR.zero(), [], z)), _POLYNOMIAL)
        ),
    ),
    SpecialFunction(
        sage.gen_laguerre,
        3,
        derivative=lambda n, a, z: ((n + 1) * L(n + 1, a, z) - (n + a + 1 - z) * L(n, a, z)) / z,
        recurrence=_laguerre_recurrence,
        steps={
            1: (
                lambda n, a, z: ((n + a + 1) * L(n, a, z) - (n + 1) * L(n + 1, a, z)) / z,
                lambda n, a, z: L(n, a, z) - L(n - 1, a, z),
            )
        },
        values={0: lambda n, a: B(n + a, n)},
        ladder=LAGUERRE,
        at_integers=AtIntegers(term=lambda j, n, a, z: B(n + a, n - j) * (-z) ** j / factorial(j)),
        behaviour=Behaviour(
            forms=(exact(0, lambda n, a, z: _orthogonal(n, a, [], z)), _POLYNOMIAL)
        ),
    ),
    SpecialFunction(
        sage.gegenbauer,
        3,
        derivative=lambda n, a, z: (
            ((n + 2 * a) * z * C(n, a, z) - (n + 1) * C(n + 1, a, z)) / (1 - z**2)
        ),
        recurrence=lambda n, a, z: (n + 2 * a, -2 * (n + a + 1) * z, n + 2, 0),
        steps={
            1: (
                lambda n, a, z: (
                    ((n + 2 * a) * C(n, a, z) - (n + 1) * z * C(n + 1, a, z)) / (2 * a * (1 - z**2))
                ),
                lambda n, a, z: (a - 1) * (C(n, a, z) - C(n - 2, a, z)) / (n + a - 1),
            )
        },
        values={1: lambda n, a: B(n + 2 * a - 1, n)},
        ladder=GEGENBAUER,
        at_integers=AtIntegers(),
        behaviour=_on_interval(
            LocalForm(1, _gegenbauer_at_one), parity(sage.gegenbauer, -1, if_natural)
        ),
    ),
    SpecialFunction(
        sage.jacobi_P,
        4,
        derivative=_jacobi_derivative,
        recurrence=_jacobi_recurrence,
        steps={place: _jacobi_steps(place) for place in (1, 2)},
        values={1: lambda n, a, b: B(n + a, n)},
        ladder=JACOBI,
        at_integers=AtIntegers(value=_jacobi, term=_jacobi_term),
        behaviour=_on_interval(
            exact(1, _jacobi),
            LocalForm(-1, lambda n, a, b, z: (-1) ** n * P(n, b, a, -z), if_natural),
        ),
    ),
]


def _jacobi_form(n: Formula, a: FormulaLike, b: FormulaLike, z: Formula) -> BarnesForm:
    """Of the multiple that is 1 at 1."""
    return series_form(1 - z, [-n, n + a + b + 1], [a + 1], HALF)


def _times_binomial(form: BarnesForm, n: Formula, a: Formula) -> BarnesForm:
    """Times ``binomial(n + a, n)``. At negative integer degrees conventions differ."""
    return form.times_gammas([n + a + 1], [n + 1, a + 1])._replace(positives=(n + 1,))


def _hermite_form(n: Formula, z: Formula) -> BarnesForm:
    form = barnes_form(z, ([0, HALF], []), ([-n / 2], []), degree=2)
    return form.times(2**n).times_gammas([], [-n / 2, (1 - n) / 2])


RECORDS = with_barnes(
    RECORDS,
    {
        sage.legendre_P: lambda n, z: [_jacobi_form(n, 0, 0, z)],
        sage.chebyshev_T: lambda n, z: [_jacobi_form(n, -HALF, -HALF, z)],
        sage.chebyshev_U: lambda n, z: [_jacobi_form(n, HALF, HALF, z).times(n + 1)],
        sage.gegenbauer: lambda n, a, z: [
            _times_binomial(_jacobi_form(n, a - HALF, a - HALF, z), n, 2 * a - 1)
        ],
        sage.jacobi_P: lambda n, a, b, z: [_times_binomial(_jacobi_form(n, a, b, z), n, a)],
        sage.laguerre: lambda n, z: [series_form(z, [-n], [1])],
        sage.gen_laguerre: lambda n, a, z: [_times_binomial(series_form(z, [-n], [a + 1]), n, a)],
        sage.hermite: lambda n, z: [_hermite_form(n, z)],
    },
)
