"""Equations as typed, against their operators and by substitution."""

import inspect
import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from sage.all import (
    QQ,
    SR,
    I,
    arctan,
    bessel_J,
    cos,
    diff,
    dumps,
    exp,
    factorial,
    function,
    infinity,
    integrate,
    loads,
    log,
    pi,
    sin,
    sqrt,
)

import ore_extras
from ore_extras import (
    InputError,
    InputTypeError,
    OreAlgebra,
    OreExtrasError,
    PoleError,
    has_polynomial_solution,
    hermite_reduce,
    indicial_equation,
    solve_binomial_basis,
    solve_finite_support,
    solve_hypergeometric,
    solve_polynomial,
    solve_rational,
    solve_sequences,
    solve_series,
    telescope,
    to_differential,
    to_recurrence,
)

x, a, t = SR.var("x a t")
f = function("f")
R = QQ["x"]
OF_L = [
    name
    for name in ore_extras.__all__
    if inspect.isfunction(value := getattr(ore_extras, name))
    and list(inspect.signature(value).parameters)[:1] == ["L"]
]
# A function with another required argument needs an entry here.
ARGUMENTS = {
    "precision": 5,
    "order": 3,
    "initial": [1, 2],
    "f": 1 / (x + 7) + x**3,
    "name": "Dt",
    "action": 2,
    "path": [0, QQ(1) / 2],
}
# Each has the order 2, a polynomial solution, and a denominator.
COEFFICIENTS = {
    "S": [(x + 3) / (x + 1), -2 * (x + 3) / (x + 2), SR(1)],
    "D": [2 / (1 - x**2), -2 * x / (1 - x**2), SR(1)],
}


def applied(letter, coefficients, y, lag=0):
    images = (y.subs(x=x + i) if letter == "S" else diff(y, x, i) for i in range(len(coefficients)))
    return sum(c * image for c, image in zip(coefficients, images)).subs(x=x - lag)


def operator(letter, coefficients):
    field = R.fraction_field()
    parts = (map(R, SR(c).numerator_denominator()) for c in coefficients)
    return OreAlgebra(field, letter + "x")([top / bottom for top, bottom in parts])


def is_zero(formula):
    return SR(formula).subs(a=37).numerator().expand().is_trivial_zero()


def outcomes(name, equations):
    """The results for the first kind of generator that the function takes, and the next."""
    solve = getattr(ore_extras, name)
    _, *parameters = inspect.signature(solve).parameters.values()
    # Without initial values, the parameters are named after the unknown.
    needed = [p.name for p in parameters if p.default is p.empty or p.name == "initial"]
    arguments = {key: ARGUMENTS[key] for key in needed}
    found = []
    for letter, coefficients in COEFFICIENTS.items():
        try:
            expected = solve(operator(letter, coefficients), **arguments)
        except (InputTypeError, InputError):
            with pytest.raises(OreExtrasError):
                solve(applied(letter, coefficients, f(x)) == 0, **arguments)
        else:
            found += [(expected, lambda L=L: solve(L, **arguments)) for L in equations(letter)]
    assert found
    return found


def test_the_walk_finds_the_functions():
    assert {"solve_series", "solve_differential", "telescope", "to_recurrence"} <= set(OF_L)


@pytest.mark.parametrize("name", OF_L)
def test_typed_and_operator_agree(name):
    def equations(letter):
        left = applied(letter, COEFFICIENTS[letter], f(x))
        return [left == 0, left, left + x * f(x) + 1 == x * f(x) + 1]

    for expected, call in outcomes(name, equations):
        assert str(call()) == str(expected)


@pytest.mark.parametrize("name", OF_L)
def test_no_right_side_is_lost(name):
    def equations(letter):
        return [applied(letter, COEFFICIENTS[letter], f(x)) == 1 / (x + 1)]

    for homogeneous, call in outcomes(name, equations):
        try:
            result = call()
        except InputError as error:
            assert "right side" in str(error)
        else:
            assert str(result) != str(homogeneous)


@pytest.mark.parametrize("name", OF_L)
def test_no_result_shows_the_name_of_a_constant(name):
    def equations(letter):
        scaled = [c * 2 ** (-a * i) for i, c in enumerate(COEFFICIENTS[letter])]
        moved = [c.subs(x=x + 2**a) for c in COEFFICIENTS[letter]]
        return [applied(letter, coefficients, f(x)) == 0 for coefficients in (scaled, moved)]

    for _, call in outcomes(name, equations):
        try:
            result = call()
        except InputError as error:  # digits need a value
            assert " a " in f"{error} "
            result = error
        assert "to_a" not in str(result)


