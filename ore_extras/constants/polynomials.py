"""Polynomials in which some variables stand for constants: whether they vanish, and where."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from sage.all import SR, ComplexBallField
from sage.rings.complex_arb import ComplexBall
from sage.structure.element import Expression

from ..expressions.nodes import as_power, names_in, rational_in
from ..fields.polynomials import (
    flatten,
    multivariate_ring,
    nested_ring,
    parameter_names,
    terms_of,
    unflatten,
)
from ..modular.terms import from_terms
from .balls import Point, enclosure
from .domain import as_formula
from .zero import zero_test

Meanings = dict[str, Expression]


def coefficient_formulas(polynomial: Any, meanings: Meanings) -> list[Expression]:
    """
    The flat polynomial vanishes exactly if all these do. The shortest come first.

    They are its coefficients in those variables on which none of its constants depends.
    """
    ring = polynomial.parent()
    present = {str(v) for v in polynomial.variables()} & meanings.keys()
    bound = present.union(*(names_in(meanings[name]) for name in present))
    is_bound = [name in bound for name in ring.variable_names()]
    groups = defaultdict(list)
    for exponents, c in terms_of(polynomial):
        outer = tuple(e * (not flag) for e, flag in zip(exponents, is_bound))
        groups[outer].append((tuple(e * flag for e, flag in zip(exponents, is_bound)), c))
    flat = multivariate_ring(ring.base_ring(), ring.variable_names())
    return [as_formula(from_terms(flat, g), meanings) for g in sorted(groups.values(), key=len)]


def zero_test_at(polynomial: Any, meanings: Meanings) -> bool | None:
    """The verdict of ``zero_test`` on a flat polynomial, at the values of its constants."""
    if not polynomial or not any(str(v) in meanings for v in polynomial.variables()):
        return not polynomial
    is_decided = True
    for verdict in map(zero_test, coefficient_formulas(polynomial, meanings)):
        if verdict is False:
            return False
        is_decided &= verdict is not None
    return True if is_decided else None


def root_balls(coefficients: Sequence[Expression], point: Point) -> list[ComplexBall] | None:
    """Balls around all the roots of the polynomial with these coefficients, or ``None``."""
    balls = [ball for c in coefficients if (ball := enclosure(SR(c), 256, point)) is not None]
    if len(balls) < len(coefficients) or balls[-1].contains_zero():
        return None
    if len(balls) <= 2:
        return [-ball / balls[-1] for ball in balls[:-1]]
    try:
        return list(ComplexBallField(256)["z"](balls).roots(multiplicities=False))
    except ValueError:
        return None


def roots_of_variables(meanings: Meanings) -> dict[str, tuple[str, int]]:
    """For each parameter that stands for a root of a variable: that variable, and the degree."""
    found = {}
    for name, meaning in meanings.items():
        power = as_power(meaning)
        if power and power[0].is_symbol() and (exponent := rational_in(power[1])):
            found[name] = str(power[0]), int(1 / exponent)
    return found


def with_plain_variables(polynomials: Sequence[Any], meanings: Meanings) -> Sequence[Any]:
    """Polynomials in ``K[v]`` with ``x`` for ``sqrt_x^2``, up to a factor, if no odd power remains."""
    ring = polynomials[-1].parent()
    names = ring.variable_name(), *parameter_names(ring.base_ring())
    roots = roots_of_variables({name: meanings[name] for name in names if name in meanings})
    if not roots:
        return polynomials
    terms = [list(terms_of(p)) for p in flatten(polynomials)[0]]
    plain = []
    for i, name in enumerate(names):
        variable, degree = roots.get(name, (name, 1))
        is_whole = variable not in names and all(e[i] % degree == 0 for p in terms for e, _ in p)
        plain.append((variable, i, degree) if is_whole else (name, i, 1))
    if all(degree == 1 for _, _, degree in plain):
        return polynomials
    plain[1:] = sorted(plain[1:])
    flat = multivariate_ring(ring.base_ring().base_ring(), tuple(name for name, _, _ in plain))
    moved = ([(tuple(e[i] // degree for _, i, degree in plain), c) for e, c in p] for p in terms)
    return [unflatten(from_terms(flat, p), nested_ring(flat)) for p in moved]
