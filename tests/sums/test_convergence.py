"""Whether series converge, and for which parameters."""

from itertools import product

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from sage.all import QQ, SR, I, assume, forget, gamma, oo, prod
from summands import NAMES, hold_at, read

from ore_extras import InputError, PoleError, UnsupportedError, evaluate_sum
from ore_extras.sums.infinite.convergence import convergence_conditions
from ore_extras.sums.infinite.parameters import Parameters
from ore_extras.sums.infinite.rays import rays_of

k, x = NAMES["k"], NAMES["x"]


@pytest.fixture(autouse=True)
def _without_assumptions():
    yield
    forget()


def conditions_of(summand, lower=1):
    return convergence_conditions(rays_of(SR(summand), (k, SR(lower), SR(oo))), Parameters())


@pytest.mark.parametrize(
    ("summand", "names", "inside", "outside"),
    [
        ("x^k/k", "x", "-1, I, (3 + 4*I)/5, 0", "1, -101/100"),
        ("(2*x)^k/k^2", "x", "1/2, -1/2, I/2", "51/100"),
        ("k/x^k", "x", "2, -11/10", "1, -1, 1/2"),
        ("x^(2*k + 1)/(2*k + 1)", "x", "I, 1/2", "1, -1"),
        ("exp(-a*k)", "a", "1/100, 1 + 5*I", "0, I, -1"),
        ("exp(-a*k)/k", "a", "I, 1", "0, 2*pi*I, -1/100"),
        ("sin(k*x)/k", "x", "1, -7", "I/100, 1 + I"),
        ("x^k + (2*x)^(-k)", "x", "3/4, -2*I/3", "1, 1/2, 1/3, 2"),
        ("binomial(a, k)", "a", "-1/2, I", "-1, -3/2"),
        ("1/(a*k^2 + 1)", "a", "1, I", "0,"),
        ("1/(a^k*factorial(k))", "a", "1/100,", "0,"),
        ("(-1)^k/k^s", "s", "1/100, 1, 1/2 + 14*I", "0, I, -1"),
        ("log(k)/k^s", "s", "101/100, 2 + I", "1, 1 + I"),
        ("psi(1, k)*x^k", "x", "-1, I", "1, 11/10"),
        ("legendre_P(k, x)", "x", "1/3, 0", "1, -1, 2, I"),
        ("laguerre(k, x)/k", "x", "1, 50", "0, -1, I"),
        ("bessel_J(k, x)*t^k", "x t", "(5, 100),", ""),
        ("legendre_P(k, x)*t^k", "x t", "(1/3, 9/10), (1, 1/2), (2, 1/4)", "(2, 1/3), (1, -1)"),
        ("chebyshev_U(k, x)*t^k/k^2", "x t", "(1, 1/2),", "(1, 1), (-1, -1)"),
        ("binomial(n + k, k)*x^k", "n x", "(4, -9/10),", "(2, 1), (0, -1)"),
        ("rf(a, k)*rf(b, k)/rf(c, k)/factorial(k)", "a b c", "(1, I, 11/10),", "(1, 1, 2 + I),"),
    ],
)
def test_conditions_from_both_sides(summand, names, inside, outside):
    conditions = conditions_of(read(summand))
    for text, is_inside in (inside, True), (outside, False):
        for values in read(f"[{text}]"):
            point = dict(zip(names.split(), values if " " in names else [values]))
            assert hold_at(conditions, point) == is_inside, (conditions, point)


@pytest.mark.parametrize(
    ("assumed", "summand", "expected"),
    [
        ("a > -5", "exp(-a*k)", "[a > 0]"),
        ("a > 0", "exp(-a*k)/k", "[]"),
        ("x > 0", "x^k/k", "[x < 1]"),
        ("abs(x) < 1/2", "k*(2*x)^k", "[]"),
        ("x > 0, x < pi", "sin(k*x)/k", "[]"),
        ("s > 1", "x^k/k^s", "[abs(x) <= 1]"),
        ("real_part(s) > 2", "1/k^s", "[]"),
        ("abs(x) == 1", "x^k/k^s", "[real_part(s) > 0, x != 1]"),
        ("c > a + b", "rf(a, k)*rf(b, k)/rf(c, k)/factorial(k)", "[]"),
        ("x > 1", "x^k/k^2", None),
        ("x >= 1", "x^k/k", None),
        ("abs(x) == 1", "x^k", None),
        ("s <= 1", "1/k^s", None),
    ],
)
def test_assumptions(assumed, summand, expected):
    assume(*read(f"[{assumed}]"))
    if expected is None:
        with pytest.raises(InputError, match="diverges"):
            conditions_of(read(summand))
    else:
        assert str(conditions_of(read(summand))) == expected


