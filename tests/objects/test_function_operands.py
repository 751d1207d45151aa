"""Operands with hidden zeros, other points or other variables, and the ways to write a call."""

import pytest
from sage.all import (
    QQ,
    SR,
    I,
    arctan,
    bessel_I,
    bessel_J,
    binomial,
    cos,
    diff,
    exp,
    exp_integral_e,
    factorial,
    function,
    integral,
    oo,
    pi,
    sin,
)

from ore_extras import (
    InputError,
    UnsupportedError,
    as_function,
    diagonal,
    solve_differential,
    solve_generalized_series,
)

x, y, t, a = SR.var("x y t a")
f = function("f")
HIDDEN_ZERO = arctan(QQ((1, 2))) + arctan(QQ((1, 3))) - pi / 4


def test_a_pole_with_an_undecided_residue_is_no_difference():
    zero = as_function(0, x)
    with pytest.raises(UnsupportedError, match="cannot decide"):
        assert zero == HIDDEN_ZERO / x
    assert zero != pi / x


def test_what_is_no_function_is_not_equal():
    F = as_function(exp(x), x)
    assert F not in [F.operator(), oo, None]


def test_the_operand_moves_that_has_no_pole_at_the_other_point():
    F, G = as_function(exp(x), x), as_function(1 / x, x, 1)
    assert (F + G).point() == 1 and exp(x) + 1 / x == F + G and F != G


def test_values_at_neighbouring_indices_are_related():
    third = QQ((1, 3))
    assert as_function(bessel_J(0, x), x, 1).derivative() == -bessel_J(1, x)
    assert as_function(bessel_J(1, x), x, 2) == -bessel_J(-1, x)
    assert as_function(exp_integral_e(3, x), x, 1).derivative() == -exp_integral_e(2, x)
    F = as_function(bessel_I(third, x), x, I)
    assert 2 * third * F / x == bessel_I(third - 1, x) - bessel_I(third + 1, x)
    slope = 2 * as_function(bessel_J(a, x), x, 2).derivative()
    assert slope == bessel_J(a - 1, x) - bessel_J(a + 1, x)
    assert slope != bessel_J(a - 1, x) + bessel_J(a + 1, x)


@pytest.mark.parametrize("c", [a, pi])
def test_a_divisor_whose_first_order_equation_has_a_constant_of_its_initial_values(c):
    assert 1 / solve_differential(diff(f(x), x, 2) == 0, [c, 1]) == 1 / (c + x)


def test_a_right_side_in_a_parameter_is_refused():
    with pytest.raises(InputError, match="t is the variable of the right side"):
        solve_differential(diff(f(x), x) == t * f(x), [1], rhs=as_function(sin(t), t))


def test_calculus_with_the_variable():
    S = as_function(sin(x), x)
    assert diff(S, x) == cos(x) and diff(S, x, 2) == -S and S.derivative(order=3) == -cos(x)
    assert integral(S, x) == 1 - cos(x)
    with pytest.raises(InputError, match="is x, not t"):
        S.integral(t)
    with pytest.raises(InputError, match="an order"):
        S.derivative(t, 2)


def test_a_rational_series():
    F = as_function(exp(x), x)
    series = F.series(50)
    assert series.list() == [1 / QQ(factorial(n)) for n in range(50)] and series.prec() == 50
    assert series.parent() is F.series(0).parent() is QQ[["x"]] and F.series(0).prec() == 0


@pytest.mark.parametrize("c", [a, pi, HIDDEN_ZERO])
def test_a_diagonal_keeps_its_least_operator_and_its_terms(c):
    D = diagonal(c / (1 - x - y) + x * y / (1 - 2 * x - y / 2), [x, y])
    assert D.telescoper().order() == 2 and D.operator().order() == 1
    assert (D.coefficients()[3] - c * binomial(6, 3) - binomial(4, 2)).expand().is_trivial_zero()
    assert str(diagonal((c + x * y) / (1 - x - y), [x, y])).startswith("Series ")


def test_the_square_root_of_a_number_over_a_parameter():
    basis = solve_generalized_series(f(x + 2) == f(x) / a, 1)
    assert {z.expression().subs({a: 4}).subs({x: 3}) for z in basis} == {SR(1) / 8, -SR(1) / 8}
