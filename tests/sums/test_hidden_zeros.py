"""Constants that are integers in disguise, and their neighbours that are not."""

import pytest
from sage.all import SR, arctan, binomial, exp, floor, function, gamma, pi

from ore_extras import OreExtrasError, definite_sum, solve_recurrence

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
