"""The first three generations, against the reduction and against their own certificates."""

from unittest.mock import patch

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from sage.all import (
    QQ,
    SR,
    I,
    bessel_J,
    binomial,
    dumps,
    erfc,
    exp,
    gamma,
    harmonic_number,
    legendre_P,
    loads,
    log,
    pi,
    prod,
    sqrt,
)

from ore_extras import (
    LimitError,
    NoTelescoperError,
    OreAlgebra,
    UnsupportedError,
    limits,
    telescope_integral,
    telescope_sum,
)
from ore_extras.algebra.generators import Derivation, Shift
from ore_extras.telescoping.generations import METHODS, relation_by
from ore_extras.telescoping.generations.ansatz import MixedImages
from ore_extras.telescoping.generations.apagodu_zeilberger import order_bound
from ore_extras.telescoping.problems import FormulaProblem
from ore_extras.telescoping.quotients import QuotientModule

n, k, x, t, a = SR.var("n k x t a")
HALF, THIRD = QQ(1) / 2, QQ(1) / 3
POINT = {n: QQ(31) / 7, k: 3, x: QQ(3) / 7, t: QQ(5) / 11}
FOR_PROPER_FUNCTIONS = [name for name in METHODS if name != "chyzak"]


def without_reduction(call, name, f, variable, algorithm):
    refusal = AssertionError("the reduction was used")
    with (
        patch.object(QuotientModule, "relations", side_effect=refusal),
        patch.object(QuotientModule, "certificates", side_effect=refusal),
    ):
        result = call(name, f, variable, algorithm=algorithm)
        assert result.verify()
        return result, result.certificate()


def check_all(call, name, f, variable, is_one_term=False):
    least = call(name, f, variable).telescoper()
    for algorithm in METHODS:
        result, certificate = without_reduction(call, name, f, variable, algorithm)
        found = result.telescoper()
        assert found == least or (
            algorithm != "chyzak" and found.gcrd(least).order() == least.order()
        )
        if is_one_term:
            powers = (f.subs({n: n + i}) if name == "Sn" else f.diff(t, i) for i in range(99))
            left, g = sum(SR(str(c)) * p for c, p in zip(found.list(), powers)), certificate * f
            right = g.subs({k: k + 1}) - g if variable is k else g.diff(x)
            assert abs((left - right).subs(POINT).n(1000)) < 1e-40


def products(factors):
    return st.lists(factors, min_size=1, max_size=2).map(prod)


small, signs = st.integers(-2, 2), st.sampled_from([1, -1])
forms = st.builds(lambda p, q, r: p * n + q * k + r, st.integers(-1, 2), small, st.integers(0, 3))
gammas = st.builds(lambda form, e: gamma(form + THIRD) ** e, forms, signs)
linears = st.builds(lambda form, e: (form + HALF) ** e, forms, signs)
geometric = st.sampled_from([2**k, (-1) ** k * (n**2 + k**2 + 1), binomial(n, k)])
curves = st.builds(lambda p, q, s: x**s + p * t * x + q * t + 1, small, small, st.integers(1, 2))
radicals = st.builds(pow, curves, st.sampled_from([HALF, -THIRD, 2, -1, -2]))
exponentials = st.sampled_from([exp(t * x), exp(t / x), exp(-(x**2)), x**-3])
powers = st.builds(lambda p, q, e: (x**2 + p * x + q) ** (e * n), small, small, signs)
coefficients = st.builds(lambda q, e: gamma(q * k + THIRD) ** e * (t + q) ** k, small, signs)


@settings(max_examples=20)
@given(products(gammas | linears | geometric))
def test_recurrences_of_sums(f):
    check_all(telescope_sum, "Sn", f, k, is_one_term=True)


@settings(max_examples=15)
@given(products(radicals | exponentials))
def test_differential_equations_of_integrals(f):
    check_all(telescope_integral, "Dt", f, x, is_one_term=True)


@settings(max_examples=8)
@given(powers, st.sampled_from([exp(x), x**2 + n, 1 / (x - 5), x**n]))
def test_recurrences_of_integrals(f, g):
    check_all(telescope_integral, "Sn", f * g, x, is_one_term=True)


@settings(max_examples=8)
@given(coefficients, st.sampled_from([exp(t), k + t, 1 / (k + HALF), t**k]))
def test_differential_equations_of_sums(f, g):
    check_all(telescope_sum, "Dt", f * g, k, is_one_term=True)


@pytest.mark.parametrize(
    ("name", "f", "variable"),
    [("Sn", binomial(n, k) * harmonic_number(k), k), ("Sn", binomial(n, k) * (2**k + k * a**k), k),
     ("Sn", binomial(n / 2, k), k), ("Sn", binomial(n, k) * (sqrt(2) + I) ** k, k),
     ("Sn", binomial(n, k) * pi**k / (k + pi), k), ("Sn", k * n, k),
     ("Dt", legendre_P(k, a) * t**k, k), ("Dt", bessel_J(k, t) ** 2, k),
     ("Dt", exp(-t * x) * bessel_J(0, x) ** 2, x), ("Dt", erfc(t * x) * exp(-x), x),
     ("Dt", log(x + t) * exp(x), x), ("Dt", exp(-(x**2) * sqrt(t)), x), ("Dt", x * exp(x**2 + t**2), x),
     ("Sn", legendre_P(n, x) * exp(x), x), ("Sn", bessel_J(n, x) / (x**2 + 1), x)],
    ids=str,
)  # fmt: skip
def test_other_functions(name, f, variable):
    check_all(telescope_sum if variable is k else telescope_integral, name, f, variable)


