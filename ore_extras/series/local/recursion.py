"""
All the formal solutions at a point, by Newton polygons.

Each edge gives the next term of an exponential part, and the operator is twisted by it. What is left
on the slope 0 is solved as at a regular point. For differential equations that is Fabry's method
[Fab1885]_, and for recurrences it gives the solutions of Birkhoff and Trjitzinsky [BT1933]_.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from math import factorial

from sage.all import QQ, infinity, prod

from ...algebra.equation import Equation
from ...algebra.generators import Derivation, Generator, Shift, look_up, require
from ...constants.embedded import EmbeddedField
from ...fields.evaluation import value_at
from ...fields.extensions import Extension, factor_over
from ...fields.polynomials import parameter_names
from ...limits import check_limit
from ...protocols import Constant, Nested
from .arithmetic import tidied
from .differential import LocalDifferential
from .operators import Edge, LocalOperator, edges_of
from .recurrence import LocalRecurrence
from .regular_part import solve_regular_part
from .solutions import FormalSolution, Prefactor, largest_first


@dataclass(frozen=True)
class _Branch:
    """An operator over the field that some conjugates share, and what was divided by on the way."""

    operator: LocalOperator
    fields: list[EmbeddedField]
    divisors: tuple[Constant, ...] = ()

    def at_root(self, minimal: Nested) -> tuple["_Branch", Extension]:
        """Over the field of a root, with all its conjugates."""
        extension = self.fields[0].extension_by(minimal)
        fields = [larger for field in self.fields for larger in field.conjugates(extension)]
        divisors = tuple(map(extension.include, self.divisors))
        return _Branch(self.operator.extended(extension), fields, divisors), extension

    def dividing_by(self, *divisors: Constant) -> "_Branch":
        return replace(self, divisors=(*self.divisors, *divisors))

    def along(self, edge: Edge) -> Iterator[tuple["_Branch", Constant]]:
        """For each root of the polynomial of an edge, up to conjugates."""
        factors = [p for p, _ in factor_over(edge.polynomial)]
        for minimal in factors:
            branch, extension = self.dividing_by(edge.polynomial.leading_coefficient()).at_root(
                minimal
            )
            if parameter_names(self.fields[0].ground):
                distances = extension.include_polynomial(prod(factors).derivative())
                branch = branch.dividing_by(value_at(distances, extension.generator))
            yield branch, extension.generator


def is_regular(equation: Equation, field: EmbeddedField, point: object) -> bool:
    """Whether a point, which may be ``infinity``, is ordinary or regular singular."""
    require(equation.generator, Derivation)
    (branch,) = _differential_start(_over(equation, field), field, point)
    return branch.operator.indicial().degree() == equation.order


def local_solutions(
    equation: Equation,
    field: EmbeddedField,
    point: object,
    order: int,
    shows_logarithms: bool = True,
) -> list[FormalSolution]:
    """
    A basis of the formal solutions at a point of the field or at ``infinity``, the largest first.

    A recurrence has them only at infinity, and has one fewer for each of its lowest coefficients that
    is zero. Each solution has the coefficient 1 at its own ``t^e * log(t)^k``, for ``k`` below the
    multiplicity of the exponent ``e``, and 0 at the other such monomials. Its terms reach
    ``t^(e + order)``, inclusive. With ``shows_logarithms`` they also reach the last exponent of their
    class, after which no new logarithm comes.
    """
    starts: dict[type[Generator], Callable[..., Iterator[_Branch]]] = {
        Derivation: _differential_start,
        Shift: _recurrence_starts,
    }
    branches = look_up(equation.generator, starts)(_over(equation, field), field, point)
    return largest_first(
        [
            solution
            for start in branches
            for branch in _refinements(start)
            for solution in _regular_solutions(branch, order, shows_logarithms)
        ]
    )


def _over(equation: Equation, field: EmbeddedField) -> Equation:
    return Equation.of(equation.generator, map(field.include_polynomial, equation.coefficients))


def _differential_start(
    equation: Equation, field: EmbeddedField, point: object
) -> Iterator[_Branch]:
    origin = None if point is infinity else field.include(point)  # type: ignore[arg-type]
    yield _Branch(LocalDifferential.at(equation, origin), [field])


def _recurrence_starts(
    equation: Equation, field: EmbeddedField, point: object
) -> Iterator[_Branch]:
    """One for each ``gamma(n)^slope * base^n``."""
    assert point is infinity
    operator = LocalRecurrence.of(equation)
    for edge in edges_of(operator.shift_points(), operator.ring):
        for branch, base in _Branch(operator, [field], (edge.polynomial[0],)).along(edge):
            twisted = branch.operator.twisted(Prefactor(edge.slope, base), QQ.one())
            yield replace(branch, operator=twisted)


def _refinements(branch: _Branch) -> Iterator[_Branch]:
    """This branch, and all those whose exponential parts go on from its own."""
    yield branch
    steepest = branch.operator.steepest
    for edge in edges_of(branch.operator.points(), branch.operator.ring):
        if edge.slope > 0 and (steepest is None or edge.slope < steepest):
            # A root that vanished would meet the solutions of the edges to the left.
            apart = branch.dividing_by(edge.polynomial[0]) if edge.start else branch
            for finer, root in apart.along(edge):
                prefactor = finer.operator.prefactor
                exponential = (*prefactor.exponential, (edge.slope, -root / edge.slope))
                twisted = finer.operator.twisted(
                    replace(prefactor, exponential=exponential), edge.slope
                )
                yield from _refinements(replace(finer, operator=twisted))


def _regular_solutions(
    branch: _Branch, order: int, shows_logarithms: bool
) -> Iterator[FormalSolution]:
    """Those whose prefactor is that of the branch."""
    indicial, q = branch.operator.indicial(), branch.operator.prefactor.ramification
    if indicial.degree() < 1:
        return
    branch = branch.dividing_by(indicial.leading_coefficient())
    for minimal, multiplicities in _exponent_classes(indicial, q).items():
        own, extension = branch.at_root(minimal)
        for run in _runs(sorted(multiplicities), None if shows_logarithms else q * order):
            first = (extension.generator + run[0]) / q
            near = {k - run[0]: multiplicities[k] for k in run}
            for offset, terms in _frobenius(own.operator, first, near, q * order):
                exponent, prefactor = first + QQ((offset, q)), own.operator.prefactor
                for field in own.fields:
                    yield FormalSolution(field, prefactor, exponent, terms, own.divisors)


def _exponent_classes(indicial: Nested, q: int) -> dict[Nested, dict[int, int]]:
    """By the minimal polynomial of some ``r``, the multiplicities of the ``(r + k)/q`` by ``k``."""
    ring = indicial.parent()
    classes = defaultdict[Nested, dict[int, int]](dict)
    for factor, multiplicity in factor_over(value_at(indicial, ring.gen() * QQ((1, q)))):
        base, position = Shift.on(ring).orbit_of(factor)
        # Equal fractions in several parameters may have different hashes.
        classes[next((known for known in classes if known == base), base)][-position] = multiplicity
    return classes


def _runs(indices: list[int], reach: int | None) -> list[list[int]]:
    """Split at the gaps that are longer than ``reach``."""
    runs = [indices[:1]]
    for k in indices[1:]:
        if reach is not None and k - runs[-1][-1] > reach:
            runs.append([])
        runs[-1].append(k)
    return runs


def _frobenius(
    operator: LocalOperator, exponent: Constant, multiplicities: dict[int, int], reach: int
) -> Iterator[tuple[int, list[list[Constant]]]]:
    """For the exponents at these indices from ``exponent``: each solution's index, and its terms."""
    size, count = max(multiplicities) + reach + 1, sum(multiplicities.values())
    check_limit("degree", size, "the number of terms of a series, from its first exponent on,")
    for width in range(max(multiplicities.values()), count + 1):
        pairs = solve_regular_part(*operator.weights(exponent, size, width), multiplicities)
        if len(pairs) == count:
            break
    assert len(pairs) == count
    q = operator.prefactor.ramification
    for packed, _ in pairs:
        offset, place = divmod(int(packed.valuation()), width)
        own, values = width - 1 - place, packed.padded_list(size * width)[offset * width :]
        columns = []
        for power in range(width):
            scale = QQ((factorial(own) * q**own, factorial(power) * q**power))
            column = values[width - 1 - power :: width]
            columns.append([tidied(c if scale == 1 else c * scale) for c in column])
        while not any(columns[-1]):
            columns.pop()
        yield offset, [list(row) for row in zip(*columns)]
