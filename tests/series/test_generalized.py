"""``solve_generalized_series``: its formulas in balls, against special functions and ore_algebra."""

import pytest
from sage.all import (
    QQ,
    SR,
    ComplexBallField,
    I,
    NumberField,
    QQbar,
    RealBallField,
    RealField,
    arctan,
    assume,
    cos,
    dumps,
    forget,
    function,
    infinity,
    khinchin,
    latex,
    loads,
    matrix,
    pi,
    sin,
    sqrt,
)

from ore_extras import (
    InputError,
    InputTypeError,
    LimitError,
    OreAlgebra,
    UnsupportedError,
    as_sequence,
    solve_generalized_series,
)
from ore_extras.constants.balls import enclosure

BITS = 1500
x, n, a, b, m = SR.var("x n a b m")
f, u = function("f")(x), function("u")
X, N = QQ["x"].gen(), QQ["n"].gen()
Dx, Sn = (OreAlgebra(v.parent(), f"{d}{v}", host="sage").gen() for d, v in (("D", X), ("S", N)))
SMALL = QQ(10) ** -12


def bessel(order):
    return x**2 * f.diff(x, 2) + x * f.diff(x) + (x**2 - order**2) * f == 0


def assert_basis(coefficients, images, basis, values):
    """Each formula cancels in the equation nearly to its order, and they are independent."""
    rows = []
    for y in basis:
        row = [enclosure(image, BITS, values) for image in images(y.expression())]
        parts = [enclosure(SR(c), BITS, values) * ball for c, ball in zip(coefficients, row)]
        assert abs(sum(parts)) < sum(map(abs, parts)) * SMALL ** (y.order() - 2)
        rows.append([ball / row[0] for ball in row[:-1]])
    assert not matrix(rows).det().contains_zero()


# On both sides of the cuts of the radicals, and on them.
VALUES = [{"a": QQ((3, 7)), "b": QQ((-5, 3))}, {"a": QQbar(-2 - I / 3), "b": QQbar(I - 4)}]


@pytest.mark.parametrize(
    ("coefficients", "point"),
    [
        ([x**2 - 4, x, x**2], 0),
        ([x**2 - 4, x, x**2], infinity),
        ([x, 0, 1], infinity),
        ([2 * x, 0, 0, 1], infinity),
        ([-x, 0, 0, 0, 0, 1], infinity),
        ([x + 1, -x, 1 / x, 1], infinity),
        ([x - 1, 0, 3 * x**2, x**3], 0),
        ([x - 1, -x, 3 * x**2, x**3, x**4], 0),
        ([x, 0, (2 * x + 1) ** 3], QQ((-1, 2))),
        ([x, 1 + x**2, (x**2 + 1) ** 3], -I),
        ([x, 0, (x**2 - 2) ** 2], -sqrt(2)),
        ([x, 0, (x - pi) ** 3], pi),
        ([x - a, x + b * x**2, x**2], 0),
        ([x, 0, (a - x) ** 3], a),
        ([b - a * x, 0, 1], infinity),
    ],
    ids=str,
)
def test_differential_formulas(coefficients, point):
    equation = sum(c * f.diff(x, i) for i, c in enumerate(coefficients)) == 0
    basis = solve_generalized_series(equation, 4, point)
    assert len(basis) == len(coefficients) - 1
    for values in VALUES[: 1 + any(SR(c).has(a) for c in coefficients)]:
        place = 1 / SMALL if point is infinity else enclosure(point + SR(SMALL), BITS, values)
        assert_basis(
            coefficients,
            lambda y: [y.diff(x, i) for i in range(len(coefficients))],
            basis,
            values | {"x": place},
        )


@pytest.mark.parametrize(
    "coefficients",
    [
        [(n + 1) ** 3, -(2 * n + 3) * (17 * n**2 + 51 * n + 39), (n + 2) ** 3],
        [n + 1, -1, 1],
        [n + 1, -2 * n - 3, n + 2],
        [2, 1, 0, n],
        [2 - n, -n, 0, n + 1],
        [n, 0, 2 * n + 1, 0, n],
        [n + 1, -a * (2 * n + b), n + 2],
        [a * n, b, 1],
        [n * pi, sqrt(2) * n, n + 1],
    ],
    ids=str,
)
def test_recurrence_formulas(coefficients):
    equation = sum(c * u(n + i) for i, c in enumerate(coefficients)) == 0
    basis = solve_generalized_series(equation, 3)
    assert len(basis) == len(coefficients) - 1
    for values in VALUES[: 1 + any(SR(c).has(a) for c in coefficients)]:
        assert_basis(
            coefficients,
            lambda y: [y.subs({n: n + i}) for i in range(len(coefficients))],
            basis,
            values | {"n": 1 / SMALL},
        )


