"""Taylor coefficients, against the values of the formula near 0."""

import pytest
from sage import all as sage
from sage.all import QQ, SR, ComplexField, QQbar, sage_eval

from ore_extras import OreExtrasError, taylor_coefficients

t, a = SR.var("t a")
NUMBERS = ComplexField(400)
FORMULAS = """
0; 7; t^40 + 1; exp(t); t^30*exp(t) + 1; 1/(1 - t - t^2); (1 - t)^a; 2^t; exp(1 + t); sin(t)/t
sin(t + 1)*cos(a*t); sinh(t)^2; cos(sqrt(t)); sin(sqrt(t))/sqrt(t); (exp(t) - 1 - t)/t^2
log(1 + t)^2; log(2 + t); log(t + t^2) - log(t); arcsin(t)^2; arctan(1 + t); arccos(1 - t)^2
arctanh(sqrt(t))/sqrt(t); arcsinh(t)/sqrt(1 + t^2); (1 - sqrt(1 - 4*t))^3/t^3; sqrt(2 + t)
(8 + t)^(1/3); sqrt(a + t); sqrt(1 + sqrt(1 - t)); 1/(1 + sqrt(1 - t)); exp(t/(1 - t)); erf(t)
erf(1 + t); erfc(t); bessel_J(0, t); bessel_J(3, 2*t)/t; bessel_I(0, 2*sqrt(t)); bessel_J(-1, t)
bessel_J(1/2, t)/sqrt(t); bessel_J(0, 1 + t); bessel_K(1, 2 + t); airy_ai(t); airy_bi_prime(t)
elliptic_kc(t); elliptic_ec(t)*elliptic_kc(t); polylog(3, t); dilog(t/(t - 1)); sin_integral(t)
Ei(t) - log(t); cos_integral(t) - log(t); hypergeometric([1/2, a], [3], 4*t); exp(I*t)
hypergeometric([-3, 1], [2], t); legendre_P(1/3, 1 - 2*t); fresnel_sin(t); sqrt(t - 1); log(-2 - t)
Ei(I*t - t) - log(t); gamma(1/3, 1 + t); sqrt(t^2 + t^3)
exp(arctan(t)); cos(a*arcsin(t)); sin(a*arccos(t)); exp(a*arcsinh(t)); cos(a*arccos(1 - t))
2^arctan(t); cos(log(1 + t)); sin(arcsin(t)/3); cos(arccsc(t - 3) + t); exp(arctan(1 + t))
laguerre(1/2, t); gen_laguerre(1/2, 1/3, t); gen_laguerre(1/3, 2, t); gen_laguerre(a, -2, t)
gen_laguerre(-2, 1, t); laguerre(1/2, 1 + t); sqrt(1/cos(2) + t); sqrt(1/a + t)
"""


@pytest.mark.parametrize(
    "text", [s.strip() for s in FORMULAS.strip().replace("\n", ";").split(";")]
)
def test_the_series_has_the_values_of_the_formula(text):
    formula = SR(sage_eval(text, locals={"t": t, "a": a}))
    point, values = QQ(1) / 40, {a: QQ(7) / 3}
    terms = taylor_coefficients(formula, t)[:45]
    total = sum(NUMBERS(SR(c).subs(values).n(400)) * point**i for i, c in enumerate(terms))
    assert abs(total - NUMBERS(formula.subs(values).subs({t: point}).n(400))) < 1e-42


@pytest.mark.parametrize(
    "formula",
    [1 / t, t.sqrt(), 1 + t ** (QQ(41) / 2), (1 / t).exp(), t**a, 1 + t**9 * t.log(), sage.Ei(t)],
    ids=str,
)
def test_no_power_series(formula):
    with pytest.raises(OreExtrasError, match="no power series"):
        taylor_coefficients(formula, t)


@pytest.mark.parametrize(
    "formula", [sage.arccosh(t - 2), sage.arccot(-t), (-1 - sage.I * t**30).log()], ids=str
)
def test_an_argument_on_a_branch_cut_is_refused(formula):
    with pytest.raises(OreExtrasError, match="branch cut"):
        taylor_coefficients(formula, t)


def test_the_index_avoids_parameters():
    n = SR.var("n")
    u = taylor_coefficients((1 + t) ** n, t)
    assert (u[2] - n * (n - 1) / 2).expand().is_trivial_zero()
    assert str(u.closed_form()) == "binomial(n, n_)"


@pytest.mark.parametrize("p", [QQ(1) / 3, 2, -2])
def test_jacobi_functions_have_the_coefficients_of_the_polynomials(p):
    n = SR.var("n")
    terms = taylor_coefficients(sage.jacobi_P(n, p, a, 1 - t), t)[:4]
    b = SR.var("b")
    expected = sage.jacobi_P(5, b, a, 1 - t).simplify_full().subs({b: p}).expand()
    for i, c in enumerate(terms):
        assert (SR(c).subs({n: 5}) - expected.coefficient(t, i)).expand().is_trivial_zero()


def test_a_value_that_sage_would_round_stays_exact():
    third = QQ(1) / 3
    u = taylor_coefficients(sage.chebyshev_T(QQ(1) / 2, third + t), t)
    assert abs(SR(u[0]).n(100) - (2 * third).sqrt().n(100)) < 1e-25


def test_close_algebraic_numbers_are_told_apart():
    p, gap = QQbar(2).sqrt(), QQ(1) / 10**30
    assert taylor_coefficients(SR(p + gap) * t.exp() - SR(p) * t.cos(), t)[0] == gap


def test_an_infinite_function_is_refused():
    with pytest.raises(OreExtrasError, match="infinite"):
        taylor_coefficients(sage.gen_laguerre(QQ(1) / 2, -QQ(3) / 2, t), t)


@pytest.mark.parametrize("order", [0, -2])
@pytest.mark.parametrize("argument", [t, 1 + t])
def test_an_infinite_lower_gamma_function(order, argument):
    with pytest.raises(OreExtrasError, match="infinite"):
        taylor_coefficients(sage.gamma_inc_lower(order, argument, hold=True), t)


def test_the_first_term_is_on_the_principal_branch():
    found = taylor_coefficients(sage.gamma_inc(0, t - 1, hold=True), t)[0]
    assert abs(found.n() + sage.Ei(1).n() + (sage.I * sage.pi).n()) < 1e-12
