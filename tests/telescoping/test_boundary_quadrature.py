"""The right-hand side against the quadrature of the telescoper's image of the integrand."""

import random

import pytest
from mpmath import mp
from numerical import compiled
from sage import all as sage
from sage.all import QQ, SR, I, assuming, exp, log, oo, pi, sqrt
from sage.symbolic.assumptions import GenericDeclaration

from ore_extras import UnsupportedError, telescope_integral
from ore_extras.algebra.generators import Derivation, Shift
from ore_extras.expressions.nodes import name_of
from ore_extras.reading.meromorphic.reader import read_function

n, x, t, a = SR.var("n x t a")
HALF, THIRD = QQ(1) / 2, QQ(1) / 3
VALUES = {"t": QQ(3) / 4, "a": QQ(4) / 3}


def integral(f, nodes, values):
    """The nodes must include each point at which the integrand is not analytic."""
    function = compiled(f)
    ends = [mp.inf * float(e) if SR(e).is_infinity() else compiled(e)(values) for e in nodes]

    def integrand(u):
        try:
            value = function(values | {"x": u})
        except (ZeroDivisionError, ValueError):  # a node has been rounded onto a singular point
            return 0
        return value if mp.isfinite(value) else 0

    return mp.quad(integrand, ends, maxdegree=4)


def check(f, nodes, indices=range(4), cut=None, may_hold=False, **changed):
    """With ``cut``, the quadrature stops there and not at infinity."""
    result = telescope_integral("Sn" if f.has(n) else "Dt", f, x)
    right = result.right_hand_side(nodes[0], nodes[-1])
    constants = read_function(
        f, [Derivation.named("x"), Shift.named("n") if f.has(n) else Derivation.named("t")]
    ).context.constants
    coefficients = [constants.write(c) for c in result.telescoper().list()]
    nodes = [cut if cut and node is oo else node for node in nodes]
    with mp.workdps(20):
        values = {name: compiled(value)({}) for name, value in (VALUES | changed).items()}
        for index in indices if f.has(n) else [0]:
            if f.has(n):
                point = values | {"n": mp.mpf(index)}
                images = [
                    integral(f, nodes, values | {"n": mp.mpf(index + i)}) if c else 0
                    for i, c in enumerate(coefficients)
                ]
            else:
                point, images = values, derivatives(f, nodes, values, len(coefficients))
            terms = [compiled(c)(point) * image for c, image in zip(coefficients, images)]
            formula = right.subs({n: index})
            for held in unevaluated_integrals(formula):
                assert held.operands()[2:] == [nodes[0], nodes[-1]] and may_hold
                point = point | {"held": integral(held.operands()[0], nodes, values)}
                formula = formula.subs({held: SR.symbol("held")})
            found = compiled(formula)(point)
            assert abs(found - sum(terms)) < 1e-6 * (1 + sum(map(abs, terms))), (index, right)


def unevaluated_integrals(formula):
    if name_of(formula) == "integrate":
        return [formula]
    return [held for operand in formula.operands() for held in unevaluated_integrals(operand)]


def derivatives(f, nodes, values, count):
    if not any(SR(node).has(t) for node in nodes):
        return [integral(f.derivative(t, i) if i else f, nodes, values) for i in range(count)]
    return [
        mp.diff(lambda u: integral(f, nodes, values | {"t": u}), values["t"], i, h=mp.mpf(1e-4))
        for i in range(count)
    ]


