"""The public call: its input, its conditions, its digits and its guard."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from mpmath import mp
from numerical import compiled
from sage.all import (
    QQ,
    RBF,
    SR,
    I,
    assume,
    bessel_J,
    beta,
    cos,
    cot,
    elliptic_kc,
    exp,
    factorial,
    forget,
    function,
    gamma,
    hypergeometric,
    legendre_P,
    oo,
    pi,
    sin,
    sqrt,
    tan,
    zeta,
)

from ore_extras import (
    DivergenceError,
    InputError,
    InputTypeError,
    LimitError,
    PoleError,
    UnsupportedError,
    evaluate_integral,
    telescope_integral,
)
from ore_extras.integrals.convergence import convergent_pieces
from ore_extras.integrals.formulas import choice
from ore_extras.integrals.guard import Crosscheck
from ore_extras.integrals.substitutions import standard_forms
from ore_extras.writing import tidy

x, y, a, b, n, t = SR.var("x y a b n t")


@pytest.fixture(autouse=True)
def _without_assumptions():
    yield
    forget()


@pytest.mark.parametrize(
    ("arguments", "text"),
    [
        ((exp(-x), x, oo, 0), "-1"),
        ((1 / x, (x, 0, 0)), "0"),
        ((QQ["x"].gen() ** 2, ("x", 0, 1)), "1/3"),
        ((2 * x, (x, 0, a)), "a^2 for real a"),
        ((sqrt(a**2 - x**2), (x, 0, a)), "1/4*pi*a^2 for a > 0"),
        ((abs(sin(x)), (x, 0, 2 * pi)), "4"),
        ((x.log(), (x, -1, 1)), "I*pi - 2"),
        ((1 / (x**4 + I * x**2 + 1), (x, 0, oo)), "1/2*pi/sqrt(I + 2)"),
        ((1 / (x**2 + t + I) ** 2, (x, 0, oo)), "1/4*pi/(t + I)^(3/2) for real t"),
        ((1 / (x - t - I), (x, -1, 1)), "log(-t - I + 1) - log(-t - I - 1) for real t"),
        ((sin(x) / x, (x, -oo, oo)), "pi"),
        ((x * sin(x) / (1 + cos(x) ** 2), (x, 0, pi)), "1/4*pi^2"),
        ((1 / (2 + sin(x)), (x, 0, 3000 * pi)), "1000*sqrt(3)*pi"),
        ((legendre_P(n, x) ** 2, (x, -1, 1)), "2/(2*n + 1) for n >= 0 and integer n"),
        ((1 / (1 + x ** QQ((23, 2))), (x, 0, oo)), "2/23*pi/sin(2/23*pi)"),
        ((1 / (1 + x**46), (x, -oo, oo)), "1/23*pi/sin(1/46*pi)"),
        ((tan(x), (x, 0, a)), "-log(cos(a)) for 0 < a < 1/2*pi"),
        ((a**x, (x, 0, 1)), "(a - 1)/log(a) for a > 0, a != 1"),
        ((gamma(a) * x ** (a - 1), (x, 0, 1)), "gamma(a)/a for a > 0"),
    ],
)
def test_what_is_printed(arguments, text):
    assert str(evaluate_integral(*arguments)) == text


@pytest.mark.parametrize(
    ("call", "error", "text"),
    [
        (lambda: evaluate_integral(x, x), InputTypeError, "evaluate_integral(f, (x, 0, oo))"),
        (lambda: evaluate_integral(x, n, (x, 0, 1)), InputTypeError, "definite_integral(f, n, (x,"),
        (lambda: evaluate_integral(x, (x, 0, 1), (y, 0, 1)), InputTypeError, "give one range"),
        (lambda: evaluate_integral(x, (x, 0, 1.5)), InputTypeError, "exact"),
        (lambda: evaluate_integral(x, (x, 0, a + I)), InputError, "must be real"),
        (lambda: evaluate_integral(x, (x, 0, x)), InputError, "must not depend on x"),
        (lambda: evaluate_integral(1 / (x * (x + 1) - x**2 - x), x, 0, 1), PoleError, "is zero"),
        (lambda: evaluate_integral(function("f")(x), x, 0, 1), UnsupportedError, "f(x) is not"),
        (lambda: evaluate_integral(1 / (1 + x**10**6), x, 0, 1), LimitError, "limits.exponent"),
        (lambda: telescope_integral("Sn", x**n, (x, 0, 1)), InputTypeError, "(f, n, (x, 0, 1))"),
        (lambda: telescope_integral("Dt", x**t, x, 0, oo), InputTypeError, "(f, (x, 0, oo))"),
    ],
)
def test_bad_input(call, error, text):
    with pytest.raises(error) as raised:
        call()
    assert text in str(raised.value)


def test_each_point_is_decided_afresh():
    found = evaluate_integral(1 / (x - a), (x, 0, 1))
    assert str(found.conditions()) == "[a > 1]"
    assert found.value(a=-1).real().overlaps(RBF(2).log())
    assert found.value(a=RBF(7) / 3).real().overlaps((RBF(4) / 7).log())
    with pytest.raises(DivergenceError):
        found.value(a=QQ((1, 2)))


def test_a_formula_is_not_used_outside_its_assumptions():
    assume(t > 0)
    found = evaluate_integral(cos(t * x) / (1 + x**2), (x, 0, oo))
    forget()
    assert found.value(t=-1).real().overlaps(RBF(pi) / 2 / RBF(1).exp())
    with pytest.raises(UnsupportedError):
        found.value(t=RBF(-1) / 3)


def test_an_assumption_may_come_through_another_variable():
    assume(t > b, b > 0)
    found = evaluate_integral(cos(t * x) / (1 + x**2), (x, 0, oo))
    forget()
    with pytest.raises(UnsupportedError):
        found.value(t=RBF(-1) / 3)


def meets(found, **point):
    return all(bool(c.subs(**point)) for c in found.conditions())


@pytest.mark.parametrize(
    ("f", "pole"),
    [
        (gamma(a) * x, -2),
        (gamma(-a) * exp(-a * x), 1),
        (factorial(a) * x, -1),
        (beta(a, QQ((1, 3))) * x, 0),
        (zeta(a) * x, 1),
        (cot(a) * x, 0),
        (elliptic_kc(a) * x, 1),
        (hypergeometric([1], [a], x), -1),
    ],
)
def test_the_conditions_exclude_the_poles_of_constants(f, pole):
    found = evaluate_integral(f, (x, 0, 1))
    assert not meets(found, a=pole)
    assert meets(found, a=QQ((1, 2)))


def test_a_reciprocal_gamma_has_zeros():
    assume(a <= -1)
    with pytest.raises(DivergenceError, match=r"unless perhaps \(?1/gamma\(a \+ 1\)"):
        evaluate_integral(bessel_J(a, x), (x, 0, 1))


def test_positive_parameters_are_preferred():
    found = evaluate_integral(1 / (a + b * cos(x) + t * sin(x)), (x, 0, 2 * pi))
    assert meets(found, a=3, b=2, t=1)
    assert found.expression().subs(a=3, b=2, t=1) == pi


def test_no_substitution_brings_a_singular_end_inside():
    (piece,) = convergent_pieces(sqrt(1 - cos(x)), x, SR(0), 2 * pi).integrals
    forms = list(standard_forms(piece))
    assert forms and not any(form.lower.is_infinity() for form in forms)


@pytest.mark.parametrize(("power", "place"), [(1, "-Infinity$"), (0, "-1")])
def test_divergence_among_many_cases(power, place):
    with pytest.raises(DivergenceError, match=f"at x = {place}"):
        evaluate_integral(x**power / (sqrt(x**2 + x + a) * (x + 1)), (x, -oo, oo))


def test_gammas_of_high_degree():
    r = QQ((27, 97))
    assert str(tidy(gamma(r) * gamma(1 - r))) == "pi/sin(27/97*pi)"
    found = evaluate_integral(x ** QQ((1, 97)) / (1 + x ** QQ((7, 5))) ** 3, (x, 0, oo))
    assert abs(found.expression().n() - 5 * beta(1 - r, 2 + r).n() / 7) < 1e-12


def test_the_guard_stops_a_wrong_formula(monkeypatch):
    monkeypatch.setattr(choice, "METHODS", [lambda integral, evaluate: (SR.one() / (a + 2), ())])
    monkeypatch.setattr(choice, "SLOW_METHODS", [])
    with pytest.raises(AssertionError):
        evaluate_integral(x**a, (x, 0, 1))
    monkeypatch.setattr(Crosscheck, "_check_rules", lambda self: None)
    assert not evaluate_integral(x**a, (x, 0, 1)).has_formula()


FACTORS = [x**a, exp(-t * x), cos(b * x), 1 / (x + a), abs(x - t), x.log(), 1 / (1 + t * x**2), x]


@settings(max_examples=6)
@given(st.lists(st.sampled_from(FACTORS), min_size=1, max_size=2), st.data())
def test_random_formulas_against_mpmath(factors, data):
    f = SR.one().mul(*factors)
    found = evaluate_integral(f, (x, 0, 1))
    values = st.sampled_from([QQ(c) / 2 for c in (1, 3, 0, 2, -1, -5)])
    for _ in range(4):
        point = {v: data.draw(values) for v in f.variables() if v is not x and str(v) != "x"}
        if found.has_formula() and all(bool(c.subs(point)) for c in found.conditions()):
            g = compiled(f.subs(point))
            expected = mp.quad(lambda z, g=g: 2 * z * g({"x": z**2}), [0, mp.sqrt(0.5), 1])
            assert abs(complex(found.expression().subs(point).n()) - expected) < 1e-6
