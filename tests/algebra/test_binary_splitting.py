"""Binary splitting against single steps."""

import pytest
from sage.all import QQ, ZZ, QuadraticField, factorial, matrix

from ore_extras.algebra.binary_splitting import product_of_steps, unroll
from ore_extras.fields.sizes import splitting_forecast


@pytest.mark.parametrize("degree", [0, 1, 15])
@pytest.mark.parametrize("steps", [3, 601, 2100])
@pytest.mark.parametrize("ring", [ZZ, QuadraticField(2, "s")], ids=["ZZ", "quadratic"])
def test_unroll(ring, steps, degree):
    n, first = ring["n"].gen(), 5
    steps = steps if degree < 2 else steps // 7
    polynomials = [ring.gen() * n**degree - 3, n ** min(degree, 1), 2 * n**degree + 1]
    windows = [[ring(1), ring(-2)], [ring(0), ring(7)]]
    found, denominator = unroll(polynomials, first, steps, windows, "the test")
    for (a, b), window in zip(windows, found, strict=True):
        scale = 1
        for i in range(first, first + steps):
            low, middle, high = (p(i) for p in polynomials)
            a, b, scale = high * b, -low * a - middle * b, high * scale
        assert [y * scale for y in window] == [a * denominator, b * denominator]


def test_a_further_row_sums_the_series():
    def step(n):
        return matrix(ZZ, [[1, 0], [n + 1, n + 1]]), ZZ(n + 1)

    product, denominator = product_of_steps(step, 50, splitting_forecast(50, 2, "the test"))
    assert product[1, 0] / denominator == sum(QQ(1) / factorial(n) for n in range(50))
