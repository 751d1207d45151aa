import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from sage.all import (
    GF,
    QQ,
    SR,
    ZZ,
    PowerSeriesRing,
    binomial,
    catalan_number,
    factorial,
    harmonic_number,
    is_square,
    jacobi_P,
    primes_first_n,
    sqrt,
)

from ore_extras import (
    InputError,
    InputTypeError,
    UnsupportedError,
    guess_algebraic_equation,
    guess_differential_equation,
    guess_recurrence,
)
from ore_extras.equations.closure import lclm, normalized
from ore_extras.equations.equation import DERIVATION, Equation
from ore_extras.sequences.guessed_equations import guess_factor

GUESSERS = [guess_recurrence, guess_differential_equation, guess_algebraic_equation]


def proportional(found, planted):
    return len(found) == len(planted) and all(
        f * planted[-1] == p * found[-1] for f, p in zip(found, planted)
    )


def random_polynomials(ring, order, degree, seed):
    draw = random.Random(seed)
    return [ring([draw.randint(1, 999) for _ in range(degree + 1)]) for _ in range(order + 1)]


@settings(max_examples=30)
@given(st.integers(1, 6), st.integers(0, 6), st.integers(0, 99))
def test_a_planted_recurrence_is_found_from_just_enough_terms(order, degree, seed):
    planted = random_polynomials(QQ["n"], order, degree, seed)
    terms = [QQ(i * i + 3) for i in range(order)]
    for n in range((order + 1) * (degree + 1) + 2):
        terms.append(-sum(c(n) * u for c, u in zip(planted, terms[n:])) / planted[-1](n))
    assert proportional(guess_recurrence(terms).list(), planted)
    assert guess_recurrence(terms[:-1]) is None


@settings(max_examples=15)
@given(st.integers(2, 4), st.integers(1, 4), st.integers(0, 99))
def test_a_planted_algebraic_equation(order, degree, seed):
    planted = random_polynomials(QQ["x"], order, degree, seed)
    planted[0] -= planted[0][0]
    y = PowerSeriesRing(QQ, "x")(0, 60)
    for _ in range(60):
        y -= sum(c * y**i for i, c in enumerate(planted)) / planted[1][0]
    found = guess_algebraic_equation(y)
    assert proportional([QQ["x"](c) for c in found.polynomial(found.parent().gen(1))], planted)
    operator = guess_differential_equation(y)
    assert operator is None or not sum(c * y.derivative(i) for i, c in enumerate(operator.list()))


@settings(max_examples=150)
@given(
    st.sampled_from(GUESSERS),
    st.lists(st.integers(-1, 2), max_size=9),
    st.lists(st.integers(0, 1), min_size=1, max_size=3),
    st.integers(0, 12),
)
def test_a_guess_fits_degenerate_terms(guess, head, period, repeats):
    terms = head + period * repeats
    found, series = guess(terms), PowerSeriesRing(QQ, "x")(terms, len(terms))
    if found is None:
        assert guess is not guess_recurrence or repeats < 3 * len(head) + 8
    elif guess is guess_recurrence:
        for n in range(len(terms) - found.order()):
            assert not sum(c(n) * terms[n + i] for i, c in enumerate(found.list()))
    elif guess is guess_differential_equation:
        image = sum(c * series.derivative(i) for i, c in enumerate(found.list()))
        assert image.valuation() >= len(terms) - found.order()
    else:
        assert not found(series.parent().gen(), series).truncate(len(terms))


def test_terms_that_end():
    assert str(guess_recurrence([binomial(10, i) for i in range(12)])) == "(n + 1)*Sn + n - 10"


def test_order_is_traded_for_degree():
    def term(n):
        return harmonic_number(n) ** 2 * 2**n + factorial(n) / (n + 1) + binomial(2 * n, n)

    terms = [term(ZZ(n)) for n in range(250)]
    least = guess_recurrence(terms)
    size = (least.order() + 1) * (1 + max(c.degree() for c in least.list()))
    assert least.order() == 5
    assert guess_recurrence(terms[: size - 10]) == least


def test_parameters_and_algebraic_numbers():
    a, b, n = SR.var("a b n")
    assert guess_recurrence([jacobi_P(i, a, b, 3) for i in range(18)]).order() == 2
    found = guess_recurrence(sqrt(2) ** i * binomial(a, i) for i in range(9)).list()
    assert found[0](5) / found[1](5) * 6 == -found[0].base_ring().base_ring().gen() * (
        found[0].base_ring().gen() - 5
    )
    assert str(guess_recurrence([n**i for i in range(6)])) == "Sn_ - n"
    with pytest.raises(InputError, match="another name"):
        guess_recurrence([n**i for i in range(6)], name="n")


@pytest.mark.parametrize("guess", GUESSERS)
def test_no_guess_without_evidence(guess):
    assert guess(primes_first_n(200)) is None
    assert guess([int(is_square(i)) for i in range(200)]) is None
    assert guess([p * (i % 3 == 0) for i, p in enumerate(primes_first_n(200))]) is None
    assert guess([]) is None
    assert guess([catalan_number(i) for i in range(20)], degree=0) is None


@pytest.mark.parametrize("guess", GUESSERS)
def test_bad_terms(guess):
    for error, terms in [
        (InputTypeError, [1.5] * 9),
        (InputTypeError, 5),
        (UnsupportedError, [GF(7)(1)] * 9),
    ]:
        with pytest.raises(error):
            guess(terms)


def test_a_factor_of_a_differential_equation():
    x = QQ["x"].gen()
    small = Equation(DERIVATION, (x**0 * -2, 1 - 4 * x))
    large = lclm(small, Equation(DERIVATION, tuple(random_polynomials(x.parent(), 3, 3, 1))))
    factor = guess_factor(large, [binomial(2 * i, i) for i in range(10)])
    assert normalized(factor) == normalized(small)
