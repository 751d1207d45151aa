import pickle
from fractions import Fraction

import numpy
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from sage.all import (
    QQ,
    SR,
    ZZ,
    QQbar,
    QuadraticField,
    binomial,
    cos,
    factorial,
    fibonacci,
    latex,
    log,
    matrix,
    pi,
    sin,
    sqrt,
    tan,
)

from ore_extras import (
    InputError,
    InputTypeError,
    LimitError,
    OreAlgebra,
    PoleError,
    UnsupportedError,
    as_sequence,
    solve_sequences,
)

R = QQ["n"]
n, a, b = SR.var("n a b")


@st.composite
def recurrences(draw, orders=(1, 2, 3)):
    """With many natural roots, so that indices are singular."""

    def coefficient(least):
        roots = draw(st.lists(st.integers(-2, 6), max_size=2))
        return R(draw(st.integers(least, 2))) * R.prod(R.gen() - root for root in roots)

    lower = [coefficient(-2) for _ in range(draw(st.sampled_from(orders)))]
    return OreAlgebra(R, "Sn", host="sage")([*lower, coefficient(1)])


@st.composite
def sequences(draw):
    basis = solve_sequences(draw(recurrences((1, 2)))).basis()
    return draw(st.sampled_from(basis))


def residual(operator, terms, i):
    return sum(c(i) * terms[i + j] for j, c in enumerate(operator.list()))


def assert_sequence(u, terms):
    assert u[: len(terms)] == terms
    operator, first = u.operator(), u.valid_from()
    assert not any(
        residual(operator, terms, i) for i in range(first, len(terms) - operator.order())
    )
    assert first == 0 or residual(operator, terms, first - 1)


@given(recurrences((0, 1, 2, 3)))
def test_solutions_are_the_kernel_of_the_banded_matrix(L):
    size = 12 + L.order()
    rows = {(i, i + j): c(i) for i in range(12) for j, c in enumerate(L.list())}
    kernel = matrix(QQ, 12, size, rows).right_kernel_matrix().echelon_form()
    assert [u[:size] for u in solve_sequences(L).basis()] == [list(row) for row in kernel]


@settings(max_examples=40)
@given(sequences(), sequences())
def test_closure(u, v):
    x, y = u[:45], v[:45]
    assert_sequence(u - v, [p - q for p, q in zip(x, y)])
    assert_sequence(u * v, [p * q for p, q in zip(x, y)])
    assert_sequence(u.partial_sums(), [sum(x[: i + 1]) for i in range(45)])
    assert_sequence(u.shift(2) * (n - 3), [x[i + 2] * (i - 3) for i in range(43)])
    assert (u == v) == (x == y)
    assert (u + v) - v == u
    assert ((u + v) - v).operator().order() == u.operator().order()


@settings(max_examples=15)
@given(recurrences())
def test_far_terms_are_those_found_one_by_one(L):
    for u, v in zip(solve_sequences(L).basis(), solve_sequences(L).basis()):
        assert [u[700], *u[1300:1304], u[900]] == [
            v[:1304][i] for i in (700, 1300, 1301, 1302, 1303, 900)
        ]


def test_far_singular_index(host):
    Sn, m = OreAlgebra(R, "Sn", host=host).gen(), R.gen()
    first, second = solve_sequences((m - 3000) * Sn - (m - 2999)).basis()
    assert first[2998:3003] == [QQ(2) / 3000, QQ(1) / 3000, 0, 0, 0]
    assert second[5000] == 2000


def test_far_terms_with_constants():
    assert as_sequence((1 + sqrt(2)) ** n * n, n)[600] - (600 * (1 + sqrt(2)) ** 600).expand() == 0
    assert as_sequence(binomial(a, n), n)[510].subs({a: 1000}) == binomial(1000, 510)
    Sn = OreAlgebra(R, "Sn").gen()
    assert solve_sequences(Sn**2 - Sn - 1).basis()[1][10**6] == fibonacci(10**6)


