"""Hypergeometric solutions, against planted ones and Petkovšek's search written out plainly."""

import random
from itertools import product

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from sage.all import (
    QQ,
    SR,
    ComplexField,
    NumberField,
    PolynomialRing,
    QQbar,
    QuadraticField,
    dumps,
    loads,
    matrix,
    prod,
)

from ore_extras import OreAlgebra, solve_hypergeometric
from ore_extras.algebra import closure
from ore_extras.algebra.equation import Equation
from ore_extras.algebra.generators import Shift
from ore_extras.solvers.hypergeometric import local_types
from ore_extras.solvers.hypergeometric import search as hypergeometric
from ore_extras.solvers.polynomial import polynomial_solutions

R = PolynomialRing(QQ, "n")
n = R.gen()
seeds = given(seed=st.integers(0, 10**9))
algorithms = pytest.mark.parametrize("algorithm", ["van_hoeij", "petkovsek"])
OFFSETS = (0, 0, QQ(1) / 2, QQ(1) / 3, QQ(2) / 3)
NUMBERS = ComplexField(300)


def examples(count):
    return settings(max_examples=count, derandomize=True, deadline=None, database=None)


def operator(coefficients, ring=R, host="sage"):
    return OreAlgebra(ring, "Sn", host=host)([ring(c) for c in coefficients])


def first_order(ratio):
    return Equation.of(Shift, [-ratio.numerator(), ratio.denominator()])


def draw_ratio(source, ring=R, most=2, constants=OFFSETS):
    def factor():
        shifted = ring.gen() + source.randint(-2, 3) + source.choice(constants)
        return shifted**2 + source.choice([1, -2]) if source.random() < 0.15 else shifted

    top, bottom = (prod((factor() for _ in range(source.randint(0, most))), ring(1)) for _ in "ab")
    return source.choice([1, 1, -1, 2]) * top / bottom


def check(L, terms, values=None):
    """The terms solve ``L``, agree with their formulas, are independent and survive saving."""
    rows, start = [], 20
    for term in terms:
        r = term.ratio()
        point = r.parent().base_ring()(start)
        row = [prod(r(point + j) for j in range(i)) for i in range(L.order() + 1)]
        assert sum(c(point) * u for c, u in zip(L.list(), row)) == 0
        formula = term.expression().subs(values or {})
        row = [NUMBERS(formula.subs(n=start + i).n(300)) for i in range(L.order() + 1)]
        parts = [NUMBERS(SR(c(start)).subs(values or {}).n(300)) * u for c, u in zip(L.list(), row)]
        assert abs(sum(parts)) <= 1e-70 * max(map(abs, parts))
        if not values:
            assert abs(row[1] / row[0] / NUMBERS(r(point)) - 1) < 1e-70
        rows.append([u / row[0] for u in row[: len(terms)]])
        assert str(loads(dumps(term)).ratio()) == str(r)
    assert not terms or abs(matrix(rows).det()) > 1e-50


def plain_petkovsek(equation):
    """The dimension of the span of the solutions with a ratio over ``QQ``."""
    coefficients, order, rows = equation.coefficients, equation.order, []

    def divisors(p):
        factors = p.factor()
        powers = product(*(range(e + 1) for _, e in factors))
        return [prod((f**k for (f, _), k in zip(factors, ks)), R(1)) for ks in powers]

    for a, b in product(divisors(coefficients[0]), divisors(coefficients[-1](n - order + 1))):
        twisted = [
            c * prod(a(n + j) for j in range(i)) * prod(b(n + j) for j in range(i, order))
            for i, c in enumerate(coefficients)
        ]
        degree = max(c.degree() for c in twisted)
        for z in set(R([c[degree] for c in twisted]).roots(multiplicities=False)) - {0}:
            scaled = Equation.of(Shift, tuple(c * z**i for i, c in enumerate(twisted)))
            for y, _ in polynomial_solutions(scaled):
                ratio = z * a / b * y(n + 1) / y
                rows.append([prod(ratio(QQ(1) / 1009 + j) for j in range(i)) for i in range(order)])
    return matrix(QQ, len(rows), order, rows).rank()


@algorithms
@examples(25)
@seeds
def test_planted_terms(algorithm, seed):
    source = random.Random(seed)
    equation = closure.lclm(*(first_order(draw_ratio(source)) for _ in range(source.randint(1, 3))))
    L = operator(equation.coefficients)
    terms = solve_hypergeometric(L, algorithm)
    assert len(terms) == equation.order
    check(L, terms)


@examples(25)
@seeds
def test_the_filters_lose_no_term(seed):
    source = random.Random(seed)
    planted = closure.lclm(*(first_order(draw_ratio(source, most=3)) for _ in range(2)))
    equation = closure.product(first_order(draw_ratio(source)), planted)
    dimensions = []
    for threshold in (0, 10**9):
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(hypergeometric, "FEW_CANDIDATES", threshold)
            patch.setattr(local_types, "FEW_CHOICES", threshold)
            dimensions.append(len(solve_hypergeometric(operator(equation.coefficients))))
    assert dimensions[0] == dimensions[1] >= planted.order


@examples(30)
@seeds
def test_products_against_the_plain_search(seed):
    source = random.Random(seed)
    left, right = (first_order(draw_ratio(source, most=1)) for _ in range(2))
    equation = closure.product(left, right)
    L = operator(equation.coefficients)
    assert len(solve_hypergeometric(L, extend=False)) == plain_petkovsek(equation)


