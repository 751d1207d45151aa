from fractions import Fraction

import numpy
import pytest
from sage.all import (
    QQ,
    SR,
    I,
    LaurentPolynomialRing,
    QQbar,
    QuadraticField,
    bessel_J,
    binomial,
    cos,
    dumps,
    exp,
    factorial,
    gamma,
    harmonic_number,
    hypergeometric,
    loads,
    log,
    pi,
    sqrt,
)

from ore_extras import OreExtrasError
from ore_extras.constants.domain import Domain
from ore_extras.storage import reduction, restorer

x, a = SR.var("x a")
THIRD = QQ(1) / 3


@pytest.mark.parametrize(
    "zero",
    [
        (sqrt(2) + sqrt(3)) ** 2 - 5 - 2 * sqrt(6),
        (sqrt(a) + 1) ** 2 - a - 1 - 2 * sqrt(a),
        (2**a + 1) ** 2 - 4**a - 2 ** (a + 1) - 1,
        (exp(a) + exp(1)) ** 2 - exp(2 * a) - 2 * exp(a + 1) - exp(2),
        log(12) - 2 * log(2) - log(3),
        (sqrt(pi) + 1) ** 2 - pi - 2 * sqrt(pi) - 1,
        gamma(a + 2) - (a + 1) * factorial(a),
        gamma(4 * THIRD) - gamma(THIRD) / 3,
        (x + I) * (x - I) - x**2 - 1,
        8 * cos(pi / 9) ** 3 - 6 * cos(pi / 9) - 1,
    ],
    ids=str,
)
def test_relations_between_constants_are_seen(zero):
    assert Domain([zero], ["x"]).read(zero) == 0


@pytest.mark.parametrize(
    "formula",
    [(x + pi) / (sqrt(-3) * x + a), 2**THIRD * x + log(2), sqrt(a) * x + a, exp(-a / 2) + I * x,
     sqrt(2) + sqrt(3) * x, (-2) ** a + 3 ** (a / 2), (1 + sqrt(5)) ** a, 2**I],
    ids=str,
)  # fmt: skip
def test_writing_undoes_reading(formula):
    domain = Domain([formula], ["x"])
    difference = domain.write(domain.read(formula)) - formula
    assert abs(difference.subs({x: THIRD, a: QQ(7) / 5}).n(200)) < 1e-50


def test_values_of_any_kind():
    y, root = QQ["y"].gen(), QuadraticField(2, "s").gen()
    laurent = LaurentPolynomialRing(QQ, "y,z").gen()
    values = [1, Fraction(1, 2), numpy.int64(3), 1 / y, root, QQbar(2).sqrt(), 1 / laurent]
    domain = Domain(values)
    read = [domain.read(value) for value in values]
    assert read[:3] == [1, QQ(1) / 2, 3] and read[4] == read[5] and read[3] == read[6]


@pytest.mark.parametrize(
    "value, word",
    [(0.5, "exact"), (x + 0.5, "exact"), (cos(0.5 * a), "exact"), (cos(x), "rational"),
     ((1 + x) ** 10**6, "limit"), ("x", "expected"), (1 / ((x + 1) ** 2 - x**2 - 2 * x - 1), "zero")],
    ids=str,
)  # fmt: skip
def test_bad_values(value, word):
    with pytest.raises(OreExtrasError, match=word):
        Domain([value], ["x"]).read(value)


class Stored:
    def __init__(self, value):
        self.value = value

    def __reduce__(self):
        return reduction("test", (self.value,))


@pytest.mark.parametrize(
    "value",
    [binomial(x, a) * gamma(x) * log(x) * I + pi * exp(1), harmonic_number(x, 2) + bessel_J(0, x),
     harmonic_number(x) * hypergeometric([1], [a], x), QQbar(-2).sqrt(), QQ[["x"]]([1, 2], 5),
     1 / QuadraticField(2, "s")["a,b"].fraction_field()["n"]([1, 2]), {1: (None, "a", [THIRD])}],
    ids=str,
)  # fmt: skip
def test_stored_values(value):
    restorer("test")(lambda value: value)
    copy = loads(dumps(Stored(value)))
    assert str(copy) == str(value) and copy == value


def test_the_names_of_rewritten_constants_keep_their_values():
    """A stored telescoper may have them."""
    constants = {"gamma_1_6": gamma(THIRD / 2), "gamma_1_3": gamma(THIRD), "pi": pi}
    domain = Domain(constants.values(), reduced=True)
    for name, constant in constants.items():
        assert abs((domain.write(domain.named(name)) - constant).n(100)) < 1e-20
