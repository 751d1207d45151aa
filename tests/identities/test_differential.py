"""Functions from differential equations and systems, by substitution of their series."""

import random
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from sage.all import (
    QQ,
    SR,
    I,
    QuadraticField,
    arctan,
    assume,
    bessel_J,
    cos,
    diff,
    exp,
    factorial,
    forget,
    function,
    infinity,
    log,
    matrix,
    pi,
    sin,
    sqrt,
    vector,
)

from ore_extras import OreAlgebra, OreExtrasError, as_function, solve_differential

x, a, t = SR.var("x a t")
f, g, h = (function(name) for name in "fgh")
R = QQ["x"]
Df, Dg, Dh = (diff(unknown(x), x) for unknown in (f, g, h))
HALF = QQ(1) / 2
ONE = 4 * (arctan(HALF) + arctan(QQ(1) / 3)) / pi
SIDES = [0, 1, x**2, exp(x), x * sin(x), 1 / (x + 3), log(x + 3), sqrt(x + 4), a * exp(2 * x)]


def is_zero(formula):
    return abs(SR(formula).subs(a=QQ(7) / 11).n(200)) < 1e-45


def are_equal(found, expected):
    return len(found) == len(expected) and all(is_zero(c - d) for c, d in zip(found, expected))


def taylor(formula, point, count):
    return [diff(formula, x, i).subs(x=point) / factorial(i) for i in range(count)]


def check(equations, solutions, point, count=4):
    """The equations hold to this order for the Taylor polynomials, with the unknowns f, g, h."""
    for equation in equations:
        residual = equation.lhs() - equation.rhs()
        for unknown, F in zip((f, g, h), solutions):
            terms = F.coefficients()[: count + 3]
            series = sum(SR(c) * (x - point) ** i for i, c in enumerate(terms))
            residual = residual.substitute_function(unknown, SR(series).function(x))
        assert all(map(is_zero, taylor(residual, point, count)))


@settings(max_examples=25)
@given(seed=st.integers(0, 10**9))
def test_series_satisfy_the_equation(host, seed):
    source = random.Random(seed)
    order, side = source.randint(0, 3), SR(source.choice(SIDES))
    point = source.choice([0, 0, 1, HALF, sqrt(2), pi, I, a])
    coefficients = [R([source.randint(-2, 2), source.randint(-1, 1)]) for _ in range(order)]
    coefficients.append(R([source.randint(1, 3), source.randint(0, 1)]))
    initial = [source.choice([0, 1, -2, HALF, a, pi]) for _ in range(order)]
    F = OreAlgebra(R, "Dx", host=host)(coefficients).solve_differential(initial, point, side)
    assert are_equal([c * factorial(i) for i, c in enumerate(F.coefficients()[:order])], initial)
    equation = sum(SR(c) * diff(f(x), x, i) for i, c in enumerate(coefficients)) == side
    check([equation], [F], point)
    conditions = [diff(f(x), x, i)(x=point) == c for i, c in enumerate(initial)]
    G = solve_differential(equation, conditions[::-1], 0 if conditions else point)
    assert are_equal(G.coefficients()[:6], F.coefficients()[:6])


@settings(max_examples=25)
@given(seed=st.integers(0, 10**9))
def test_planted_series_at_singular_points(seed):
    source = random.Random(seed)
    point, planted = source.choice([0, 1]), source.choice([exp(x), 1 / (x + 2), x**3 + a, cos(x)])
    first, second, z = source.randint(-1, 4), source.choice([0, 1, 3, HALF]), x - point
    left = z**2 * diff(f(x), x, 2) + (1 - first - second) * z * Df + (first * second + z) * f(x)
    side = left.substitute_function(f, SR(planted).function(x))
    scale, expected = source.choice([1, z, z**2 * (x + 5)]), taylor(planted, point, 9)
    initial = {i: expected[i] * factorial(i) for i in (first, second) if i in range(9)}
    F = solve_differential(left / scale == side / scale, initial, point)
    assert are_equal(F.coefficients()[:9], expected)


