"""Roots of negative numbers are principal, although Sage takes ``(-8)^(2/3)`` for 4."""

import pytest
from sage.all import CC, QQ, SR, binomial, sqrt

from ore_extras import annihilator, definite_sum, prove_identity, taylor_coefficients
from ore_extras.reading.summands.binomial_terms import binomial_terms

n, k, x = SR.var("n k x")
POWERS = [(-8, QQ((2, 3))), (-8, QQ((1, 3))), (-32, QQ((2, 5))), (QQ((-8, 27)), QQ((-2, 3)))]


def is_close(value, expected):
    return abs(CC(value) - expected) < 1e-9 * (1 + abs(expected))


@pytest.mark.parametrize("base, e", POWERS)
def test_sums(base, e):
    root = CC(base) ** CC(e)
    u = definite_sum(SR(base) ** (e * k) * binomial(n, k), n, (k, 0, n))
    assert all(is_close(u[m], (1 + root) ** m) for m in range(6))
    u = definite_sum(SR(base) ** (k + e) * binomial(n, k), n, (k, 0, n))
    assert all(is_close(u[m], root * (1 + base) ** m) for m in range(6))


@pytest.mark.parametrize("base, e", POWERS)
def test_binomial_terms(base, e):
    (term,) = binomial_terms(SR(base) ** (k + e), ["k"])
    assert is_close(term.coefficient, CC(base) ** CC(e))


@pytest.mark.parametrize("base, e", POWERS)
def test_recurrences_and_series(base, e):
    root = CC(base) ** CC(e)
    low, high = annihilator(SR(base) ** (e * k), "Sk").list()
    assert is_close(-low.numerator()[0] / high.numerator()[0], root)
    u = taylor_coefficients((x + base) ** e, x)
    assert all(is_close(u[m], root * binomial(e, m) / base**m) for m in range(4))


def test_identities():
    assert not prove_identity((-8) ** (2 * n / 3), 4**n, n)
    assert prove_identity((-8) ** (2 * n / 3), (1 + sqrt(-3)) ** (2 * n), n)
