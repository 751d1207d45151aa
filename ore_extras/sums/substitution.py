"""Affine substitution in large polynomials, where Singular's is slow."""

from collections.abc import Mapping
from functools import lru_cache

from sage.all import QQ, ZZ, PolynomialRing

from ..expressions.affine import Form
from ..fields.polynomials import terms_of
from ..modular.terms import from_terms
from ..protocols import Flat, FlatRing, Integer, Nested
from .thresholds import MANY_TERMS

_Exponents = tuple[int, ...]
_DENSE = PolynomialRing(ZZ, "w")


def substituted(polynomial: Flat, images: Mapping[str, Form]) -> Flat:
    """With forms for some of the variables."""
    ring = polynomial.parent()
    names = ring.variable_names()
    present = {
        name: images[name]
        for name, d in zip(names, polynomial.degrees())
        if d > 0 and name in images
    }
    if not present:
        return polynomial
    targets = {name for form in present.values() for name in form.names}
    if len(targets) == 1 and ring.base_ring() is QQ and polynomial.number_of_terms() > MANY_TERMS:
        (target,) = targets
        if len(others := present.keys() - targets) <= 1:
            return _on_a_line(polynomial, present, target, next(iter(others), ""))
    generators = dict(zip(names, ring.gens()))
    point = [
        ring(present[name].at(generators)) if name in present else generators[name]
        for name in names
    ]
    return ring(polynomial(*point))


def _on_a_line(polynomial: Flat, images: Mapping[str, Form], target: str, other: str) -> Flat:
    """The images of ``target`` and ``other`` depend on ``target`` alone: use Horner's rule."""
    ring, line = polynomial.parent(), {target: _DENSE.gen()}
    own, second = (
        _DENSE(images[v].at(line) if v in images else _DENSE.gen()) for v in (target, other)
    )
    place = ring.variable_names().index(target)
    groups, denominator = _grouped(ring, polynomial, target, other)
    terms: dict[_Exponents, Integer] = {}
    for exponents, rows in groups.items():
        total = _DENSE.zero()
        for row in reversed(rows):
            total = total * second + row(own)
        terms |= {
            (*exponents[:place], e, *exponents[place + 1 :]): c for e, c in enumerate(total) if c
        }
    return from_terms(ring, list(terms.items())) / denominator


@lru_cache(maxsize=8)
def _grouped(
    ring: FlatRing, polynomial: Flat, target: str, other: str
) -> tuple[dict[_Exponents, list[Nested]], Integer]:
    """By the remaining exponents and by the power of ``other``, integer polynomials in ``target``."""
    names, denominator = ring.variable_names(), polynomial.denominator()
    first, second = names.index(target), names.index(other) if other else -1
    groups: dict[_Exponents, dict[int, dict[int, Integer]]] = {}
    for exponents, c in terms_of(polynomial * denominator):
        rest = tuple(0 if i in (first, second) else e for i, e in enumerate(exponents))
        row = groups.setdefault(rest, {}).setdefault(exponents[second] if other else 0, {})
        row[exponents[first]] = ZZ(c)
    return {
        rest: [_DENSE(rows.get(e, 0)) for e in range(max(rows) + 1)]
        for rest, rows in groups.items()
    }, denominator
