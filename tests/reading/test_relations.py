"""Hidden relations between constants and between terms, and degenerate or huge input."""

import pytest
from numerical import compiled
from sage.all import (
    QQ,
    SR,
    I,
    arccos,
    arcsin,
    arctan,
    bessel_J,
    binomial,
    cos,
    cosh,
    euler_gamma,
    exp,
    factorial,
    gamma,
    gegenbauer,
    harmonic_number,
    hypergeometric,
    jacobi_P,
    legendre_P,
    log,
    pi,
    polylog,
    psi,
    sin,
    sinh,
    sqrt,
)

from ore_extras import (
    LimitError,
    NoTelescoperError,
    PoleError,
    UnsupportedError,
    annihilator,
    diagonal,
    gosper,
    telescope_integral,
    telescope_sum,
)

n, k, x, y, t, a, b = SR.var("n k x y t a b")
HALF, THIRD = QQ(1) / 2, QQ(1) / 3
MACHIN = arctan(HALF) + arctan(THIRD) - pi / 4


@pytest.mark.parametrize(
    "zero",
    [sin(a) ** 2 + cos(a) ** 2 - 1, cos(2) + 2 * sin(1) ** 2 - 1, cosh(1) + sinh(1) - exp(1),
     gamma(THIRD) * gamma(2 * THIRD) - 2 * pi / sqrt(3), gamma(a) * gamma(1 - a) - pi / sin(pi * a),
     gamma(a) * gamma(a + HALF) * 4**a - 2 * sqrt(pi) * gamma(2 * a),
     exp(a * log(2) + 1) - exp(1) * 2**a,
     (2 * a) ** b - 2**b * a**b, (-1) ** a - exp(I * pi * a), log(2 * a) - log(2) - log(a),
     binomial(a, b) * factorial(b) * factorial(a - b) - factorial(a)],
    ids=str,
)  # fmt: skip
def test_known_zeros(zero):
    assert gosper(zero * factorial(k), k) == 0
    assert telescope_integral("Dt", t * x ** (zero - 1), x).telescoper().order() == 1
    assert telescope_sum("Sn", 1 / (n + (zero + 1) * k), k).telescoper().list() == [-1, 1]
    with pytest.raises(PoleError):
        annihilator(x / ((zero + 1) * (x + 1) - x - 1), "Dx")


@pytest.mark.parametrize("zero", [MACHIN, (sqrt(a + 1) - 1) * (sqrt(a + 1) + 1) - a], ids=str)
def test_unknown_zeros(zero):
    for call in (
        lambda: gosper(zero * factorial(k), k),
        lambda: gosper((1 + zero) ** k, k),
        lambda: gosper(1 / (k + 1 + zero) - 1 / k, k),
        lambda: telescope_integral("Dt", t * x ** (zero - 1), x),
        lambda: telescope_sum("Sn", 1 / (n + (zero + 1) * k), k),
        lambda: annihilator(x / zero, "Dx"),
        lambda: diagonal(1 / (zero + x + y), [x, y]),
    ):
        with pytest.raises(UnsupportedError, match="related"):
            call()


def test_constants_that_do_no_harm():
    assert gosper((MACHIN + 1) * factorial(k), k) is None
    assert gosper((sin(a) * cos(a)) ** k / factorial(k), k) is None
    assert gosper(a * sqrt(a + 1) ** k / factorial(k), k) is None
    assert telescope_integral("Dt", 1 / (x**2 + sqrt(a + 1) * x + a * t), x).verify()
    assert telescope_integral(
        "Dt", 1 / (x**2 + y**2 + sqrt(a + 1) * x + a * t) ** 2, [x, y]
    ).verify()


@pytest.mark.parametrize(
    "later, term",
    [(gamma(k / 2 + 1) * gamma(k / 2 + 3 * HALF) * 2 ** (k + 1) / sqrt(pi), factorial(k)),
     (binomial(-k - 1, k + 1), (-1) ** k * binomial(2 * k - 1, k)),
     (binomial(a, k + 1), (-1) ** k * binomial(k - a - 1, k))],
    ids=str,
)  # fmt: skip
def test_terms_that_are_alike(later, term):
    assert abs((gosper(later - term, k) - term).subs({k: 5, a: THIRD}).n(100)) < 1e-20