@settings(max_examples=40)
@given(seed=st.integers(0, 10**9))
def test_planted_solutions(seed):
    source = random.Random(seed)
    letter, constant = source.choice("SD"), source.choice([1, a, pi, 2**a, sqrt(2), I, sin(1)])
    lag = source.randint(-1, 3) if letter == "S" else 0

    def polynomial():
        return source.randint(1, 3) * x + source.choice([0, 1, -2, constant])

    coefficients = [polynomial() / source.choice([1, polynomial()]) for _ in range(2)]
    planted = polynomial() ** 2 / source.choice([1, polynomial()])
    right, extra = applied(letter, coefficients, planted, lag), source.choice([0, x, 1 / (x + 5)])
    space = solve_rational(applied(letter, coefficients, f(x), lag) == right - extra, extra)
    assert is_zero(applied(letter, coefficients, SR(space.particular()), lag) - right)
    assert all(is_zero(applied(letter, coefficients, SR(y))) for y in space.basis())
    g, r = hermite_reduce(applied(letter, coefficients, f(x), lag), 1 / (x - 9) ** 2 + x)
    assert is_zero(applied(letter, coefficients, SR(g), lag) + SR(r) - 1 / (x - 9) ** 2 - x)


def test_a_shifted_index():
    assert solve_polynomial(f(x) == f(x - 1) + x).particular() == R([0, 1, 1]) / 2
    assert solve_polynomial(f(x) == f(x - 1), [x]).parametrized()[1] == (R([0, 1, 1]) / 2, (1,))
    assert (
        solve_hypergeometric(f(x) == x * f(x - 1))[0].expression().is_trivially_equal(factorial(x))
    )
    assert solve_finite_support(x * f(x) == (5 - x) * f(x - 1)).basis() == [[1, 4, 6, 4, 1]]
    assert solve_sequences(f(x + 2) == f(x + 1)).dimension() == 2
    assert solve_sequences(f(x - 1) == f(x - 2)).dimension() == 1


def test_an_equation_without_generator():
    assert solve_rational(x * f(x) == 1).particular() == 1 / R.gen()
    assert solve_series((1 - x) * f(x) == 1, 3).particular().list() == [1, 1, 1]
    assert solve_finite_support((x - 1) * f(x)).basis() == [[0, 1]]


def test_right_sides():
    series = QQ[["x"]]([1, 1, 1], 3)
    assert solve_series(diff(f(x), x) == x, 4, rhs=series).particular().list() == [
        0,
        1,
        1,
        QQ(1) / 3,
    ]
    assert has_polynomial_solution(f(x + 1) == 2 * f(x) + x)
    assert not has_polynomial_solution(f(x + 1) == f(x) + 1 / x)
    assert not has_polynomial_solution(diff(f(x), x) + 1 / x == f(x) + (x + 1) / (x**2 + x))


@pytest.mark.parametrize(
    ("leading", "side", "dimension"),
    [(1, 2**x, 1), (x - 2, factorial(x), 1), (x * (x - 3), pi * a**x, 1), (1 / (x + 1), x, 1)],
)
def test_sequences_with_a_right_side(leading, side, dimension):
    space = solve_sequences(leading * f(x + 1) == (x + 1) * f(x) + side)
    u = space.particular()
    for i in range(8):
        assert is_zero(SR(leading).subs(x=i) * u[i + 1] - (i + 1) * u[i] - side.subs(x=i))
    assert space.dimension() == dimension


def test_no_sequence():
    assert solve_sequences((x - 2) * (f(x + 1) - f(x)) == 1).particular() is None
    with pytest.raises(PoleError):
        solve_sequences(f(x + 1) == f(x) + 1 / (x - 3))


def test_constants_are_shown():
    c = 2**a + pi
    (term,) = terms = solve_hypergeometric(f(x + 1) == c * f(x))
    assert is_zero(term.ratio() - c) and is_zero(loads(dumps(terms))[0].ratio() - c)
    space = solve_series(diff(f(x), x) == c * f(x), 3)
    assert is_zero(space.basis()[0][2] - c**2 / 2) and str(loads(dumps(space))) == str(space)
    assert is_zero(indicial_equation(x * diff(f(x), x) == c * f(x)) - (x - c))
    assert is_zero(solve_sequences(f(x + 1) == c * f(x)).basis()[0][2] - c**2)
    ((first, second),) = solve_finite_support(f(x + 1) == c * (x - 1) * f(x)).basis()
    assert is_zero(second + c * first)
    (p,) = solve_binomial_basis((x + c) * f(x + 1) == (x + c + 1) * f(x)).basis()
    assert is_zero(p.polynomial() / p(0) - (x + c) / c) and is_zero(p(t) / p(1) - (t + c) / (1 + c))
    assert loads(dumps(p)) == p and is_zero(loads(dumps(p))(t) - p(t))
    root = sqrt(2) + sqrt(3)
    assert abs((solve_polynomial(diff(f(x), x) == root).particular() / x - root).n()) < 1e-12


