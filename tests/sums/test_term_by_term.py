"""Finite sums without a closed form as sequences, against Sage's own substitution."""

from itertools import product

import pytest
from brute_force import k, m, n, x
from sage.all import (
    QQ,
    SR,
    I,
    arctan,
    binomial,
    factorial,
    falling_factorial,
    function,
    gamma,
    harmonic_number,
    log,
    min_symbolic,
    sin,
    sqrt,
)

from ore_extras import InputError, PoleError, evaluate_sum

SUMS = [
    (log(k), m, n),
    (log(2 * k + 1) + k, 0, n),
    (log(1 - 1 / k**2), 2, n),
    (log((n - k) / n), 0, n - 1),
    (1 / sqrt(k + 2) - 1 / sqrt(k), m, n),
    (arctan(k + 1) - arctan(k), 0, n),
    (1 / k**x, m, n),
    ((-1) ** k * k**x, 1, n),
    ((-1) ** (k + 1) / k**2, m, n),
    ((-1) ** k / (n - k + 1), 0, n),
    ((-1) ** k / (2 * k + 1) ** 3, 0, n),
    ((-1) ** k / (3 * k + n), 1, n),
    (x * k**3 / (3 * k - 7) ** 2 / (k + 1), 0, n),
    (k**k, n, n + 2),
    (falling_factorial(k, m), 0, n),
    ((-1) ** k * binomial(n, k) * binomial(k, m), m, n),
    (k * log(n) * factorial(n - 3), 0, n),
    (min_symbolic(k, n), 1, n**2),
]


@pytest.mark.parametrize(("summand", "lower", "upper"), SUMS, ids=str)
def test_on_a_grid(summand, lower, upper):
    result, largest = evaluate_sum(summand, (k, lower, upper)), 0
    for first, second in product(range(-2, 4), range(-2, 6)):
        point = {m: first, n: second, x: QQ((3, 7))}
        if all(bool(c.subs(point)) for c in result.conditions()):
            indices = range(int(SR(lower).subs(point)), int(upper.subs(point)) + 1)
            wanted = sum(summand.subs({**point, k: i}) for i in indices)
            assert abs(complex((result.expression().subs(point) - wanted).n(100))) < 1e-11, point
            largest = max(largest, second)
    assert largest == 5


def test_written_forms():
    f = function("f")
    assert str(evaluate_sum(log(k), (k, 1, n))) == "log(factorial(n)) for n >= 1"
    assert evaluate_sum(f(k + 1) - f(k), (k, 0, n)).expression().is_trivially_equal(f(n + 1) - f(0))
    assert evaluate_sum(gamma(x + 1) * k, (k, 0, n)).expression().subs(x=0, n=3) == 6
    assert evaluate_sum(k, (k, 1, n**2)).conditions() == []
    assert len(str(evaluate_sum(sin(k), (k, 1, 100)))) < 60


def test_poles_between_the_ends_do_not_cancel():
    assert not evaluate_sum(1 / sqrt(k + 1) - 1 / sqrt(k), (k, -3, n)).has_formula()
    for summand, lower, upper in ((log(k), 0, n), (1 / (k - n), 1, n**2)):
        with pytest.raises(PoleError):
            evaluate_sum(summand, (k, lower, upper))


def test_a_bound_is_real():
    with pytest.raises(InputError, match="real"):
        evaluate_sum(k, (k, 0, n + I))


def test_no_formula_that_is_singular_at_all_natural_numbers():
    assert not evaluate_sum(2**k * falling_factorial(n - k, m), (k, 1, n)).has_formula()


def test_many_terms():
    found = evaluate_sum((-1) ** k / k, (k, 1, 10**9)).value()
    assert abs(float(found.real().mid()) + float(log(2)) - 0.5e-9) < 1e-15


def test_comparison_with_a_number():
    assert evaluate_sum(k, (k, 0, 10)) == 55
    assert evaluate_sum(k, (k, 0, 10)) != 54
    assert evaluate_sum(1 / k, (k, 1, n)) == harmonic_number(n)
