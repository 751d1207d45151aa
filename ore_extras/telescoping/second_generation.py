"""
The algorithms of [Zei1990]_ and [AZ1990]_.

For each order in turn they look for a rational solution of one equation with a parametrized right
side. They are slower than reduction, and exact.
"""

from ..algebra.equation import Equation
from ..algebra.generators import Derivation, Generator, Shift, look_up
from ..errors import UnsupportedError
from ..fields.elimination import common_denominator
from ..fields.factored import Factored
from ..fields.polynomials import (
    convert,
    multivariate_ring,
    nested_fraction,
    nested_ring,
    primitive_flat,
    unflatten,
)
from ..limits import check_limit
from ..protocols import Nested, NestedFraction, NestedRing
from ..solvers.rational import rational_solutions
from .problems import Problem


def nested(function: Factored, ring: NestedRing) -> NestedFraction:
    """In the fraction field of ``K[x]``."""
    return nested_fraction(function.top(), function.bottom(), ring)


def gosper_equation(
    generator: Generator, ratio: NestedFraction, ring: NestedRing
) -> tuple[Equation, Nested]:
    """``(E, q)`` such that the derivative or difference of ``y * h`` is ``E(y) / q * h``."""
    top, bottom = ratio.numerator(), ratio.denominator()
    coefficients = look_up(generator, {Shift: (-bottom, top), Derivation: (top, bottom)})
    return Equation.of(generator, coefficients), bottom


def second_generation(problem: Problem) -> list[Nested]:
    """The coefficients, in ``K[t]``, of the least telescoper."""
    if len(problem.blocks) != 1 or problem.blocks[0].order != 1:
        adjective = problem.inner.term_adjective
        raise UnsupportedError(
            f"this algorithm takes one {adjective} term; use algorithm='reduction'"
        )
    (block,) = problem.blocks
    flat = problem.inner.variable.parent()
    ring, zero = nested_ring(flat), Factored(flat.zero())
    scalars = multivariate_ring(flat.base_ring(), flat.variable_names()[1:])
    ratio = nested(block.module.matrices[problem.inner][0].get(0, zero), ring)
    equation, scale = gosper_equation(problem.inner, ratio, ring)
    right_sides: list[NestedFraction] = []
    for image in block.module.orbit(problem.outer, block.start):
        check_limit("order", len(right_sides), "the order of the telescoper")
        right_sides.append(nested(image.get(0, zero), ring) * scale)
        found = [c for _, c in rational_solutions(equation, right_sides) if any(c)]
        if found:
            break
    numerators = common_denominator([convert(c, scalars) for c in found[0]], scalars)[0]
    return [unflatten(p, nested_ring(scalars)) for p in primitive_flat(numerators)]
