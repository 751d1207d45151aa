"""Planted solutions at orders 2 and 3, judged by the values of Sage's own derivatives."""

from itertools import combinations

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from sage.all import QQ, SR, ComplexField, I, NumberField, assuming, function, matrix, sqrt
from sage.symbolic.assumptions import GenericDeclaration

from ore_extras import InputError, OreAlgebra
from ore_extras.hosts import read_operator
from ore_extras.solutions.second_order import special_basis
from ore_extras.solutions.second_order.normal_form import InvariantPlace

x, a, b, c = (SR.symbol(name) for name in "xabc")
y = function("y")(x)
NUMBERS = ComplexField(120)
POINT = {x: "2/15", a: "2/7", b: "5/3", c: "7/11"}


def q(text):
    return QQ(text)


# An equation is the pair (p, r) for y'' + p*y' + r*y.
AIRY = SR(0), -x


def bessel(n, sign=1):
    return 1 / x, sign - n**2 / x**2


def confluent_limit(b):
    return b / x, -1 / x


def kummer(a, b):
    return b / x - 1, -a / x


def gauss(a, b, c):
    return (c - (a + b + 1) * x) / (x * (1 - x)), -a * b / (x * (1 - x))


def legendre(n, m):
    return -2 * x / (1 - x**2), (n * (n + 1) - m**2 / (1 - x**2)) / (1 - x**2)


def lame(n, accessory, cubic):
    return cubic.diff(x) / (2 * cubic), -(n * (n + 1) * x + accessory) / (4 * cubic)


def at(equation, z):
    p, r = (f.subs({x: z}) for f in equation)
    return (p * z.diff(x) - z.diff(x, 2) / z.diff(x)).normalize(), (r * z.diff(x) ** 2).normalize()


def times_exponential(equation, slope):
    p, r = equation
    return (p - 2 * slope).normalize(), (r - p * slope + slope**2 - slope.diff(x)).normalize()


def gauged(equation, weight):
    """That of weight*y + y'."""
    (p, r), rows = equation, [(SR(weight), SR(1))]
    for _ in range(2):
        u, v = rows[-1]
        rows.append(((u.diff(x) - r * v).normalize(), (u + v.diff(x) - p * v).normalize()))
    first, second, third = (u * t - v * s for (u, v), (s, t) in combinations(rows, 2))
    return (-second / first).normalize(), (third / first).normalize()


def solved(equation):
    order = len(equation)
    left = y.diff(x, order) + sum(f * y.diff(x, order - 1 - i) for i, f in enumerate(equation))
    operand = read_operator(left == 0)
    return special_basis(operand.equation, operand.constants)


def basis_of(equation, point=POINT):
    """The basis, once its values show that it is one."""
    basis, order = solved(equation), len(equation)
    assert basis is not None and len(basis) == order

    def value(f):
        return NUMBERS(SR(f).subs({v: NUMBERS(q(text)) for v, text in point.items()}).n(120))

    rows = [[value(f.diff(x, i)) for i in range(order + 1)] for f in basis]
    for row in rows:
        terms = [value(f) * d for f, d in zip([1, *equation], row[::-1])]
        assert abs(sum(terms)) <= 1e-20 * max(map(abs, terms))
    assert abs(matrix([[d / max(map(abs, row)) for d in row[:-1]] for row in rows]).det()) > 1e-15
    return basis


@pytest.mark.parametrize(
    ("equation", "text"),
    [
        ((SR(0), -8 * x - 8), "[airy_ai(2*x + 2), airy_bi(2*x + 2)]"),
        (gauged(AIRY, 0), "[airy_ai_prime(x), airy_bi_prime(x)]"),
        (at(bessel(b), a * x), "[bessel_J(b, a*x), bessel_Y(b, a*x)]"),
        (bessel(sqrt(a), -1), "[bessel_I(sqrt(a), x), bessel_K(sqrt(a), x)]"),
        (confluent_limit(1), "[bessel_I(0, 2*sqrt(x)), bessel_K(0, 2*sqrt(x))]"),
        (at(bessel(a), x + 1 / x), "[bessel_J(a, x + 1/x), bessel_Y(a, x + 1/x)]"),
        (gauged(bessel(0), x), "x*bessel_J(0, x) - bessel_J(1, x)"),
        (kummer(a, b), "[hypergeometric_M(a, b, x), hypergeometric_U(a, b, x)]"),
        (kummer(-a, b + 1), "gen_laguerre(a, b, x)"),
        ((-2 * x, 2 * a), "hypergeometric_M(-1/2*a, 1/2, x^2)"),
        (gauss(a, b, c), "[hypergeometric((a, b), (c,), x), "),
        (legendre(a, 0), "[legendre_P(a, x), legendre_Q(a, x)]"),
        (legendre(a, b), "[gen_legendre_P(a, b, x), gen_legendre_Q(a, b, x)]"),
        (
            at(gauss(q("1/2"), q("1/2"), 1), 16 * x**2),
            "[elliptic_kc(16*x^2), elliptic_kc(-16*x^2 + 1)]",
        ),
        (at(gauss(q("-1/2"), q("1/2"), 1), x**2), "[elliptic_ec(x^2), "),
        ((1 / (2 * x), -1 / (4 * x)), "[e^sqrt(x), e^(-sqrt(x))]"),
        ((-1 / (2 * x), 1 / (4 * x)), "sqrt(x)*sin(sqrt(x)) + cos(sqrt(x))"),
        ((x / (x**2 - 1), a**2 / (1 - x**2)), "[cos(a*arcsin(x)), sin(a*arcsin(x))]"),
        (gauss(a, a + q("1/2"), q("1/2")), "(sqrt(x) + 1)^(2*a)"),
        (gauss(q("-1/12"), q("1/4"), q("2/3")), "2*sqrt(x^(2/3) + x^(1/3) + 1))^(1/4)"),
        ((SR(0), -4 * x, SR(-2)), "[airy_ai(x)^2, airy_ai(x)*airy_bi(x), airy_bi(x)^2]"),
    ],
)
def test_names(equation, text):
    assert text in str(basis_of(equation))


