"""Polynomials in which some variables stand for constants: their roots, and their plainest ring."""

from collections.abc import Sequence

from sage.all import SR

from ..expressions.nodes import as_power, rational_in
from ..fields.polynomials import (
    flatten,
    multivariate_ring,
    nested_ring,
    parameter_names,
    terms_of,
    unflatten,
)
from ..modular.terms import from_terms
from ..protocols import Ball, FormulaLike, Nested
from .balls import Point, enclosure
from .isolation import isolated_roots
from .thresholds import FINE_PRECISION
from .values import Constants


def root_balls(coefficients: Sequence[FormulaLike], point: Point) -> list[Ball] | None:
    """Balls around all the roots of the polynomial with these coefficients, or ``None``."""
    balls = [
        ball for c in coefficients if (ball := enclosure(SR(c), FINE_PRECISION, point)) is not None
    ]
    if len(balls) < len(coefficients) or balls[-1].contains_zero():
        return None
    if len(balls) <= 2:
        return [-ball / balls[-1] for ball in balls[:-1]]
    return isolated_roots(balls)


def roots_of_variables(constants: Constants) -> dict[str, tuple[str, int]]:
    """For each parameter that stands for a root of a variable: that variable, and the degree."""
    found = {}
    for name, value in constants.items():
        power = as_power(value)
        if power and power[0].is_symbol() and (exponent := rational_in(power[1])):
            found[name] = str(power[0]), int(1 / exponent)
    return found


def with_plain_variables(polynomials: Sequence[Nested], constants: Constants) -> Sequence[Nested]:
    """Polynomials in ``K[v]`` with ``x`` for ``sqrt_x^2``, up to a factor, if no odd power remains."""
    ring = polynomials[-1].parent()
    names = ring.variable_name(), *parameter_names(ring.base_ring())
    roots = {name: root for name, root in roots_of_variables(constants).items() if name in names}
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