@pytest.mark.parametrize(
    ("equation", "initial", "formula"),
    [
        (x * diff(f(x), x, 2) + Df + x * f(x), [1], bessel_J(0, x)),
        (x * diff(f(x), x, 2) + Df + x * f(x), [1, 0, -HALF], bessel_J(0, x)),
        (x**2 * diff(f(x), x, 2) + x * Df + (x**2 - 4) * f(x), {2: HALF / 2}, bessel_J(2, x)),
        (x * Df == 3 * f(x), [0, 0, 0, 6], x**3),
        (x * Df == -f(x), [], 0),
        (x * Df + f(x) == exp(x), [], (exp(x) - 1) / x),
        (Df + f(x) / x == 1 / x, [1], 1),
        (Df == sin(x) / x - cos(x) / x + (cos(x) - sin(x)) / x, [2], 2),
        (diff(f(x), x, 2) == Df + 2 * f(x), {0: 1, 2: 4}, exp(2 * x)),
        (diff(f(x), x, 2) == f(x), [f(0) == Df(x=0), f(0) + 2 * Df(x=0) == 3], exp(x)),
        (diff(f(x), x, 2) == f(x), {f(0): 1, Df(x=0): -1}, exp(-x)),
        (diff(f(x), x, 2) == f(x), iter([Fraction(1, 2), SR(HALF)]), exp(x) / 2),
        (Df == f(x), [1, sin(1) ** 2 + cos(1) ** 2], exp(x)),
        (Df == 2**a * f(x) + exp(2**a * x), [0], x * exp(2**a * x)),
        (Df == ONE * f(x), f(0) == 1, exp(x)),
        (x * Df == (sin(1) ** 2 + cos(1) ** 2) * f(x), [0, 1], x),
        ((1 - x) * f(x) == 1, [], 1 / (1 - x)),
    ],
)
def test_known_solutions(equation, initial, formula):
    expected = as_function(formula, x).coefficients()[:7]
    assert are_equal(solve_differential(equation, initial).coefficients()[:7], expected)


def test_a_divergent_series():
    F = solve_differential(x**2 * Df + f(x) == x, [])
    assert F.coefficients()[:6] == [0, 1, -1, 2, -6, 24]


def test_a_function_as_the_right_side(host):
    D, G = OreAlgebra(R.fraction_field(), "Dx", host=host).gen(), as_function(exp(a * t), t, 1)
    F = (D - 1 / R.gen()).solve_differential([2], 1, G)
    check([Df - f(x) / x == exp(a * x)], [F], 1)
    F = solve_differential(Df - f(x) / x == sin(x), [f(1) == 2], rhs=G)
    check([Df - f(x) / x == exp(a * x) + sin(x)], [F], 1)


def test_an_operator_over_a_number_field(host):
    K = QuadraticField(2, "r")
    D = OreAlgebra(K["x"], "Dx", host=host).gen()
    F = (D - K.gen()).solve_differential([1], K.gen(), x)
    check([Df - sqrt(2) * f(x) == x], [F], sqrt(2))


def test_an_exponent_that_may_be_an_integer():
    equation = x * diff(f(x), x, 2) + a * Df == f(x)
    assert is_zero(solve_differential(equation, [1]).coefficients()[1] - 1 / a)
    assume(a, "integer")
    try:
        for equations in (equation, x * Df == a * f(x), [x * Df == g(x), g(x) == a * f(x)]):
            with pytest.raises(OreExtrasError, match="integer"):
                solve_differential(equations, [f(0) == 1])
    finally:
        forget()


