"""Sums and integrals as quotients of modules, against their values."""

import pytest
from ideals import assert_annihilates, assert_is_reduced
from mpmath import mp
from sage.all import SR, bessel_J, binomial, exp, legendre_P

from ore_extras.algebra.modules import combination, operator_over
from ore_extras.reading.meromorphic.reader import read_function
from ore_extras.telescoping.quotients import QuotientModule
from ore_extras.telescoping.telescopers import read_name

n, k, j, a, x, y, t = SR.var("n k j a x y t")


def generators(names):
    return [read_name(name) for name in names.split()]


def quotients(formula, free, bound):
    """The reading, and the quotients one after another. No bound variable comes first."""
    chain = [reading := read_function(formula, generators(f"{free} {bound}"))]
    module = reading.module
    for inner in generators(bound):
        chain.append(module := QuotientModule(module, inner, chain[-1].vector))
    return chain


def total(term, last):
    return mp.fsum(term(i) for i in range(int(last) + 1))


CASES = [
    (binomial(n, k) ** 2 * x**k, "Sn Dx", "Sk", 2,
     lambda n, x, **_: total(lambda k: mp.binomial(n, k) ** 2 * x**k, n)),
    (binomial(n, k) * legendre_P(k, x) * t**k, "Sn Dx Dt", "Sk", 2,
     lambda n, x, t, **_: total(lambda k: mp.binomial(n, k) * mp.legendre(k, x) * t**k, n)),
    (binomial(n, k) * legendre_P(n, x) * t**k, "Sn Dx Dt", "Sk", 2,
     lambda n, x, t, **_: (1 + t) ** n * mp.legendre(n, x)),
    (exp(-t * y) * bessel_J(n, x * y), "Sn Dt Dx", "Dy", 2,
     lambda n, x, t, **_: ((mp.hypot(t, x) - t) / x) ** n / mp.hypot(t, x)),
    (binomial(n, k) * binomial(k, j) ** 2 * x**j, "Sn Dx", "Sj Sk", 2,
     lambda n, x, **_: total(lambda k: total(
         lambda j: mp.binomial(n, k) * mp.binomial(k, j) ** 2 * x**j, k), n)),
    (exp(-t * y**2 - a**2 + x * a * y), "Dt Dx", "Dy Da", 1,
     lambda x, t, **_: 1 / mp.sqrt(4 * t - x**2)),
    (binomial(n, k) * y ** (k + a) * exp(-t * y), "Sn Dt", "Sk Dy", 2,
     lambda n, a, t, **_: total(
         lambda k: mp.binomial(n, k) * mp.gamma(k + a + 1) / t ** (k + a + 1), n)),
]  # fmt: skip
cases = pytest.mark.parametrize(
    ("formula", "free", "bound", "rank", "value"), CASES, ids=[str(case[0]) for case in CASES]
)


@cases
def test_ideals_of_telescopers(formula, free, bound, rank, value):
    last = quotients(formula, free, bound)[-1]
    basis = last.relations(last.vector, generators(free))
    assert_is_reduced(basis, rank)
    assert_annihilates(basis, free, value)


@cases
def test_one_generator_with_certificates(formula, free, bound, rank, value):
    reading, *chain = quotients(formula, free, bound)
    last, module = chain[-1], reading.module
    for outer in generators(free):
        basis = last.relations(last.vector, [outer])
        assert basis == last.relations(last.vector, [outer], exact=True)
        assert basis == last.relations(dict(last.vector), [outer])
        assert_annihilates(basis, str(outer), value)
        operator, certificates = operator_over(reading.context.ring, [*basis[0].values()]), {}
        for quotient in reversed(chain):
            certificates = quotient.certificates(outer, operator, certificates)
        assert set(certificates) == set(generators(bound))
        parts = [module.telescoped(d, vector) for d, vector in certificates.items()]
        left = module.apply_operator(outer, operator, reading.vector)
        assert not combination([-1, *[1] * len(parts)], [left, *parts])


def test_a_wrong_operator_has_no_certificate():
    reading, quotient = quotients(binomial(n, k) * legendre_P(n, x), "Sn Dx", "Sk")
    assert quotient.certificates(read_name("Sn"), [*reading.vector.values()]) is None
