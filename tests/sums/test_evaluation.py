"""Finite sums by ``evaluate_sum``, against brute force at every point of a grid."""

import random
from itertools import product

import pytest
from brute_force import held, j, k, m, n, r, random_sum, value, x
from sage.all import (
    QQ,
    RBF,
    SR,
    ZZ,
    ComplexBallField,
    I,
    Infinity,
    assuming,
    binomial,
    cos,
    factorial,
    function,
    harmonic_number,
    kronecker_delta,
    latex,
    legendre_P,
    min_symbolic,
    pi,
    rising_factorial,
    sin,
    sqrt,
)
from sage.symbolic.assumptions import GenericDeclaration

from ore_extras import (
    InputError,
    InputTypeError,
    LimitError,
    PoleError,
    UnsupportedError,
    definite_sum,
    evaluate_sum,
    telescope_sum,
)

a, b = SR.var("a b")
BALLS = ComplexBallField(200)


def claims(result, point):
    sides = (
        (c.operator(), value(c.lhs(), point), value(c.rhs(), point)) for c in result.conditions()
    )
    return all(left is not None and bool(order(left, right)) for order, left, right in sides)


def check_on_grid(result, problem, low=-2, high=6):
    """Returns the points at which the formula is claimed. ``x`` is a fraction."""
    names = sorted(str(v) for v in problem.variables() if str(v) not in "jkx")
    inside = set()
    for numbers in product(range(low, high - 2 * (len(names) > 2)), repeat=len(names)):
        point = dict(zip(names, map(ZZ, numbers))) | {"x": QQ((3, 7))}
        if claims(result, point):
            wanted, found = value(problem, point), value(result.expression(), point)
            assert wanted is not None and found is not None, point
            assert abs(SR(found - wanted).n(200)) < 1e-40, point
            inside.add(numbers)
    return inside


# A sum, the region that must be claimed for natural numbers in alphabetical order, and a model.
KNOWN = {
    "squares": (k**2, [(k, m, n)], lambda m, n: m <= n + 1, None),
    "hockey stick": (binomial(k, m), [(k, m, n)], lambda m, n: True, binomial(n + 1, m + 1)),
    "column": (binomial(k, m), [(k, 0, n)], lambda m, n: True, binomial(n + 1, m + 1)),
    "subsets": (binomial(n, k) * binomial(k, m), [(k, m, n)], lambda m, n: True, None),
    "alternating": ((-1) ** k * binomial(n, k), [(k, m, n)], lambda m, n: m <= n, None),
    "past the end": (binomial(n, k), [(k, 0, n + m)], lambda m, n: True, 2**n),
    "geometric": (k * x**k, [(k, m, n)], lambda m, n: m <= n + 1, None),
    "harmonic": (1 / k, [(k, m, n)], lambda m, n: 1 <= m <= n + 1, None),
    "harmonic numbers": (binomial(k, m) * harmonic_number(k), [(k, m, n)], lambda m, n: True, None),
    "factorials": (k * factorial(k), [(k, m, n)], lambda m, n: m <= n, None),
    "cosines": (cos(k * x), [(k, m, n)], lambda m, n: m <= n, None),
    "rectangle": (binomial(j + k, k), [(k, 0, n), (j, 0, m)], lambda m, n: True, None),
    "minimum": (min_symbolic(j, k), [(k, 1, n), (j, 1, m)], lambda m, n: m <= n, None),
    "distance": (abs(k - m), [(k, 0, n)], lambda m, n: m <= n, None),
    "delta": (k * kronecker_delta(k, m), [(k, 0, n)], lambda m, n: m <= n, m),
    "even rows": (binomial(n, 2 * k) * binomial(k, m), [(k, m, n)], lambda m, n: m < n, None),
    "convolution": (
        binomial(k, m) * binomial(n - k, r),
        [(k, m, n - r)],
        lambda m, n, r: True,
        binomial(n + 1, m + r + 1),
    ),
    "falling bound": (1 / k, [(k, n, 4)], lambda n: 1 <= n <= 4, None),
    "late start": (binomial(n, k) / n, [(k, 0, n)], lambda n: n >= 1, 2**n / n),
    "polynomials": ((2 * k + 1) * legendre_P(k, x), [(k, 0, n)], lambda n: True, None),
    "square bound": (k, [(k, 1, n**2)], lambda n: True, None),
    "variable base": (binomial(n, k) * n**k, [(k, 0, n)], lambda n: n >= 1, (n + 1) ** n),
    "variable angle": (sin(k * pi / n), [(k, 1, n - 1)], lambda n: n >= 1, None),
    "variable slope": (2 ** (k * m), [(k, m, n)], lambda m, n: 1 <= m <= n, None),
    "constant top": (binomial(4, k) * binomial(k, m), [(k, m, 4)], lambda m: True, None),
    "outer factor": (k / n**n, [(k, 1, n)], lambda n: n >= 1, None),
}


