"""Parameters that are assumed to be integers: each answer is compared with sums at such values."""

import pickle

import pytest
from sage.all import (
    SR,
    ZZ,
    assume,
    binomial,
    factorial,
    floor,
    forget,
    function,
    harmonic_number,
    latex,
    rising_factorial,
)
from sage.functions.other import symbolic_sum

from ore_extras import UnsupportedError, as_sequence, definite_sum, prove_identity, solve_recurrence

n, k, m, a = SR.var("n k m a")
u, rf = function("u"), rising_factorial


@pytest.fixture(autouse=True)
def no_assumptions_remain():
    yield
    forget()


def held(summand):
    return symbolic_sum(summand, k, 0, n, hold=True)


def integer(least=None):
    assume(m, "integer")
    if least is not None:
        assume(m >= least)


def refused():
    return pytest.raises(UnsupportedError, match="generic m")


@pytest.mark.parametrize(
    ("least", "term"),
    [
        (None, lambda n, k, m: (k + m) ** 2 * m**k),
        (None, lambda n, k, m: binomial(m, k) * binomial(m + n, n - k)),
        (None, lambda n, k, m: rf(-m, k) * rf(m, n - k) / factorial(k)),
        (None, lambda n, k, m: 1 / (2 * k + 2 * m + 1)),
        (None, lambda n, k, m: 1 / (k**2 + m**2 + 1)),
        (0, lambda n, k, m: binomial(k + m, m)),
        (0, lambda n, k, m: binomial(m, m - k)),
        (0, lambda n, k, m: 1 / binomial(m + k, k)),
        (0, lambda n, k, m: 1 / (m * k + 1)),
        (1, lambda n, k, m: (-1) ** k * binomial(n, k) / (k + m)),
        (1, lambda n, k, m: factorial(m + k) / factorial(k)),
        (1, lambda n, k, m: binomial(2 * m, m + k)),
        (1, lambda n, k, m: 1 / rf(m, k)),
    ],
)
def test_an_answer_holds_at_the_integers(least, term):
    integer(least)
    found = definite_sum(term(n, k, m), n, (k, 0, n))
    for M in map(ZZ, range(-3 if least is None else least, 4)):
        for N in map(ZZ, range(5)):
            assert SR(found[N]).subs({m: M}) == sum(term(N, ZZ(K), M) for K in range(N + 1))


@pytest.mark.parametrize(
    ("least", "term"),
    [
        (0, binomial(k, m)),
        (None, binomial(k + m, m)),
        (0, binomial(k - 3 + m, m)),
        (0, binomial(k - 2 + a * m, a * m)),
        (0, 1 / binomial(m, k)),
        (0, 1 / ((k - m) * (k - m + 1))),
        (0, 1 / (k - m**2)),
        (None, 1 / (m * k + 1)),
        (0, factorial(m - k)),
        (0, 1 / rf(-m, k)),
        (0, harmonic_number(m - k)),
    ],
)
def test_refused_where_the_generic_answer_fails(least, term):
    integer(least)
    with refused():
        definite_sum(term, n, (k, 0, n))


@pytest.mark.parametrize("feature", ["integer", "even", "odd", "domain"])
def test_the_hockey_stick_is_not_refuted(feature):
    SR.var("m", domain="integer") if feature == "domain" else assume(m, feature)
    with refused():
        prove_identity(held(binomial(k, m)), binomial(n + 1, m + 1), n)


def test_parity_is_used():
    assume(m, "odd")
    assert definite_sum(1 / (2 * k - m), n, (k, 0, n))[1].subs({m: 5}) == -ZZ(8) / 15
    with refused():
        definite_sum(1 / (2 * k + 1 - m), n, (k, 0, n))


def test_identities_that_hold_by_continuity():
    integer(0)
    assert prove_identity(binomial(n + 1, m + 1), binomial(n, m) + binomial(n, m + 1), n)
    proof = prove_identity(held(binomial(k + m, m)), binomial(n + m + 1, m + 1), n)
    assert proof and "generic" not in repr(proof)
    with refused():
        prove_identity(binomial(n, m), 0, n)


def test_a_refutation_needs_an_integer_witness():
    integer(40)
    assert prove_identity(held(binomial(m, k)), 2**n, n).counterexample() == 1
    assert as_sequence(2**m + n, n) != m + n and as_sequence(m * n, n)
    halves = floor(m / 2) + floor((m + 1) / 2)
    with refused():
        prove_identity(halves * n, m * n, n)
    with refused():
        bool(as_sequence(halves * n, n) == m * n)
    assume(m <= 41)
    with refused():
        bool(as_sequence((m - 40) * (m - 41) * n, n))


def test_an_assumption_that_comes_later():
    found = pickle.loads(pickle.dumps(definite_sum(binomial(k + m, m), n, (k, 0, n))))
    integer()
    for v in (found, -found.shift(1).partial_sums()):
        with refused():
            bool(v == binomial(n + m + 1, n))
    with refused():
        definite_sum(found(k), n, (k, 0, n))
    assume(m >= 0)
    assert found == binomial(n + m + 1, n)


def test_recurrences():
    integer(0)
    assert solve_recurrence((n + 1) * u(n + 1) == (m - n) * u(n), [1]) == binomial(m, n)
    assert solve_recurrence((n + m + 1) * u(n + 1) == u(n), [1])[2].subs({m: 0}) == ZZ(1) / 2
    assert solve_recurrence((n - m + a) * u(n + 1) == u(n), [1])[1] == 1 / (a - m)
    for equation in ((n - m) * u(n + 1) == (n - m) * u(n), u(n + 1) == u(n) + 1 / (n - m)):
        with refused():
            solve_recurrence(equation, [1])


@pytest.mark.parametrize(
    ("left", "right", "verdict", "names"),
    [
        (held(binomial(k, m)), binomial(n + 1, m + 1), False, "m"),
        (2**a * n, m * n, False, "a, m"),
        (held(binomial(k + m, m)), binomial(n + m + 1, n), True, "m"),
        (held(binomial(m, k) * binomial(a, n - k)), binomial(m + a, n), True, None),
        (2**n, n + 1, False, None),
    ],
)
def test_a_verdict_names_its_generic_parameters(left, right, verdict, names):
    made = prove_identity(left, right, n)
    for proof in (made, pickle.loads(pickle.dumps(made))):
        assert bool(proof) == verdict
        if names is None:
            assert "generic" not in repr(proof) + latex(proof)
        else:
            assert f"generic {names};" in repr(proof) and f"generic }} {names}" in latex(proof)
