"""Uncoupled equations of systems, against planted solutions."""

import pytest
from sage.all import QQ, PolynomialRing, factorial

from ore_extras.algebra.generators import Derivation, Shift
from ore_extras.algebra.systems import LinearSystem
from ore_extras.fields.factored import Factored
from ore_extras.fields.polynomials import nested_ring

FLAT = PolynomialRing(QQ, 1, "n")
RING, n = nested_ring(FLAT), FLAT.gen()


def system(kind, *rows):
    vectors = [{key: Factored(FLAT(c)) for key, c in row.items()} for row in rows]
    return LinearSystem(kind.on(FLAT), 2, vectors)


def test_recurrences_are_uncoupled():
    # u(n + 2) = n*v(n + 1) + u(n) and v(n + 1) = u(n + 1) + (n + 1)*v(n)
    rows = {(2, 0): 1, (1, 1): -n, (0, 0): -1}, {(1, 1): 1, (1, 0): -1, (0, 1): -n - 1}
    u, v = [QQ(2), QQ(-3)], [QQ(5)]
    for i in range(12):
        v.append(u[i + 1] + (i + 1) * v[i])
        u.append(i * v[i + 1] + u[i])
    for equation, terms in zip(system(Shift, *rows).uncoupled([0, 1], RING), (u, v)):
        assert equation.order == 3
        for i in range(9):
            assert sum(c(i) * terms[i + j] for j, c in enumerate(equation.coefficients)) == 0


def test_a_constraint_lowers_the_order():
    rows = {(1, 0): 1, (0, 1): -1}, {(0, 1): 1, (0, 0): -n - 1}
    first, _ = system(Shift, *rows).uncoupled([0, 1], RING)
    assert first.order == 1
    assert sum(c(4) * factorial(4 + j) for j, c in enumerate(first.coefficients)) == 0


@pytest.mark.parametrize("kind", [Shift, Derivation])
def test_dependent_equations_leave_an_unknown_free(kind):
    multiple = kind.on(FLAT).times([n])
    second = {(2, 0): 1} | {(i, 1): c for i, c in enumerate(multiple) if c}
    assert system(kind, {(1, 0): 1, (0, 1): n}, second).free == [1]
