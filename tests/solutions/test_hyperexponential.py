"""Hyperexponential solutions, against planted ones."""

import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from sage.all import QQ, SR, CyclotomicField, QQbar, QuadraticField, exp, function, pi, sqrt

from ore_extras import (
    InputTypeError,
    LimitError,
    OreAlgebra,
    UnsupportedError,
    annihilator,
    limits,
    solve_hyperexponential,
)
from ore_extras.algebra.equation import Equation
from ore_extras.algebra.generators import Derivation
from ore_extras.solutions.hyperexponential import search
from ore_extras.solutions.hyperexponential.families import ExponentialFamily
from ore_extras.solutions.hyperexponential.sieve import stays_irreducible

R = QQ["x"]
x, X = R.gen(), SR.var("x")
D = OreAlgebra(R, "Dx", host="sage").gen()
seeds = given(seed=st.integers(0, 10**9))
PLACES = [x, x - 1, 2 * x + 3, x**2 + 1, x**2 - 2, x**3 - x - 1]


def first_order(slope, generator=D):
    return slope.denominator() * generator - slope.numerator()


def random_slope(source, places, numbers=(1,)):
    def number():
        return QQ((source.randint(-3, 3), source.randint(1, 3))) * source.choice(numbers)

    v = places[0].parent().gen()
    slope = v.parent().fraction_field()(number() * v ** source.randint(0, 1))
    for p in source.sample(places, 2):
        slope += number() * source.choice([p.derivative(), 1]) / p ** source.choice([1, 1, 2])
    factor = v**2 + source.randint(1, 5) * v + 7
    return slope + source.randint(0, 1) * factor.derivative() / factor


def values(slopes):
    """At a point, as algebraic numbers."""
    return sorted(QQbar(slope(QQ((17, 7)))) for slope in slopes)


def found_slopes(L):
    return [term.logarithmic_derivative() for term in solve_hyperexponential(L)]


def assert_solves(L, term):
    point = {X: QQ((17, 7))}
    y = term.expression()
    parts = [(SR(c) * y.derivative(X, i)).subs(point).n(200) for i, c in enumerate(L.list())]
    assert abs(sum(parts)) <= 1e-50 * max(map(abs, parts))


@settings(max_examples=10)
@seeds
def test_planted_solutions_beside_airy(seed):
    source = random.Random(seed)
    slopes = [random_slope(source, PLACES) + 10 * i for i in range(source.randint(1, 3))]
    L = D**2 - x
    for slope in slopes:
        L = L.lclm(first_order(slope))
    terms = solve_hyperexponential(L)
    assert values(term.logarithmic_derivative() for term in terms) == values(slopes)
    for term in terms:
        assert_solves(L, term)


@settings(max_examples=10)
@seeds
def test_planted_conjugates(seed):
    source = random.Random(seed)
    field = source.choice([QuadraticField(-1), QuadraticField(2), QuadraticField(-3)])
    root, v = field.gen(), field["x"].gen()
    places = [v, v - root, v + root + 1, v**2 + root, v**2 - 5]
    slope = random_slope(source, places, (1, 1, root)) + QQ((1, 7)) / (v - 3 * root)
    other = slope.numerator().map_coefficients(
        field.hom([-root])
    ) / slope.denominator().map_coefficients(field.hom([-root]))
    generator = OreAlgebra(field["x"], "Dx", host="sage").gen()
    *lower, leading = first_order(slope, generator).lclm(first_order(other, generator)).list()
    L = D.parent()([R(c / leading.leading_coefficient()) for c in (*lower, leading)])
    assert values(found_slopes(L)) == values([slope, other])


