"""``solve_closed_form``, against substitution in floats."""

import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from sage.all import (
    QQ,
    SR,
    ComplexField,
    I,
    airy_ai,
    bessel_J,
    binomial,
    cos,
    exp,
    factorial,
    function,
    harmonic_number,
    latex,
    log,
    matrix,
    oo,
    prod,
    sec,
    sin,
    sqrt,
    tan,
)

from ore_extras import (
    ClosedSolutionSpace,
    InputError,
    InputTypeError,
    OreAlgebra,
    UnsupportedError,
    as_sequence,
    root_sum,
    solve_closed_form,
)
from ore_extras.expressions.nodes import name_of
from ore_extras.hosts import read_operator
from ore_extras.solutions.checking import Masked, is_solution
from ore_extras.writing.leaves import with_leaves
from ore_extras.writing.waves import has_imaginary

FIELD = QQ["a", "b"].fraction_field()
x, n, (a, b) = QQ["x"].gen(), QQ["n"].gen(), FIELD.gens()
X, N, A, B = SR.var("x n a b")
D, P = (OreAlgebra(k["x"], "Dx", host="sage").gen() for k in (QQ, FIELD))
S = OreAlgebra(QQ["n"], "Sn", host="sage").gen()
v = FIELD["x"].gen()
NUMBERS, POINT = ComplexField(200), {X: QQ((2, 5)), A: QQ((3, 7)), B: QQ((5, 11))}
seeds = given(seed=st.integers(0, 10**9))


def jet(y, order):
    """Any values will do for the held integrals, as long as they are the same each time."""

    def leaf_value(leaf):
        if name_of(leaf) == "integrate":
            return SR(QQ((sum(map(ord, str(leaf))) % 101 + 1, 53)))
        return leaf

    derivatives = [y]
    for _ in range(order):
        derivatives.append(derivatives[-1].derivative(X))
    return [NUMBERS(with_leaves(f, leaf_value).subs(POINT).n(200)) for f in derivatives]


def assert_cancels(parts):
    assert abs(sum(parts)) <= 1e-40 * max(1, *map(abs, parts))


def assert_solved(L, rhs=0):
    space, order = solve_closed_form(L, rhs), L.order()
    weights = [NUMBERS(SR(str(c)).subs(POINT)) for c in L.list()]
    jets = [jet(y, order) for y in space.basis()]
    assert space.is_complete() and abs(matrix([j[:order] for j in jets]).det()) > 1e-30
    for values in jets:
        assert_cancels([c * value for c, value in zip(weights, values)])
    parts = [c * value for c, value in zip(weights, jet(space.particular(), order))]
    assert_cancels([*parts, -jet(SR(rhs), 0)[0]])
    return space


@pytest.mark.parametrize(
    "L",
    [
        (D**2 + 2 * D + 5) ** 2 * D,
        D**4 + 1,
        D**3 - 2,
        D**5 - 1,
        D**4 + D**2 + 2,
        D**3 - D - 1,
        D**12 - 1,
        (D**7 - 1) * (D**2 + D + 1) ** 2,
        D**5 - D - 1,
        ((x * D - 1) ** 2 + 3) ** 2,
        ((2 * x + 1) * D - 1) ** 3,
        (1 - x**2) * D**2 - 2 * x * D + 12,
        x * D**2 + (1 - x) * D + 2,
        D**2 - 2 * x * D + 4,
        (x**2 + 1) ** 2 * D**2 + 2 * x * (x**2 + 1) * D + 3,
        (x**5 - x - 1) * D - 1,
        (x * D + 1) * (D**2 + 1),
        D * x * D * (1 - x) * D,
        (P**2 + a * P + b) ** 2,
        P**2 + 2 * a * P + a**2 + b**2,
        P**4 + a**4,
        P**5 + a * P + 1,
        D**6 + D**3 + 2,
        P**3 + 2 * a,
        (v * P - a) ** 2,
        (v**2 + a**2) ** 2 * P**2 + 2 * v * (v**2 + a**2) * P + b**2,
    ],
    ids=str,
)
def test_real_bases_without_integrals(L):
    basis = assert_solved(L).basis()
    assert not any(has_imaginary(y) or "integrate" in str(y) for y in basis)


@settings(max_examples=10)
@seeds
def test_planted_products(seed):
    source = random.Random(seed)

    def factor():
        c, d = source.randint(-2, 2), QQ((source.randint(-3, 3), source.randint(1, 2)))
        return source.choice(
            [D + c, x * D + d, (x + 1) * D + c * x + d, D + c * x, (x**2 + 1) * D + c, D**2 + c]
        )

    assert_solved(prod(factor() for _ in range(source.randint(2, 3))))


