"""The images modulo a prime and on a tape, against substitution."""

import numpy
import pytest
from sage.all import GF, QQ, NumberField, PolynomialRing, QuadraticField

from ore_extras.fields.images import black_box, images
from ore_extras.fields.polynomials import nested_ring, unflatten
from ore_extras.modular.primes import primes

NUMBERS = [QQ, QuadraticField(-1), NumberField(QQ["x"]([-3, -1, 0, 2]), "c")]


def polynomials(numbers):
    x, a, b = PolynomialRing(numbers, "x,a,b").gens()
    c = numbers.gen()
    return (x**2 * a - c * b**3 / 7 + x) ** 2, c**2 * x * b + a**5 * b - QQ((2, 3))


@pytest.mark.parametrize("numbers", NUMBERS, ids=str)
def test_residues_are_one_homomorphism_on_flat_and_nested_polynomials(numbers):
    p, q = polynomials(numbers)
    ring = nested_ring(p.parent())
    image = next(images(ring.base_ring(), lambda residues: residues)).polynomial
    assert image(p).degree() == 4
    assert image(p * q + q) == image(p) * image(q) + image(q)
    scale = unflatten(q, ring)[0]
    assert image(unflatten(p, ring) / scale) * image(q)[0] == image(p)


@pytest.mark.parametrize("numbers", NUMBERS, ids=str)
def test_black_box(numbers):
    p, q = polynomials(numbers)
    prime = next(primes(1, numbers))
    field, root = GF(prime.value), (*prime.roots, 0)[0]
    points = numpy.array([[2, 3, 5, *prime.roots[:1]]], dtype=float).T.copy()
    found = black_box([(p, q), (q, p)], p.parent())(prime.value, points)
    wanted = field["z"]((p(2, 3, 5) / q(2, 3, 5)).list())(root)
    assert [field(int(value)) for value in found[:, 0]] == [wanted, 1 / wanted]