@pytest.mark.parametrize("name", KNOWN)
def test_known_sum(name):
    summand, ranges, region, model = KNOWN[name]
    result = evaluate_sum(summand, *ranges)
    inside = check_on_grid(result, held(summand, *ranges))
    size = region.__code__.co_argcount
    assert {point for point in product(range(4), repeat=size) if region(*point)} <= inside
    assert "gamma" not in str(result) and "sum" not in str(result)
    assert model is None or str(result.expression()) == str(model)


@pytest.mark.parametrize("seed", range(30))
def test_random_sum(seed):
    draw = random.Random(seed)
    variables = [n, m] if seed % 5 else [n, m, r]
    summand, ranges = random_sum(draw, variables)
    problem = held(summand, *ranges)
    try:
        with assuming(*(GenericDeclaration(v, "integer") for v in variables)):
            result = evaluate_sum(summand, *ranges)
    except PoleError:
        grid = product(map(ZZ, range(8)), repeat=3)
        assert any(value(problem, dict(zip("nmr", point), x=QQ(3))) is None for point in grid)
        return
    point = {str(v): ZZ(c) for v, c in zip(variables, (5, 2, 3)) if problem.has(v)}
    point |= {"x": QQ((3, 7))} if problem.has(x) else {}
    if (wanted := value(problem, point)) is not None:
        assert result.value(30, **point).overlaps(BALLS(wanted))
    if result.has_formula():
        check_on_grid(result, problem, -1, 5)


def test_parameters_that_are_meant_as_naturals():
    dixon = (-1) ** k * binomial(n + a, n + k) * binomial(a + b, a + k) * binomial(b + n, b + k)
    for summand, bounds in (dixon, (k, -n, n)), (binomial(n, k) * binomial(a, k), (k, 0, n)):
        result = evaluate_sum(summand, bounds)
        assert list(map(str, result.conditions())) == ["n >= 0"]
        assert check_on_grid(result, held(summand, bounds), 0)
    column = evaluate_sum(binomial(k, m), (k, 0, n))
    assert "integer m" in str(column) and not claims(column, {"n": ZZ(3), "m": QQ((1, 2))})
    assert column.value(n=0, m=QQ((1, 2))).overlaps(2 / BALLS.pi())
    assert not evaluate_sum(binomial(n, k), (k, 0, m)).has_formula()


def test_assumptions_choose_the_region():
    with assuming(n <= m):
        result = evaluate_sum(min_symbolic(j, k), (k, 1, n), (j, 1, m))
    assert (5, 1) in check_on_grid(result, held(min_symbolic(j, k), (k, 1, n), (j, 1, m)))


def test_special_values_of_parameters():
    geometric = evaluate_sum(x**k, (k, 0, n))
    assert not claims(geometric, {"n": ZZ(3), "x": ZZ(1)})
    assert geometric.value(n=3, x=1) == 4 and geometric.value(n=10**9, x=1) == 10**9 + 1
    assert geometric.value(n=3, x=0) == 1 and geometric.value(n=-4, x=2) == 0
    assert geometric.value(n=2, x=I) == I and geometric.value(n=2, x=0.5) == QQ((7, 4))
    assert geometric.value(n=10**9, x=RBF(1) / 3).overlaps(BALLS(3) / 2)
    rising = evaluate_sum(rising_factorial(a, k) * 2**k / factorial(k), (k, 0, n))
    assert rising.value(n=7, a=-3) == -1 and rising.value(n=10**4, a=-3) == -1
    for size in (5, 10**10):
        with pytest.raises(PoleError, match="k = 3"):
            evaluate_sum(1 / (k - a) - 1 / (k - a + 1) / 2, (k, 3, n)).value(n=size, a=3)


