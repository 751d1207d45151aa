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
    cos,
    exp,
    forget,
    function,
    legendre_P,
    oo,
    pi,
    sin,
    sqrt,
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
from ore_extras.integrals.formulas import choice
from ore_extras.integrals.guard import Crosscheck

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
        ((sin(x) / x, (x, -oo, oo)), "pi"),
        ((x * sin(x) / (1 + cos(x) ** 2), (x, 0, pi)), "1/4*pi^2"),
        ((1 / (2 + sin(x)), (x, 0, 3000 * pi)), "1000*sqrt(3)*pi"),
        ((legendre_P(n, x) ** 2, (x, -1, 1)), "2/(2*n + 1) for n >= 0 and integer n"),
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
