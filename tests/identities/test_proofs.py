import pickle

import pytest
from sage.all import (
    SR,
    I,
    binomial,
    chebyshev_U,
    cos,
    factorial,
    gen_laguerre,
    harmonic_number,
    hermite,
    latex,
    legendre_P,
    pi,
    rising_factorial,
    sin,
)
from sage.functions.other import symbolic_sum

from ore_extras import InputError, as_sequence, definite_sum, prove_identity

n, k, j, a, b, c, x, y = SR.var("n k j a b c x y")
rf, H = rising_factorial, harmonic_number


def held(summand, lower=0, upper=n, index=k):
    return symbolic_sum(summand, index, lower, upper, hold=True)


IDENTITIES = {
    "Dixon": (
        held((-1) ** k * binomial(2 * n, n + k) ** 3, -n),
        factorial(3 * n) / factorial(n) ** 3,
    ),
    "Saalschütz": (
        held(
            rf(-n, k) * rf(a, k) * rf(b, k) / (rf(c, k) * rf(1 + a + b - c - n, k) * factorial(k))
        ),
        rf(c - a, n) * rf(c - b, n) / (rf(c, n) * rf(c - a - b, n)),
    ),
    "Strehl": (
        held(binomial(n, k) ** 2 * binomial(n + k, k) ** 2),
        held(binomial(n, k) * binomial(n + k, k) * held(binomial(k, j) ** 3, 0, k, j)),
    ),
    "Calkin": (
        held(held(binomial(n, j), 0, k, j) ** 3),
        n * 2 ** (3 * n - 1) + 8**n - 3 * n * 2 ** (n - 2) * binomial(2 * n, n),
    ),
    "Andrews-Paule": (
        held(
            held(binomial(k + j, k) ** 2 * binomial(4 * n - 2 * k - 2 * j, 2 * n - 2 * k), index=j)
        ),
        (2 * n + 1) * binomial(2 * n, n) ** 2,
    ),
    "Paule-Schneider": (held((1 + 3 * (n - 2 * k) * H(k)) * binomial(n, k) ** 3), (-1) ** n),
    "harmonic squares": (
        held(binomial(n, k) ** 2 * H(k)),
        binomial(2 * n, n) * (2 * H(n) - H(2 * n)),
    ),
    "Legendre": (held(legendre_P(k, x) * legendre_P(n - k, x)), chebyshev_U(n, x)),
    "Laguerre": (held(gen_laguerre(k, a, x)), gen_laguerre(n, a + 1, x)),
    "Hermite": (held(binomial(n, k) * hermite(k, x) * (2 * y) ** (n - k)), hermite(n, x + y)),
    "Dirichlet": (held(cos(k * x), -n), sin((2 * n + 1) * x / 2) / sin(x / 2)),
    "Chebyshev": (chebyshev_U(n, cos(x)), sin((n + 1) * x) / sin(x)),
}


@pytest.mark.parametrize("name", IDENTITIES)
def test_an_identity_is_proved_and_a_late_change_is_found(name):
    left, right = (as_sequence(side, n) for side in IDENTITIES[name])
    proof = prove_identity(left, right, n)
    assert proof and proof.counterexample() is None
    assert prove_identity(left, right + binomial(0, n - 17), n).counterexample() == 17


def test_the_printed_argument_names_a_singular_index():
    proof = prove_identity(held(2 * k - 6, 1), n * (n - 5), n)
    assert proof.indices() == [0, 1, 6]
    assert "except u(0), u(1), u(6)" in repr(proof) and "0, -4, 6" in repr(proof)


def test_start():
    assert prove_identity(held((-1) ** k * binomial(n, k)), 0, n).counterexample() == 0
    assert prove_identity(held((-1) ** k * binomial(n, k)), 0, n, start=1)
    late = definite_sum(k / n, n, (k, 1, n), start=1)
    assert "n >= 1" in repr(prove_identity(late, (n + 1) / 2, n))
    with pytest.raises(InputError, match="starts"):
        prove_identity(late, 1, n, start=0)


@pytest.mark.parametrize("right", [(1 + pi) ** n, 1 + n * pi])
def test_printing_and_pickling(right):
    proof = prove_identity(held(binomial(n, k) * pi**k), right, n)
    copy = pickle.loads(pickle.dumps(proof))
    assert (repr(copy), latex(copy), bool(copy)) == (repr(proof), latex(proof), bool(proof))
    assert r"\pi" in latex(proof)


def test_a_complex_coefficient_is_printed_in_brackets():
    proof = prove_identity((1 + I) ** n, (1 + I) ** n, n)
    assert "u(n + 1) + (-I - 1)*u(n) = 0" in str(proof)
    assert r"\left(-i - 1\right) u_{n}" in latex(proof)
