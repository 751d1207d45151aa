"""Terms that have no value, although the formula simplifies to one that has, and their neighbours."""

import pytest
from sage.all import (
    QQ,
    SR,
    ComplexField,
    bessel_I,
    bessel_J,
    bessel_Y,
    beta,
    binomial,
    chebyshev_T,
    floor,
    harmonic_number,
    spherical_bessel_J,
    unsigned_infinity,
)
from sage.functions.other import symbolic_product, symbolic_sum

from ore_extras import InputError, OreExtrasError, PoleError, as_sequence, definite_sum

n, k = SR.var("n k")


@pytest.mark.parametrize(
    "formula",
    [
        abs(n / (n - 3)),
        2 ** (abs(n - 3) / (n - 3)),
        floor((n - 3) / abs(n - 3)),
        binomial(2 * n, n + abs(n - 3) / (n - 3)),
        symbolic_sum(k, k, 0, abs(n - 3) / (n - 3), hold=True),
    ],
    ids=str,
)
def test_a_pole_inside_an_argument(formula):
    with pytest.raises(PoleError, match="n = 3"):
        as_sequence(formula, n)
    assert as_sequence(formula, n, 4)[5] == formula.subs({n: 5}).unhold()


def test_a_held_constant_is_no_generic_divisor():
    three = symbolic_sum(k, k, 0, 2, hold=True)
    assert as_sequence(n / three, n) == n / 3
    assert as_sequence(n / symbolic_product(k, k, 1, 3, hold=True), n) == n / 6
    pole = symbolic_sum(1 / k, k, 0, 2, hold=True)
    for divisor in (three - 3, pole, harmonic_number(0, hold=True)):
        with pytest.raises(OreExtrasError, match=r"zero|infinite"):
            as_sequence(n / divisor, n)


def test_bessel_functions_at_zero():
    for function in (bessel_J, bessel_I):
        assert as_sequence(function(n - 2, 0), n)[:5] == [0, 0, 1, 0, 0]
        assert as_sequence(function(n + QQ(1) / 3, 0, hold=True), n) == 0
    assert definite_sum(binomial(n, k) * spherical_bessel_J(k, 0), n, (k, 0, n)) == 1
    for formula in (bessel_J(n - QQ(1) / 3, 0, hold=True), spherical_bessel_J(n - 1, 0)):
        with pytest.raises(PoleError, match="n = 0"):
            as_sequence(formula, n)


def test_an_infinite_bound_needs_a_sign():
    with pytest.raises(InputError, match="sign"):
        definite_sum(binomial(n, k), n, (k, 0, SR(unsigned_infinity)))


def test_a_beta_function_whose_three_gammas_are_at_poles():
    with pytest.raises(PoleError, match="n = 0"):
        as_sequence(beta(n - 2, -n), n)


@pytest.mark.parametrize(("function", "point"), [(bessel_J, -2), (bessel_Y, -2), (chebyshev_T, 3)])
def test_fractional_indices_have_exact_principal_values(function, point):
    numbers, offset = ComplexField(100), QQ(3) / 2
    for i, term in enumerate(as_sequence(function(n - offset, point), n)[:5]):
        assert abs(term.n(100) - function(numbers(i - offset), numbers(point))) < 1e-20
