"""Roots without short radicals stay under a sum or a product, and never print as digits."""

import pytest
from sage.all import (
    CC,
    QQ,
    SR,
    I,
    binomial,
    cos,
    dumps,
    factorial,
    function,
    gamma,
    harmonic_number,
    legendre_P,
    loads,
    oo,
    pi,
    prod,
    psi,
    sin,
    sqrt,
    var,
)

from ore_extras import as_sequence, evaluate_sum, root_sum, solve_recurrence
from ore_extras.constants.balls import enclosure
from ore_extras.sums.infinite import infinite_value

a, k, n, x, z = var("a k n x z")
u = function("u")
T = solve_recurrence(u(n + 3) == u(n + 2) + u(n + 1) + u(n), [0, 0, 1])
CUBIC, POINT = k**3 + k + 1, {a: QQ(2) / 7, x: QQ(-1) / 3}


@pytest.mark.parametrize(
    "summand",
    [
        T(k) * x**k / factorial(k),
        T(k) * I**k / factorial(k),
        T(k) * x**k / k,
        T(k) / 2**k / (k**2 + 1),
        T(k) / 2**k / CUBIC,
        T(k) / binomial(2 * k, k),
        T(k) * harmonic_number(k) * x**k,
        T(k) * sin(k) / 3**k / k,
        T(2 * k + 1) * legendre_P(k, QQ(1) / 3) / 4**k,
        x**k / CUBIC,
        cos(2 * pi * k / 3) / CUBIC,
        I**k / (k**3 + k + I),
        1 / CUBIC**2 / factorial(k),
        binomial(2 * k, k) / 4**k / CUBIC,
        1 / (k**5 + k + a),
        1 / (k**3 + k + sqrt(2)),
    ],
    ids=str,
)
def test_series(summand):
    formula = evaluate_sum(summand, (k, 1, oo)).expression()
    assert "root_sum(" in str(formula) and "?" not in str(formula)
    reference = infinite_value(summand.subs(POINT), [(k, SR(1), SR(oo))], 20)
    assert enclosure(formula.subs(POINT), 200).overlaps(reference)
    assert abs(CC(loads(dumps(formula)).subs(POINT).n()) - CC(reference.mid())) < 1e-12


def test_conditions_see_into_the_sum():
    def holds(result, **point):
        return all(bool(c(**point)) for c in result.conditions())

    power_series = evaluate_sum(x**k / CUBIC, (k, 0, oo))
    assert holds(power_series, x=-1) and not holds(power_series, x=1)
    double_root = evaluate_sum(1 / (k**3 - 3 * k + 2 * a), (k, 2, oo))
    assert holds(double_root, a=QQ(1) / 2) and not holds(double_root, a=1)


def test_roots_move_with_a_parameter():
    total, step = root_sum(psi(2 - z), z, z**3 + z + a), QQ(10) ** -20
    slope = (total(a=1 + step) - total(a=1)).n(200) / step
    assert abs(total.derivative(a)(a=1).n(200) - slope) < 1e-18


def test_products_of_polynomials():
    factor = n**3 + n + 1
    formula = solve_recurrence(u(n + 1) == factor * u(n), [1]).closed_form().formula()
    assert str(formula) == "product(j^3 + j + 1, j, 0, n - 1)"
    assert loads(dumps(formula))(n=5) == prod(factor(n=i) for i in range(5))
    assert as_sequence(formula, n)[6] == prod(factor(n=i) for i in range(6))
    assert as_sequence(1 / formula, n)[2] == QQ(1) / 3 and "psi(" in str(formula.derivative(n))
    roots = CC["z"]([1, 1, 0, 1]).roots(multiplicities=False)
    between = prod(gamma(0.5 - root) / gamma(-root) for root in roots)
    assert abs(formula(n=QQ(1) / 2).n() - between) < 1e-12
    assert abs(float(formula(n=0.5)) - between) < 1e-12 and formula(n=3.0) == 33
    family = solve_recurrence(u(n + 1) == (n**3 + a * n + 1) * u(n), [1]).closed_form().formula()
    assert abs(float(family(a=1, n=0.5)) - between) < 1e-12 and family(a=-2, n=2.0) == 0
    cubes = prod(gamma(0.5 - root) / gamma(-root) for root in CC(-1).nth_root(3, all=True))
    assert abs(float(family(a=0, n=QQ(1) / 2)) - cubes) < 1e-12
    sequence = solve_recurrence(u(n + 1) == (n**3 - 2) * u(n) + 1, [1])
    nested = sequence.closed_form(nested=True).formula()
    assert "?" not in str(nested) and as_sequence(nested, n)[:8] == sequence[:8]