@pytest.mark.parametrize(
    "equation",
    [
        kummer(q("1/3"), 1),
        kummer(-2, 1),
        kummer(3, 2),
        kummer(-2, b),
        kummer(b - 2 + 3, b),
        kummer(q("1/3"), -2),
        gauss(a, b, 1),
        gauss(q("1/3"), q("2/3"), 1),
        gauss(q("1/3"), q("4/3"), -1),
        gauss(-2, q("1/4"), 2),
        gauss(0, 0, q("1/2")),
        gauss(q("1/2"), q("41/2"), 1),
        legendre(q("1/3"), 2),
        legendre(q("1/5"), I),
        bessel(10),
        gauged(at(gauss(q("6/5"), q("1/7"), q("2/11")), 4 / (3 * x + 3)), x - 2),
        at(gauss(q("1/5"), q("1/7"), q("1/2")), x**6),
        gauss(sqrt(SR(2)), q("1/3"), sqrt(SR(3))),
        ((a * x + c) / (1 + x**2), b / (1 + x**2)),
        (SR(0), 1 - 2 * a / x - b * (b + 1) / x**2),
        (SR(0), -(x**2) - x - a),
    ],
)
def test_degenerate_and_algebraic_exponents(equation):
    basis_of(equation)


def test_parameters_that_are_assumed_to_be_integers():
    with assuming(GenericDeclaration(c, "integer")):
        for equation in kummer(a, c + 1), kummer(-c, 1), gauss(a, b, c + 1):
            basis = [f.subs({c: 2}) for f in solved(equation)]
            point = {x: NUMBERS(0.3), a: NUMBERS(0.4), b: NUMBERS(0.7)}
            rows = [[NUMBERS(f.diff(x, i).subs(point).n()) for i in range(2)] for f in basis]
            assert abs(matrix(rows).det()) > 1e-6


@pytest.mark.parametrize(
    "equation",
    [
        lame(q("1/2"), 0, x**3 - x - 1),  # quaternions, with a cubic field for their squares
        at((x / (x**2 - 1), 1 / (9 - 9 * x**2)), x**3 + x**2 + 2),
        at(gauss(q("-1/12"), q("1/4"), q("2/3")), (x**3 + 2) / (x + 1) ** 3),
        at(gauss(q("-1/12"), q("1/4"), q("2/3")), (x**2 + 3 * x + 1) ** 3 / (x + 2) ** 3),
        at(gauss(q("-1/24"), q("5/24"), q("2/3")), (x + 3) ** 3 / (x + 2) ** 4),
        at(gauss(q("-1/60"), q("11/60"), q("2/3")), (x + 3) ** 3 / (x + 2) ** 5),
        gauged(gauss(q("-1/6"), q("1/6"), q("1/2")), x),
    ],
)
def test_finite_groups(equation):
    basis_of(equation)


def test_an_elliptic_integral_stays_held():
    f, g = map(str, solved(lame(1, 1, x**3 - x - 1)))
    assert "e^(1/2*integrate(" in f and "e^(-1/2*integrate(" in g


@pytest.mark.parametrize(
    "equation",
    [
        (SR(0), -(x**4) - 1),
        ((3 * x**2 + x - 1) / (x * (x - 1) * (x + 2)), (5 * x - 2) / (x * (x - 1) * (x + 2))),
        lame(q("1/6"), a, x**3 - x - 1),
        (SR(0), -4 * x, SR(-1)),
    ],
)
def test_other_equations_get_no_basis(equation):
    assert solved(equation) is None


def test_numbers_need_an_embedding():
    ring = NumberField(QQ["t"]([-2, 0, 1]), "r")["x"]
    Dx = OreAlgebra(ring, "Dx").gen()
    with pytest.raises(InputError, match="no embedding"):
        (ring.gen() * Dx**2 + ring.base_ring().gen() * Dx + 3).solve_closed_form()


def test_a_place_is_monic():
    t = QQ["t"].gen()
    with pytest.raises(AssertionError):
        InvariantPlace(2 * t, 1, t + 1, t)


small = st.integers(1, 3)
fractions = st.builds(
    lambda k, d: QQ((k * d + 1, d)), st.integers(-2, 1), st.sampled_from([5, 7, 11])
)
lower = fractions.map(lambda r: r + q("1/13")) | st.integers(-1, 3)
standards = st.one_of(
    st.just(AIRY),
    st.builds(confluent_limit, lower),
    st.builds(kummer, fractions, lower),
    st.builds(lambda r, s, t: gauss(r, s + q("1/17"), t), fractions, fractions, lower),
)
changes = st.builds(
    lambda scale, u, v, e: scale * ((x + u) / (v * x + 4)) ** e,
    st.sampled_from([1, -2, q("1/3")]),
    st.integers(0, 1),
    st.integers(0, 3),
    st.sampled_from([-2, -1, 1, 2, 3]),
)


@settings(max_examples=25)
@given(standards, changes, small, st.none() | st.integers(-2, 2))
def test_planted_solutions(standard, z, k, weight):
    equation = at(standard, z)
    equation = equation if weight is None else gauged(equation, x + weight)
    basis_of(times_exponential(equation, k + 1 / (k * (x + 5))), {x: "17/15"})
