"""Nested closed forms, against sums that are written out."""

import operator
import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from sage.all import (
    QQ,
    SR,
    ZZ,
    PolynomialRing,
    arctan,
    binomial,
    chebyshev_T,
    cos,
    dumps,
    factorial,
    latex,
    loads,
    log,
    pi,
    sin,
    sqrt,
)
from sage.all import harmonic_number as H
from sage.functions.other import symbolic_sum
from sage.symbolic.operators import add_vararg, mul_vararg

from ore_extras import (
    OreAlgebra,
    UnsupportedError,
    as_sequence,
    definite_sum,
    prove_identity,
    solve_recurrence,
    taylor_coefficients,
)
from ore_extras.sequences.closed_forms.nested.factors import factored_sections

n, k, j, m, a, x = SR.var("n k j m a x")
R = PolynomialRing(QQ, "n")
POINT = {a: QQ(41) / 17, x: QQ(3) / 11}


def held(summand, index, lower, upper):
    return symbolic_sum(summand, index, lower, upper, hold=True)


def total(summand, lower=1, upper=n):
    return definite_sum(summand, n, (k, lower, upper))


def sequence(coefficients, initial):
    return solve_recurrence(OreAlgebra(R, "Sn", host="sage")(list(map(R, coefficients))), initial)


def written_out(formula, point):
    head, parts = formula.operator(), formula.operands()
    if head == symbolic_sum:
        lower, upper = (ZZ(written_out(bound, point)) for bound in parts[2:])
        return SR(
            sum(written_out(parts[0], point | {parts[1]: i}) for i in range(lower, upper + 1))
        )
    if head in (add_vararg, mul_vararg, operator.pow):
        return head(*(written_out(part, point) for part in parts))
    return formula.subs(point)


def check(form, term, count=8):
    for i in range(form.valid_from(), form.valid_from() + count):
        found, wanted = (written_out(SR(f), POINT | {n: i}) for f in (form.expression(i), term(i)))
        assert abs((found - wanted).n(300)) <= 1e-60 * (1 + abs(wanted.n(300))), (form, i)


def draw_term(source, i, has_parameter):
    kinds = [1, 1, 1, (-1) ** i, 2**i, 1 / factorial(i), factorial(i), binomial(2 * i, i)]
    tops = [1, 1, 1, i, i - 2, H(i), H(2 * i + 1)]
    bottoms = [1, i + 1, i + 1, (i + 1) ** 2, i + 3, 2 * i + 1, 3 * i + 2, i**2 + 1]
    kinds += [x**i, binomial(a, i)] * has_parameter
    bottoms += [i + a] * has_parameter
    return SR(source.choice(kinds)) * source.choice(tops) / source.choice(bottoms)


def draw_sum(source, upper, indices, has_parameter=False):
    i, *others = indices
    inner = draw_sum(source, i, others, has_parameter) if others else 1
    summand = draw_term(source, i, has_parameter) * inner
    return held(summand, i, source.choice([0, 0, 1, 3]), upper + source.choice([0, 0, 1, -1]))


def check_planted(formula):
    u = as_sequence(formula, n)
    form = u.closed_form(nested=True)
    check(form, lambda _: formula, 6)
    return u, form


@settings(max_examples=15)
@given(seed=st.integers(0, 10**9))
def test_planted_sums_read_back(seed):
    source = random.Random(seed)
    u, form = check_planted(draw_term(source, n, False) * draw_sum(source, n, [m]))
    first = form.valid_from()
    assert as_sequence(form.formula(), n, first) == u.shift(0, first)


@settings(max_examples=5)
@given(seed=st.integers(0, 10**9))
def test_planted_double_sums(seed):
    check_planted(draw_sum(random.Random(seed), n, [m, j]))


@settings(max_examples=6)
@given(seed=st.integers(0, 10**9))
def test_planted_sums_with_parameters(seed):
    check_planted(draw_sum(random.Random(seed), n, [m], True))


@pytest.mark.parametrize(
    ("summand", "lower", "upper", "expected"),
    [
        (1 / k, 1, n, H(n)),
        (H(k), 1, n, (n + 1) * H(n) - n),
        (H(k) / k, 1, n, (H(n) ** 2 + H(n, 2)) / 2),
        (1 / (2 * k - 1), 1, n, H(2 * n) - H(n) / 2),
        ((-1) ** k / k, 1, 2 * n, H(n) - H(2 * n)),
        (1 / k**2, 1, 3 * n + 1, H(3 * n + 1, 2)),
        (1 / k, 1, n + 37, H(n + 37)),
        (1 / (k + a), 1, n, H(n + a) - H(a)),
        (1 / (a - k), 1, n, H(a - 1) - H(a - n - 1)),
        (k**2 * factorial(k), 1, n, n * factorial(n + 1) - held(factorial(k), k, 1, n)),
        *(
            (summand, lower, upper, held(summand, k, lower, upper))
            for summand, lower, upper in [
                (H(k) ** 2 / k**2, 1, n),
                (H(2 * k) / k, 1, n),
                (binomial(2 * k, k) / (k + 1), 0, n),
                (factorial(k), 5, n),
                (1 / factorial(k), 0, n + 3),
                ((k + 1) / (k**2 + 2), 1, n),
                (cos(k * x) / k, 1, n),
                (sin(pi * k / 2) / k, 1, n),
            ]
        ),
    ],
    ids=str,
)
def test_formulas_are_the_usual_ones(summand, lower, upper, expected):
    form = total(summand, lower, upper).closed_form(nested=True)
    assert str(form) == str(expected)
    assert loads(dumps(form)) == form and latex(form)
    assert prove_identity(held(summand, k, lower, upper), form.formula(), n)


