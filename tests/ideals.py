"""Checks of what ``Module.relations`` returns."""

from itertools import permutations
from operator import ge

from mpmath import mp
from sage.all import QQ, SR

from ore_extras.fields.polynomials import multivariate_ring

POINT = {"n": 5, "k": 2, "a": QQ(3) / 2, "x": QQ(3) / 8, "t": QQ(5) / 4}


def assert_annihilates(basis, names, function):
    """``function`` takes the variables by name, and is computed by mpmath."""
    names = names.split()

    def image(exponents):
        steps = {name[1:]: e for name, e in zip(names, exponents) if name[0] == "S"}
        orders = {name[1:]: e for name, e in zip(names, exponents) if name[0] == "D" and e}
        point = {v: mp.mpf(float(value)) + steps.get(v, 0) for v, value in POINT.items()}
        if not orders:
            return function(**point)
        return mp.diff(
            lambda *values: function(**point | dict(zip(orders, values))),
            [point[v] for v in orders],
            tuple(orders.values()),
        )

    values = {SR.symbol(name): value for name, value in POINT.items()}
    with mp.workdps(40):
        for operator in basis:
            numbers = {m: QQ(SR(str(c)).subs(values)) for m, c in operator.items()}
            terms = [
                int(c.numerator()) * image(m) / int(c.denominator()) for m, c in numbers.items()
            ]
            assert abs(sum(terms)) < 1e-25 * sum(map(abs, terms))


def assert_is_reduced(basis, rank):
    """With the true rank, operators of the ideal that leave that many monomials are a Gröbner basis."""
    leading = [[*operator][-1] for operator in basis]
    assert all(operator[m] for operator, m in zip(basis, leading))
    assert not any(all(map(ge, p, q)) for p, q in permutations(leading, 2))
    ring = multivariate_ring(QQ, tuple("uvw"[: len(leading[0])]))
    below = ring.ideal([ring({m: 1}) for m in leading]).normal_basis()
    assert len(below) == rank
    assert all(ring({m: 1}) in below for operator in basis for m in [*operator][:-1])
