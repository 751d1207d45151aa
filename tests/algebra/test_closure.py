"""Closure properties and conversions, against the action on functions and on terms."""

import random

import pytest
from parametrized import fields, kinds
from sage.all import QQ, PolynomialRing, PowerSeriesRing, binomial

from ore_extras.algebra import closure
from ore_extras.algebra.conversions import coefficient_recurrence, generating_equation
from ore_extras.algebra.equation import Equation
from ore_extras.algebra.generators import Derivation, Shift


def draw(source, field, kind, order, degree=1):
    ring = PolynomialRing(field, "v")

    def constant():
        return QQ(source.randint(1, 9)) / 2 + source.choice([0, 0, 0, *field.gens()])

    return Equation.of(
        kind, [ring([constant() for _ in range(degree + 1)]) for _ in range(order + 1)]
    )


def terms(recurrence, initial, count):
    values = [recurrence.ring.base_ring()(c) for c in initial]
    *lower, leading = recurrence.coefficients
    for n in range(count - len(values)):
        values.append(-sum(c(n) * values[n + i] for i, c in enumerate(lower)) / leading(n))
    return values


def holds(recurrence, values):
    return all(
        sum(c(n) * values[n + i] for i, c in enumerate(recurrence.coefficients)) == 0
        for n in range(len(values) - recurrence.order)
    )


@fields
@kinds
def test_products_divisors_and_multiples(field, kind):
    source = random.Random(1)
    a, b, c = (draw(source, field, kind, order) for order in (2, 1, 1))
    f = a.ring.gen() ** 5 + 3
    assert closure.product(a, b)(f) == a(b(f))
    multiplier, quotient, remainder = closure.right_divide(a, b)
    assert multiplier * a(f) == quotient(b(f)) + remainder(f) and remainder.order == 0
    assert closure.right_divide(b, a)[1] is None
    assert closure.gcrd(closure.product(a, c), closure.product(b, c)) == closure.normalized(c)
    multiple = closure.lclm(b, a)
    assert multiple.order == 3
    assert all(closure.right_divide(multiple, e)[2] is None for e in (a, b))
    assert closure.lclm(a, a) == closure.normalized(a)


@fields
def test_products_and_sections_of_sequences(field):
    source = random.Random(2)
    a, b = draw(source, field, Shift, 2), draw(source, field, Shift, 1)
    u, w = terms(a, [1, 2], 9), terms(b, [1], 9)
    assert holds(closure.symmetric_product(a, b), [x * y for x, y in zip(u, w)])
    assert closure.symmetric_product(a, a).order == 3
    assert holds(closure.section_equation(a, 2, 1), u[1::2])


@pytest.mark.parametrize("seed", range(5))
def test_series_and_coefficients(seed):
    source, series = random.Random(seed), PowerSeriesRing(QQ, "v")
    a, b = draw(source, QQ, Derivation, 2), draw(source, QQ, Shift, 2)
    u = series(terms(b, [1, 3], 40), 40)
    equation = generating_equation(b)
    assert not equation(u) and equation(u).prec() > 30
    assert holds(coefficient_recurrence(equation), u.padded_list(40))
    exponential = Equation.of(Derivation, (a.ring(-1), a.ring(1)))
    assert not closure.symmetric_product(equation, exponential)(u * series.gen().exp(40))
    assert not closure.image_equation(equation, a)(a(u))
    adjoint = a.generator.adjoint
    assert tuple(adjoint(adjoint(a.coefficients))) == a.coefficients


def test_binomial_basis_recurrence():
    recurrence = draw(random.Random(3), QQ, Shift, 2, degree=2)
    u = terms(recurrence, [1, 2], 20)
    c = [sum((-1) ** (k - i) * binomial(k, i) * u[i] for i in range(k + 1)) for k in range(20)]
    assert holds(coefficient_recurrence(recurrence), c)
