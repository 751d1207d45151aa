"""Identities in several integer variables: classical ones, and random ones with planted faults."""

import random
from itertools import product

import pytest
from brute_force import held, j, k, m, n, r, random_sum, value, x
from sage.all import (
    QQ,
    SR,
    ZZ,
    Infinity,
    assuming,
    binomial,
    chebyshev_T,
    factorial,
    floor,
    harmonic_number,
    kronecker_delta,
    min_symbolic,
)

from ore_extras import InputError, PoleError, UnsupportedError, prove_identity
from ore_extras.expressions.held import substituted

a = SR.var("a")
TRUE = {
    "Vandermonde": (held(binomial(n, k) * binomial(m, r - k), (k, 0, r)), binomial(n + m, r)),
    "Dixon": (
        held(
            (-1) ** k * binomial(n + m, n + k) * binomial(m + r, m + k) * binomial(r + n, r + k),
            (k, -n, n),
        ),
        factorial(n + m + r) / (factorial(n) * factorial(m) * factorial(r)),
    ),
    "Delannoy": (
        held(binomial(n, k) * binomial(m, k) * 2**k, (k, 0, Infinity)),
        held(binomial(n, k) * binomial(m + n - k, n), (k, 0, n)),
    ),
    "double": (
        held(binomial(j + k, k) ** 2 * binomial(n + m - j - k, n - j) ** 2, (k, 0, m), (j, 0, n)),
        binomial(2 * m + 2 * n + 2, 2 * n + 1) / 2,
    ),
    "harmonic": (
        held(binomial(k, m) * harmonic_number(k), (k, 0, n)),
        binomial(n + 1, m + 1) * (harmonic_number(n + 1) - 1 / (m + 1)),
    ),
    "apparent singularities": (
        held(k**3 * binomial(n, k) * binomial(m, k), (k, 0, m)),
        held(k**3 * binomial(n, k) * binomial(m, k), (k, 0, n)),
    ),
    "Chebyshev": (
        chebyshev_T(n + m, x) + chebyshev_T(abs(n - m), x),
        2 * chebyshev_T(n, x) * chebyshev_T(m, x),
    ),
    "reflection": (binomial(a, n + m) * (-1) ** (n + m), binomial(n + m - a - 1, n + m)),
    "halves": (floor((n + m) / 2) + floor((n + m + 1) / 2), n + m),
}


@pytest.mark.parametrize("name", TRUE)
def test_classical_identity(name):
    left, right = TRUE[name]
    variables = [v for v in (n, m, r) if left.has(v)]
    assert prove_identity(left, right, variables).counterexample() is None
    place = (11, 7, 9)[: len(variables)]
    fault = SR.one().mul(*map(kronecker_delta, variables, place))
    assert prove_identity(left, right + fault, variables).counterexample() == place


@pytest.mark.parametrize("seed", range(30))
def test_random_identity(seed):
    """A sum against its reversal, whose range is often cut short."""
    draw = random.Random(seed)
    summand, ((_, lower, upper), *inner) = random_sum(draw, [n, m])
    left = held(summand, (k, lower, upper), *inner)
    last = draw.choice([upper, upper - 1, min_symbolic(upper, 5), min_symbolic(upper, m + 3)])
    right = held(substituted(held(summand, *inner), [(k, -k)]), (k, -last, -lower))
    grid = sorted(product(range(7), repeat=2), key=lambda point: (sum(point), point))
    points = [{"n": ZZ(i), "m": ZZ(h), "x": QQ((3, 7))} for i, h in grid if i + h < 7]
    try:
        found = prove_identity(left, right, [n, m]).counterexample()
    except PoleError:
        assert any(value(left, point) is None for point in points)
        return
    wrong = [(p["n"], p["m"]) for p in points if QQ(value(left - right, p))]
    assert found == wrong[0] if wrong else found is None or sum(found) >= 7


def test_far_counterexample():
    line = kronecker_delta(2 * n + 3 * m, 1001)
    assert prove_identity(n * m + line, n * m, [n, m]).counterexample() == (1, 333)


def test_regions():
    left, right = held(k, (k, m, n)), (n + m) * (n - m + 1) / 2
    assert prove_identity(left, right, [n, m]).counterexample() == (0, 2)
    with assuming(m <= n):
        assert "0 <= m <= n" in str(prove_identity(left, right, [n, m]))
    assert prove_identity(n * m, n + m, [n, m], start=[2, 2]).counterexample() == (2, 3)
    assert prove_identity(1 / n + 1 / m, (n + m) / (n * m), [n, m], start=1)


def test_refusals():
    with pytest.raises(PoleError):
        prove_identity(1 / (n - m), 1 / (n - m), [n, m])
    with pytest.raises(InputError, match="distinct"):
        prove_identity(n, n, [n, n])
    with pytest.raises(UnsupportedError):
        prove_identity(n**m, n**m, [n, m])
    with pytest.raises(UnsupportedError, match="infinitely many"):
        prove_identity(held(binomial(n + k, k) / 2**k, (k, m, Infinity)), 1, [n, m])
    term = 1 / (k**2 + n**2 + m**2 + 1)
    with pytest.raises(UnsupportedError, match="cannot decide"):
        prove_identity(
            held(term, (k, -n, n)), held(2 * term, (k, 1, n)) + term.subs({k: 0}), [n, m]
        )


def test_series_in_one_variable():
    assert prove_identity(held(binomial(n + k, k) / 2**k, (k, 0, Infinity)), 2 ** (n + 1), n)