@pytest.mark.parametrize(
    ("L", "rhs", "expected"),
    [
        (D**2 + 1, sin(X), -X * cos(X) / 2),
        (D**2 + 1, sec(X), X * sin(X) + cos(X) * log(cos(X))),
        (D**2 - 2 * D + 1, exp(X) * log(X), X**2 * exp(X) * (2 * log(X) - 3) / 4),
        (D**2 + 1, (X + 1) * airy_ai(X), airy_ai(X)),
        (P**2 + a**2, sin(B * X), sin(B * X) / (A**2 - B**2)),
        (x * D - 1, X, X * log(X)),
        (D**2, 1 / sqrt(1 - X**2), None),
        (D**2 + 1, tan(X) + X**2, None),
        (D**2 - 1, bessel_J(0, X), None),
        (D**3 - 2, 1 / X, None),
        (D**2 - 8 * x - 8, 1, None),
        (x * D**2 + D + 3 * x, X**2, None),
        (x * D**2 + 3 * D - 1, exp(X), None),
        (4 * x * D**2 + 2 * D - 1, 1 / X, None),
        (x * (1 - x) * D**2 + (QQ((1, 5)) - 19 * x / 12) * D - QQ((1, 12)), exp(X), None),
        (x * D**2 + (QQ((1, 3)) - x) * D - QQ((1, 5)), 1 / X, None),
        ((D**2 - x).lclm(x * D - 1), X, None),
        ((D - 1) * (D**2 - x), 0, None),
        ((D**2 - x) * (D - 1), 0, None),
        (D**5 - D - 1, 1 / X, None),
        (D**3 - D - 1, 1 / X, None),
        (D**5 - 2, 1 / X, None),
        ((1 - v**2) * P**2 - 2 * v * P + a * (a + 1), 1 / X, None),
        ((1 - v**2) * P**2 - 2 * v * P + a * (a + 1) - b**2 / (1 - v**2), 1, None),
        (v * P**2 + (b - v) * P - a, 1 / X, None),
        ((x * D) ** 2 + 1, cos(log(X)), None),
        ((x * D + 1) * (D - 1), exp(X**2) + I, None),
    ],
    ids=str,
)
def test_right_sides(L, rhs, expected):
    found = assert_solved(L, rhs).particular()
    if expected is not None:
        assert_cancels([jet(found, 0)[0], -jet(expected, 0)[0]])
        assert len(str(found)) <= len(str(expected)) + 10


@pytest.mark.parametrize(
    "L",
    [
        D**4 - x,
        P**3 + a * v + b,
        v * P**3 + (a + b) * P**2 - v * P - a,
        (x * D) ** 3 - 2 * x * D + x,
        x**2 * (x * D) * (3 * x * D - 1) * (5 * x * D + 1) + 1,
        (x * D) * (2 * x * D - 1) * (3 * x * D - 1) - x * (5 * x * D + 1) ** 3,
    ],
    ids=str,
)
def test_generalized_hypergeometric_equations(L):
    assert all("hypergeometric" in str(y) for y in assert_solved(L).basis())


def test_series_with_logarithms_are_missing():
    space = solve_closed_form((x * D) ** 2 * (x * D - 3) * (2 * x * D - 1) - x)
    assert space.dimension() == 2 and not space.is_complete()


def test_related_constants_are_no_divisors():
    y = solve_closed_form(P**2 + a**2, sin(abs(A) * X)).particular()
    values = jet(y, 2)
    assert_cancels([values[2], POINT[A] ** 2 * values[0], -jet(sin(A * X), 0)[0]])


def test_the_check_of_sums_over_roots():
    operand, z = read_operator(D**5 - D - 1), SR.var("z")
    for polynomial, expected in ((z**5 - z - 1, True), (z**5 - z + 1, False)):
        y = root_sum(z * exp(z * X), z, polynomial)
        assert is_solution(operand.equation, operand.constants, y) is expected


def test_incomplete_gamma_is_named():
    assert "gamma" in str(solve_closed_form(D, exp(-X) / X ** QQ((4, 5))).particular())


def test_order_zero():
    assert repr(solve_closed_form(D.parent()(x), sin(X))) == "sin(x)/x"


