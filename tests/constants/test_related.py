"""Answers, and above all "there is none", where constants are related or simpler than written."""

import pytest
from sage.all import (
    QQ,
    SR,
    QQbar,
    arctan,
    bessel_J,
    beta,
    binomial,
    cos,
    dumps,
    exp,
    factorial,
    function,
    gamma,
    hypergeometric,
    loads,
    pi,
    sin,
    sqrt,
    zeta,
)

from ore_extras import (
    OreAlgebra,
    UnsupportedError,
    annihilator,
    as_sequence,
    definite_sum,
    gosper,
    prove_identity,
    solve_rational,
    solve_recurrence,
    solve_series,
    taylor_coefficients,
    telescope_sum,
)
from ore_extras.constants.gamma_values import by_simpler_values
from ore_extras.constants.zero import zero_test

n, k, x, t, a, b = SR.var("n k x t a b")
f, u = function("f"), function("u")
Sx, Dx = (OreAlgebra(QQ["x"], name).gen() for name in ("Sx", "Dx"))
EULER = Dx.base_ring().gen() * Dx
HALF, THIRD, ROOT = QQ(1) / 2, QQ(1) / 3, QQbar(2).sqrt()
MACHIN = arctan(HALF) + arctan(THIRD) - pi / 4
KNOWN_ONES = [
    gamma(THIRD) * gamma(2 * THIRD) * sqrt(3) / (2 * pi),
    gamma(THIRD / 2) * 2**THIRD * sqrt(pi / 3) / gamma(THIRD) ** 2,
    gamma(a) * gamma(a + HALF) * 4**a / (2 * sqrt(pi) * gamma(2 * a)),
    beta(a, 1 - a, hold=True) * sin(pi * a) / pi,
    sin(a) ** 2 + cos(a) ** 2,
    binomial(a, 2, hold=True) * 2 / (a**2 - a),
    f(a * (b + 1)) / f(a * b + a),
    gamma((a + 1) ** 2 - a**2 - 2 * a),
]
UNKNOWN_ONES = [
    1 + MACHIN,
    sin(2 * arctan(HALF)) * 5 / 4,
    hypergeometric([1], [], HALF) / 2,
    hypergeometric([1], [], a) * (1 - a),
    (sqrt(2**a) - 1) * (sqrt(2**a) + 1) / (2**a - 1),
    exp(SR(ROOT)) * exp(sqrt(2)) / exp(SR(2 * ROOT)) + MACHIN * f(MACHIN),
]


def squares(c):
    return definite_sum(binomial(n, k) ** 2 * c**k, n, (k, 0, n))


@pytest.mark.parametrize("one", KNOWN_ONES, ids=str)
def test_known_ones(one):
    assert squares(one).closed_form().expression()(n=7) == binomial(14, 7)
    assert solve_rational(Sx - 1, one / x - 1 / (x + 1)).particular()(2) == -HALF
    assert solve_series(EULER, 3, rhs=one - 1 + x).particular().list() == [0, 1]
    assert gosper(one**k / (k * (k + 1)), k)(k=2) == -HALF
    assert prove_identity(one**n, 1, n)


@pytest.mark.parametrize("one", KNOWN_ONES[:6], ids=str)
def test_a_closed_form_does_not_divide_by_zero(one):
    assert solve_recurrence(u(n + 1) == one * u(n) + 1, [0]).closed_form().expression()(n=7) == 7


@pytest.mark.parametrize("one", UNKNOWN_ONES, ids=str)
def test_unknown_ones(one):
    for call in (
        lambda: squares(one).closed_form(),
        lambda: definite_sum(one**k, n, (k, 0, n)).closed_form(),
        lambda: solve_rational(Sx - 1, one / x - 1 / (x + 1)),
        lambda: solve_rational(Sx - 1, 1 / (x + one) - 1 / x),
        lambda: solve_series(EULER - 1, 1, point=one - 1),
        lambda: gosper(one**k / (k * (k + 1)), k),
    ):
        with pytest.raises(UnsupportedError, match="related"):
            call()


@pytest.mark.parametrize(
    "zero", [(KNOWN_ONES[2] - 1) * gamma(a / 101), beta(a, -a), beta(a, -a - 2)], ids=str
)
def test_a_relation_that_is_not_used_leaves_constants_possibly_dependent(zero):
    for term in (k * (1 + zero) ** k, 1 / k - (1 + zero) / (k + 1)):
        with pytest.raises(UnsupportedError, match="related"):
            gosper(term, k)