def test_against_special_functions():
    balls, reals = ComplexBallField(400), RealBallField(400)
    ai = enclosure(
        (Dx**2 - X).solve_generalized_series(20, infinity)[1].expression(), 400, {"x": 100}
    )
    assert abs(ai / balls(100).airy_ai() / 2 / balls.pi().sqrt() - 1).upper() < 1e-33
    harmonic = ((N + 2) * Sn**2 - (2 * N + 3) * Sn + N + 1).solve_generalized_series(100)[0]
    exact = sum(QQ((1, k)) for k in range(1, 201)) - reals.euler_constant()
    assert abs(enclosure(harmonic.expression(), 400, {"n": 200}) - exact).upper() < 1e-110


def test_many_terms_over_a_number_field():
    L = N * (Sn - 1) ** 2 - 2
    formula = L.solve_generalized_series(40)[1].expression()
    values = [enclosure(formula, 900, {"n": 10**4 + i}) for i in range(3)]
    assert abs(sum(c(10**4) * v for c, v in zip(L.list(), values)) / values[0]).upper() < 1e-100


def test_against_ore_algebra():
    ore_algebra = pytest.importorskip("ore_algebra")
    S = ore_algebra.OreAlgebra(N.parent(), "Sn").gen()
    D = ore_algebra.OreAlgebra(X.parent(), "Dx").gen()
    for L in [S**2 - S - (N + 1), (N + 2) * S**2 - (3 * N + 1) * S + 2 * N - 5]:
        ours = [y.expression() for y in L.solve_generalized_series(6)]
        ratios = [enclosure(y.subs({n: n + 1}) / y, 300, {"n": 10**6}) for y in ours]
        for y in L.generalized_series_solutions(12):
            theirs = y(RealField(300)(10**6 + 1)) / y(RealField(300)(10**6))
            assert any(abs(ratio - ratio.parent()(theirs)).upper() < 1e-25 for ratio in ratios)
    L = X**2 * D**2 + X * (3 + X) * D + X - QQ((7, 9))
    theirs = [y(RealField(300)(SMALL)) for y in L.generalized_series_solutions(6)]
    for y in L.solve_generalized_series(6):
        ours = enclosure(y.expression(), 300, {"x": SMALL})
        assert any(abs(ours / ours.parent()(value) - 1).upper() < 1e-55 for value in theirs)


def test_order_counts_whole_powers():
    y = (Sn**2 - Sn - (N + 1)).solve_generalized_series(3)[0]
    assert (y.order(), y.ramification(), len(y.coefficients())) == (3, 2, 6)
    assert str(y).endswith("/n^(5/2) + O(n^(-3)))") and r"O\left(\frac{1}{n^{3}}\right)" in latex(y)


def test_error_term_shows_a_logarithm_that_is_cut_off():
    assert str(solve_generalized_series(bessel(2), 4)[0]) == "x^(-2)*(1 + 1/4*x^2 + O(x^4*log(x)))"


def test_distant_exponents_are_not_walked():
    basis = (X * Dx**2 - 10**9 * Dx + 1).solve_generalized_series(3)
    assert [QQ(y.exponent()) for y in basis] == [0, 10**9 + 1]


def test_equality_and_storage():
    L = N * Sn**3 - Sn * N - N + 1
    basis = L.solve_generalized_series(2)
    assert loads(dumps(basis)) == basis == ((N + 3) * L).solve_generalized_series(2, infinity)
    assert len({*basis, *L.solve_generalized_series(2), *L.solve_generalized_series(1)}) == 6
    assert basis[0] != basis[1] and basis[0] != 1
    assert Dx.solve_generalized_series(2) != Dx.solve_generalized_series(2, 1)