@pytest.mark.parametrize(
    "parts",
    [
        [
            (X - 2 ** QQ((1, 3)) * exp(2 * pi * SR(-1).sqrt() * j / 3)) ** QQ((1, 5))
            for j in range(3)
        ],
        [sqrt(X**2 + s * sqrt(2) * X + 1) for s in (1, -1)],
        [exp(s * sqrt(2) * X) * X ** (t * sqrt(3)) for s in (1, -1) for t in (1, -1)],
        [(X - s * sqrt(2)) ** (t * sqrt(3)) for s in (1, -1) for t in (1, -1)],
        [exp(s * sqrt(2) / (X - t * sqrt(2))) for s in (1, -1) for t in (1, -1)],
    ],
)
def test_fields_that_only_the_singular_points_show(parts):
    L = annihilator(sum(parts), "Dx")
    L = D.parent()([R(c / L.list()[-1].leading_coefficient()) for c in L.list()])
    expected = [(y.derivative(X) / y).subs({X: QQ((17, 7))}).n(100) for y in parts]
    found = values(found_slopes(L))
    assert len(found) == len(parts)
    assert all(min(abs(z.n(100) - e) for z in found) < 1e-20 for e in expected)


@settings(max_examples=6)
@seeds
def test_the_sieve_loses_nothing(seed):
    source = random.Random(seed)
    L = D.parent().one()
    for _ in range(3):
        L = L.lclm(first_order(random_slope(source, PLACES[:4]) + random_slope(source, PLACES[:4])))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(search, "FEW_CANDIDATES", 0)
        assert len(solve_hyperexponential(L)) == L.order()


def test_many_singular_points(monkeypatch):
    slopes = [sum((c * i + 1) / (x - i) ** 2 for i in range(9)) for c in (1, 2, 3)]
    L = first_order(slopes[0]).lclm(first_order(slopes[1])).lclm(first_order(slopes[2]))
    assert values(found_slopes(L)) == values(slopes)
    monkeypatch.setattr(search, "HIGHEST_SIEVED_DEGREE", -1)
    monkeypatch.setattr(limits, "candidates", 100)
    with pytest.raises(LimitError, match="choices"):
        solve_hyperexponential(L)


def test_irreducible_over_small_fields():
    assert stays_irreducible(x**12 - x - 1, 3)
    assert not stays_irreducible(CyclotomicField(7).polynomial(), 2)
    assert not stays_irreducible((x**3 + 1) ** 2 - 2 * x**2, 2)
    assert not stays_irreducible(x**3 - 2, 3)


@pytest.mark.parametrize(
    "L",
    [
        D**2 - x,
        x * D**2 + D + x,
        4 * x * D**2 + 2 * D - 1,
        (D - 1) * (D**2 - x),
        (x**12 - x - 1) * D**2 + x**11 * D + 3 * x**10 + 1,
        D.parent()(x),
    ],
)
def test_there_is_none(L):
    assert solve_hyperexponential(L) == []


def test_parameters(host):
    field = QQ["a", "b"].fraction_field()
    (a, b), v = field.gens(), field["x"].gen()
    d = OreAlgebra(field["x"], "Dx", host=host).gen()
    slopes = [b / (v**2 - a), a / v + 1, (v + b) / v**3]
    L = first_order(slopes[0], d).lclm(first_order(slopes[1], d)).lclm(first_order(slopes[2], d))
    found = [term.logarithmic_derivative() for term in L.solve_hyperexponential()]
    assert len(found) == 3 and all(slope in found for slope in slopes)
    terms = solve_hyperexponential(d**5 + a * d + 1)
    assert len(terms) == 5 and "logarithmic derivative" in repr(terms[0])
    with pytest.raises(UnsupportedError):
        terms[0].expression()


def test_typed_equations():
    f = function("f")
    (term,) = solve_hyperexponential(f(X).diff(X) == pi * X * f(X))
    assert (term.logarithmic_derivative() - pi * X).is_trivial_zero()
    with pytest.raises(InputTypeError):
        solve_hyperexponential(f(X + 1) == f(X))


def test_rules_of_a_family():
    (family,) = search.exponential_families(Equation.of(Derivation, [x, x**0]))
    for bottom, polynomial in ((2 * x, x), (x, 2 * x)):
        with pytest.raises(AssertionError):
            ExponentialFamily(family.extension, x, bottom, [polynomial])