@pytest.mark.parametrize("algorithm", METHODS)
def test_terms_and_a_saved_result(algorithm):
    result = telescope_sum("Sn", binomial(n, k) ** 3, k, algorithm=algorithm)
    sums = [sum(binomial(i, j) ** 3 for j in range(i + 1)) for i in range(12)]
    operator = result.telescoper().list()
    assert not any(sum(c(i) * u for c, u in zip(operator, sums[i:])) for i in range(8))
    saved = loads(dumps(result))
    assert saved.telescoper() == result.telescoper() and saved.verify()


@pytest.mark.parametrize("algorithm", METHODS)
def test_right_hand_side(algorithm):
    result = telescope_integral("Dt", exp(t * x) * x, x, algorithm=algorithm)
    integral = ((t - 1) * exp(t) + 1) / t**2
    left = sum(SR(str(c)) * integral.diff(t, i) for i, c in enumerate(result.telescoper().list()))
    assert abs((left - result.right_hand_side(0, 1)).subs(POINT).n(200)) < 1e-40


@pytest.mark.parametrize("algorithm", METHODS)
def test_poles_of_the_basis_alone(algorithm):
    """Its equations have poles that are not proper, but the function is a polynomial times 1/k!."""
    ring = QQ["n"].fraction_field()["k"]
    p, Sk = ring(n**2 + k**2), OreAlgebra(ring.fraction_field(), "Sk", host="sage").gen()
    v, q = ring.gen(), p * ring(n**2 + (k + 1) ** 2)
    action = ring(((n + 1) ** 2 + k**2) * ((n + 1) ** 2 + (k + 1) ** 2)) / q
    least = ((v + 1) * q * Sk - q(v + 1)).telescope("Sn", action)
    relation = relation_by(algorithm, least._relation.problem)
    assert relation.verify() and relation.telescoper.order >= least.telescoper().order() > 0


def bound_for(f, inner, outer):
    problem = FormulaProblem(f, inner, outer)
    module, generators = problem.module.reached_by(problem.vector), (problem.inner, problem.outer)
    return order_bound(module, MixedImages(module, problem.vector, *generators), *generators)


@settings(max_examples=25)
@given(st.lists(st.tuples(st.integers(-1, 2), small, signs), min_size=1, max_size=3))
def test_the_bound_for_hypergeometric_terms(slopes):
    f = prod(gamma(p * n + q * k + QQ(i) / 7) ** e for i, (p, q, e) in enumerate(slopes, 1))
    published = max(sum(abs(q) for _, q, e in slopes if side * q * e > 0) for side in (1, -1))
    bound = bound_for(f, Shift.named("k"), Shift.named("n"))
    assert telescope_sum("Sn", f, k, algorithm="apagodu_zeilberger").telescoper().order() <= bound
    assert bound <= published


def test_other_bounds():
    assert bound_for(1 / (1 + x - t**2 * x**4), Derivation.named("x"), Derivation.named("t")) == 3
    assert bound_for(2**k / (3 * n + k), Shift.named("k"), Shift.named("n")) == 1


@pytest.mark.parametrize(
    ("name", "f", "variable"),
    [
        ("Sn", 1 / (n**2 + (k + 1) ** 2) - 1 / (n**2 + k**2) + binomial(n, k), k),
        ("Dt", 1 / (k + t + 1) - 1 / (k + t), k),
        ("Sn", exp(x) * (1 / (x + n) - 1 / (x + n) ** 2), x),
    ],
    ids=str,
)
def test_functions_that_are_not_proper(name, f, variable):
    call = telescope_sum if variable is k else telescope_integral
    for algorithm in FOR_PROPER_FUNCTIONS:
        with pytest.raises(UnsupportedError, match=r"takes a proper function.*pole at"):
            call(name, f, variable, algorithm=algorithm)
    result = without_reduction(call, name, f, variable, "chyzak")[0]
    assert result.telescoper() == call(name, f, variable).telescoper()


@pytest.mark.parametrize("algorithm", METHODS)
def test_no_telescoper(algorithm):
    with pytest.raises(NoTelescoperError):
        telescope_sum("Sn", 1 / (n**2 + k**2), k, algorithm=algorithm)


@pytest.mark.parametrize(
    ("algorithm", "limit", "value"),
    [*((name, "order", 2) for name in METHODS),
     *((name, limit, 300) for name in FOR_PROPER_FUNCTIONS for limit in ("terms", "memory"))],
)  # fmt: skip
def test_limits(algorithm, limit, value, monkeypatch):
    monkeypatch.setattr(limits, limit, value)
    with pytest.raises(
        LimitError, match=f"algorithm='reduction', or raise ore_extras.limits.{limit}"
    ):
        telescope_sum("Sn", binomial(n, k) ** 7, k, algorithm=algorithm)


@pytest.mark.parametrize("algorithm", FOR_PROPER_FUNCTIONS)
def test_a_hopeless_ansatz_is_refused(algorithm):
    with pytest.raises(LimitError, match="expected number of unknowns is 250000"):
        telescope_sum("Sn", binomial(n, k) ** 500, k, algorithm=algorithm)


def test_a_small_ansatz_is_tried_whatever_its_forecast():
    assert telescope_integral("Dt", 1 / (x**40 + t), x, algorithm="takayama").verify()