@pytest.mark.parametrize(
    "f, nodes",
    [
        (sage.legendre_P(n, x) * sage.legendre_P(3, x), [-1, 1]),
        (sage.legendre_P(n, x), [0, 1]),
        (sage.legendre_P(n, x) * x**2, [-HALF, 2]),
        (x**3 * sage.laguerre(n, x) * exp(-x), [0, 5, 20, oo]),
        (sage.gen_laguerre(n, THIRD, x) * x ** (1 + THIRD) * exp(-x), [0, 5, 20, oo]),
        (sage.hermite(n, x) * x**2 * exp(-(x**2)), [-oo, -3, 0, 3, oo]),
        (sage.chebyshev_T(n, x) ** 2 / sqrt(1 - x**2), [-1, 1]),
        (sage.chebyshev_U(n, x) * x * sqrt(1 - x**2), [-1, 1]),
        (sage.gegenbauer(n, a, x) * x * (1 - x**2) ** (a - HALF), [-1, 1]),
        (sage.jacobi_P(n, THIRD, 2, x) * (1 - x) ** THIRD * (1 + x) ** 2, [-1, 1]),
        (x ** (n - 2), [1, 2]),
        ((x + sqrt(x**2 + 1)) ** n, [0, 1]),
        (sage.chebyshev_T(n, x) * sqrt(x**2 - 1), [0, 1, 2]),
        (sage.hypergeometric([-n, n + 1], [1], x) * x, [0, 1]),
        (sage.hypergeometric([-n], [2], x) * x * exp(-x), [0, 5, 20, oo]),
        (x**n / (x**2 + 1) ** (n + a + 2), [0, 1, 5, oo]),
        (sqrt(x**2) * (x + 2) ** (n - 2), [-1, 0, 1]),
        (x ** (n - 1) * exp(x), [1, 2]),
        ((x**2 + 1) ** (n - 1), [0, 1]),
        (x ** (2 * n - 3) * (1 + x**2), [-2, -1]),
        ((x / (x + 1)) ** n / (x**2 + x), [1, 2]),
        (sage.binomial(2, n) * x**n, [0, 1]),
        (x**n * sage.erfc(x), [0, 3, 9, oo]),
        (x**n * sage.Ei(-x), [0, 1, 5, 20, oo]),
        (x**n * sage.arccot(x), [-1, 0, 1]),
        (x**n * sage.arccot(sqrt(x) - 1), [0, 1, 4]),
        (x**n * sage.elliptic_kc(x), [0, 1]),
        (x**n * sage.arccosh(x), [-3, -1, 1, 2]),
        (x**n * sqrt((x - log(2)) ** 2), [0, log(2), 1]),
    ],
    ids=str,
)
def test_every_index(f, nodes):
    with assuming(a > 0):
        check(f, nodes, cut=70)


@pytest.mark.parametrize(
    "f, nodes",
    [
        (t * sqrt((x - pi) ** 2) * exp(x), [0, pi, 4]),
        (t * sqrt((x**2 - pi) ** 2), [2, sqrt(pi), -1]),
        (t * x**2 * sqrt(x**3 - pi), [0, pi**THIRD, 2]),
        (t * sqrt((x**3 - x - 1) ** 2), [0, SR(sage.AA["x"]([-1, -1, 0, 1]).roots()[0][0]), 2]),
        (t * sqrt(-1 + I * x), [-1, 0, 1]),
        (t * sqrt(-1 - I * x), [0, 1]),
        (t * log(-1 - I * x), [0, 1]),
        (t * log(I * (x**2 - 2) - 1) * x, [0, sqrt(SR(2)), 2]),
        (t * sqrt(I * (sqrt(x) - 1) - 1), [0, 1, 4]),
        (t * sqrt(x), [-1 - I, -1, -1 + I]),
        (t * sage.arctan(2 * I + x), [-1, 0, 1]),
        (t * sage.arcsin(2 + I * x), [-1, 0, 1]),
        (t * sage.arccosh(x), [-2, -1, 0]),
        (t * sage.arccosh(x), [-3 * t, -1, 1, 2]),
        (t * sage.arctanh(x), [0, 1, 2]),
        (exp(t * x) * sage.arccot(x - 1), [0, 1, 2]),
        (t * exp(x) * sqrt(x**2) / x, [-1, 0, t**2]),
        (t * exp(x) * sqrt(x**2) / x, [-1, 0, t]),
        (t * exp(x) * sqrt(x**2) / x, [-1, -t]),
        (t * exp(x) * sqrt((x - a) ** 2), [0, a, 2]),
        (t * exp(x) * sqrt((x - a) ** 2), [0, 1]),
        (exp(x) * sqrt((x - t) ** 2) / (x - t), [0, t, 2 * t]),
        (exp(-(x**2)) * sqrt((x - t) ** 2), [-oo, -3, t, 3, oo]),
        (exp(x) / x + t, [1, t]),
        (sage.exp_integral_e(HALF, x) / (x + t), [1, t]),
        (t / (x**3 + pi) ** 2 * x**2, [0, 2, oo]),
        (t * sqrt(x), [-2, -1 / t]),
        (t * sqrt(x), [0, exp(4 * I)]),
        (t * x**a, [1, exp(4 * I)]),
        (t * sqrt((x**2 - a) ** 2), [-2, -sqrt(a), sqrt(a), 2]),
        (t * sqrt((x**2 - a) ** 2), [0, 1]),
        (t * sqrt((x**2 + a) ** 2), [0, 2]),
        (sqrt((x**2 - t) ** 2) * exp(x), [0, sqrt(t), 2]),
        (t * sqrt(x), [SR(sage.AA(2).sqrt()), SR(sage.AA(3).sqrt())]),
        (t * sage.bessel_J(-3 * HALF, x) / sqrt(x), [-2, -1]),
        (t * exp(a * sage.arccot(x)) / (1 + x**2), [-1, 0, 1]),
    ],
    ids=str,
)
def test_singular_points(f, nodes):
    check(f, nodes)


