"""Each rule of the readers' representations is noticed when it is broken."""

from dataclasses import replace

import pytest
from sage.all import QQ, SR, exp, function, sin

from ore_extras.algebra.generators import Derivation
from ore_extras.expressions.affine import Form
from ore_extras.fields.factored import Factored
from ore_extras.reading.meromorphic.elements import Element, PlainFactor
from ore_extras.reading.meromorphic.reader import read_function
from ore_extras.reading.summands.binomial_terms import BinomialTerm
from ore_extras.reading.summands.products import Product
from ore_extras.reading.typed_equations import LinearRelation

ring = QQ["x, a"]
one, f, g = Factored(ring.one()), PlainFactor(ring), PlainFactor(ring)
k, n, x = Form.variable("k"), Form.variable("n"), SR.symbol("x")


def reading():
    return read_function(exp(x) + sin(x), [Derivation.on(QQ["x"])])


BROKEN = {
    "zero coefficient": lambda: Element(ring, {(): Factored(ring.zero())}),
    "another ring": lambda: Element(QQ["x, b"], {(): one}),
    "zero power": lambda: Element(ring, {((f, 0),): one}),
    "unsorted factors": lambda: Element(ring, {((g, 1), (f, 1)): one}),
    "repeated factor": lambda: Element(ring, {((f, 1), (f, 1)): one}),
    "repeated monomial": lambda: replace(reading(), basis=dict.fromkeys(range(3), ())),
    "zero entry": lambda: replace(reading(), vector={0: Factored(ring.zero())}),
    "entry outside the basis": lambda: replace(reading(), vector={9: one}),
    "variable summed twice": lambda: Product(summed=("k",)) * Product(summed=("k",)),
    "unknown on the right side": lambda: LinearRelation({}, function("u")(x)),
    "unsorted binomials": lambda: BinomialTerm(x, ((n, k), (k, n))),
    "fractional binomial": lambda: BinomialTerm(x, ((n * QQ((1, 2)), k),)),
    "constant in an exponent": lambda: BinomialTerm(x, (), ((x, k + 1),)),
}


@pytest.mark.parametrize("name", BROKEN)
def test_a_broken_rule_is_noticed(name):
    with pytest.raises(AssertionError):
        BROKEN[name]()
