"""Polynomial, rational and series solutions, against planted ones and a dense ansatz."""

import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from parametrized import fields, kinds
from sage.all import QQ, PolynomialRing, binomial, lcm, matrix, prod

from ore_extras.algebra import closure
from ore_extras.algebra.equation import Equation
from ore_extras.algebra.generators import Derivation, Shift
from ore_extras.series.local import series_solutions
from ore_extras.solvers import polynomial
from ore_extras.solvers.binomial_basis import binomial_solutions
from ore_extras.solvers.gosper_form import normal_form
from ore_extras.solvers.rational import rational_solutions

seeds = given(seed=st.integers(0, 10**9))


def examples(count):
    return settings(max_examples=count, derandomize=True, deadline=None, database=None)


def draw_factor(source, ring):
    v, constant = ring.gen(), source.choice([0, 0, 0, QQ(1) / 2, *ring.base_ring().gens()])
    shifted = v + source.randint(-3, 3)
    return shifted**2 + 1 + constant if source.random() < 0.15 else shifted + constant


def draw_product(source, ring, most):
    return prod((draw_factor(source, ring) for _ in range(source.randint(0, most))), ring.one())


def draw_fraction(source, ring, most=2):
    return draw_product(source, ring, most) / draw_product(source, ring, most)


def first_order(kind, f):
    v = f.parent().ring().gen()
    ratio = f(v + 1) / f if kind == Shift else f.derivative() / f
    return Equation.of(kind, [-ratio.numerator(), ratio.denominator()])


def draw_equation(source, ring, kind, order, most=2):
    scales = [source.choice([1, 1, -1, 2, 0]) for _ in range(order)] + [1]
    return Equation.of(kind, [scale * draw_product(source, ring, most) for scale in scales])


