"""The public solvers: rings, right sides, huge degrees, saving and bad input."""

from fractions import Fraction

import numpy
import pytest
from sage.all import (
    AA,
    QQ,
    SR,
    ZZ,
    CyclotomicField,
    NumberField,
    PolynomialRing,
    PowerSeriesRing,
    QQbar,
    QuadraticField,
    arctan,
    cos,
    dumps,
    erf,
    infinity,
    latex,
    loads,
    pi,
    sin,
    sqrt,
    vector,
)

import ore_extras as ore
from ore_extras import InputError, LimitError, OreAlgebra, OreExtrasError, UnsupportedError

Z = PolynomialRing(QQ, "z").gen()
RELATIVE = NumberField([Z**2 - 2, Z**2 - 3], "p,q")
CONSTANTS = {
    "ZZ": (ZZ, 5),
    "quadratic": (QuadraticField(2, "s"), None),
    "cyclotomic": (CyclotomicField(5), None),
    "not integral": (NumberField(2 * Z**3 - 3, "s"), None),
    "relative": (RELATIVE, None),
    "QQbar": (QQbar, QQbar(-2).sqrt()),
    "AA": (AA, AA(2).sqrt()),
    "ZZ[a]": (PolynomialRing(ZZ, "a"), None),
    "QQ(a, alpha)": (PolynomialRing(QQ, "a,alpha").fraction_field(), None),
    "QQ[a][b]": (PolynomialRing(PolynomialRing(QQ, "a"), "b"), None),
    "number field(a)": (PolynomialRing(QuadraticField(2, "s"), "a").fraction_field(), None),
}


def generators(kind, host, constants=QQ, name="v"):
    ring = PolynomialRing(constants, name)
    return ring.gen(), OreAlgebra(ring, kind + name, host=host).gen()


@pytest.mark.parametrize(("constants", "c"), CONSTANTS.values(), ids=CONSTANTS.keys())
def test_every_ring_of_constants(constants, c):
    c = constants.gen() if c is None else c
    n, S = generators("S", "sage", constants)
    L = (n + c) * S - (n + c + 2)
    (y,) = L.solve_polynomial().basis()
    assert y == (n + c) * (n + c + 1) and L.has_polynomial_solution()
    (p,) = L.solve_binomial_basis().basis()
    assert p(3) * y(2) == p(2) * y(3) and p.polynomial() * y(2) == y * p(2)
    M = (n + c + 2) * S - (n + c)
    assert M.solve_rational().basis()[0] * y == 1 and M.abramov_denominator() == y
    assert [term.ratio() for term in (S - c * (n + c)).solve_hypergeometric()] == [c * (n + c)]
    assert len((S**2 - (2 * n + 1) * S + n**2 - c).solve_hypergeometric()) == 2
    assert ((n + 1) * S + c * (n - 1)).solve_finite_support().basis()[0][0] * c == 1
    x, D = generators("D", "sage", constants)
    assert ((x + c) * D + 2).solve_rational().basis()[0] * (x + c) ** 2 == 1
    assert (D - c).solve_series(3).basis()[0][2] * 2 == c**2
    assert ((x + c) * D + 2).indicial_equation(-c).list() == [2, 1]
    assert (D - c).to_recurrence().to_differential().list() == [-c, 1]
    assert ore.gosper_petkovsek_form(c * (n + c + 1) / (n + c)) == (c, 1, 1, n + c)
    for space in (L.solve_polynomial(1), M.solve_rational([1, n]), L.solve_binomial_basis()):
        copy = loads(dumps(space))
        assert (copy == space or repr(copy) == repr(space)) and latex(space)


def test_right_sides_as_typed(host):
    n, S = generators("S", host, name="n")
    wanted = (n**2 - n) / 4
    for side in (n / 2, SR.var("n") / 2, (n**2 / 2) / n):
        assert (S - 1).solve_polynomial(side).particular() == wanted
    for side in (Fraction(1, 2), numpy.int64(3), 3):
        assert (S - 1).solve_rational(side).particular() == QQ(side) * n
    for sides in ((1, n), iter([1, n]), vector([1, n])):
        assert len((S - 1).solve_polynomial(sides).parametrized()) == 3
    assert (S - 1).solve_polynomial([]).parametrized() == [(1, ())]
    assert (S - 1).solve_polynomial(0).particular() == (S - 1).solve_polynomial().particular() == 0
    assert (S - 1).solve_polynomial(sqrt(2)).particular()[1] ** 2 == 2
    assert str((S - 1).solve_polynomial(pi).particular()) == "pi*n"
    over_fractions = OreAlgebra(n.parent().fraction_field(), "Sn", host=host).gen()
    assert ((1 / n) * (over_fractions - 1)).solve_polynomial(2).particular() == n**2 - n


def test_series_at_other_points(host):
    x, D = generators("D", host, name="x")
    (f,) = ((x**2 - 2) * D - 2 * x).solve_series(5, sqrt(2)).basis()
    assert f.valuation() == 1 and f[2] ** 2 == QQ(1) / 8 and f[3] == 0
    (f,) = ((x + 1) * D + 1).solve_series(4, infinity).basis()
    assert f.padded_list() == [0, 1, -1, 1]
    assert D.solve_series(4, infinity, 1 / x**2).particular().padded_list() == [0, -1, 0, 0]
    assert D.solve_series(4, rhs=1 / x).particular() is None
    exponential = PowerSeriesRing(QQ, "x").gen().exp(6)
    assert D.solve_series(7, rhs=exponential).particular() == exponential - 1
    assert (x * D**2 - 3 * D + 1).solve_series(2).dimension() == 1
    space = (D**2 + 1).solve_series(0)
    assert [f.valuation() for f in space.basis()] == [0, 1] and loads(dumps(space)) == space


