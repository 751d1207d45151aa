"""
The ansatz of [MZ2005]_ and [AZ2006]_, for any proper function as in [CKK2014]_.

The first images of the function under the outer generator have a common denominator. Certificates are
chosen whose derivatives or differences have the same one, and numerators of no higher degree. Comparing
these gives a linear system. Its equations exceed the unknowns of the certificate by a number that does
not grow with the order, and so bounds it.
"""

from collections import defaultdict
from itertools import accumulate

from ...algebra.generators import Generator
from ...algebra.modules import Module, Vector, combination
from ...fields.factored import Factored
from ...limits import check_limit
from ...protocols import Flat
from .ansatz import ADVICE, Found, MixedImages, check_unknowns, common_factors, dependences, listed


def apagodu_zeilberger(module: Module, vector: Vector, inner: Generator, outer: Generator) -> Found:
    images = MixedImages(module, vector, inner, outer)
    # Each constant function among the certificates wastes one unknown.
    for order in range(order_bound(module, images, inner, outer, len(module.matrices[inner])) + 1):
        if found := _Shape(module, images, inner, outer, order).solution():
            return found
    raise ArithmeticError(
        "the ansatz has no solution within its bound; please report this as a bug"
    )


def order_bound(
    module: Module, images: MixedImages, inner: Generator, outer: Generator, spare: int = 0
) -> int:
    """An order at which the unknowns exceed the equations by more than ``spare``, from degrees alone."""
    order = 0
    while (needed := _Shape(module, images, inner, outer, order).excess + spare) > order:
        check_limit("order", order := needed, "the bound on the order of the telescoper", ADVICE)
    return order


class _Shape:
    """The ansatz for one order. It has ``excess`` more equations than unknowns of the certificate."""

    def __init__(
        self, module: Module, images: MixedImages, inner: Generator, outer: Generator, order: int
    ) -> None:
        self._module, self._inner = module, inner
        self._images = [images(0, c) for c in range(order + 1)]
        x, one = inner.variable, inner.variable.parent().one()
        factors = {p: e for p, e in common_factors(self._images).items() if p.degree(x) > 0}
        common = Factored(one, _without_gaps(factors, inner, outer))
        # For each basis function its least multiple g that keeps the denominator, and a number whose
        # sum with j bounds the degree of the derivative or difference of x^j * g.
        self._least: list[tuple[Vector, int]] = []
        for key in module.matrices[inner]:
            ratios = combination([common**-1], [module.apply(inner, {key: common})])
            poles = {p: -e for p, e in common_factors([ratios]).items() if e < 0 < p.degree(x)}
            g: Vector = {key: common * inner.sigma(Factored(one, poles), -1)}
            degrees = [_degree(c, x) for c in module.telescoped(inner, g).values()]
            self._least.append((g, max([_degree(g[key], x) - 1, *degrees])))
        self.excess = sum(degree - _degree(common, x) for _, degree in self._least)

    def solution(self) -> Found | None:
        x = self._inner.variable
        top = max(_degree(c, x) for image in self._images for c in image.values())
        check_unknowns(sum(max(0, top - degree + 1) for _, degree in self._least))
        certificates = [
            combination([Factored(x**j)], [g])
            for g, degree in self._least
            for j in range(top - degree + 1)
        ]
        vectors = [self._module.telescoped(self._inner, g) for g in certificates]
        size = len(vectors)
        if not (relation := next(dependences(x.parent(), vectors + self._images, size), None)):
            return None
        operator = listed({i - size: -c for i, c in relation.items() if i >= size})
        return operator, lambda: combination(map(relation.get, range(size)), certificates)


def _degree(function: Factored, x: Flat) -> int:
    return sum(e * int(p.degree(x)) for p, e in function.powers())


def _without_gaps(factors: dict[Flat, int], inner: Generator, outer: Generator) -> dict[Flat, int]:
    """
    With the poles that move filled up to runs, as if ``1/(2*n + k)`` were a quotient of factorials.

    Then only the ends of the runs remain in the ratio of the product to its shift.
    """
    families, filled = defaultdict[Flat, dict[int, int]](dict), dict(factors)
    for p, e in factors.items():
        if e < 0 and outer.sigma(p) != p:
            family, position = inner.orbit_of(p)
            families[family][position] = e
    for family, exponents in families.items():
        check_unknowns(len(run := range(min(exponents), max(exponents) + 1)))
        row = [exponents.get(position, 0) for position in run]
        from_right = [*accumulate(reversed(row), min)][::-1]
        for position, *bounds in zip(run, accumulate(row, min), from_right):
            filled[inner.sigma(family, position)] = max(bounds)
    return filled
