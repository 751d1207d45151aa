"""Each expansion at an end holds the values that Arb gives, with its remainders as the only slack."""

import pytest
from sage import all as sage
from sage.all import QQ, SR, ComplexBallField, I, exp, hypergeometric, log, pi, sqrt

from ore_extras.integrals.digits.expansions import Ramified
from ore_extras.integrals.digits.scales import TooFar
from ore_extras.integrals.digits.tails import EndIntegral, RangeEnd
from ore_extras.integrals.digits.trees import VARIABLE, read_tree

x, z = SR.var("x z")
BALLS, FINE = ComplexBallField(128), ComplexBallField(2048)
FLOATS = sage.ComplexField(200)
a, b = QQ((1, 3)), QQ((3, 4))

CONFLUENT = [
    *(
        f(n, z)
        for f in (sage.bessel_J, sage.bessel_Y, sage.bessel_I, sage.bessel_K)
        for n in (-1, a, 2)
    ),
    *(f(z) for f in (sage.erf, sage.erfi, sage.Ei, sage.sin_integral, sage.cos_integral)),
    *(f(z) for f in (sage.sinh_integral, sage.cosh_integral, sage.fresnel_cos)),
    *(f(z) for f in (sage.airy_ai, sage.airy_bi, sage.airy_ai_prime, sage.airy_bi_prime)),
    sage.spherical_bessel_Y(a, z),
    sage.exp_integral_e(3, z),
    sage.exp_integral_e(a, z),
    sage.gamma_inc(a, z),
    sage.gamma_inc_lower(a, z),
    sage.hypergeometric_U(a, 2, z),
    hypergeometric([a], [b], z),
    hypergeometric([], [b], z),
]
FUCHSIAN = [
    *(
        f(z)
        for f in (sage.arcsin, sage.arccos, sage.arctan, sage.arcsinh, sage.arccosh, sage.arctanh)
    ),
    *(f(z) for f in (sage.elliptic_kc, sage.elliptic_ec, sage.dilog, log)),
    sage.polylog(3, z),
    sage.legendre_P(b, z),
    (1 - z) ** a,
    hypergeometric([a, b], [2], z),
    hypergeometric([b, b + 2], [b + b], z),
    hypergeometric([b, b + 1], [b + b + 3], z),
]


def check(formula, end, terms=9):
    tree = read_tree(formula, {"x": VARIABLE})
    near = EndIntegral(tree, end, 60, BALLS)
    for level in range(2, 20):
        try:
            expansion = near._expansion(level, terms)
            break
        except TooFar:
            continue
        except Ramified as root:
            near._index *= root.index
    for place in (level, level + 2):
        s, point = near._small(place), FINE(end.at(place))
        total = sum(
            scale.value(m.low, s) * m.polynomial(BALLS(s))
            + (scale.value(m.order, s) * BALLS(0).add_error(m.error) if m.error else 0)
            for scale, m in expansion.terms.items()
        )
        total /= near._index * s ** (near._index * (-1 if end.point is None else 1) - 1)
        wanted = tree.ball(point)
        if wanted.accuracy() < 50:  # on a cut of an inverse function
            wanted = formula.operator()(FLOATS(formula.operands()[0].subs(x=end.at(place))))
            wanted = FINE(wanted).add_error(2.0**-150)
        assert total.overlaps(BALLS(wanted)), (formula, place, total, BALLS(wanted))
    assert total.accuracy() > 6, (formula, total)


@pytest.mark.parametrize("function", CONFLUENT + FUCHSIAN, ids=str)
def test_special_functions_in_each_direction(function):
    for unit in (1, -1, I, -1 - I):
        check(function.subs({z: unit * (x + 1)}), RangeEnd(None, -1))
        check(function.subs({z: unit * x}), RangeEnd(SR(0), 1))
    check(function.subs({z: -x}), RangeEnd(SR(5) / 2, -1))


@pytest.mark.parametrize("function", FUCHSIAN, ids=str)
def test_from_each_side_of_one(function):
    for step in (x, -x, I * x, x - I * x**2):
        check(function.subs({z: 1 + step}), RangeEnd(SR(0), 1))


@pytest.mark.parametrize(
    ("formula", "point"),
    [
        (1 / (exp(x) - 1), None),
        (log(1 + x**pi), None),
        (sqrt(x + sqrt(x)) * exp(I * sqrt(x**2 + x)), None),
        (1 / (x + sage.sin(x)), None),
        (sage.airy_ai(1 - x) * sage.bessel_J(0, sqrt(2) * x), None),
        (sage.hankel2(1, x), None),
        (x**x, SR(0)),
        (log(-1 - I * x**3 + x), SR(0)),
        (1 / (x - sage.sin(x)), SR(0)),
        (sqrt(sage.cos(x)), pi / 2),
        (sage.bessel_K(pi, x) / sqrt(2 - x**2), sqrt(SR(2))),
    ],
    ids=str,
)
def test_compositions(formula, point):
    check(formula, RangeEnd(point, 1 if point is not None and point.is_trivial_zero() else -1))