@pytest.mark.parametrize(
    "constants", [QQ["a"], QuadraticField(2, "a"), QQ["a", "b"].fraction_field()]
)
def test_terms_and_operators_stay_in_the_users_rings(host, constants):
    algebra = OreAlgebra(constants["m"], "Sm", host=host)
    c, m = constants.gen(), algebra.base_ring().gen()
    L = algebra.gen() - c * (m + 1)
    (u,) = solve_sequences(L).basis()
    assert u[4] == 24 * c**4
    assert u.operator().list() == L.list()
    assert pickle.loads(pickle.dumps(u)) == u


def test_algebraic_constants():
    root = QQbar(2).sqrt()
    (u,) = solve_sequences(OreAlgebra(QQbar["n"], "Sn").gen() - root).basis()
    assert u[3] == 2 * root
    assert u * as_sequence(sqrt(3) ** n, n) == as_sequence(sqrt(6) ** n, n)


def test_sequences_with_different_constants_combine():
    u, v = as_sequence(a**n, n), as_sequence(pi * b**n, n)
    assert u * v == as_sequence((a * b) ** n, n) * pi
    assert u + v != u + 3 * v / pi
    assert (b * u)[2] - a**2 * b == 0
    with pytest.raises(InputError, match="index of one sequence"):
        u + as_sequence(n**a, a)


def test_a_hidden_relation_among_constants_is_not_taken_for_a_difference():
    with pytest.raises(UnsupportedError, match="cannot decide"):
        as_sequence(2**n * log(a**2 + 2 * a + 1), n) == 2**n * 2 * log(a + 1)  # noqa: B015
    assert as_sequence(2**n * tan(a) * cos(a), n) == 2**n * sin(a)
    assert as_sequence(log(6) * n, n) == as_sequence((log(2) + log(3)) * n, n)


def test_any_start():
    u = as_sequence(2**n * n, n, start=-3)
    assert u[-3:1] == [QQ(-3) / 8, QQ(-1) / 2, QQ(-1) / 2, 0]
    assert (u.start(), u.valid_from()) == (-3, -3)
    assert u != as_sequence(2**n * n, n)
    assert (u + as_sequence(1 / n, n, start=2)).start() == 2


def test_indices_and_scalars_of_any_type():
    u = as_sequence(factorial(n), n)
    assert u[numpy.int64(4)] == u[SR(4)] == u[QQ(4)] == 24
    assert u[4].parent() is ZZ
    assert u[1:7:2] == [1, 6, 120]
    assert (Fraction(1, 2) * u)[3] == (u / 2)[3] == (9 - u)[3] == 3
    assert numpy.int64(2) * u == u + u


def test_refusals():
    u = as_sequence(factorial(n), n)
    for error, action in [
        (InputError, lambda: u[-1]),
        (InputError, lambda: u[3:]),
        (InputError, lambda: list(u)),
        (UnsupportedError, lambda: u * n**n),
        (InputTypeError, lambda: u[1.5]),
        (InputTypeError, lambda: u * 1.5),
        (InputTypeError, lambda: u / u),
        (PoleError, lambda: u / (n - 5)),
        (LimitError, lambda: u[10**12]),
        (LimitError, lambda: u[: 10**6]),
    ]:
        with pytest.raises(error):
            action()


def test_printing_is_brief():
    u = as_sequence(factorial(n + 3000), n)
    assert len(repr(u)) < 200 and len(latex(u)) < 200
    assert latex(as_sequence(2**n, n)).startswith(r"\left(1, 2, 4,")


def test_plot():
    assert list(as_sequence(n**2, n).plot(3)[0]) == [(0, 0), (1, 1), (2, 4)]
    with pytest.raises(InputError, match="parameter a"):
        as_sequence(a**n, n).plot()
    with pytest.raises(InputError, match="real"):
        as_sequence(SR(-1).sqrt() ** n, n).plot()


def test_terms_have_the_cosines_of_the_input():
    assert str(as_sequence(cos(n * a) / (n + 1), n)[:3]) == "[1, 1/2*cos(a), 1/3*cos(2*a)]"