def test_says_which_parameters_are_generic():
    assert all(str(y).endswith(" for generic a") for y in solve_generalized_series(bessel(a), 1))
    assert "generic" in latex(solve_generalized_series(bessel(a), 1)[0])
    assert str(solve_generalized_series(f.diff(x, 2) == a * f, 1, infinity)[0]).endswith(
        "generic a"
    )
    assert str(solve_generalized_series(u(n + 1) == (b * n + a) * u(n), 1)[0]).endswith("generic b")
    assert "generic" not in str(solve_generalized_series(bessel(a), 3, infinity))
    assert "generic" not in str(solve_generalized_series(f.diff(x, 2) == a * f, 3))


def test_assumed_integers():
    assume(m, "integer")
    try:
        for equation in [bessel(m), u(n + 1) == m * u(n), (x - m + 3) * f.diff(x) == f]:
            with pytest.raises(UnsupportedError, match="integers that are assumed"):
                solve_generalized_series(equation, 2)
        assert len(solve_generalized_series(bessel(m + QQ((1, 3))), 2)) == 2
        assert len(solve_generalized_series(u(n + 1) == (m**2 + 1) * u(n), 2)) == 1
        assume(m > 0)
        assert len(solve_generalized_series(u(n + 2) == m * u(n), 2)) == 2
    finally:
        forget()


def test_related_constants():
    one = sin(1) ** 2 + cos(1) ** 2
    assert solve_generalized_series(bessel(one), 3) == solve_generalized_series(bessel(1), 3)
    assert solve_generalized_series((x - 1) * f.diff(x) == f, 2, one)[0].exponent() == 1
    assert "sin(1)" in str(solve_generalized_series((x - sin(1)) * f.diff(x) == cos(1) * f, 2))
    quarter = arctan(QQ((1, 2))) + arctan(QQ((1, 3)))
    for equation, point in [
        ((x - quarter) * f.diff(x) == f, pi / 4),
        (bessel(4 * quarter / pi), 0),
    ]:
        with pytest.raises(UnsupportedError, match="may be related"):
            solve_generalized_series(equation, 2, point)


def test_formulas_with_numbers_of_qqbar_are_read_again():
    y = ((X * Dx) ** 3 - X * Dx - 1 + X).solve_generalized_series(2)[2]
    value, (one,), (slope,) = y.expression().subs({x: 1}), *y.coefficients()
    assert QQbar(loads(dumps(as_sequence(value * n, n)))[1]) == QQbar(one + slope)


def test_constants_without_balls():
    basis = solve_generalized_series(u(n + 2) == khinchin * u(n), 1)
    assert sorted(str(y.expression()) for y in basis) == ["(-sqrt(khinchin))^n", "khinchin^(1/2*n)"]


def test_fields_without_an_embedding():
    numbers = NumberField([X**2 - 2, X**2 - 3], "p,q")
    D = OreAlgebra(numbers["x"], "Dx", host="sage").gen()
    assert str((D - numbers.gen()).solve_generalized_series(2)) == "[1 + p*x + O(x^2)]"
    with pytest.raises(InputError, match="no embedding"):
        (D**2 + 1).solve_generalized_series(2, infinity)


@pytest.mark.parametrize(
    ("error", "text", "arguments"),
    [
        (InputError, "only at infinity", (Sn - 1, 2, 1)),
        (InputError, "positive integer", (Sn - 1, 0)),
        (InputError, "positive integer", (Sn - 1, QQ((3, 2)))),
        (InputError, "constant or infinity", (Dx, 2, x)),
        (InputError, "homogeneous", (f.diff(x) == 1, 2)),
        (InputError, "is zero", (0 * Dx, 2)),
        (InputTypeError, "exact", (Dx, 2, 0.5)),
        (UnsupportedError, "no formula", (u(n + 5) == u(n + 1) + a * u(n), 1)),
        (LimitError, "limits.degree", (Dx - 1, 10**9)),
        (LimitError, "limits.terms", (Sn - N, 10**4)),
        (LimitError, "limits.memory", (Dx - 10**1000, 20000)),
        (LimitError, "limits.field_degree", (Sn**300 - Sn - 1, 1)),
    ],
)
def test_bad_input(error, text, arguments):
    with pytest.raises(error, match=text):
        solve_generalized_series(*arguments)