@pytest.mark.parametrize(
    "f",
    [
        sage.spherical_bessel_J(1, x),
        sage.erfc(x),
        sage.sin_integral(x) / x,
        sage.exp_integral_e(1, x),
        sage.arccot(x),
        sage.airy_ai(x),
        sage.bessel_Y(0, x),
    ],
    ids=str,
)
def test_laplace_transforms(f):
    with assuming(t > 0):
        check(exp(-t * x) * f, [0, 1, 4, 10, oo], cut=20, t=2)


def test_powers_of_negative_numbers():
    with assuming(a > 0):
        check(t * sage.gamma(a, -(x**2)) * x, [0, 1])
        check(t * x ** (-a), [-2, -1])
        check(t * x ** (-a) * (x - 1) ** a / x**2, [-2, -1])


def test_a_pole_that_only_a_complex_value_avoids():
    check(exp(-(x**2)) / (x - t), [-oo, -3, 0, 3, oo], t=2 * I)
    check(exp(-(x**2)) * log(x - t), [-oo, -3, 0, 3, oo], t=2 * I)


@pytest.mark.parametrize("G", [sqrt(x + I) / sqrt(x - t), sqrt(x**2 / t + 1) / (x - t)], ids=str)
def test_branches_for_real_values_are_not_used_for_complex_ones(G):
    far = mp.mpf(10) ** 9
    ends = [
        compiled(G)({"x": far, "t": value}) - compiled(G)({"x": -far, "t": value})
        for value in (mp.mpc(-1, 2), mp.mpc(1, -2))
    ]
    assert abs(ends[0] - ends[1]) > 1
    with pytest.raises(UnsupportedError, match="cannot be decided"):
        telescope_integral("Dt", G.derivative(x), x).right_hand_side(-oo, oo)


def jacobi(m, p, q):
    return sum(
        sage.binomial(m + p, m - k) * sage.binomial(m + q, k) * (x - 1) ** k * (x + 1) ** (m - k)
        for k in range(m + 1)
    ) / 2**m  # fmt: skip


def laguerre(m, p):
    return sum(sage.binomial(m + p, m - k) * (-x) ** k / sage.factorial(k) for k in range(m + 1))


