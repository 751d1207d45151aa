"""
Takayama's elimination [Tak1990]_, for shifts too as in [CS1998]_.

Modulo ``T`` on the left, an operator with polynomial coefficients in ``x`` is a vector of operators in
``K(t)[d]``, one for each power of ``x``. The annihilators up to some degree give a submodule, from which
a Gröbner basis eliminates the positive powers.

Generators of the ideal over the rational functions need not be enough once their denominators are
cleared. So all annihilators up to that degree are found, by linear algebra as in [FGLM1993]_.
"""

from collections import defaultdict
from collections.abc import Hashable, Iterator
from itertools import count
from operator import ge
from typing import cast

from ...algebra.generators import Generator
from ...algebra.groebner import Divisors, Terms, groebner_basis
from ...algebra.modules import Exponents, Module, Vector, collect, combination, lazy_matrices
from ...fields.factored import Factored
from .ansatz import Found, Mixed, MixedImages, by_parts, dependences, listed


def takayama(module: Module, vector: Vector, inner: Generator, outer: Generator) -> Found:
    images, x = MixedImages(module, vector, inner, outer), Factored(inner.variable)
    # Each row is the R of an annihilator R - T Q, and comes with its Q.
    rows, quotients, multiples = list[Terms](), list[Mixed](), list[Mixed]()
    basis, search, telescoper = list[Terms](), _annihilators(images, inner), None
    while not telescoper:
        multiples = [{m: x * c for m, c in P.items()} for P in multiples] + next(search)
        for remainder, quotient in (by_parts(inner, P) for P in multiples):
            rows.append(_by_powers(remainder, inner))
            quotients.append({m: -c for m, c in quotient.items()})
        if multiples:
            basis = groebner_basis([outer], [*basis, *rows[-len(multiples) :]], _by_degree)
            telescoper = _eliminated(basis, outer)

    def certify() -> Vector:
        cofactors, multiplier = _cofactors(telescoper, rows, outer)
        parts = [
            module.apply_operator(outer, P, images.under(quotients[i]))
            for i, P in cofactors.items()
        ]
        return combination([multiplier**-1], [combination([1] * len(parts), parts)])

    return listed(telescoper), certify


def _annihilators(images: MixedImages, inner: Generator) -> Iterator[list[Mixed]]:
    """For each total degree in ``x``, ``T`` and ``d``, that part of a Gröbner basis of them all."""
    x, staircase, leads = inner.variable, list[Exponents](), list[Exponents]()
    for degree in count():
        new = [(degree - b - c, b, c) for c in range(degree + 1) for b in range(degree + 1 - c)]
        monomials = staircase + [m for m in new if not any(all(map(ge, m, k)) for k in leads)]
        vectors = [{i: p * x**a for i, p in images(b, c).items()} for a, b, c in monomials]
        found = []
        for relation in dependences(x.parent(), vectors, len(staircase)):
            terms = [(monomials[place], c) for place, c in relation.items()]
            leads.append(terms[-1][0])
            found.append(collect(((b, c), p * x**a) for (a, b, c), p in terms))
        staircase = [m for m in monomials if m not in leads]
        yield found


def _by_powers(operator: dict[int, Factored], inner: Generator) -> Terms:
    """With the key ``(c, a)`` for ``x^a d^c``."""
    x, polynomials = inner.variable, {c: p.top() for c, p in operator.items()}
    return {
        (c, a): Factored(coefficient)
        for c, p in polynomials.items()
        for a in range(p.degree(x) + 1)
        if (coefficient := p.coefficient({x: a}))
    }


def _by_degree(monomial: Exponents) -> tuple[int, ...]:
    return sum(monomial), monomial[1]


def _eliminated(basis: list[Terms], outer: Generator) -> dict[int, Factored] | None:
    """
    The least element of the submodule that is free of ``x``, by a change of order.

    The orders of the leading terms add up to at least the dimension of the torsion of the quotient.
    So they bound the order of this element.
    """
    divisors = Divisors([outer], _by_degree)
    for operator in basis:
        divisors.add(operator)
    one, bound = Factored(divisors.ring.one()), sum(order for order, _ in divisors.leads)
    forms = [cast(Vector, divisors.remainder([((c, 0), one)])) for c in range(bound + 1)]
    return next(dependences(divisors.ring, forms), None)


def _cofactors(
    telescoper: dict[int, Factored], rows: list[Terms], outer: Generator
) -> tuple[dict[int, list[Factored]], Factored]:
    """By place, operators whose products with the rows add up to this multiple of the telescoper."""
    ring = outer.variable.parent()

    def raised(_: Generator, key: Hashable) -> Vector:
        c, a = cast(Exponents, key)
        return {(c + 1, a): Factored(ring.one())}

    free = Module(lazy_matrices([outer], raised))
    places = [i for i, row in enumerate(rows) if row]
    orbits = [free.orbit(outer, cast(Vector, rows[i])) for i in places]
    target: Vector = {(c, 0): -p for c, p in telescoper.items()}
    multiples, relation = list[Vector](), None
    while not relation:
        multiples += map(next, orbits)
        relation = next(dependences(ring, [*multiples, target], len(multiples)), None)
    multiplier, operators = (
        relation.pop(len(multiples)),
        defaultdict[int, dict[int, Factored]](dict),
    )
    for place, c in relation.items():
        operators[places[place % len(places)]][place // len(places)] = c
    return {i: listed(operator) for i, operator in operators.items()}, multiplier