def test_short_arguments_and_first_indices():
    logarithm = taylor_coefficients(log(1 - x) ** 2, x)
    assert str(logarithm.closed_form(nested=True)) == "2*harmonic_number(n - 1)/n for n >= 1"
    assert as_sequence(n * H(n) - 1, n).closed_form(nested=True).valid_from() == 0
    assert as_sequence(H(n + 3), n, -3).closed_form(nested=True).valid_from() == -3
    assert (
        str(total(1 / (k - 7), 8).closed_form(nested=True)) == "harmonic_number(n - 7) for n >= 7"
    )


def test_a_plain_form_is_returned():
    u = total(k * 2**k)
    assert u.closed_form(nested=True) == u.closed_form()
    assert total(1 / k).closed_form() is None


def test_indices_are_fresh():
    form = definite_sum(held(k**m / m, m, 1, x) * j**x / x, n, (x, 1, n)).closed_form(nested=True)
    assert "k, 1," not in str(form) and "j, 1," not in str(form)
    found = written_out(form.formula(), {n: 2, k: 3, j: 5})
    assert found == 3 * 5 + (3 + QQ(9) / 2) * QQ(25) / 2


@pytest.mark.parametrize(
    "make",
    [
        lambda: taylor_coefficients(log(1 - x) / (1 - x - x**2), x),
        lambda: taylor_coefficients(log(1 - x) / (1 - x + 2 * x**2), x),
        lambda: taylor_coefficients(log(1 - x) / (1 - x - x**2 - x**3), x),
        lambda: sequence([-1, -1, -1, 1], [0, 0, 1]) * H(n) + H(2 * n),
        lambda: total(sqrt(2) ** k / k),
        lambda: total(chebyshev_T(k, x) / k),
        lambda: total(H(k) * pi**k),
        lambda: as_sequence(H(2 * n + 1) * held(x**k / (k + 1) ** 2, k, 0, n) / (n + a), n),
        lambda: total((sin(x) ** 2 + cos(x) ** 2) ** k * H(k)),
    ],
)
def test_algebraic_and_related_constants(make):
    form = (u := make()).closed_form(nested=True)
    check(form, u.__getitem__)
    assert "?" not in str(form) and "I" not in str(form)


def test_too_many_roots_are_refused():
    with pytest.raises(UnsupportedError, match="has a nested closed form"):
        taylor_coefficients(log(1 - x) / (1 - x - 2 * x**5), x).closed_form(nested=True)


@pytest.mark.parametrize(
    ("make", "modulus"),
    [
        (lambda: taylor_coefficients(arctan(x) ** 2, x), 2),
        (lambda: sequence(["-n - 1", 0, 1], [1, 1]).partial_sums(), 2),
        (lambda: sequence(["-n - 1", 0, 0, 1], [1, 0, 2]) * H(n), 3),
        (lambda: sequence(["-n - 1", 0, 0, 1], [1, 0, 0]) + sequence(["-n - 1", 0, 1], [1, 0])
         + H(n), 6),
    ],
)  # fmt: skip
def test_interlacings(make, modulus):
    form = (u := make()).closed_form(nested=True)
    check(form, u.__getitem__, 13)
    assert form.modulus() == modulus


def motzkin():
    return sequence(["-3*n - 3", "-2*n - 5", "n + 4"], [1, 1])


@pytest.mark.parametrize(
    "make",
    [
        motzkin,
        lambda: motzkin().partial_sums(),
        lambda: motzkin() * H(n) + H(n),
        lambda: total(binomial(n, k) ** 2 * binomial(n + k, k) ** 2, 0),
        lambda: total(binomial(n, k) ** 2 * x**k, 0),
        lambda: sequence(["-n - 1", -1, 1], [1, 1]),
        lambda: sequence(["-n - 1", -1, 1], [1, 1]) + sequence(["-n - 1", 0, 1], [1, 0]),
    ],
)
def test_sequences_that_are_not_liouvillian(make):
    assert make().closed_form(nested=True) is None


def test_the_recurrence_need_not_be_the_least():
    u, v = as_sequence(H(n), n), motzkin()
    wide = u._terms.with_recurrence(u._terms.recurrence.plus(v._terms.recurrence))
    assert wide.recurrence.order == 4 and factored_sections(wide, u._presentation)
    assert factored_sections(v._terms.with_recurrence(wide.recurrence), u._presentation) is None
