"""Closed forms, against the terms of planted sequences."""

import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from sage.all import (
    QQ,
    SR,
    ComplexField,
    PolynomialRing,
    binomial,
    dumps,
    factorial,
    gamma,
    latex,
    loads,
    prod,
)

from ore_extras import OreAlgebra, as_sequence, solve_recurrence

N = SR.var("n")
R = PolynomialRing(QQ, "n")
WITH_PARAMETER = PolynomialRing(PolynomialRing(QQ, "a").fraction_field(), "n")
NUMBERS, VALUES = ComplexField(300), {SR.var("a"): QQ(41) / 17}


def sequence(coefficients, initial, ring=R, start=0):
    L = OreAlgebra(ring, "Sn", host="sage")([ring(c) for c in coefficients])
    return solve_recurrence(L, initial, start=start)


def check(u, form, count=14):
    """The form holds from ``valid_from`` on, and not before."""

    def agrees(i):
        term = NUMBERS(SR(u[i]).subs(VALUES).n(300))
        found = NUMBERS(form.expression(i).subs(VALUES).subs(n=i).n(300))
        return abs(found - term) <= 1e-60 * (1 + abs(term))

    first = form.valid_from()
    assert all(map(agrees, range(first, first + count))), form
    try:
        assert first == u.start() or not agrees(first - 1)
    except (ValueError, ZeroDivisionError, TypeError):
        assert first > u.start()


def draw_interlaced(source, ring, most):
    """A term on one residue class, which may be spoiled at its first index."""
    modulus, n = source.choice([1, 1, 2, 2, 3][:most]), ring.gen()
    offsets = [1, 2, 3, QQ(1) / 2, QQ(1) / 3, QQ(5) / 3, *ring.base_ring().gens()]

    def product():
        return prod((n + source.choice(offsets) for _ in range(source.randint(0, 2))), ring(1))

    coefficients = [source.choice([1, -1, -1, -2, 3]) * product(), *[0] * (modulus - 1), product()]
    late = source.choice([0, 0, 0, 1])
    initial = [source.choice([0, 1, 2]) for _ in range(modulus + late)]
    return sequence([0] * late + coefficients, initial, ring)


@settings(max_examples=40)
@given(seed=st.integers(0, 10**9))
def test_planted_closed_forms(seed):
    source = random.Random(seed)
    u = sum(draw_interlaced(source, R, 5) for _ in range(source.randint(1, 2)))
    check(u, u.closed_form())


@settings(max_examples=8)
@given(seed=st.integers(0, 10**9))
def test_planted_closed_forms_with_a_parameter(seed):
    source = random.Random(seed)
    u = draw_interlaced(source, WITH_PARAMETER, 4) + draw_interlaced(source, WITH_PARAMETER, 1)
    check(u, u.closed_form(), 8)


@settings(max_examples=8)
@given(seed=st.integers(0, 10**9))
def test_a_part_without_closed_form_spoils_the_sum(seed):
    motzkin = sequence(["-3*n - 3", "-2*n - 5", "n + 4"], [1, 1])
    assert (motzkin + draw_interlaced(random.Random(seed), R, 4)).closed_form() is None


@pytest.mark.parametrize(
    ("coefficients", "initial", "modulus"),
    [
        ([-1, -1, 1], [0, 1], 1),
        ([-1, -1, -1, 1], [0, 0, 1], 1),
        ([1, 0, 1], [0, 1], 2),
        ([1, -2, 3, -2, 1], [0, 0, 0, 1], 1),
        (["n^2 - 2", "-2*n - 1", 1], [1, 3], 1),
        (["-n^3 - n - 1", 1], [1], 1),
        (["-n - 1", 0, 0, 0, 1], [1, 0, 2, 0], 4),
        (["n^2 + 1", 0, 1], [1, 1], 2),
        ([1, "-2*a", 1], [1, "a"], 1),
        (["-n^2 - a", 1], [1], 1),
        (["n - 5", "n + 1"], [1], 1),
        (["n^2 - 41*n + 420", "n^2 + 4*n + 3"], [1], 1),
        (["n - a", "n + 1"], [1], 1),
    ],
)
def test_algebraic_constants_and_interlacings(coefficients, initial, modulus):
    ring = WITH_PARAMETER if "a" in str(coefficients) else R
    u = sequence(coefficients, [ring.base_ring()(c) for c in initial], ring)
    form = u.closed_form()
    check(u, form)
    assert form.modulus() == modulus and loads(dumps(form)) == form and latex(form)


def test_terms_that_are_divided_out_hide_no_interlacing():
    periodic = sequence([1, 1, 1], [1, 0])
    mixed = sequence(["-n - 2", 0, 1], [1, 1]) + periodic
    check(mixed, mixed.closed_form())
    assert mixed.closed_form().modulus() == 2
    assert (periodic / (R.gen() + 1)).partial_sums().closed_form() is None


def test_a_terminating_term_is_a_binomial():
    assert str(sequence(["2*n - 24", "n + 1"], [1]).closed_form()) == "2^n*binomial(12, n)"


def test_a_negative_start():
    u = sequence([-2, 1], [1], start=-3)
    assert u.closed_form().valid_from() == -3 and str(u.closed_form()) == "2^(n + 3)"
    u = sequence(["-n - 5", 1], [1], start=-4)
    check(u, u.closed_form())
    assert u.closed_form().valid_from() == -4


@pytest.mark.parametrize(
    "formula, start",
    [(gamma(N + QQ(1) / 2), -1), (1 / gamma(N + QQ(1) / 2) + 1, -5), (factorial(N + 3), -3),
     (binomial(2 * N + 6, N + 3), -3), ((-1) ** N * gamma(N / 2 + QQ(1) / 3), -3)],
    ids=str,
)  # fmt: skip
def test_negative_start(formula, start):
    form = as_sequence(formula, N, start).closed_form()
    assert form.valid_from() == start
    for i in range(start, 4):
        assert abs((form.expression(i) / formula).subs({N: i}).n(100) - 1) < 1e-20


@pytest.mark.parametrize(
    "formula",
    [binomial(2 * N, N - 37), binomial(2 * N + 5, N), binomial(2 * N - 5, N), binomial(3 * N + 7, N - 2),
     binomial(2 * N, N - 9) ** 2 / (N + 1), 1 / binomial(2 * N + 11, N + 2),
     binomial(2 * N, N) / (N + 1)],
    ids=str,
)  # fmt: skip
def test_a_binomial_stays_a_binomial(formula):
    assert str(as_sequence(formula, N).closed_form()) == str(formula)