@pytest.mark.parametrize(
    "summand",
    [
        "1/k",
        "(-1)^k",
        "k^I/k",
        "sin(k)^2/k",
        "sin(k*x)",
        "factorial(k)*x^k",
        "x^k + (2/x)^k",
        "(-1)^k*gamma(k + 1/2)/factorial(k) + 1/k",
        "(-1)^k/sqrt(k) + 1/k",
        "sqrt(k + 1) - sqrt(k)",
        "psi(1, k)",
        "H(2*k) - H(k) - log(2)",
        "pi^2/6 - held(1/j^2, j, 1, k)",
        "legendre_P(k, 3)",
        "laguerre(k, -1)/k",
        "bessel_Y(k, 1)",
        "held(binomial(k, j)^3, j, 0, k)/8^k",
    ],
)
def test_divergence(summand):
    with pytest.raises(InputError, match="diverges"):
        conditions_of(read(summand))


@pytest.mark.parametrize(
    "summand",
    [
        "(H(k) - log(k) - euler_gamma)/k",
        "(H(2*k) - H(k) - log(2))/k",
        "binomial(2*k, k)/4^k - gamma(k + 1/4)/gamma(k + 3/4)/sqrt(pi)",
        "e - held(1/factorial(j), j, 0, k)",
        "legendre_P(k, I*x)*H(k)/factorial(k)",
    ],
)
def test_large_solutions_that_are_absent(summand):
    assert conditions_of(read(summand)) == []


def test_undecided_is_not_divergent():
    """Both converge."""
    with pytest.raises(UnsupportedError, match="cannot decide"):
        conditions_of(read("binomial(2*k, k)/4^k - 1/sqrt(pi*k)"))
    assume(NAMES["a"] == 1)
    with pytest.raises(UnsupportedError, match="cannot decide"):
        conditions_of(read("a/k - 1/(k + 1)"))


@pytest.mark.parametrize(
    ("summand", "lower", "place"),
    [
        ("1/(k - 10^9)^2", 0, "k = 1000000000"),
        ("1/(k + 777)^2", -oo, "k = -777"),
        ("1/(k - 50)", 0, "k = 50"),
        ("1/k^s", 0, "k = 0"),
        ("log(k - 3)/2^k", 0, "k = 3"),
        ("x^k*gamma(40 - k)", 0, "k = 40"),
    ],
)
def test_poles(summand, lower, place):
    with pytest.raises(PoleError, match=place):
        evaluate_sum(read(summand), k, lower, oo)


def test_both_halves_must_converge():
    assert str(conditions_of(x**k / (k**2 + 1), -oo)) == "[abs(x) == 1]"
    for summand in x**k, 1 / (2 * k + 1), SR(2) ** -k:
        with pytest.raises(InputError, match="diverges"):
            conditions_of(summand, -oo)


OFFSETS = st.sampled_from([QQ((p, q)) for p, q in product(range(1, 8), (1, 2, 3))])


@settings(max_examples=20)
@given(st.lists(st.tuples(OFFSETS, OFFSETS), min_size=1, max_size=2), OFFSETS, st.booleans())
def test_against_the_test_of_gauss(pairs, radius, is_mirrored):
    radius *= -1 if is_mirrored else 1
    conditions = conditions_of(
        prod(gamma(k + a) / gamma(k + b) for a, b in pairs) * (x / radius) ** k
    )
    exponent = sum(a - b for a, b in pairs)
    truths = {QQ((99, 100)): True, 1: exponent < -1, -1: exponent < 0, I: exponent < 0}
    for share, is_convergent in (truths | {QQ((-101, 100)): False}).items():
        assert hold_at(conditions, {"x": share * radius}) == is_convergent