def test_numbers():
    def number(summand, *ranges):
        return evaluate_sum(summand, *ranges).expression()

    huge = ZZ(10) ** 12
    assert ZZ(number(k, k, 5, 3)) == 0 and ZZ(number(k, (k, QQ((1, 2)), QQ((7, 2))))) == 6
    assert ZZ(number(k**k, (k, 1, 4))) == 288
    assert ZZ(number(k, (k, 10**6, huge))) == (huge + 10**6) * (huge - 10**6 + 1) / 2
    assert ZZ(number(1, (k, 1, huge), (j, 1, k))) == binomial(huge + 1, 2)
    assert ZZ(number(binomial(4000, k) ** 2, (k, 0, 4000))) == binomial(8000, 4000)
    cubes = sum(binomial(3500, i) ** 3 for i in range(3501))
    assert ZZ(number(binomial(3500, k) ** 3, (k, 0, 3500))) == cubes
    assert str(number(binomial(20, k) * x**k, (k, 0, 20))) == "(x + 1)^20"
    harmonic = evaluate_sum(1 / k, (k, 1, huge)).value(10)
    assert harmonic.overlaps((BALLS(huge).log() + RBF.euler_constant()).add_error(1e-12))
    assert evaluate_sum(2**k, (k, 1, 10**9)).value().overlaps(BALLS(2) ** (10**9 + 1) - 2)
    with pytest.raises(LimitError):
        evaluate_sum(sqrt(k**2 + 1), (k, 1, huge))
    with pytest.raises(PoleError, match="k = 5000"):
        evaluate_sum(1 / (k - 5000), (k, 1, huge))


def test_without_a_formula():
    powers, cubes = (evaluate_sum(f, (k, 1, n)) for f in (k**k, binomial(n, k) ** 3))
    assert not powers.has_formula() and powers.value(n=3) == 32
    assert "u(n + 2)" in str(cubes) and "No formula" in latex(cubes)
    with pytest.raises(UnsupportedError, match="no formula"):
        powers.expression()
    with pytest.raises(UnsupportedError, match="no values"):
        evaluate_sum(function("f")(k), (k, 1, n))


@pytest.mark.parametrize(
    "summand",
    [
        (k - 3) * (k**2 + 1),
        k**2 - 5,
        (2 * k - n) * (k**2 - k * n + n**2),
        (n**2 - k**2 + 1) * (2 - k),
    ],
)
def test_absolute_values(summand):
    wanted = [value(held(abs(summand), (k, 0, n)), {"n": ZZ(i)}) for i in range(15)]
    assert definite_sum(abs(summand), n, (k, 0, n))[:15] == wanted


def test_a_sign_that_is_not_known():
    with pytest.raises(UnsupportedError, match="sign"):
        definite_sum(abs(k**2 - n), n, (k, 0, n))


@pytest.mark.parametrize(
    ("call", "advice"),
    [
        (lambda: definite_sum(k, (k, 0, Infinity)), "evaluate_sum(f, (k, 0, oo))"),
        (lambda: definite_sum(k, k, 0, n), "definite_sum(f, n, (k, 0, n))"),
        (lambda: telescope_sum("Sn", k, (k, 0, n)), "definite_sum(f, n, (k, 0, n))"),
        (lambda: evaluate_sum(k, n, (k, 0, n)), "evaluate_sum(f, (k, 0, n))"),
        (lambda: evaluate_sum(k, k), "evaluate_sum(f, (k, 0, n))"),
    ],
)
def test_wrong_form(call, advice):
    with pytest.raises(InputTypeError) as error:
        call()
    assert advice in str(error.value)


@pytest.mark.parametrize("point", [{}, {"n": QQ((1, 2))}, {"n": 1, "m": 2}, {"n": m}])
def test_wrong_point(point):
    with pytest.raises(InputError):
        evaluate_sum(k, (k, 0, n)).value(**point)


@pytest.mark.parametrize("last", [3, 10**7])
def test_a_pole_that_cancels_at_the_point(last):
    with pytest.raises(PoleError):
        evaluate_sum(k / (k + x), (k, 0, n)).value(n=last, x=0)