@pytest.mark.parametrize(
    "c",
    [zeta(3) * pi, gamma(THIRD) + gamma(2 * THIRD), arctan(HALF), a * bessel_J(0, a), sin(a) + cos(a),
     a + sqrt(a**2 - 1), 2 ** sqrt(2), gamma(a) + gamma(101 * a), beta(a, 1 - a)],
    ids=str,
)  # fmt: skip
def test_none_stays_none(c):
    assert squares(c).closed_form() is None


def test_possibly_dependent_constants_that_do_no_harm():
    assert (squares(2) * (1 + MACHIN)).closed_form() is None
    form = definite_sum((2 + MACHIN) ** k, n, (k, 0, n)).closed_form()
    assert abs(form.expression()(n=4).n() - 31) < 1e-10
    assert solve_rational(Sx - 1, (2 + MACHIN) / x - 1 / (x + 1)).particular() is None
    assert prove_identity((1 + MACHIN) ** n, 2**n, n, start=1).counterexample() == 1


def test_constants_stay_as_written():
    quotient = gamma(a) / gamma(2 * a)
    assert (as_sequence(gamma(a + n) / gamma(2 * a + n), n)[0] - quotient).is_trivial_zero()
    assert "gamma_1_6" in str(annihilator(exp(gamma(THIRD / 2) * x + gamma(THIRD) * x**2), "Dx"))
    found = solve_rational(Sx - 1, sin(a) * x + cos(a)).particular()
    assert found.base_ring().variable_names() == ("cos_a", "sin_a")


def test_gamma_formulas_in_proofs():
    assert prove_identity(gamma(a + n) * gamma(1 - a - n), (-1) ** n * pi / sin(pi * a), n)
    z = a + n
    triple = gamma(z) * gamma(z + THIRD) * gamma(z + 2 * THIRD) * 3 ** (3 * z - HALF)
    assert prove_identity(2 * pi * gamma(3 * z), triple, n)
    assert not prove_identity(pi * gamma(3 * z), triple, n)


@pytest.mark.parametrize("size", [6, 8, 12, 14, 15, 20, 24])
def test_gamma_at_rationals(size):
    formulas = by_simpler_values([QQ(j) / size for j in range(1, size) if 2 * j != size])
    assert size - 1 - (size % 2 == 0) - len(formulas) == size_of_basis(size)
    for z, formula in formulas.items():
        assert abs((formula / gamma(z)).n(200) - 1) < 1e-50


def size_of_basis(size):
    """Rohrlich's count, without pi."""
    return sum(QQ((j, size)).denominator() == size for j in range(size)) // 2


def test_a_relation_that_needs_a_square_root():
    top, bottom = (gamma(QQ(i) / 24) * gamma(QQ(12 - i) / 24) for i in (1, 5))
    assert zero_test(top / bottom - sqrt(3) * sqrt(2 + sqrt(3))) is True


def test_a_zero_in_disguise_may_hide_a_singular_index():
    zero = (sqrt(a + 1) - 1) * (sqrt(a + 1) + 1) - a
    assert prove_identity((1 + zero) ** n, 1, n)
    with pytest.raises(UnsupportedError, match="cannot decide"):
        solve_recurrence((n - 20 + zero) * u(n + 1) == u(n), [zero])
    assert taylor_coefficients(t / (sin(a) ** 2 + cos(a) ** 2 - 1 + t), t)[:2] == [1, 0]


def test_numbers_that_print_alike():
    p, q = SR(ROOT), SR(ROOT + QQ(10) ** -30)
    assert not prove_identity(n * exp(p), n * exp(q), n)
    assert as_sequence(n * f(p), n) != as_sequence(n * f(q), n)
    assert as_sequence(n * f(p), n).closed_form() != as_sequence(n * f(q), n).closed_form()
    assert annihilator((exp(p) - exp(q)) * x, "Dx").order() == 1


def test_a_variable_is_not_shown_as_the_square_of_its_root():
    result = telescope_sum("Dt", t**n * bessel_J(n - HALF, x) / (factorial(n) * sqrt(x)), n)
    assert [SR(c) for c in result.telescoper().list()] == [-x, 1, 2 * t - x]
    assert loads(dumps(result)).verify() and "sqrt_x" not in str(result.certificate())
    assert str(annihilator(sin(sqrt(a) * x), "Dx")) == "Dx^2 + a"
    assert str(annihilator(exp(sqrt(a) * x), "Dx")) == "Dx - sqrt_a"
    assert "sqrt" not in str(definite_sum(binomial(n, k) * x**k * sqrt(x), n, (k, 0, n)).operator())
