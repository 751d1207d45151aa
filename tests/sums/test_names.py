"""Variables and functions that share a name, and held functions, against plain substitution."""

import pytest
from sage.all import SR, ZZ, binomial, falling_factorial, function, gamma, rising_factorial
from sage.functions.other import symbolic_sum

from ore_extras import (
    OreAlgebra,
    OreExtrasError,
    PoleError,
    UnsupportedError,
    as_sequence,
    definite_sum,
    prove_identity,
    solve_recurrence,
)
from ore_extras.reading.summands.nested_sums import multiple_sums

n, k, j, a, k_ = SR.var("n k j a k_")
u = function("u")


def held(summand, index=k, upper=n):
    return symbolic_sum(summand, index, 0, upper, hold=True)


@pytest.mark.parametrize("base", [n, 2**n, n + a])
@pytest.mark.parametrize(
    "call",
    [
        lambda G: prove_identity(held(G(k)), 1, n),
        lambda G: prove_identity(G, 0**n, n),
        lambda G: prove_identity(0**n, G, n),
        lambda G: as_sequence(G(n), n),
        lambda G: as_sequence(G, n),
        lambda G: definite_sum(G(j), j, (n, 0, j)),
        lambda G: definite_sum(G(a), j, (n, 0, j)),
        lambda G: as_sequence(1, n) + G,
        lambda G: as_sequence(1, n) * G(a),
        lambda G: as_sequence(1, n) == G(n),
        lambda G: solve_recurrence(u(n + 1) == u(n) + G(n), [0]),
        lambda G: solve_recurrence(u(n + 1) == u(n), [0], G),
        lambda G: solve_recurrence(OreAlgebra(ZZ["n"], "Sn").gen() - 1, [0], G),
    ],
)
def test_a_parameter_of_a_sequence_is_never_taken_for_an_index(base, call):
    with pytest.raises(OreExtrasError, match=r"n is .*index.* parameter"):
        call(as_sequence(base**k, k))


def test_a_parameter_named_like_a_generated_index():
    G = as_sequence(k_**j, j)
    assert definite_sum(G(k), n, (k, 0, n)) == (k_ ** (n + 1) - 1) / (k_ - 1)


def test_a_parameter_that_is_an_index_elsewhere():
    G = as_sequence(k**j, j)
    assert as_sequence(G(n) + held(k), n) == k**n + n * (n + 1) / 2


def test_substitution_reaches_the_parameters():
    G = as_sequence(a**j, j)
    assert G(k).subs({k: 3, a: 2}) == 8 and G(k).subs({a: 2}).subs({k: 3}) == 8
    with pytest.raises(UnsupportedError, match="replaced"):
        definite_sum(G(k).subs({a: 2}), n, (k, 0, n))


@pytest.mark.parametrize(
    "formula", [function("psi")(k + 1), function("beta")(k + 1, 2), function("hermite")(k, 2)]
)
def test_an_unknown_function_is_not_sages_of_that_name(formula):
    with pytest.raises(UnsupportedError):
        definite_sum(formula, n, (k, 0, n))


def test_a_shadowed_index():
    found = as_sequence(held(abs(k - 2) * held(abs(k - 2) * held(n + 1, n, k), k, k)), n)
    inner = [sum(abs(i - 2) * (i + 1) * (i + 2) // 2 for i in range(top + 1)) for top in range(9)]
    assert found[:9] == [sum(abs(i - 2) * inner[i] for i in range(top + 1)) for top in range(9)]


def test_a_held_binomial_in_an_exponent():
    with pytest.raises(UnsupportedError, match="exponent"):
        definite_sum((-1) ** binomial(k - 1, k - 3, hold=True), n, (k, 0, n))
    found = definite_sum((-1) ** binomial(k, 2, hold=True), n, (k, 0, n))
    assert found[:6] == [1, 2, 1, 0, 1, 2]


def test_renaming_the_indices_of_a_multiple_sum_keeps_binomials_held():
    formula = held(held(binomial(k - 2, k - 2, hold=True) * binomial(j, j - 1, hold=True), j, k))
    ((summand, ranges),) = multiple_sums(formula, {"n", "k", "j"})
    for K, J in ((0, 0), (1, 1), (3, 2)):
        value = summand.subs({ranges[0][0]: K, ranges[1][0]: J})
        assert value == binomial(K - 2, K - 2) * binomial(J, J - 1)


@pytest.mark.parametrize(
    "term",
    [
        lambda n, k, rf: rf(-n, k) * rf(-n, n - k),
        lambda n, k, rf: rf(-n, n - k) ** 2 / rf(-n, k),
        lambda n, k, rf: rf(k, n - k),
        lambda n, k, rf: rf(k, k) * binomial(n, k),
        lambda n, k, rf: rf(-2 * n, n + k) / rf(n + 1, k),
        lambda n, k, rf: rf(-n - k, k),
        lambda n, k, rf: rf(-n, n - k) * rf(n - k, k),
        lambda n, k, rf: rf(-n, k) / rf(-2 * n, n - k),
    ],
)
def test_rising_factorials(term):
    for rf in (rising_factorial, lambda x, length: (-1) ** length * falling_factorial(-x, length)):
        found = definite_sum(term(n, k, rf), n, (k, 0, n))
        assert found[:10] == [sum(term(ZZ(N), ZZ(K), rf) for K in range(N + 1)) for N in range(10)]


@pytest.mark.parametrize(
    "term",
    [
        rising_factorial(-n, k) / rising_factorial(-2 * n, k),
        1 / rising_factorial(-n, n + k),
        gamma(-k) * gamma(k - n) / gamma(-n),
    ],
)
def test_rising_factorials_with_poles(term):
    with pytest.raises(PoleError):
        definite_sum(term, n, (k, 0, 3 * n))


def test_a_sequence_takes_the_index_that_is_asked_for():
    renamed = as_sequence(solve_recurrence(u(k + 1) == a * u(k), [a], start=1), n)
    assert renamed.start() == 1
    assert renamed == a**n
    assert (renamed * n)[3] == 3 * a**3