def rank(rows):
    """The rank of tuples of rational functions, over the constants."""
    columns = []
    for entries in zip(*rows):
        common = lcm([f.denominator() for f in entries])
        numerators = [f.numerator() * (common // f.denominator()) for f in entries]
        columns += [
            [p[i] for p in numerators] for i in range(max(p.degree() for p in numerators) + 1)
        ]
    return matrix(columns).rank() if columns else 0


def dense_dimension(equation, degree, sides=()):
    field = equation.ring.fraction_field()
    images = [equation(equation.ring.gen() ** k) for k in range(degree + 1)] + list(sides)
    return len(images) - rank([[field(image)] for image in images])


@fields
@kinds
@examples(6)
@seeds
def test_planted_rational_solutions(field, kind, seed):
    source, ring = random.Random(seed), PolynomialRing(field, "v")
    fractions, most = ring.fraction_field(), 3 if field is QQ else 1
    planted = [draw_fraction(source, ring, most) for _ in range(source.randint(1, 2))]
    equation = closure.lclm(*(first_order(kind, f) for f in planted))
    equation = closure.product(draw_equation(source, ring, kind, source.randint(0, 1), 1), equation)
    particular, stray = (draw_fraction(source, ring, most) for _ in range(2))
    for sides in ([], [stray, equation(particular) - 2 * stray]):
        pairs = rational_solutions(equation, sides)
        assert all(equation(y) == sum(c * b for c, b in zip(cs, sides)) for y, cs in pairs)
        rows = [[y, *map(fractions, cs)] for y, cs in pairs]
        wanted = [[f, *[fractions(0)] * len(sides)] for f in planted]
        wanted += [[particular, fractions(2), fractions(1)]] * bool(sides)
        assert rank(rows) == len(rows) == rank(rows + wanted)


@kinds
@pytest.mark.parametrize("large_degree", [0, polynomial.LARGE_DEGREE])
@examples(60)
@seeds
def test_polynomial_solutions_against_a_dense_ansatz(kind, large_degree, seed):
    source, ring = random.Random(seed), PolynomialRing(QQ, "v")
    equation = draw_equation(source, ring, kind, source.randint(0, 2))
    for _ in range(source.randint(0, 2)):
        planted = draw_product(source, ring, 4) / (
            draw_product(source, ring, 1) if source.random() < 0.3 else ring(1)
        )
        equation = closure.lclm(equation, first_order(kind, planted))
    sides = [draw_product(source, ring, 3), equation(draw_product(source, ring, 5))][
        : source.randint(0, 2)
    ]
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(polynomial, "LARGE_DEGREE", large_degree)
        pairs = polynomial.polynomial_solutions(equation, sides)
    assert all(equation(y) == sum(c * b for c, b in zip(cs, sides)) for y, cs in pairs)
    degree = max([25, *(y.degree() for y, _ in pairs)])
    assert len(pairs) == dense_dimension(equation, degree, sides)
    basis = [y for y, cs in pairs if not any(cs)]
    assert (
        polynomial.has_solution(equation) == polynomial.has_solution(equation, True) == bool(basis)
    )
    if kind == Shift:
        compact = binomial_solutions(equation, QQ, False)
        assert [p.degree() for p in compact] == [y.degree() for y in basis]
        for p in compact:
            expanded = p.polynomial()
            assert (
                not equation(expanded) and expanded.degree() == p.degree() and p(4) == expanded(4)
            )
            assert expanded(7) == sum(p.coefficient(k) * binomial(7, k) for k in range(9))


@fields
def test_long_gaps_between_roots(field):
    ring = PolynomialRing(field, "v")
    v, a = ring.gen(), field.gen()
    rising = Equation.of(Shift, (-(v + a + 90), v + a))
    other = Equation.of(Shift, (-((v + 1) ** 2), v**2))
    both = closure.lclm(rising, other)
    spoiled = closure.lclm(Equation.of(Shift, (-(v**2 + 90 * v + a), v**2 + 1)), other)
    for equation, degrees in ((both, [2, 90]), (spoiled, [2])):
        solutions = binomial_solutions(equation, field, True)
        assert [p.degree() for p in solutions] == degrees
        for p in solutions:
            assert not sum(c(1) * p(1 + i) for i, c in enumerate(equation.coefficients))
    assert [y.degree() for y, _ in polynomial.polynomial_solutions(spoiled)] == [2]


@examples(60)
@seeds
def test_finite_support_against_a_dense_system(seed):
    source, ring = random.Random(seed), PolynomialRing(QQ, "v")
    coefficients = draw_equation(source, ring, Shift, source.randint(0, 3), 3).coefficients
    equation = Equation.of(Shift, tuple(c(ring.gen() - 2) for c in coefficients))
    size = 14
    system = matrix(
        QQ,
        size,
        size,
        lambda n, k: equation.coefficients[k - n](n) if 0 <= k - n <= equation.order else 0,
    )
    solutions = polynomial.finite_support_solutions(equation)
    found = matrix(
        QQ, len(solutions), size, [terms + [0] * (size - len(terms)) for terms in solutions]
    )
    assert found.row_space() == system.right_kernel() and found.rank() == len(solutions)


@examples(60)
@seeds
def test_series_against_a_dense_system(seed):
    source, ring = random.Random(seed), PolynomialRing(QQ, "v")
    v, order = ring.gen(), source.randint(0, 3)
    equation = draw_equation(source, ring, Derivation, order)
    powers = [source.choice([i, i, i + 1, 0]) for i in range(order + 1)]
    equation = Equation.of(
        Derivation, tuple(c * v**e for c, e in zip(equation.coefficients, powers))
    )
    sides = [
        draw_product(source, ring, 2) * v ** source.randint(0, 3)
        for _ in range(source.randint(0, 2))
    ]
    pairs, shown = series_solutions(equation, 40, sides)
    rows = shown + min(c.valuation() - i for i, c in enumerate(equation.coefficients) if c)
    for y, constants in pairs:
        assert not (equation(y) - sum(c * b for c, b in zip(constants, sides))).truncate(rows)
    images = [equation(v**k) for k in range(shown)] + sides
    assert (
        len(pairs) == len(images) - matrix(QQ, [[p[i] for i in range(rows)] for p in images]).rank()
    )


@examples(40)
@seeds
def test_normal_form_meets_its_conditions(seed):
    source, ring = random.Random(seed), PolynomialRing(QQ, "v")
    v, ratio = ring.gen(), 3 * draw_fraction(source, ring, 6)
    z, a, b, c = normal_form(ratio)
    assert ratio == z * a / b * c(v + 1) / c
    assert a.gcd(c) == b.gcd(c(v + 1)) == 1 and all(a.gcd(b(v + h)) == 1 for h in range(9))
