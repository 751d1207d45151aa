"""Relations in several generators, against the values of the functions themselves."""

import pytest
from ideals import assert_annihilates, assert_is_reduced
from mpmath import mp
from sage.all import QQ, SR, bessel_J, binomial, exp, gen_laguerre, legendre_P

from ore_extras import LimitError, limits
from ore_extras.algebra.generators import Derivation, Shift
from ore_extras.algebra.modules import Module, lazy_matrices
from ore_extras.fields.factored import Factored
from ore_extras.fields.polynomials import multivariate_ring
from ore_extras.reading.meromorphic.reader import read_function
from ore_extras.telescoping.telescopers import read_name

n, k, a, x, t = SR.var("n k a x t")


def read(formula, names):
    reading = read_function(formula, [read_name(name) for name in names.split()])
    return reading.module, reading.vector


def relations(module, vector, names, **options):
    return module.relations(vector, [read_name(name) for name in names.split()], **options)


FUNCTIONS = [
    (binomial(n, k), "Sn Sk", 1, lambda n, k, **_: mp.binomial(n, k)),
    (legendre_P(n, x), "Sn Dx", 2, lambda n, x, **_: mp.legendre(n, x)),
    (bessel_J(n, x), "Dx Sn", 2, lambda n, x, **_: mp.besselj(n, x)),
    (bessel_J(n, x) ** 2 + 2**n, "Sn Dx", 4, lambda n, x, **_: mp.besselj(n, x) ** 2 + 2**n),
    (gen_laguerre(n, a, x), "Sn Sa Dx", 2, lambda n, a, x, **_: mp.laguerre(n, a, x)),
    (bessel_J(n, t * x) * legendre_P(n, x), "Dt Sn Dx", 4,
     lambda n, x, t, **_: mp.besselj(n, t * x) * mp.legendre(n, x)),
]  # fmt: skip


@pytest.mark.parametrize(
    ("formula", "names", "rank", "function"), FUNCTIONS, ids=lambda v: str(v)[:24]
)
def test_annihilating_ideals(formula, names, rank, function):
    module, vector = read(formula, names)
    for order in (names, " ".join(reversed(names.split()))):
        basis = relations(module, vector, order)
        assert_is_reduced(basis, rank)
        assert_annihilates(basis, order, function)


def test_the_ladder_of_bessel_functions():
    basis = relations(*read(bessel_J(n, x), "Sn Dx"), "Sn Dx")
    assert [{m: SR(str(c)) for m, c in operator.items()} for operator in basis] == [
        {(0, 0): -n, (0, 1): x, (1, 0): x},
        {(0, 0): x**2 - n**2, (0, 1): x, (0, 2): x**2},
    ]


@pytest.mark.parametrize("name", ["Sn", "Dx"])
def test_both_back_ends_for_any_one_generator(name):
    module, vector = read(bessel_J(n, x) ** 4 * exp(a * x), "Sn Dx")
    basis = relations(module, vector, name)
    assert basis == relations(module, vector, name, exact=True)
    assert_is_reduced(basis, 5)
    assert_annihilates(basis, name, lambda n, x, a, **_: mp.besselj(n, x) ** 4 * mp.exp(a * x))


def test_zero_has_the_unit_ideal():
    assert relations(read(legendre_P(n, x), "Sn Dx")[0], {}, "Sn Dx") == [{(0, 0): 1}]


def test_a_lazy_basis_of_infinite_rank(monkeypatch):
    ring = multivariate_ring(QQ, ("n", "x"))
    one, generators = Factored(ring.one()), [Shift(ring.gen(0)), Derivation(ring.gen(1))]
    module = Module(lazy_matrices(generators, lambda d, key: {key + 1 - d.at_one: one}))
    assert relations(module, {0: one}, "Sn") == [{(0,): -1, (1,): 1}]
    monkeypatch.setattr(limits, "order", 20)
    with pytest.raises(LimitError):
        relations(module, {0: one}, "Sn Dx")
    with pytest.raises(TypeError, match="lazy"):
        module.split({0: one})