def test_a_truncated_right_side_is_in_the_variable_at_zero():
    _, D = generators("D", "sage", name="x")
    for names in ("t", "x,t"):
        side = (1 + PowerSeriesRing(QQ, names).gens()[-1]).add_bigoh(5)
        with pytest.raises(InputError, match="must be one in x"):
            D.solve_series(3, rhs=side)
    side = PowerSeriesRing(QQ, "x")([1, 1], 5)
    # Sage does not prove the first point nonzero.
    for point in (erf(40) - 1, 1, infinity):
        with pytest.raises(InputError, match="needs the point 0"):
            D.solve_series(3, point, side)


HIDDEN_ZERO = arctan(QQ(1) / 2) + arctan(QQ(1) / 3) - pi / 4


def test_a_point_that_is_singular_in_disguise():
    x, D = generators("D", "sage", name="x")
    assert (x * D - 1).indicial_equation(sin(1) ** 2 + cos(1) ** 2 - 1) == x - 1
    assert (x * D - 1).indicial_equation(HIDDEN_ZERO + 1).list() == [0, 1]
    with pytest.raises(UnsupportedError, match="related"):
        (x * D - 1).indicial_equation(HIDDEN_ZERO)


def test_a_shift_in_disguise_in_the_gosper_form():
    n = SR.var("n")
    form = ore.gosper_petkovsek_form((n + sin(1) ** 2) / (n - cos(1) ** 2))
    assert [p.degree() for p in form[1:]] == [0, 0, 1]
    form = ore.gosper_petkovsek_form(erf(1) * (n + HIDDEN_ZERO + QQ(1) / 2) / (n**2 + erf(1)) / n)
    assert [p.degree() for p in form[1:]] == [1, 3, 0]
    for ratio in ((n + HIDDEN_ZERO + 2) / n, HIDDEN_ZERO * n, n / (HIDDEN_ZERO * n + 1)):
        with pytest.raises(UnsupportedError, match="related"):
            ore.gosper_petkovsek_form(ratio)


@pytest.mark.parametrize("degree", [3000, 10**7])
def test_huge_degrees(degree):
    x, D = generators("D", "sage")
    # Its solution is (x + 1)^degree, but a row restricts it.
    L = ((x**2 + 3) * D + x * (x + 1) + 7) * ((x + 1) * D - degree)
    spoiled = L + 1
    assert L.has_polynomial_solution() and not spoiled.has_polynomial_solution()
    assert spoiled.polynomial_degree_bound() == degree
    assert spoiled.solve_polynomial().dimension() == spoiled.solve_rational().dimension() == 0
    assert spoiled.solve_polynomial(spoiled(x**2)).particular() == x**2
    n, S = generators("S", "sage")
    M = (n * S + 2 * n**2 + 1) * (n * S - (n + degree))
    (p,) = M.solve_binomial_basis().basis()
    assert p.degree() == degree and not (M + 1).solve_binomial_basis().basis()
    assert 2 * p(3) == (degree + 2) * p(2) != 0
    assert not (M + 1).solve_hypergeometric()
    (q,) = (S - 2).lclm(n * S - (n + degree)).solve_binomial_basis().basis()
    assert q(0) == 0 and 2 * q(3) == (degree + 2) * q(2) != 0
    if degree < 10**4:
        assert L.has_polynomial_solution(proof=True)
        assert p.coefficient(degree - 1) == (degree - 1) * p.coefficient(degree)


def test_bad_input(host):
    (n, S), (x, D) = generators("S", host), generators("D", host)
    calls = {
        "recurrence": D.solve_hypergeometric,
        "differential": S.liouville_denominator,
        "infinity": S.indicial_equation,
        "constant": lambda: D.solve_series(3, x),
        "precision": lambda: D.solve_series(-1),
        "are needed": lambda: D.solve_series(9, rhs=PowerSeriesRing(QQ, "v")(1, 3)),
        "exact": lambda: S.solve_rational(0.5),
        "rational": lambda: S.solve_rational(2 ** SR.var("v")),
        "parametrized": S.solve_rational([1]).particular,
        "zero": lambda: ore.gosper_petkovsek_form(0 * n),
        "several symbols": lambda: ore.gosper_petkovsek_form(SR.var("a") + SR.var("b")),
    }
    for words, call in calls.items():
        with pytest.raises(OreExtrasError, match=words):
            call()
    for call in (
        (n * S - (n + 10**10)).solve_polynomial,
        (n * S - (n + 90000)).solve_polynomial,
        ((n + 10**12) * S - n).abramov_denominator,
        (x * D + 10**10).solve_rational,
        (n * S + n - 10**10).solve_finite_support,
        lambda: (x * D - 10**10).solve_series(3),
        lambda: (S - 1).solve_rational(1 / (n * (n + 10**9))),
        ((x**2 + 1) * D - 10**20 * x + 1).has_polynomial_solution,
    ):
        with pytest.raises(LimitError, match="limit"):
            call()
    assert (x * D + 10**10 + x).solve_rational().dimension() == 0
    with pytest.raises(InputError, match="constant of the operator"):
        generators("D", host, PolynomialRing(QQ, "a"))[1].to_recurrence("a")
