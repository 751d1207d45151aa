"""The engine for local solutions, by exact substitution and against planted solutions."""

import random
from functools import reduce

import pytest
from formal import assert_solves
from hypothesis import given, settings
from hypothesis import strategies as st
from sage.all import QQ, PolynomialRing, QuadraticField, infinity

from ore_extras import OreAlgebra
from ore_extras.algebra.equation import Equation
from ore_extras.algebra.generators import Derivation, Shift
from ore_extras.constants.embedded import EmbeddedField
from ore_extras.constants.values import Constants
from ore_extras.hosts import read_operator
from ore_extras.series.local import is_regular, local_solutions

x, n = QQ["x"].gen(), QQ["n"].gen()
Dx, Sn = (OreAlgebra(v.parent(), f"{d}{v}", host="sage").gen() for d, v in (("D", x), ("S", n)))
theta, RATIONALS = x * Dx, EmbeddedField.of(QQ, Constants())


def checked(L, point, order=3, field=None):
    """A full basis, whose leading terms differ."""
    equation = L if isinstance(L, Equation) else read_operator(L).equation
    field = field or EmbeddedField.of(equation.ring.base_ring(), Constants())
    basis = local_solutions(equation, field, point, order)
    lowest = next(i for i, c in enumerate(equation.coefficients) if c)
    assert len(basis) == equation.order - lowest * equation.generator.is_invertible
    assert len(set(map(leading, basis))) == len(basis)
    for y in {id(y.terms): y for y in basis}.values():
        assert_solves(equation, point, y, order)
    return basis


def leading(y):
    def text(c):
        return str(y.field.write(c))

    exponential = tuple((s, text(c)) for s, c in y.prefactor.exponential)
    return (
        y.prefactor.gamma_power,
        text(y.prefactor.base),
        exponential,
        text(y.exponent),
        y.log_power,
    )


def lclm(operators):
    return reduce(lambda A, B: A.lclm(B), operators)


def test_taylor_coefficients_at_an_ordinary_point():
    basis = checked(Dx**3 - x * Dx + 5, QQ(2))
    for i, y in enumerate(basis):
        assert y.exponent == i and y.terms[: 3 - i] == [[1], [0], [0]][: 3 - i]


def test_canonical_basis_with_logarithms():
    L = theta**2 * (theta - 2) * (theta - 5) ** 2 * (2 * theta - 1) + x * (theta + 1) + x**3
    basis = checked(L, 0, 1)
    own = [(0, 1), (0, 0), (QQ((1, 2)), 0), (2, 0), (5, 1), (5, 0)]
    assert [(y.exponent, y.log_power) for y in basis] == own
    assert [len(y.terms[0]) for y in basis] == [5, 4, 1, 3, 2, 1]
    for y in basis:
        for e, k in own:
            if (j := e - y.exponent) >= 0 and j.is_integer() and k < len(y.terms[0]):
                assert y.terms[int(j)][k] == ((e, k) == (y.exponent, y.log_power))


def test_integer_differences_without_logarithms():
    assert [len(y.terms[0]) for y in checked(x * Dx**2 + 2 * Dx + x, 0)] == [1, 1]


def test_algebraic_exponents_are_sorted():
    L = (theta**2 + 1) ** 2 * (theta**2 - 2) * ((theta - 1) ** 2 + 1) * theta + x
    basis = checked(L, 0, 2)
    values = [complex(y.field.ball(y.exponent, 53).mid()) for y in basis]
    assert values == pytest.approx([-(2**0.5), -1j, -1j, 0, 1j, 1j, 1 - 1j, 1 + 1j, 2**0.5])
    assert basis[1].terms is basis[4].terms


def test_algebraic_points():
    equation = read_operator((x**3 - x - 1) ** 2 * Dx**2 + x).equation
    for field, point, _ in RATIONALS.roots(x**3 - x - 1):
        assert is_regular(equation, field, point)
    checked(equation, point, 2, field)
    assert not is_regular(read_operator(Dx - 1).equation, RATIONALS, infinity)
    assert is_regular(read_operator(x * Dx - 1).equation, RATIONALS, infinity)
    assert not is_regular(read_operator(x**2 * Dx - 1).equation, RATIONALS, 0)


def test_planted_exponential_parts():
    parts = [[1, 2, 3], [1, 2, 4], [5, 2, 3], [0, 0, 0], [0, 7, 0]]
    L = lclm(
        [x**3 * theta + sum((i + 1) * c * x ** (2 - i) for i, c in enumerate(p)) for p in parts]
    )
    found = {
        tuple(dict(y.prefactor.exponential).get(s, 0) for s in (1, 2, 3)) for y in checked(L, 0)
    }
    assert found == set(map(tuple, parts))


