"""Constants that are integers in disguise, and their neighbours that are not."""

import pytest
from sage.all import (
    SR,
    Ei,
    arctan,
    bessel_J,
    binomial,
    dilog,
    exp,
    floor,
    function,
    gamma,
    harmonic_number,
    hypergeometric,
    log,
    pi,
)

from ore_extras import (
    OreExtrasError,
    UnsupportedError,
    as_sequence,
    definite_sum,
    solve_recurrence,
    taylor_coefficients,
)

n, k, a = SR.var("n k a")
u = function("u")
ONE = 4 * (arctan(SR(1) / 2) + arctan(SR(1) / 3)) / pi


@pytest.mark.parametrize(
    "term",
    [
        1 / (k - 40 * ONE),
        1 / (k**2 - 9 * ONE),
        1 / (2 * n + 3 * k - 7 * ONE),
        1 / (k - floor(a)),
        gamma(k - ONE),
        binomial(ONE - k, ONE),
    ],
)
def test_a_hidden_pole_is_refused(term):
    with pytest.raises(OreExtrasError, match=r"pole|integer|undefined"):
        definite_sum(term, n, (k, 0, n))


@pytest.mark.parametrize(
    "term",
    [
        1 / (k + ONE),
        1 / (2 * k - ONE),
        1 / (k - 1 - exp(-200)),
        1 / (k - pi * a),
        1 / (k - u(a)),
        gamma(k - ONE / 2),
        k / (ONE + 1),
        (ONE - 2) ** -k * log(ONE),
        1 / (k - ONE - exp(-200)),
    ],
)
def test_no_pole(term):
    found = definite_sum(term, n, (k, 0, n))
    difference = found[3] - sum(term.subs({k: i}) for i in range(4))
    assert abs(difference.subs({u(a): pi}).subs({a: 2}).n(2000)) < 1e-100


@pytest.mark.parametrize("leading", [n - 5 * ONE, ONE - 1])
def test_a_hidden_singular_index_is_refused(leading):
    with pytest.raises(OreExtrasError, match=r"singular|open|zero"):
        solve_recurrence(leading * u(n + 1) == (n - 5) * u(n), [0])
    assert solve_recurrence((n - 5 * ONE) * u(n + 1) == u(n), [1], start=6)[6] == 1


@pytest.mark.parametrize(
    "call",
    [
        lambda c: definite_sum(k / (c - 1), n, (k, 0, n)),
        lambda c: definite_sum((c - 1) ** -k, n, (k, 0, n)),
        lambda c: definite_sum(k * log(c - 1), n, (k, 0, n)),
        lambda c: definite_sum(1 / (n * k - 6 * c), n, (k, 2, 2)),
        lambda c: definite_sum(harmonic_number(30 * c - k), n, (k, 0, n)),
        lambda c: as_sequence(bessel_J(n, c - 1), n),
        lambda c: as_sequence(n, n) / (c - 1),
        lambda c: as_sequence(n, n) + 1 / (c - 1),
        lambda c: solve_recurrence(u(n + 1) == u(n) / (c - 1), [1]),
        lambda c: solve_recurrence(u(n + 1) == u(n), [1 / (c - 1)]),
        lambda c: taylor_coefficients(bessel_J(0, c - 1 + k), k),
        lambda c: taylor_coefficients(Ei(c - 1 + k), k),
        lambda c: taylor_coefficients(dilog(c - k), k),
        lambda c: taylor_coefficients(hypergeometric([1], [-30 * c], k), k),
    ],
)
def test_no_division_by_a_zero_in_disguise(call):
    with pytest.raises(UnsupportedError, match="cannot decide"):
        call(ONE)
    assert SR(call(pi / 7)[2]).n() != 0
