"""Fields with chosen roots, against ``QQbar`` and against substitution."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from sage.all import QQ, SR, ComplexBallField, I, NumberField, PolynomialRing, QQbar, e, pi, sqrt

from ore_extras import InputError, UnsupportedError
from ore_extras.constants.balls import enclosure
from ore_extras.constants.domain import Domain
from ore_extras.constants.embedded import EmbeddedField
from ore_extras.constants.values import Constants
from ore_extras.fields.polynomials import nested_ring

RATIONALS = EmbeddedField.of(QQ, Constants())
z, (Z, a) = QQ["z"].gen(), SR.var("z a")


def read(formula):
    domain = Domain([formula], ["z"])
    field = EmbeddedField.of(nested_ring(domain.ring).base_ring(), Constants.of(domain))
    return field, domain.read_nested(formula).numerator()


def assert_all_roots(field, polynomial, bits=200):
    """The balls multiply out to the polynomial, and each formula lies in its ball."""
    ring, roots = ComplexBallField(bits)["z"], field.roots(polynomial)
    product = ring(field.ball(polynomial.leading_coefficient(), bits))
    for home, root, multiplicity in roots:
        ball, other = home.ball(root, bits), root**2 + root / 3
        assert ball.accuracy() >= bits - 3
        assert enclosure(home.write(other), 2 * bits).overlaps(home.ball(other, bits))
        assert enclosure(home.write(root), 2 * bits).overlaps(ball)
        product *= (ring.gen() - ball) ** multiplicity
    assert product.degree() == polynomial.degree()
    assert all(a.overlaps(field.ball(c, bits)) for a, c in zip(product, polynomial))
    return roots


@settings(max_examples=15)
@given(st.lists(st.integers(-5, 5), min_size=2, max_size=5), st.integers(1, 2))
def test_rational_polynomials(coefficients, power):
    polynomial = z.parent()([*coefficients, 2]) ** power
    roots = assert_all_roots(RATIONALS, polynomial)
    real = [home for home, root, _ in roots if home.ball(root, 53).imag().is_zero()]
    assert len(real) == sum(root.imag() == 0 for root, _ in polynomial.roots(QQbar))


@pytest.mark.parametrize(
    "polynomial",
    [
        z**7 - 2 * (10**20 * z - 1) ** 2,
        z**7 + 2 * (10**20 * z - 1) ** 2,
        (z - 1) ** 2 + QQ(2) / 10**200,
        (z - 1) ** 2 - QQ(2) / 10**200,
        z**3 - 10**300 * z + 1,
        z**6 + 3,
        z**4 - z**2 + 5,
    ],
)
def test_close_and_distant_roots(polynomial):
    roots = assert_all_roots(RATIONALS, polynomial)
    real = sum(home.ball(root, 53).imag().is_zero() for home, root, _ in roots)
    assert real == polynomial.__pari__().polsturm()


def test_cancellation_and_many_digits():
    home, root, _ = RATIONALS.roots(z**2 - 2)[1]
    ball = home.ball((root - 1) ** 500, 40000)
    assert ball.accuracy() > 39990 and ball.overlaps((ball.parent()(2).sqrt() - 1) ** 500)


@pytest.mark.parametrize(
    "formula", [Z**2 - 2, Z**3 - Z - 1, Z**2 - sqrt(2) * Z + I, Z**2 - pi, Z**2 + e * Z + 7]
)
def test_towers(formula):
    field, polynomial = read(formula)
    for home, root, _ in assert_all_roots(field, polynomial):
        v = PolynomialRing(home.field, "z").gen()
        for top, _, _ in assert_all_roots(home, (v**2 - root - 1) * (v**2 - root**2)):
            assert top.ball(top.include(root), 100).overlaps(home.ball(root, 100))


def test_cubic_with_an_atom():
    assert len(assert_all_roots(*read(Z**3 - pi * Z + 1))) == 3


def test_real_fields_give_real_balls():
    field, polynomial = read(Z**2 - pi - sqrt(3))
    assert all(home.ball(c + 1, 80).imag().is_zero() for home, c, _ in field.roots(polynomial))


def test_free_parameters():
    field, polynomial = read((Z**2 - a) * (Z**2 - 2))
    roots = {str(home.write(c)): (home, c) for home, c, _ in field.roots(polynomial)}
    assert set(roots) == {"sqrt(a)", "-sqrt(a)", "sqrt(2)", "-sqrt(2)"}
    assert roots["-sqrt(2)"][0].ball(roots["-sqrt(2)"][1], 53).real() < 0
    with pytest.raises(InputError, match="parameter a "):
        roots["sqrt(a)"][0].ball(roots["sqrt(a)"][1], 53)
    field, polynomial = read(Z**5 - Z - a)
    home, c, _ = field.roots(polynomial)[0]
    with pytest.raises(UnsupportedError, match="no formula"):
        home.write(c)


def test_field_without_embedding():
    numbers = NumberField(z**2 - 5, "w")
    v = numbers["z"].gen()
    home, c, _ = EmbeddedField.of(numbers, Constants()).roots(v**2 - numbers.gen())[0]
    with pytest.raises(InputError, match="no embedding"):
        home.ball(c, 53)