def test_terms_that_may_be_alike():
    with pytest.raises(UnsupportedError, match="alike"):
        gosper(hypergeometric([k + 1], [], x) / (k + 1) - (1 - x) ** -k / k, k)


@pytest.mark.parametrize(
    "name, zero",
    [("Sn", harmonic_number(k) - psi(k + 1) - euler_gamma), ("Dt", log(t**2) - 2 * log(t)),
     ("Sn", binomial(n, k) - (-1) ** k * binomial(k - n - 1, k)),
     ("Dt", arcsin(t) + arccos(t) - pi / 2)],
    ids=str,
)  # fmt: skip
def test_poles_that_cancel(name, zero):
    pole = k**2 + SR.symbol(name[1]) ** 2
    with pytest.raises(UnsupportedError, match="cannot be decided"):
        telescope_sum(name, zero / pole, k)


@pytest.mark.parametrize(
    "f",
    [harmonic_number(k) - harmonic_number(n - k), binomial(n, k) - 2**k, legendre_P(k, x)],
    ids=str,
)
def test_poles_that_stay(f):
    with pytest.raises(NoTelescoperError):
        telescope_sum("Sn", f / (n**2 + k**2), k)


def test_other_spellings():
    assert annihilator(polylog(-2, x) - x * (1 + x) / (1 - x) ** 3, "Dx") == 1
    assert annihilator(exp(a * log(x) - x) - x**a * exp(-x), "Dx") == 1
    assert annihilator(gegenbauer(n, n, 1) - binomial(3 * n - 1, n), "Sn") == 1
    assert annihilator(sqrt(a) * sin(x) + 1, "Dx").order() == 3
    assert "?" not in str(gosper(cos(2 * pi * k / 7) + sqrt(2) ** k, k))


@pytest.mark.parametrize(
    "f, error",
    [(bessel_J(k, 0), UnsupportedError),
     (hypergeometric([k], [-2], x), PoleError), (2 ** (k + 10**12), LimitError),
     (2 ** (10**12 * k), LimitError), (k * 2 ** (QQ(1) / 97) * 3 ** (QQ(1) / 89), LimitError),
     (cos(pi * k / 10007), LimitError)],
    ids=str,
)  # fmt: skip
def test_refused(f, error):
    with pytest.raises(error):
        annihilator(f, "Sk")


def test_long_runs_of_factors():
    found = gosper(gamma(k + a) / gamma(k + a + 40), k)
    expected = -gamma(k + a) / gamma(k + a + 39) / 39
    assert abs((found / expected - 1).subs({k: 2, a: THIRD}).n(100)) < 1e-20


def test_contiguous_relations_that_degenerate():
    assert telescope_integral("Sn", jacobi_P(-n, n + 1, -n - 1, x**2), x).verify()
    assert telescope_integral("Sn", jacobi_P(n, n + 1, -n - 1, x**2), x).verify()


@pytest.mark.parametrize(
    "term",
    [(2 * exp(4 * I)) ** (k / 2), (a * exp(4 * I)) ** (k / 2), (2 * exp(4 * I)) ** (a * k),
     (3 * exp(-7 * I * a)) ** (k / 3), (sin(4) ** 3) ** (2 * k / 3), (2 * exp(I)) ** (k / 2),
     exp(k * (1 + log(1 / (1 - pi)) / 2))],
    ids=str,
)  # fmt: skip
def test_roots_stay_on_the_principal_branch(term):
    antidifference, term = compiled(gosper(term, k)), compiled(term)
    for value in (0.75, -0.75):
        first, second = ({"k": i, "a": value} for i in (2, 3))
        assert abs(antidifference(second) - antidifference(first) - term(first)) < 1e-10


@pytest.mark.parametrize(
    "zero",
    [hypergeometric([-2 * k - 1, 1], [2], 2), legendre_P(k, -x) - (-1) ** k * legendre_P(k, x)],
    ids=str,
)
def test_a_summand_that_vanishes_only_at_the_integers(zero):
    with pytest.raises(UnsupportedError, match="zero at the integers"):
        telescope_sum("Sn", zero / (k**2 + n**2), k)
    with pytest.raises(NoTelescoperError):
        telescope_sum("Sn", legendre_P(k, x) / (k**2 + n**2), k)
