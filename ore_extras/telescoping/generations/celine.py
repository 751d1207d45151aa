"""
Sister Celine's method [Fas1947]_, for any proper function as in [WZ1992]_.

It seeks an annihilator in both generators whose coefficients are free of the inner variable. The
unknowns grow like the square of its order, and the equations only linearly.
"""

from itertools import count

from ...algebra.generators import Generator
from ...algebra.modules import Module, Vector
from ...fields.factored import Factored
from .ansatz import Found, Mixed, MixedImages, by_parts, check_unknowns, dependences, listed


def celine(module: Module, vector: Vector, inner: Generator, outer: Generator) -> Found:
    images, x = MixedImages(module, vector, inner, outer), inner.variable
    annihilator = next(filter(None, (_annihilator(images, inner, order) for order in count())))
    # If T^m divides it on the left, its remainder is zero. That of x^m times it is not [Weg1997]_.
    power = Factored(x ** min(b for b, _ in annihilator))
    remainder, quotient = by_parts(inner, {m: -power * c for m, c in annihilator.items()})
    return [-c for c in listed(remainder)], lambda: images.under(quotient)


def _annihilator(images: MixedImages, inner: Generator, order: int) -> Mixed | None:
    """With at most this order in either generator, and then the least in the outer one."""
    check_unknowns((order + 1) ** 2)
    monomials = [(b, c) for c in range(order + 1) for b in range(order + 1)]
    relation = next(dependences(inner.variable.parent(), [images(*m) for m in monomials]), None)
    return {monomials[place]: c for place, c in relation.items()} if relation else None