AIRY, INVOLUTIONS, DELTA = Dx**2 - x, Sn**2 - Sn - (n + 1), Sn - 1


@pytest.mark.parametrize(
    ("L", "point", "ramifications", "logarithms"),
    [
        (AIRY, infinity, {2}, 0),
        (AIRY**2, infinity, {2}, 0),
        (AIRY**2 + 1, infinity, {2}, 0),
        (AIRY**3 + Dx, infinity, {6}, 0),
        ((x * theta**2 - 1) ** 2 - x**2 * theta**3, 0, {4}, 0),
        ((x * theta - 1) ** 2, 0, {1}, 0),
        ((theta - x) ** 3, infinity, {1}, 2),
        ((x - 1) ** 4 * Dx**3 + (x - 1) * Dx**2 - x * Dx + 2, QQ(1), {1}, 1),
        (INVOLUTIONS, infinity, {2}, 0),
        (INVOLUTIONS * Sn**2, infinity, {2}, 0),
        (Sn * INVOLUTIONS**2, infinity, {2}, 1),
        ((n * DELTA) ** 3, infinity, {1}, 2),
        (n * DELTA**2 - 1, infinity, {2}, 0),
        (n * DELTA**3 - 2, infinity, {3}, 0),
        ((n * DELTA**2 - 1) ** 2 - n * DELTA**3, infinity, {4}, 0),
        (n * (Sn**2 + 1) ** 2 - Sn, infinity, {2}, 0),
        (n * Sn**3 - n**2 * Sn**2 + 2 * n**2 * Sn - n + 3, infinity, {1}, 0),
        (n**2 * (Sn - 3) ** 2 - 5, infinity, {1}, 0),
        (n**2 * Sn**3 - 1, infinity, {3}, 0),
        (n * Sn**2, infinity, set(), 0),
    ],
)
def test_kinds_of_solutions(L, point, ramifications, logarithms):
    basis = checked(L, point, 2)
    assert {y.ramification for y in basis} == ramifications
    assert max((len(y.terms[0]) - 1 for y in basis), default=0) == logarithms


def test_planted_hypergeometric_terms():
    ratios = [(n + 1, 2 * n), (n + QQ((1, 3)), 2 * n), (3 * n**2, 1), (-1, n + 2), (n + 4, 2 * n)]
    basis = checked(lclm([q * Sn - p for p, q in ratios]), infinity)
    half = QQ((1, 2))
    assert [(y.prefactor.gamma_power, y.prefactor.base, -y.exponent) for y in basis] == [
        (2, 3, 0), (0, half, 4), (0, half, 1), (0, half, QQ((1, 3))), (-1, -1, -2),
    ]  # fmt: skip


@settings(max_examples=25)
@given(st.integers(0, 10**6), st.sampled_from([Shift, Derivation]))
def test_random_equations(seed, kind):
    """Sparse in the lowering generator, so that characteristic roots repeat."""
    source, generator = random.Random(seed), kind.on(x.parent())
    lowering, total = [x.parent()(-kind.at_one), x**0], [x**0]
    for _ in range(source.randint(1, 3)):
        total = generator.product([x ** source.randint(0, 2)], generator.product(lowering, total))
        total[0] += source.randint(-2, 2) * x ** source.randint(0, 2)
    point = infinity if kind.is_invertible else source.choice([0, infinity])
    checked(Equation.of(kind, total), point, 2)


@pytest.mark.parametrize(
    "constants",
    [QQ["a"], QQ["a, b"], QuadraticField(2, "s")["a"], QuadraticField(-3, "s"), QQ["root1"]],
    ids=str,
)
def test_fields_of_constants(constants):
    ring = PolynomialRing(constants.fraction_field(), "x")
    v, a, b = ring.gen(), constants.gens()[0], constants.gens()[-1]
    for kind, point, coefficients in [
        (Derivation, 0, [v - a, v, v**2]),
        (Derivation, 0, [v + a**2 - 1, (1 - 2 * a) * v + b * v**2, v**2]),
        (Derivation, infinity, [v**2 - a**2, v, v**2]),
        (Derivation, infinity, [b - a * v, 0, 1]),
        (Shift, infinity, [v + 1, -a * (2 * v + b), v + 2]),
        (Shift, infinity, [-v - b, -a, 1]),
    ]:
        checked(Equation.of(kind, map(ring, coefficients)), point, 1)