def conjugate_terms(field, ratio):
    """The least recurrence over ``QQ`` of a term with a ratio over a number field."""
    ring, size = ratio.parent().ring(), field.degree()
    norm = R(_norm(ratio.denominator()))
    numerator = ratio.numerator() * (ring(norm) // ratio.denominator())
    rows = [
        [R([(c * field.gen() ** i)[j] for c in numerator.list()]) for j in range(size)]
        for i in range(size)
    ]
    return closure.least_annihilator(Shift, [R(1)] + [R(0)] * (size - 1), rows, norm)


def _norm(polynomial):
    field = polynomial.base_ring()
    return sum(c.matrix() * n**i for i, c in enumerate(map(field, polynomial.list()))).det()


@pytest.mark.parametrize("minimal", [n**2 - 2, n**2 + n + 1, n**3 - 2, n**3 - n - 1], ids=str)
@examples(4)
@seeds
def test_planted_conjugate_terms(minimal, seed):
    source, field = random.Random(seed), NumberField(minimal, "w")
    w, ring = field.gen(), PolynomialRing(field, "n")
    v = ring.gen()
    shapes = [v + w, (v + w) / (v + 2 * w), w * v / (v + w), (v**2 + w) / (v + 1), w * (v + 2) / v]
    equation = conjugate_terms(field, ring.fraction_field()(source.choice(shapes)))
    if source.random() < 0.5:
        equation = closure.lclm(equation, first_order(draw_ratio(source, most=1)))
    L = operator(equation.coefficients)
    terms = solve_hypergeometric(L)
    assert len(terms) == equation.order
    check(L, terms)


A, B = (PolynomialRing(QQ, names).fraction_field() for names in ("a", "a,b"))
VALUES = {SR.var("a"): QQ(41) / 17, SR.var("b"): QQ(-5) / 7}


@pytest.mark.parametrize("field", [A, B], ids=["a", "a,b"])
@examples(6)
@seeds
def test_planted_terms_with_parameters(field, seed):
    source, ring = random.Random(seed), PolynomialRing(field, "n")
    constants = (0, field.gen(), -field.gens()[-1], field.gen() / 2)
    ratios = [
        draw_ratio(source, ring, 1, constants) * source.choice([1, field.gen()]) for _ in "ab"
    ]
    equation = closure.lclm(*map(first_order, ratios))
    L = operator(equation.coefficients, ring)
    terms = solve_hypergeometric(L)
    assert len(terms) == equation.order
    check(L, terms, VALUES)


@pytest.mark.parametrize(
    ("coefficients", "dimension"),
    [
        ("[-a, 0, 1]", 2),
        ("[-1, -1, 1]", 2),
        ("[-a, 0, 0, 1]", 3),
        ("[-a, -1, 0, 1]", 3),
        ("[-a, -1, 0, 0, 1]", 4),
        ("[a*b, 0, -a - b, 0, 1]", 4),
        ("[n^2 - a, -2*n - 1, 1]", 2),
        ("[b*(n^2 - a), 0, -1]", 0),
        ("[-(n^3 + n + a), 1]", 1),
        ("[n^2 - a, -2*n - 2, 1]", 0),
    ],
)
def test_algebraic_functions_of_parameters(host, coefficients, dimension):
    ring = PolynomialRing(B, "n")
    L = operator([ring(c) for c in coefficients.strip("[]").split(",")], ring, host)
    terms = solve_hypergeometric(L)
    assert len(terms) == dimension
    check(L, terms, VALUES)


@pytest.mark.parametrize("field", [QuadraticField(2, "s"), QuadraticField(-3, "s"), QQbar], ids=str)
def test_extensions_of_number_fields(field):
    ring = PolynomialRing(field, "n")
    v, s = ring.gen(), QQbar(2).sqrt() if field is QQbar else field.gen()
    for coefficients in ([-s, -1, 1], [v**2 - s, -2 * v - 1, 1], [-(v + s), 1]):
        L = operator(coefficients, ring)
        terms = solve_hypergeometric(L)
        assert len(terms) == L.order()
        check(L, terms)


def test_a_number_field_without_embedding():
    ring = PolynomialRing(NumberField(n**2 - 2, "s"), "n")
    L = operator([-ring.base_ring().gen(), 0, 1], ring)
    first, second = (term.ratio() for term in solve_hypergeometric(L))
    assert first == -second and first**2 == ring.base_ring().gen()


@pytest.mark.parametrize(
    ("ratio", "text"),
    [
        ("2", "2^n"),
        ("1", "1"),
        ("1/(n + 1)", "1/factorial(n)"),
        ("n + 3", "factorial(n + 2)"),
        ("(2*n + 2)*(2*n + 3)", "factorial(2*n + 1)"),
        ("(4*n + 2)/(n + 1)", "binomial(2*n, n)"),
        ("3*(3*n + 1)*(3*n + 2)/(n + 1)^2", "factorial(3*n)/factorial(n)^3"),
        ("3*(3*n + 1)*(3*n + 2)/(2*(2*n + 1)*(n + 1))", "binomial(3*n, n)"),
        ("(n + 1)^2/n", "n*factorial(n)"),
        ("(n + 2)/n", "(n + 1)*n"),
        ("(a - n)/(n + 1)", "binomial(a, n)"),
        ("(a + n + 1)/(n + 1)", "binomial(a + n, n)"),
        ("(2*n + a)*(2*n + a + 1)", "gamma(a + 2*n)"),
        ("(n + 10^12)/n", "factorial(n + 999999999999)*n/factorial(n)"),
    ],
)
def test_formulas_are_tidy(ratio, text):
    ring = PolynomialRing(A, "n")
    fraction = ring.fraction_field()(ratio)
    (term,) = solve_hypergeometric(operator(first_order(fraction).coefficients, ring))
    assert sorted(str(term)) == sorted(text) and term.ratio() == fraction
