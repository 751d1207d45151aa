"""Solutions that are combinations of the functions in the right side, with rational coefficients."""

from collections.abc import Hashable
from graphlib import CycleError, TopologicalSorter
from itertools import product

from sage.all import SR, matrix

from ..algebra.closure import least_annihilator
from ..algebra.equation import Equation
from ..algebra.generators import Derivation
from ..algebra.modules import Vector, combination
from ..constants.values import Constants
from ..fields.factored import Factored
from ..fields.polynomials import flat_parts, nested_fraction, nested_ring
from ..hosts.coefficients import cleared
from ..modular.terms import by_names
from ..protocols import Formula, NestedFraction
from ..solvers.rational import rational_solutions
from .checking import read_beside
from .combinations import with_waves
from .hyperexponential.families import twisted_by
from .thresholds import LARGEST_COUPLED_ANSATZ

_WEIGHT = "weight"


def solution_by_ansatz(equation: Equation, constants: Constants, rhs: Formula) -> Formula | None:
    ansatz = _ModuleAnsatz(equation, constants, rhs)
    try:
        graph = {i: row.keys() - {i} for i, row in ansatz.action.items()}
        found = ansatz.triangular([*TopologicalSorter(graph).static_order()][::-1])
    except CycleError:
        found = ansatz.coupled()
    if found is None:
        return None
    solution = combination([found.pop(_WEIGHT) ** -1], [found])
    ansatz.reading.context.constants.check_divisors(c.bottom() for c in solution.values())
    return with_waves(ansatz.reading.write(solution), SR.symbol(equation.generator.name))


class _ModuleAnsatz:
    """Its solutions are for a multiple of the right side, and have that weight among their entries."""

    def __init__(self, equation: Equation, constants: Constants, rhs: Formula) -> None:
        self.reading, self._operator = read_beside(equation, constants, rhs)
        (self._generator,), self._flat = self.reading.generators, self.reading.context.ring
        self.action = self.reading.module.matrices[self._generator]
        self._ring = nested_ring(self._flat)
        self._equation = Equation.of(Derivation, cleared([*map(self._nested, self._operator)])[0])

    def _nested(self, c: Factored | None) -> NestedFraction:
        zero = self._ring.fraction_field().zero()
        return nested_fraction(c.top(), c.bottom(), self._ring) if c else zero

    def _factored(self, value: object) -> Factored:
        top, bottom = (
            by_names(self._flat, p) for p in flat_parts(self._ring.fraction_field()(value))
        )
        return Factored(top) / Factored.factored(bottom)

    def _image(self, y: Vector) -> Vector:
        return self.reading.module.apply_operator(self._generator, self._operator, y)

    def triangular(self, keys: list[Hashable]) -> Vector | None:
        """For functions whose derivatives have only themselves and later ones, as ``exp(x)*log(x)``."""
        attempts: list[Vector] = [{_WEIGHT: self._factored(1)}]
        remainders = [self.reading.vector]
        for key in keys:
            slope = self._nested(self.action[key].get(key))
            twisted, multiplier = twisted_by(self._equation, slope.numerator(), slope.denominator())
            sides = [self._nested(rest.get(key)) * multiplier for rest in remainders]
            steps = [
                ({key: self._factored(y)} if y else {}, [*map(self._factored, weights)])
                for y, weights in rational_solutions(twisted, sides)
            ]
            attempts = [combination([1, *c], [y, *attempts]) for y, c in steps]
            remainders = [combination([-1, *c], [self._image(y), *remainders]) for y, c in steps]
            if not any(_WEIGHT in y for y in attempts):
                return None
        return min((y for y in attempts if _WEIGHT in y), key=len)

    def coupled(self) -> Vector | None:
        """Each coefficient has an equation of its own, whose rational solutions leave linear algebra."""
        keys, order = list(self.action), self._equation.order
        if order * len(keys) > LARGEST_COUPLED_ANSATZ:
            return None
        # The unknowns are the coordinates of the solution and of its derivatives, and the weight.
        places = {pair: i for i, pair in enumerate(product(range(order), keys))}
        *lower, leading = self._equation.coefficients
        system = matrix(self._ring.fraction_field(), len(places) + 1)
        for (i, key), row in places.items():
            for other in keys:
                system[row, places[i, other]] -= self._nested(self.action[other].get(key))
            if i + 1 < order:
                system[row, places[i + 1, key]] += 1
                continue
            system[row, -1] = self._nested(self.reading.vector.get(key)) / leading
            for j, c in enumerate(lower):
                system[row, places[j, key]] -= c / leading
        (entries, common), size = cleared(system.list()), system.nrows()
        rows = [entries[i * size : (i + 1) * size] for i in range(size)]
        trials = []
        for i, key in enumerate(keys):
            unit = [self._ring(int(i == j)) for j in range(size)]
            own = least_annihilator(self._equation.generator, unit, rows, common)
            trials += [{key: self._factored(y)} for y, _ in rational_solutions(own)]
        return self._combined(trials)

    def _combined(self, trials: list[Vector]) -> Vector | None:
        images, rows = [*map(self._image, trials), self.reading.vector], []
        for key in self.action:
            entries = cleared([self._nested(image.get(key)) for image in images])[0]
            rows += [[p[e] for p in entries] for e in range(max(p.degree() for p in entries) + 1)]
        kernel = matrix(self._ring.base_ring(), rows).right_kernel_matrix()
        if (relation := next((row for row in kernel if row[-1]), None)) is None:
            return None
        return combination(map(self._factored, relation), [*trials, {_WEIGHT: self._factored(-1)}])
