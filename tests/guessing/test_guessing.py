import io
import random
from pathlib import Path

import gmpy2
import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st
from sage.all import (
    GF,
    QQ,
    SR,
    ZZ,
    Family,
    LaurentPolynomialRing,
    PowerSeriesRing,
    Set,
    binomial,
    catalan_number,
    factorial,
    harmonic_number,
    is_square,
    jacobi_P,
    pari,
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
from ore_extras.algebra.closure import lclm, normalized
from ore_extras.algebra.equation import Equation
from ore_extras.algebra.generators import Derivation
from ore_extras.guessing.equations import guess_factor

CATALAN = [catalan_number(i) for i in range(70)]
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


@pytest.mark.parametrize("guess", GUESSERS)
@pytest.mark.parametrize("count", [20, 70])
def test_last_terms_that_break_the_pattern(guess, count):
    root = [1] + [binomial(QQ(1) / 2, i) for i in range(count)]
    for terms in ([1] * count, CATALAN[:count], root, [0, 0, *CATALAN[:count]]):
        assert guess(terms) is not None
        for tail in ([99], [5, 7], [5, 7, 9]):
            assert guess(terms + tail) is None


@pytest.mark.parametrize("count", [25, 26, 27])
def test_last_terms_at_a_singular_point(count):
    """``x^2*Dx^2 + x*Dx - 9 - x`` has the order 2, but a term first shows at its own index."""
    terms = [0, 0, 0] + [1 / (factorial(i) * factorial(i + 6)) for i in map(ZZ, range(count))]
    assert guess_differential_equation(terms).order() == 2
    assert guess_differential_equation([*terms, 1]) is None


@pytest.mark.parametrize("period, count", [(4, 12), (7, 17), (7, 40), (13, 40), (60, 200)])
def test_periodic_terms(period, count):
    found = guess_recurrence([i % period for i in range(count)])
    assert found.list() == [-1, *[0] * (period - 1), 1]


@pytest.mark.parametrize("count", [15, 19, 30, 45])
def test_a_guess_for_steps_predicts(count):
    found = guess_recurrence([i // 3 for i in range(count)]).list()
    assert not any(sum(c(n) * ((n + i) // 3) for i, c in enumerate(found)) for n in range(200))


@pytest.mark.parametrize("valuation", [-7, -1, 0, 3, 40])
def test_laurent_series(valuation):
    x = PowerSeriesRing(QQ, "x", default_prec=90).gen()
    shift = x.laurent_series() ** valuation
    f, root = shift * (x.exp() + 1 / (1 - x)), shift * (1 - 4 * x).sqrt()
    operator = guess_differential_equation(f.add_bigoh(valuation + 40))
    assert not sum(c(x) * f.derivative(i) for i, c in enumerate(operator.list()))
    assert operator.order() == 2 and min(c.valuation() for c in operator.list()) == 0
    recurrence = guess_recurrence(f.add_bigoh(valuation + 60)).list()
    for n in range(valuation, valuation + 80):
        assert not sum(c(n) * f[n + i] for i, c in enumerate(recurrence))
    if valuation < 40:
        equation = guess_algebraic_equation(root.add_bigoh(valuation + 30))
        assert equation.degrees()[1] == 2 and not equation(x.laurent_series(), root)


def test_other_series():
    x = LaurentPolynomialRing(QQ, "x").gen()
    for series in (pari("1/(x^2 - x^3) + O(x^12)"), sum(x**i for i in range(-2, 12))):
        assert str(guess_algebraic_equation(series)) == "x^3*y - x^2*y + 1"


def b_file(first=0, end="\n", between=" "):
    return "".join(f"{i}{between}{c}{end}" for i, c in enumerate(CATALAN[:12]) if i >= first)


@pytest.mark.parametrize(
    "terms",
    [
        dict(reversed(list(enumerate(CATALAN[:12])))),
        {i: CATALAN[i] for i in range(3, 15)},
        list(enumerate(CATALAN[:12]))[2:],
        [sympy.Rational(c, 3) for c in CATALAN[:12]],
        [gmpy2.mpq(int(c), 3) for c in CATALAN[:12]],
        pari(CATALAN[:12]) / 3,
        list(map(str, CATALAN[:12])),
        "1, 1, 2, 5, 14, 42, 132, 429, 1430, ...",
        "1,1,2,5,14,\n42,132,429,1430.",
        "1, 1,\n2, 5,\n14, 42,\n132, 429",
        "1 1 2 5 14 42 132 429 1430\N{HORIZONTAL ELLIPSIS}",
        "1\n1\n2\n5\n14\n42\n132\n429\n",
        "{1/2, 1/2, 1, 5/2, 7, 21, 66, 429/2}",
        "[-1; -1; -2; -5; -014; -42; \N{MINUS SIGN}132; -4\\\n29];",
        "A000108 ,1,1,2,5,14,42,132,429,1430,",
        "1, 2, 5, 14, 42, 132, 429, 1430\n(list; graph; refs; text; internal format)\nOFFSET\n1,2",
        "%I A000108\n%S A000108 2,5,14,42,\n%T A000108 132,429,1430,4862\n%O A000108 2,1\n",
        "\ufeff# Catalan, 1 2\r\n\r\n" + b_file(1, "\r\n") + "  \r\n# end",
        b_file(4, "\r", "\t"),
        b_file(2, " # a comment\n", ","),
        "n;a(n)\n" + b_file(3, between=";"),
        io.StringIO(b_file(1)),
    ],
)
def test_forms_of_terms(terms):
    assert str(guess_recurrence(terms)) == "(n + 2)*Sn - 4*n - 2"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "latin-1"])
def test_a_b_file(encoding, tmp_path):
    path = tmp_path / "b000108.txt"
    path.write_bytes(("# Eug\xe8ne Catalan\r\n" + b_file(1, "\r\n")).encode(encoding))
    # Without its term of index 0 the series is C - 1.
    assert str(guess_algebraic_equation(path)) == "x*y^2 + 2*x*y + x - y"


def test_far_indices_and_long_numbers():
    first = -(10**30)
    found = guess_recurrence({first + i: (first + i) * 2**i for i in range(12)})
    assert str(found) == "n*Sn - 2*n - 2"
    assert str(guess_recurrence(", ".join("1" + "0" * (5000 + i) for i in range(6)))) == "Sn - 10"


@pytest.mark.parametrize(
    "terms, complaint",
    [
        (set(CATALAN), "a set"),
        (Set(CATALAN), "a set"),
        (dict.fromkeys(CATALAN).keys(), "a set"),
        (b"1, 1, 2", "bytes"),
        (PowerSeriesRing(QQ, "x, y").gen(), "one variable"),
        ({0: 1, 2: 1}, "index 1 is missing"),
        ({"a": 1}, "must be an integer"),
        ("1, 2, 2^2", "not an integer"),
        ("1, 2, print(3)", "not an integer"),
        ("1, 2, 1.5", "not an integer"),
        ("1, 2, ..., 10", "not an integer"),
        ("1, 2,, 3", "not an integer"),
        ("132, 429, 1 430", "not an integer"),
        ("132, 429, 1,430, 4,862", "thousands"),
        ("1, 1/0", "denominator"),
        ("b000108.txt", "Path"),
        ("A000108", "no terms"),
        (Path("no", "such", "file"), "cannot read"),
        ("# title\n1st terms\n" + b_file(), "in line 2"),
        (b_file(end=",\n", between=","), "indices or with terms"),
        (b_file() + "12", "line 13"),
        (b_file(end=" 0\n"), "line 1 "),
        (b_file() + "11 7", "twice"),
        (b_file() + "13 7", "index 12 is missing"),
    ],
)
def test_unreadable_terms(terms, complaint):
    with pytest.raises((InputError, InputTypeError), match=complaint):
        guess_recurrence(terms)


def test_a_factor_of_a_differential_equation():
    x = QQ["x"].gen()
    small = Equation.of(Derivation, (x**0 * -2, 1 - 4 * x))
    large = lclm(small, Equation.of(Derivation, tuple(random_polynomials(x.parent(), 3, 3, 1))))
    factor = guess_factor(large, [binomial(2 * i, i) for i in range(10)])
    assert normalized(factor) == normalized(small)


def test_terms_keep_their_order_and_their_indices():
    powers = {i: i * 2**i for i in range(3, 15)}
    assert str(guess_recurrence(Family(powers))) == "n*Sn - 2*n - 2"
    assert str(guess_recurrence(pari([2**i for i in range(9)]).Polrev())) == "Sn - 2"
    with pytest.raises(InputTypeError, match="one variable"):
        guess_recurrence(QQ["x, y"].gen() + 1)


def test_roots_at_the_nonzero_terms_are_no_evidence():
    terms = {i: (i % 2) * ZZ(3) ** (i * i) for i in range(-5, 7)}
    assert guess_recurrence(terms) is None