def test_an_operator_with_constants_is_an_equation():
    recurrence = to_recurrence(diff(f(x), x) == 2 ** SR.var("n") * f(x))
    assert is_zero(solve_sequences(recurrence).basis()[0][2] - (2 ** SR.var("n")) ** 2 / 2)
    equation = to_differential(to_recurrence(diff(f(x), x) == pi * f(x)))
    assert is_zero(equation.lhs().substitute_function(f, exp(pi * x).function(x)))


def test_related_constants():
    assert solve_polynomial(f(x + 1) == (sin(1) ** 2 + cos(1) ** 2) * f(x)).dimension() == 1
    assert solve_polynomial(x * diff(f(x), x) == log(8) / log(2) * f(x)).dimension() == 1
    one = 4 * (arctan(QQ(1) / 2) + arctan(QQ(1) / 3)) / pi
    for call in (solve_polynomial, solve_hypergeometric, lambda L: indicial_equation(L, infinity)):
        with pytest.raises(OreExtrasError, match="related"):
            call(x * f(x + 1) == (x + one) * f(x))


def test_an_action_with_a_constant_in_the_outer_variable():
    def telescoper(L, name, action):
        return str(telescope(L, name, action).telescoper())

    # The integrals of exp(e^t - t*x^2) and of x^t*exp(-x), the latter times 2^(t*(t - 1)/2).
    gaussian, gamma = diff(f(x), x) == -2 * t * x * f(x), x * diff(f(x), x) == (t - x) * f(x)
    assert telescoper(gaussian, "Dt", exp(t) - x**2) == "2*t*Dt - 2*e_to_t*t + 1"
    assert telescoper(gamma, "St", x * 2**t) == "St - c_2_to_t*t - c_2_to_t"
    # That of x^t*exp(-x^2) needs two shifts, of which the second changes the constant.
    moments = x * diff(f(x), x) == (t - 2 * x**2) * f(x)
    for factor in 2**t, (-1) ** t:
        with pytest.raises(OreExtrasError, match="past the order 1"):
            telescope(moments, "St", x * factor)
    assert telescope(moments, "St", x * exp(2 * pi * I * t)).telescoper().order() == 2
    with pytest.raises(OreExtrasError, match="past the order 1"):
        telescope(diff(f(x), x) == (t - 3 * x**2) * f(x), "Dt", x + exp(t))


def test_a_typed_action():
    L = x * diff(f(x), x, 2) + diff(f(x), x) + t**2 * x * f(x)
    assert str(telescope(L, "Dt", x / t * diff(f(x), x)).telescoper()) == "t*Dt + 1"
    with pytest.raises(OreExtrasError, match="rational in t"):
        telescope(diff(f(x), x) == exp(t) * f(x), "Dt", 0)
    with pytest.raises(InputError, match="the action"):
        telescope(f(x + 1) == t * f(x), "St", f(x - 1))


@pytest.mark.parametrize(
    ("equation", "words"),
    [
        (diff(f(x), x) == f(x + 1), "either derivatives or shifts"),
        (diff(f(x + 1), x) == 0, "either derivatives or shifts"),
        (diff(f(2 * x), x) == f(x), "must be the variable"),
        (diff(f(x), x) == f(0), "initial values"),
        (f(1) == 0, "initial values"),
        (diff(f(x), x) == diff(f(t), t), "elsewhere"),
        (diff(f(x, t), t) == f(x, t), "one argument"),
        (f(x + QQ(1) / 2) == f(x), "plus an integer"),
        (f(x + 1.0) == f(x), "exact"),
        (f(f(x)) == x, "argument"),
        (diff(f(x), x) ** 2 == f(x), "not linear"),
        (diff(f(x), x) == bessel_J(0, f(x)), "not linear"),
        (integrate(f(x), x, hold=True) == f(x), "integral"),
        (diff(f(x), x) == function("g")(x), "one unknown"),
        (diff(f(x), x) == sin(x) * f(x), "not a rational function"),
        (diff(f(x), x) == 0.5 * f(x), "exact"),
        (diff(f(x), x) >= f(x), "an equation"),
        (f(x) == f(x), "unknown function"),
        ((x + 1) * f(x) == x * f(x) + f(x), "cancels"),
        (x**2 == 1, "unknown function"),
        ([f(x + 1) == f(x)], "one equation"),
        (f(x + 10**9) == f(x), "limits.order"),
        (f(x + 10**9 + 1) == f(x + 10**9), "limits.order"),
    ],
)
def test_bad_equations(equation, words):
    with pytest.raises(OreExtrasError, match=words):
        solve_polynomial(equation)


def test_bad_calls():
    with pytest.raises(InputError, match="put it in the list"):
        solve_polynomial(f(x + 1) == f(x) + 1, [x])
    with pytest.raises(InputError, match="rhs has the unknown"):
        solve_polynomial(f(x + 1) == f(x), f(0))
    with pytest.raises(InputTypeError, match="differential operator"):
        solve_series(f(x + 1) == f(x), 3)
    with pytest.raises(InputTypeError, match="recurrence operator"):
        solve_hypergeometric(diff(f(x), x) == f(x))
