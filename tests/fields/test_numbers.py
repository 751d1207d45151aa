"""The value of an element of a number field."""

import pytest
from sage.all import (
    CC,
    QQ,
    RR,
    ComplexField,
    CyclotomicField,
    GaussianIntegers,
    NumberField,
    QQbar,
    QuadraticField,
    sqrt,
)

from ore_extras import InputError, OreAlgebra, solve_recurrence
from ore_extras.fields.numbers import embed

x = QQ["x"].gen()
CLOSE = (x - 1) ** 3 - QQ(2) / 10**60


def rate_of_closed_form(field):
    Sn = OreAlgebra(field["n"], "Sn").gen()
    formula = solve_recurrence(Sn - (field.gen() - 1) * 10**20, [1]).closed_form().expression()
    return formula.subs(n=1).n(300)


@pytest.mark.parametrize("root", CLOSE.roots(QQbar, multiplicities=False))
def test_close_roots_are_not_mixed_up(root):
    expected = (root - 1) * 10**20
    assert abs(rate_of_closed_form(NumberField(CLOSE, "c", embedding=root)) - expected.n()) < 1e-9
    approximate = NumberField(CLOSE, "c", embedding=root.n(1000))
    if QQbar(approximate.gen()) == root:
        assert abs(rate_of_closed_form(approximate) - expected.n()) < 1e-9
    else:
        with pytest.raises(InputError, match="two values"):
            rate_of_closed_form(approximate)


@pytest.mark.parametrize(
    "field",
    [
        CyclotomicField(3),
        CyclotomicField(105),
        QuadraticField(-(10**40) - 1),
        QuadraticField(QQ(2) / 10**30),
        NumberField(x**3 - 2, "c", embedding=RR(1.26)),
        NumberField(x**5 - x / 7 - 10**30, "c", embedding=CC(3 * 10**5, 10**6)),
        NumberField(x**2 - 2, "c", embedding=-sqrt(2)),
        NumberField(x**2 + 1, "c", embedding=-(CyclotomicField(8).gen() ** 2)),
    ],
    ids=str,
)
def test_ordinary_embeddings(field):
    value = ComplexField(200)(field.coerce_embedding()(field.gen()))
    assert abs(embed(field.gen()).n(200) / value - 1) < 1e-50


def test_an_element_of_an_order():
    assert embed(GaussianIntegers().gen(1)) == QQbar.gen()