def gegenbauer(m, p):
    return sum(
        (-1) ** k * sage.binomial(p + m - k - 1, m - k) * sage.binomial(m - k, k)
        * (2 * x) ** (m - 2 * k)
        for k in range(m // 2 + 1)
    )  # fmt: skip


@pytest.mark.parametrize(
    "head, polynomial, parameters",
    [
        (sage.gen_laguerre, laguerre, [-2]),
        (sage.gen_laguerre, laguerre, [3 - 2 * n]),
        (sage.gegenbauer, gegenbauer, [0]),
        (sage.gegenbauer, gegenbauer, [-3 * HALF]),
        (sage.gegenbauer, gegenbauer, [-2]),
        (sage.jacobi_P, jacobi, [-2, 0]),
        (sage.jacobi_P, jacobi, [HALF, -3]),
        (sage.jacobi_P, jacobi, [-HALF, -3 * HALF]),
    ],
)
def test_polynomials_with_degenerate_parameters(head, polynomial, parameters):
    def written(m, *others):
        return SR(polynomial(int(m), *map(QQ, others[:-1]))).subs({x: others[-1]})

    result = telescope_integral("Sn", head(n, *parameters, x), x)
    for lower in (-1, 0):
        right = result.right_hand_side(lower, 1).substitute_function(head, sage.function("p"))
        for m in range(7):
            image = sum(
                c(m) * written(m + i, *(SR(p).subs({n: m + i}) for p in parameters), x)
                for i, c in enumerate(result.telescoper().list())
            )
            exact = QQ["x"](image.expand()).integral()
            value = right.subs({n: m}).substitute_function(sage.function("p"), written)
            assert value == exact(1) - exact(lower), m


def test_assumptions_on_the_variables():
    with assuming(x > 0):
        check(t * sqrt(I * (x + 1) - 1), [-2, -1, 1])
    with assuming(n > 0, GenericDeclaration(n, "integer")):
        assert telescope_integral("Sn", x ** (n - 1) * exp(-x), x).right_hand_side(0, oo) == 0


def test_a_divergent_index_is_named():
    result = telescope_integral("Sn", x ** (n - 2) * exp(-x), x)
    with pytest.raises(UnsupportedError, match="for n = 0"):
        result.right_hand_side(0, oo)
    with assuming(n > 1):
        assert result.right_hand_side(0, oo) == 0


def test_an_index_that_may_be_exceptional():
    one = 4 * (sage.arctan(HALF) + sage.arctan(THIRD)) / pi
    with pytest.raises(UnsupportedError, match="natural zeros"):
        telescope_integral("Sn", x ** (n - one), x).right_hand_side(1, 2)
    with assuming(n > 0):
        check(x ** (n - one), [1, 2], indices=[1, 2])


def test_a_binomial_of_two_negative_integers():
    with pytest.raises(UnsupportedError, match="two negative integers"):
        telescope_integral("Sn", x**n * sage.binomial(-2, 3 - n), x).right_hand_side(0, 1)
    check(x**n * sage.binomial(-2, n), [0, 1])


def test_assumptions_with_floats_and_series():
    with assuming(a > 1.25, sage.hypergeometric([1], [2], t) > 1):
        check(t * sqrt((x - a) ** 2), [0, 1])


def test_a_position_that_is_not_decided():
    zero = sage.arctan(HALF) + sage.arctan(THIRD) - pi / 4
    with pytest.raises(UnsupportedError, match="cannot"):
        telescope_integral("Dt", t * sqrt(x**2) / x, x).right_hand_side(-1, zero)
    with pytest.raises(UnsupportedError, match="cannot decide"):
        telescope_integral("Dt", t * sqrt((x**3 + x - pi) ** 2), x).right_hand_side(0, 2)


def draw(seed):
    """An integrand with a kink, a jump or a cut at ``p``, and nodes between random bounds."""
    choice = random.Random(seed).choice
    p = SR(choice([0, 1, -HALF, sqrt(SR(2)), pi / 4, log(2)]))
    y, height = x - p, choice([1, -1, 2])
    singular, offsets = choice(
        [
            (sqrt(y**2), [0]),
            (sqrt(y**2) / y, [0]),
            (y**THIRD, [0]),
            (log(y), [0]),
            (sqrt(I * height * y - 1), [0]),
            (log(I * height * y - 2), [0]),
            (sage.arctan(height / y), [0]),
            (sage.arccot(height * y), [0]),
            (sage.arcsinh(y + 2 * I), [0]),
            (sage.arccosh(y), [-1, 1]),
            (sage.arcsin(y), [-1, 1]),
            (sage.arccoth(y), [-1, 0, 1]),
            (sage.arcsec(y) * y, [-1, 0, 1]),
            (sage.Ei(y), [0]),
            (sage.erf(y), []),
        ]
    )
    weight = choice([t, t * x, exp(t * x), 1 / (x + 4 + t), x**n, (x + 3) ** (n - 1)])
    lower, upper = choice([-2, -1, -THIRD, 0, p]), choice([1, 3 * HALF, 2, pi])
    inside = [p + c for c in offsets if float(lower) + 1e-9 < float(p + c) < float(upper) - 1e-9]
    return weight * singular, [lower, *inside, upper][:: choice([1, 1, -1])]


@pytest.mark.parametrize("seed", range(30))
def test_random_integrands(seed):
    check(*draw(seed), indices=range(2), may_hold=True)
