"""Marks that run a test over each kind of field, and for each kind of generator."""

import pytest
from sage.all import QQ, PolynomialRing, QuadraticField

from ore_extras.algebra.generators import Derivation, Shift

FIELDS = {
    "rationals": QQ,
    "number field": QuadraticField(2, "s"),
    "one parameter": PolynomialRing(QQ, "a").fraction_field(),
    "two parameters": PolynomialRing(QQ, "a,b").fraction_field(),
}
fields = pytest.mark.parametrize("field", FIELDS.values(), ids=FIELDS.keys())
kinds = pytest.mark.parametrize("kind", [Shift, Derivation])