@pytest.mark.parametrize(
    ("equation", "arguments", "words"),
    [
        (diff(f(x), x, 2) == f(x), ([1],), "initial.*several.*order 1 at 0 open"),
        (diff(f(x), x, 2) == f(x), ({0: 1, 2: 1},), "order 1 at 0 open"),
        (Df == f(x), ([],), "the value at 0 open"),
        (Df == f(x), ([1, 2],), "initial.*no solution.*order 1 at 0 must be 1"),
        (Df == f(x), ([1, a],), "must be 1"),
        (Df == f(x), ([f(0) == 1, f(0) == 2],), "the value at 0 must be 1"),
        (Df == f(x), ([f(0) == Df(x=0) + 1],), "condition on"),
        (x * Df == 5 * f(x), ([0],), "order 5 at 0 open"),
        (x * Df == 5 * f(x), ([1],), "the value at 0 must be 0"),
        (x * diff(f(x), x, 2) == f(x), ([1, 1],), "the value at 0 must be 0"),
        (x * Df == 1, ([0],), "no solution is a power series at 0"),
        (Df == 1 / x, ([0],), "power series"),
        (Df == log(x), ([0],), "power series"),
        (x * Df == 10**9 * f(x), ([0],), "limits"),
        (x * Df == ONE * f(x), ([0],), "related"),
        ((x - 1) * Df == f(x), ([1], ONE), "related"),
        (x * Df == (ONE - 1) + x, ([0],), "related"),
        (Df == f(x), ([1, ONE],), "related"),
        (Df == f(x), ([1 / (ONE - 1)],), "has a value"),
        (Df == sin(x) / cos(x), ([0],), "cos"),
        (Df == f(x), ([1.5],), "exact"),
        (Df == f(x), ([1], 0.5), "exact"),
        (Df == f(x), ([x],), "depends on the variable x"),
        (Df == f(x), ([1], x), "must be a finite constant"),
        (Df == f(x), ([f(x) == 1],), "must be a finite constant"),
        (Df == f(x), ([1], infinity), "finite"),
        (Df == f(x), ([infinity],), "nfinit"),
        (Df == f(x), (1,), "list"),
        (Df == f(x), ([True],), "function"),
        (Df == f(x), ({-1: 1},), "negative"),
        (Df == f(x), ({10**9: 1},), "limits"),
        (Df == f(x), ([g(0) == 1],), "not a value of f"),
        (Df == f(x), ([f(0) > 1],), "is an equation"),
        (Df == f(x), ([a == 1],), "is an equation"),
        (Df == f(x), ([f(0)],), "unknown function"),
        (Df == f(x), ([f(0) ** 2 == 1],), "not linear"),
        (Df == f(x), ([f(1) == 1], 2), "at 1 and at 2"),
        (diff(f(x), x, 2) == f(x), ([f(0) == 1, f(1) == 1],), "one point"),
        (Df == f(x), ([1], 0, g(x)), "unknown function"),
        (Df == f(x), ([1], 0, [1]), "expected"),
        (Df == g(x), ([1],), "one unknown"),
        (f(x + 1) == f(x), ([1],), "differential operator"),
        ([], ([],), "empty"),
        ([Df == g(x), x == 1], ([],), "unknown function"),
        ([Df == g(x)], ([f(0) == 1],), "does not determine g"),
        ([Df == g(x), diff(f(x), x, 2) == Dg], ([f(0) == 1],), "does not determine"),
        ([Df == g(x), Dg == f(x)], ([1, 2],), "conditions such as"),
        ([Df == g(x), Dg == f(x)], ([f(0) == 1],), r"value of g at 0 open.*g\(0\)"),
        ([Df == g(x), Dg == f(x)], ([f(0) == 1, h(0) == 1],), "not a value of f or g"),
        ([Df == g(x), Dg == f(x)], ([f(0) == 1, g(0) == 1], 0, 1), "list of 2"),
        ([Df == g(x), Dg == f(x) * g(x)], ([f(0) == 1],), "not linear"),
        ([Df == g(x), g(x + 1) == f(x)], ([f(0) == 1],), "derivatives or shifts"),
        ([Df == g(x), g(x) == f(x)], ([f(0) == 1, g(0) == 2],), "value of g at 0 must be 1"),
        ([f(x) + g(x) == 1, Df + Dg == 1, Df == 0], ([f(0) == 1],), "no solution"),
        ([x * g(x) == f(x), Df == f(x)], ([f(0) == 1],), "value of f at 0 must be 0"),
        ([x * Df == g(x), g(x) == 1], ([f(0) == 1],), "no solution is a power series"),
        ([x * Df == 2 * f(x), Dg == f(x)], ([f(0) == 0, g(0) == 0],), "order 2 of f at 0 open"),
        ([Df == (ONE - 1) * g(x), f(x) == 1], ([],), "related"),
    ],
)
def test_bad_input(equation, arguments, words):
    with pytest.raises(OreExtrasError, match=words):
        solve_differential(equation, *arguments)


def test_a_right_side_at_another_point():
    check([Df == exp(x)], [solve_differential(Df, [1], rhs=as_function(exp(x), x, 1))], 0)
    with pytest.raises(OreExtrasError, match="right side is a function at 1"):
        solve_differential(Df == f(x), [1], rhs=solve_differential(Df == x * f(x), [1], 1))
    with pytest.raises(OreExtrasError, match="parameter of the right side"):
        solve_differential(Df == f(x), [1], rhs=as_function(exp(x * t), t))


