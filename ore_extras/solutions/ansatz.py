"""Solutions that are combinations of the functions in the right side, with rational coefficients."""

from graphlib import CycleError, TopologicalSorter

from sage.all import SR

from ..algebra.equation import Equation
from ..algebra.generators import Derivation
from ..algebra.modules import Vector, combination
from ..constants.values import Constants
from ..fields.factored import Factored
from ..fields.polynomials import flat_parts, nested_fraction, nested_ring
from ..modular.terms import by_names
from ..protocols import Formula, NestedFraction
from ..solvers.rational import rational_solutions
from .checking import read_beside
from .combinations import with_waves
from .hyperexponential.families import twisted_by

_WEIGHT = "weight"


def solution_by_ansatz(equation: Equation, constants: Constants, rhs: Formula) -> Formula | None:
    """
    Where the derivation acts on those functions by a triangular matrix, as on ``exp(x)*log(x)``.

    The coefficients are found one by one, as the rational solutions of twisted equations.
    """
    reading, operator = read_beside(equation, constants, rhs)
    (generator,), flat = reading.generators, reading.context.ring
    matrix, ring = reading.module.matrices[generator], nested_ring(flat)
    try:
        order = [
            *TopologicalSorter({i: row.keys() - {i} for i, row in matrix.items()}).static_order()
        ]
    except CycleError:
        return None

    def nested(c: Factored | None) -> NestedFraction:
        return nested_fraction(c.top(), c.bottom(), ring) if c else ring.fraction_field().zero()

    def lifted(value: object) -> Factored:
        top, bottom = flat_parts(ring.fraction_field()(value))
        return Factored(by_names(flat, top)) / Factored.factored(by_names(flat, bottom))

    own = Equation.of(
        Derivation, [nested(c).numerator() * ~nested(c).denominator()[0] for c in operator]
    )
    # Each attempt has the weight of the right side among its entries, and leaves a remainder.
    attempts: list[Vector] = [{_WEIGHT: lifted(1)}]
    remainders = [reading.vector]
    for key in reversed(order):
        slope = nested(matrix[key].get(key))
        twisted, multiplier = twisted_by(own, slope.numerator(), slope.denominator())
        pairs = rational_solutions(twisted, [nested(r.get(key)) * multiplier for r in remainders])
        steps = [({key: lifted(y)} if y else {}, [*map(lifted, weights)]) for y, weights in pairs]
        attempts = [combination([1, *weights], [y, *attempts]) for y, weights in steps]
        remainders = [
            combination(
                [-1, *weights], [reading.module.apply_operator(generator, operator, y), *remainders]
            )
            for y, weights in steps
        ]
        if not any(_WEIGHT in y for y in attempts):
            return None
    found = min((y for y in attempts if _WEIGHT in y), key=len)
    solution = combination([found.pop(_WEIGHT) ** -1], [found])
    reading.context.constants.check_divisors(c.bottom() for c in solution.values())
    return with_waves(reading.write(solution), SR.symbol(generator.name))
