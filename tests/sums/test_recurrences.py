"""Sequences from recurrences, against the recurrence run by hand."""

import random
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from sage.all import (
    QQ,
    SR,
    PolynomialRing,
    binomial,
    factorial,
    function,
    harmonic_number,
    pi,
    sqrt,
)

from ore_extras import OreAlgebra, OreExtrasError, as_sequence, solve_recurrence

R = PolynomialRing(QQ, "n")
n, a = SR.var("n a")
u = function("u")
SIDES = [
    0,
    1,
    n**2,
    2**n,
    (-1) ** n * n,
    factorial(n),
    binomial(4, n),
    1 / (n + 1),
    harmonic_number(n),
]


@settings(max_examples=30)
@given(seed=st.integers(0, 10**9))
def test_terms_satisfy_the_recurrence(host, seed):
    source = random.Random(seed)
    order, start, side = source.randint(0, 2), source.randint(0, 2), SR(source.choice(SIDES))
    coefficients = [R([source.randint(-2, 2), source.randint(0, 1)]) for _ in range(order)]
    coefficients.append(R([source.randint(1, 3), source.randint(0, 1)]))
    initial = [source.randint(-3, 3) for _ in range(order)]
    s = solve_recurrence(OreAlgebra(R, "Sn", host=host)(coefficients), initial, side, start)
    assert s[: start + order] == initial
    for i in range(start, 25):
        assert sum(c(i) * s[i + j] for j, c in enumerate(coefficients)) == QQ(side.subs(n=i))
    typed = sum(SR(c(R.gen() - 1)) * u(n + j - 1) for j, c in enumerate(coefficients))
    if any(coefficients[:1]):
        assert solve_recurrence(typed == side.subs(n=n - 1), initial, start=start) == s


def test_constants_from_all_sides(host):
    S = OreAlgebra(R, "Sn", host=host).gen()
    s = solve_recurrence(S - 1, [pi], sqrt(2) * a**n)
    assert (s[3] - pi - sqrt(2) * (1 + a + a**2)).expand().is_trivial_zero()
    assert solve_recurrence(S - 1, iter([Fraction(1, 2)]), as_sequence(a, a))[4] == QQ(13) / 2
    assert solve_recurrence(u(n + 1) - pi * u(n), [u(0) == 1])[2] == pi**2


def test_singular_indices():
    assert solve_recurrence(u(n) == u(n - 1) + 1 / n, [0])[3] == QQ(11) / 6
    assert solve_recurrence(u(n + 1) == u(n) + 1 / n, [7, 0])[:4] == [7, 0, 1, QQ(3) / 2]
    assert solve_recurrence(u(n + 1) == u(n) / (n - 1), [1, -1, 5])[:5] == [1, -1, 5, 5, QQ(5) / 2]
    s = solve_recurrence(n * u(n + 1) == u(n) + 2**n, [-1, 4])
    assert s[:4] == [-1, 4, 6, 5] and s[30] * 29 == s[29] + 2**29
    assert solve_recurrence(u(n + 1) == 2 * u(n), [1, 2, 4])[5] == 32


@pytest.mark.parametrize(
    ("equation", "initial", "words"),
    [
        (u(n + 2) == u(n), [1], "order 2 needs as many initial"),
        (u(n + 1) == 2 * u(n), [1, 3], "contradict"),
        ((n - 2) * u(n + 1) == u(n), [1], "no term of index 3"),
        ((n - 2) * u(n + 1) == u(n), [0], "index 3 open"),
        ((n - 10**9) * u(n + 1) == u(n), [0], "index 1000000001 open"),
        (u(n + 1) == u(n) ** 2, [1], "not linear"),
        (u(2 * n) == u(n), [1], "plus an integer"),
        (u(n + 1) <= u(n), [1], "equation"),
        (u(n + 1) == function("w")(n), [1], "one unknown"),
        (u(n + 1) == 2**n * u(n), [1], "rational"),
        (u(n + 1) == u(n), [1.5], "exact"),
        (u(n + 1) == u(n), [n], "depends on the index"),
        (u(n + 1) == u(n), 1, "list"),
        (u(n + 1) == u(n) + 1 / (n - 3), [1], "3"),
    ],
)
def test_bad_input(equation, initial, words):
    with pytest.raises(OreExtrasError, match=words):
        solve_recurrence(equation, initial)