@settings(max_examples=15)
@given(seed=st.integers(0, 10**9))
def test_series_satisfy_the_system(seed):
    source = random.Random(seed)
    unknowns, point = [f, g, h][: source.randint(2, 3)], source.choice([0, 0, 1])
    orders = [source.randint(0, 4 - len(unknowns)) for _ in unknowns]
    lower = [diff(u(x), x, i) for u, order in zip(unknowns, orders) for i in range(order)]
    rows = [
        diff(u(x), x, order)
        + sum(source.choice([0, 0, 1, -2, x, x - 1]) * term for term in lower)
        - source.choice([0, 0, 1, exp(x)])
        for u, order in zip(unknowns, orders)
    ]
    # The same system, with a singular leading matrix.
    rows[0] += source.choice([0, 1, x]) * diff(rows[1], x, source.randint(0, 1))
    values = [source.randint(-2, 2) for _ in lower]
    conditions = [term(x=point) == value for term, value in zip(lower, values)]
    found = solve_differential(equations := [row == 0 for row in rows], conditions, point)
    listed = sorted(range(len(unknowns)), key=lambda j: not orders[j])
    solutions = [found[listed.index(j)] for j in range(len(unknowns))]
    check(equations, solutions, point)
    first = [F.coefficients()[i] for F, order in zip(solutions, orders) for i in range(order)]
    assert are_equal(first, values)


@settings(max_examples=15)
@given(seed=st.integers(0, 10**9))
def test_planted_series_at_a_singular_point_of_a_system(seed):
    source = random.Random(seed)
    planted = [source.choice([exp(x), 1 + x, x**2, 0 * x]) for _ in range(2)]
    change = matrix(QQ, [[1, source.randint(-1, 1)], [0, 1]]) * matrix([[1, 0], [1, 1]])
    local = matrix([[source.randint(-1, 3), source.randint(0, 1)], [0, source.randint(0, 3)]])
    A = change * local / change + x * matrix(2, 2, lambda *_: source.randint(-1, 1))

    def left(pair):
        return [x * diff(y, x) - row[0] * pair[0] - row[1] * pair[1] for y, row in zip(pair, A)]

    conditions = [
        diff(u(x), x, i)(x=0) == diff(y, x, i)(x=0)
        for u, y in zip((f, g), planted)
        for i in set(local.diagonal()) - {-1}
    ]
    equations = [p == q for p, q in zip(left([f(x), g(x)]), left(planted))]
    for F, y in zip(solve_differential(equations, conditions), planted):
        assert are_equal(F.coefficients()[:7], taylor(y, 0, 7))


@pytest.mark.parametrize(
    ("equations", "conditions", "formulas"),
    [
        ([Df == x * g(x), Dg == -x * f(x)], [g(0) == 1, f(0) == 0], [cos(x**2 / 2), sin(x**2 / 2)]),
        ([Df == f(x), Dg == g(x)], [f(0) == 1, g(0) == pi], [exp(x), pi * exp(x)]),
        ([Df == a * g(x), Dg == -a * f(x)], {f(0): 0, g(0): 1}, [sin(a * x), cos(a * x)]),
        ([Df == g(x), f(x) + g(x) == 0], [g(0) == 1], [exp(-x), -exp(-x)]),
        ([Df == g(x), Dg == h(x), f(x) == sin(x)], [], [sin(x), cos(x), -sin(x)]),
        ([x * g(x) == f(x), diff(f(x), x, 2) == -f(x)], [g(0) == 1], [sin(x) / x, sin(x)]),
        ([Df == -g(x), Dg + g(x) / x == f(x)], [f(0) == 1], [bessel_J(0, x), bessel_J(1, x)]),
        ([Df + Dg == 0, f(x) - g(x) == 2 * x], [f(0) + g(0) == 2], [1 + x, 1 - x]),
        ([Df == f(x), diff(f(x), x, 2) == f(x)], [f(0) == 1], [exp(x)]),
        ([f(x) == g(x), f(x) == -g(x)], [], [0, 0]),
        ([Df == g(x) / x - 1 / x, Dg == 1], [f(0) == 0], [x, 1 + x]),
    ],
)
def test_known_systems(equations, conditions, formulas):
    expected = tuple(as_function(formula, x) for formula in formulas)
    assert solve_differential(equations, conditions) == expected


def test_right_sides_and_points_of_a_system():
    sides = [as_function(exp(x), x, pi), x]
    found = solve_differential([Df == g(x) + 1, Dg == f(x)], [f(pi) == 1, g(pi) == a], rhs=sides)
    check([Df == g(x) + 1 + exp(x), Dg == f(x) + x], found, pi)
    left = vector([Df, Dg]) - matrix([[0, x], [1, 1]]) * vector([f(x), g(x)])
    found = solve_differential(left, [f(0) == 1, g(0) == 2], rhs=vector([x, 0]))
    check([left[0] == x, left[1] == 0], found, 0)
    equations = [Df == cos(1) * f(x) - sin(1) * g(x), Dg == sin(1) * f(x) + cos(1) * g(x)]
    check(equations, solve_differential(equations, [f(0) == 1, g(0) == 0]), 0)