def test_an_unknown_right_side():
    g = function("g")
    y = solve_closed_form(D**2 + 1, g(X)).particular()
    residual = Masked(y.derivative(X, 2) + y - g(X)).formula.expand()
    assert residual.subs({sin(X) ** 2: 1 - cos(X) ** 2}).expand().is_trivial_zero()


def test_the_check_refuses_what_is_no_solution():
    operand = read_operator(D**2 + 1)
    for y, rhs in ((cos(2 * X), 0), (X * cos(X), sin(X)), (tan(X), 0), (sqrt(X**2) - X + 1, 1)):
        assert not is_solution(operand.equation, operand.constants, y, rhs)


def test_what_is_missing_is_said(host):
    d = OreAlgebra(QQ["x"], "Dx", host=host).gen()
    space = ((d**2 + x**3 + 1) * (d - 1)).solve_closed_form(1 / X)
    assert not space.is_complete() and space.dimension() == 1
    for text in (repr(space), latex(space)):
        assert "partial basis, 1 of 3" in text and "no particular solution was found" in text
    with pytest.raises(UnsupportedError):
        space.particular()
    with pytest.warns(UserWarning, match="partial"):
        ((d**2 + x**3 + 1) * (d - 1)).solve_closed_form().general()
    assert str(solve_closed_form((d**2 + x**3 + 1), X**3 + 1).particular()) == "1"


def test_constants_avoid_the_names_of_the_equation():
    f, C1 = function("f"), SR.var("C1")
    space = solve_closed_form(f(X).diff(X) == C1 * f(X))
    assert str(space.general()) == "C2*e^(C1*x)" and repr(space).endswith("for generic C1")


def test_bad_input():
    for rhs, error in (
        ([1, 2], InputTypeError),
        (0.5, InputTypeError),
        (oo, InputError),
        (X == 1, InputTypeError),
    ):
        with pytest.raises(error):
            solve_closed_form(D - 1, rhs)
    with pytest.raises(AssertionError):
        ClosedSolutionSpace([X, X**2], SR.zero(), 1, [])


def term(y, index):
    def written_out(leaf):
        if name_of(leaf) not in ("sum", "product"):
            return leaf.subs({N: index})
        body, k, low, high = leaf.operands()
        parts = [
            term(body.subs({k: N}), i) for i in range(int(low), int(high.subs({N: index})) + 1)
        ]
        return SR(sum(parts) if name_of(leaf) == "sum" else prod(parts))

    return NUMBERS(with_leaves(y, written_out).n(200))


@pytest.mark.parametrize(
    ("L", "rhs"),
    [
        (S**2 - S - 1, N),
        (S**2 + 1, sin(N)),
        (S**3 - S - 1, 0),
        ((S - 2) ** 2, 2**N * N),
        (S - 1, 1 / (N - 3)),
        (S - 1, harmonic_number(N)),
        (S - n - 1, (-1) ** N),
        (S**2 - n - 1, 0),
        (S**2 - (n + 1) * S - n - 1, 0),
        ((n + 2) * S**2 - (2 * n + 3) * S + n + 1, binomial(2 * N, N)),
        ((S**2 - n - 1) * (S - 2), 0),
        (((n + 1) * S - 1) * ((n - 3) * S - n + 2), 0),
        (S - 3, factorial(N)),
    ],
    ids=str,
)
def test_recurrences(L, rhs):
    space, indices = solve_closed_form(L, rhs), range(10, 12 + L.order())
    assert space.is_complete()
    rows = [[term(y, i) for i in indices] for y in (*space.basis(), space.particular())]
    assert abs(matrix([row[: L.order()] for row in rows[:-1]]).det()) > 1e-30
    for row, side in zip(rows, [0] * L.order() + [rhs]):
        for j in (0, 1):
            parts = [c(indices[j]) * value for c, value in zip(L.list(), row[j:])]
            assert_cancels([*parts, -term(SR(side), indices[j])])


def test_typed_recurrences():
    u = function("u")
    assert repr(solve_closed_form(u(N) == 2 * u(N - 1) + N)) == "-n - 2 + span(2^n)"
    assert repr(solve_closed_form(u(N + 3) == 2 * u(N + 2), as_sequence(1, N))) == "-1 + span(2^n)"
    apery = (n + 2) ** 3 * S**2 - (2 * n + 3) * (17 * n**2 + 51 * n + 39) * S + (n + 1) ** 3
    assert solve_closed_form(apery * (S - 2)).dimension() == 1
    assert str(solve_closed_form(apery, SR(apery(n**0))).particular()) == "1"
