"""How a hyperexponential solution can behave at the singular points of a differential equation."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from sage.all import QQ

from ...algebra.equation import Equation
from ...algebra.generators import Derivation
from ...algebra.local import integer_exponents, shift_classes, split_power
from ...fields.extensions import Extension, factor_over, integer_roots_over
from ...fields.fraction_free import fraction_free_ring
from ...protocols import Constant, Nested
from ...series.local.differential import LocalDifferential
from ...series.local.operators import edges_of
from ...series.local.solutions import Prefactor


@dataclass(frozen=True, eq=False)
class LocalType:
    """
    The part ``top/bottom`` of a logarithmic derivative at one place, for the least exponent of a class.

    ``count`` formal solutions have this exponential part and an exponent in that class. For one type at
    each place, the ``weight`` and the degree of the polynomial factor add up to zero, by Fuchs.
    """

    top: Nested
    bottom: Nested
    weight: Constant
    count: int

    def over(self, extension: Extension) -> "LocalType":
        top, bottom = map(extension.include_polynomial, (self.top, self.bottom))
        return LocalType(top, bottom, extension.include(self.weight), self.count)


@dataclass(frozen=True, eq=False)
class SingularPlace:
    """
    The roots of a monic ``polynomial``, or infinity for ``None``. It is irreducible, or has one type.

    The ``types`` are those over the field of a root. Each of the others needs a root of one of the
    ``unsplit`` polynomials, which are irreducible over that field.
    """

    polynomial: Nested | None
    types: list[LocalType]
    unsplit: list[Nested]

    @property
    def is_rational(self) -> bool:
        return self.polynomial is None or self.polynomial.degree() == 1


def place_at_infinity(equation: Equation) -> SingularPlace:
    ring, unsplit = equation.ring, list[Nested]()
    types = [
        LocalType(ring({int(s) - 1: s * c for s, c in prefactor.exponential}), ring.one(), e, count)
        for prefactor, e, count in _behaviours(LocalDifferential.at(equation, None), unsplit)
    ]
    return SingularPlace(None, types, unsplit)


def place_at(equation: Equation, irreducible: Nested, name: str) -> SingularPlace:
    """A root gets this ``name``. At an apparent singularity none is adjoined."""
    ring, form = equation.ring, fraction_free_ring(equation.ring)
    coefficients, (lifted,) = form.lift(equation.coefficients)[0], form.lift([irreducible])[0]
    exponents = integer_exponents(form, coefficients, lifted)[1]
    if len(exponents) == equation.order:
        least = ring.base_ring()(exponents[0])
        top, bottom = irreducible.derivative() * least, irreducible if least else ring.one()
        only = LocalType(top, bottom, least * irreducible.degree(), equation.order)
        return SingularPlace(irreducible, [only], [])
    root, unsplit, types = (
        Extension.by_root(irreducible.change_variable_name(name)),
        list[Nested](),
        [],
    )
    operator = LocalDifferential.at(equation_over(equation, root), root.generator)
    t = operator.ring.gen() - root.generator
    cofactor = root.include_polynomial(irreducible) // t
    for prefactor, e, count in _behaviours(operator, unsplit):
        poles = [(int(s) + 1, -s * c) for s, c in prefactor.exponential] + [(1, e)] * bool(e)
        order = poles[0][0] if poles else 0
        part = sum((t ** (order - j) * c for j, c in poles), t * 0) * cofactor**order
        top = ring([root.trace(c) for c in part.list()])
        types.append(LocalType(top, irreducible**order, root.trace(e), count))
    return SingularPlace(irreducible, types, unsplit)


def unsplit_at(equation: Equation, point: Constant) -> list[Nested]:
    return place_at(equation, equation.ring.gen() - point, equation.generator.name).unsplit


def equation_over(equation: Equation, extension: Extension) -> Equation:
    return Equation.of(Derivation, map(extension.include_polynomial, equation.coefficients))


def _behaviours(
    operator: LocalDifferential, unsplit: list[Nested]
) -> Iterator[tuple[Prefactor, Constant, int]]:
    """The exponential parts without ramification, each with the classes of its exponents."""
    prefactor, indicial = operator.prefactor, operator.indicial()
    form, whole = fraction_free_ring(operator.ring), 0
    # Integer roots are the most common, and are found without factoring over a large field.
    for root in (integers := integer_roots_over(indicial)):
        count, rest = split_power(indicial, operator.ring.gen() - root)
        whole, indicial = whole + count, operator.ring(rest)
    if integers:
        yield prefactor, operator.ring.base_ring()(integers[0]), whole
    for base, (positions,) in shift_classes(form, form.lift([indicial])[0]):
        if (minimal := form.lower(base).monic()).degree() > 1:
            unsplit.append(minimal)
        else:
            yield prefactor, min(positions) - minimal[0], sum(positions.values())
    for edge in edges_of(operator.points(), operator.ring):
        is_new = operator.steepest is None or edge.slope < operator.steepest
        if edge.slope > 0 and is_new and QQ(edge.slope).is_integer():
            for minimal, _ in factor_over(edge.polynomial):
                if minimal.degree() > 1:
                    unsplit.append(minimal)
                    continue
                exponential = (*prefactor.exponential, (edge.slope, minimal[0] / edge.slope))
                finer = operator.twisted(replace(prefactor, exponential=exponential), edge.slope)
                yield from _behaviours(finer, unsplit)
