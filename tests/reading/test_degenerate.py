"""Orthogonal polynomials whose indices make the usual rules divide by zero, against their sums."""

import operator
from itertools import product

import pytest
from sage.all import QQ, SR, ZZ, gegenbauer, gen_laguerre, jacobi_P, prod
from sage.symbolic.operators import add_vararg, mul_vararg

from ore_extras import UnsupportedError, annihilator, telescope_sum
from ore_extras.algebra.generators import Derivation, Shift
from ore_extras.functions.ladders import GEGENBAUER, JACOBI, LAGUERRE
from ore_extras.reading.meromorphic.reader import read_function

n, k, a, x = SR.var("n k a x")
X = QQ["x"].fraction_field().gen()
HALF = QQ(1) / 2


def choose(top, count):
    return prod(top - j for j in range(count)) / ZZ(count).factorial()


def laguerre_sum(m, p, z):
    return sum(choose(m + p, m - j) * (-z) ** j / ZZ(j).factorial() for j in range(m + 1))


def gegenbauer_sum(m, p, z):
    return sum(
        choose(p + m - j - 1, m - j) * choose(m - j, j) * (-1) ** j * (2 * z) ** (m - 2 * j)
        for j in range(m // 2 + 1)
    )


def jacobi_sum(m, p, q, z):
    return sum(
        choose(m + p, m - j) * choose(m + q, j) * ((z - 1) / 2) ** j * ((z + 1) / 2) ** (m - j)
        for j in range(m + 1)
    )


SUMS = {"gen_laguerre": laguerre_sum, "gegenbauer": gegenbauer_sum, "jacobi_P": jacobi_sum}


def value(formula, index):
    """At this ``n``, as a rational function of ``x``."""
    head = formula.operator()
    if head is None:
        point = {"n": ZZ(index), "x": X, "a": QQ(3) / 7}
        return X.parent()(point[str(formula)] if formula.is_symbol() else QQ(formula))
    operands = [value(operand, index) for operand in formula.operands()]
    if head is operator.pow:
        return operands[0] ** ZZ(operands[1])
    if head in (add_vararg, mul_vararg):
        return head(*operands)
    return X.parent()(SUMS[head.name()](ZZ(operands[0]), *operands[1:]))


@pytest.mark.parametrize(
    "ladder, function, indices",
    [(LAGUERRE, laguerre_sum, [a]), (GEGENBAUER, gegenbauer_sum, [a]), (JACOBI, jacobi_sum, [a, k])],
    ids=list(SUMS),
)  # fmt: skip
def test_ladder(ladder, function, indices):
    f, indices = function(4, *indices, x), [4, *indices]
    sides = [(f.diff(x, 2), ladder.equation)]
    for step, rule in ladder.moves.items():
        sides.append((function(*map(operator.add, indices, step), x), rule))
    for image, rule in sides:
        c, u, v = rule(*indices, x)
        assert (c * image - u * f - v * f.diff(x)).expand().is_trivial_zero()


def held(function, *operands):
    return function(*operands, hold=True)


PARAMETERS = [-n - 1, -n, 2 - n, -2 * n - 1, n, -1, a]
FORMULAS = [
    *(held(jacobi_P, n, p, q, x) for p, q in product(PARAMETERS[:4], PARAMETERS)),
    *(held(gen_laguerre, n, p, x) for p in [*PARAMETERS, 1 - 2 * n, -n - 3]),
    *(held(gegenbauer, n, p, x) for p in [*PARAMETERS, 0, 1 - n, -n / 2, HALF - n / 2, -HALF]),
    held(jacobi_P, n, a, -a - n, x),
    held(jacobi_P, n, a - n, -a - n - 2, x**2),
    held(jacobi_P, 2, -n, n - 3, x),
    held(gegenbauer, 2 * n, -n, x),
    held(gegenbauer, n, 1, x) + held(gegenbauer, n, -1, x) + held(gegenbauer, n + 1, 0, x),
    held(gen_laguerre, n, -n - 1, x) + held(gen_laguerre, n, 1 - n, x),
    held(gen_laguerre, n, 1 - n, x) * held(gen_laguerre, n + 1, -n - 3, x),
    held(jacobi_P, n, -n - 1, 0, x) - held(jacobi_P, n + 2, -n, 1, x),
]


@pytest.mark.parametrize("formula", FORMULAS, ids=str)
def test_shift_and_derivative(formula):
    reading = read_function(formula, [Shift.named("n"), Derivation.named("x")])
    for index in range(len(reading.basis)):
        vector = {index: reading.context.one.terms[()]}
        shifted, derived = (
            reading.write(reading.module.apply(g, vector)) for g in reading.generators
        )
        assert value(shifted, 7) == value(reading.write(vector), 8)
        assert value(derived, 7) == value(reading.write(vector), 7).derivative()
    assert value(reading.write(reading.vector), 7) == value(formula, 7)


@pytest.mark.parametrize("z", [1, -1, x])
@pytest.mark.parametrize("p, q", [(-n - 1, -n - 1), (-2 * n, 1), (2, -n - 3)], ids=str)
def test_recurrence(p, q, z):
    formula = held(jacobi_P, n, p, q, z)
    coefficients = [SR(str(c)) for c in annihilator(formula, "Sn").list()]
    assert len(coefficients) <= 3
    for start in range(4, 9):
        terms = (value(c, start) * value(formula, start + i) for i, c in enumerate(coefficients))
        assert sum(terms) == 0


def test_a_function_that_vanishes_is_no_obstruction():
    with pytest.raises(UnsupportedError, match="cannot be decided"):
        telescope_sum("Sn", gegenbauer(k, 0, x) / (n**2 + k**2), k)
