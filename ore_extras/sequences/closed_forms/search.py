"""
Writes a sequence as an interlacing of sums of hypergeometric terms, or proves that it is none.

Such a sequence generates a direct sum of simple modules, each of which splits into terms when the
shift is replaced by its power of that module's dimension [HS1999]_. A module of dimension ``m`` puts a
factor ``Z^m - c`` into an edge of the Newton polygon at infinity, so one modulus decides.
"""

from collections.abc import Callable
from dataclasses import dataclass
from math import lcm

from sage.all import SR, divisors, matrix, prod, vector

from ...algebra.closure import image_equation, lclm, section_equation
from ...algebra.equation import Equation
from ...constants.values import Constants
from ...fields.evaluation import value_at
from ...fields.extensions import Extension, integer_roots_over
from ...fields.fraction_free import fraction_free_ring
from ...limits import check_limit
from ...protocols import Constant, Formula
from ...solvers.hypergeometric.local_types import edges
from ...solvers.hypergeometric.right_factors import family_equation
from ...solvers.hypergeometric.search import Family, hypergeometric_families
from ...writing.terms import TermWriter
from ...writing.tidying import as_real
from ..presentation import Presentation
from ..recurrence import past_roots
from ..terms import Terms
from ..thresholds import FEW_CASES
from .conjugates import conjugate_sum


@dataclass(frozen=True)
class ConjugateSum:
    """The sum of the conjugates of ``constant * term``."""

    extension: Extension
    term: TermWriter
    constant: Constant

    def value(self, index: int) -> Constant:
        return self.extension.trace(self.constant * self.term.value(index))

    def formula(self, n: Formula, constants: Constants, first: int) -> Formula:
        return conjugate_sum(self.extension, self.term, self.constant, n, constants, first)


@dataclass(frozen=True)
class Section:
    """The terms ``u(modulus*k + residue)`` are the sum of the parts at ``k``, from ``first`` on."""

    parts: list[ConjugateSum]
    first: int

    def rewritten(self, rewrite: Callable[[TermWriter], TermWriter | None]) -> "Section":
        """With other multiples of the terms, which may hold from another index."""
        parts, first = [], self.first
        for part in self.parts:
            if (term := rewrite(part.term)) is not None:
                first = term.past_zeros(part.term.past_zeros(first))
                constant = part.constant * part.term.value(first) / term.value(first)
                part = ConjugateSum(part.extension, term, constant)
            parts.append(part)
        return Section(parts, first)


def find_sections(terms: Terms, presentation: Presentation) -> tuple[list[Section], int] | None:
    """The terms for each residue of the index, and the first index from which they hold."""
    equation = terms.recurrence.equation
    families = hypergeometric_families(equation)

    def over(modulus: int) -> list[Section] | None:
        check_limit("order", modulus, "the modulus of a possible closed form")
        section = section_equation(equation, modulus)
        return _sections(terms, presentation, modulus, section, hypergeometric_families(section))

    sections = _sections(terms, presentation, 1, equation, families)
    if sections is None:
        largest = _least_deciding_modulus(equation, families)
        if largest == 1 or (sections := over(largest)) is None:
            return None
        sections = next(filter(None, map(over, map(int, divisors(largest)[1:-1]))), sections)
    elif not _is_rational(sections):
        moduli = (int(m) for m in divisors(deciding_modulus(equation, []))[1:] if m <= FEW_CASES)
        sections = next(filter(_is_rational, filter(None, map(over, moduli))), sections)
    valid = _first_valid(terms, sections)
    shorter = [section.rewritten(TermWriter.with_shifted_binomials) for section in sections]
    if shorter != sections and (other := _first_valid(terms, shorter)) <= valid:
        sections, valid = shorter, other
    if terms.start < valid <= 0:
        plain = [section.rewritten(TermWriter.with_plain_gammas) for section in sections]
        if (other := _first_valid(terms, plain)) < valid:
            sections, valid = plain, other
    return sections, valid


def find_closed_form(terms: Terms, presentation: Presentation) -> tuple[list[Formula], int] | None:
    """A formula for each residue of the index, and the first index from which they hold."""
    if (found := find_sections(terms, presentation)) is None:
        return None
    sections, valid = found
    modulus, n = len(sections), SR.symbol(terms.ring.variable_name())
    formulas = []
    for j, section in enumerate(sections):
        k, first = (n - j) / modulus, -((j - valid) // modulus)
        parts = (part.formula(k, presentation.constants, first) for part in section.parts)
        formulas.append(as_real(sum(parts, SR.zero())))
    return formulas, valid


def _is_rational(sections: list[Section]) -> bool:
    return all(part.extension.degree == 1 for section in sections for part in section.parts)


def deciding_modulus(equation: Equation, families: list[Family]) -> int:
    """A multiple of the dimensions of those simple modules that are not among these solutions."""
    form, modulus = fraction_free_ring(equation.ring), 1
    for slope, edge in edges(form, form.lift(equation.coefficients)[0]):
        for family in families if edge.degree() > 1 else ():
            if slope == sum(q.degree() * sum(jumps.values()) for q, jumps in family.chains):
                minimal = edge.parent()(family.extension.subfield([family.base])[0].list())
                count = len(family.polynomials) * family.extension.degree // minimal.degree()
                edge //= minimal**count
        for m in range(2, edge.degree() + 1):
            if (slope * m).is_integer():
                components = form.lift([edge.parent()(edge.list()[j::m]) for j in range(m)])[0]
                modulus = lcm(modulus, m) if form.degree(form.gcd(components)) > 0 else modulus
    return modulus


def _least_deciding_modulus(equation: Equation, families: list[Family]) -> int:
    """That multiple once all terms have been divided out, which leaves the other modules alone."""
    while (modulus := deciding_modulus(equation, families)) > 1 and families:
        equation = image_equation(equation, lclm(*map(family_equation, families)))
        families = hypergeometric_families(equation)
    return modulus


def _sections(
    terms: Terms,
    presentation: Presentation,
    modulus: int,
    equation: Equation,
    families: list[Family],
) -> list[Section] | None:
    """The ``equation`` and its ``families`` are those of ``u(modulus*k)``."""
    recurrence, sections = terms.recurrence, []
    for residue in range(modulus):
        offset = terms.field(residue) / modulus
        shifted = [_shifted(family, offset) for family in families]
        # From here on the recurrence runs both ways, and no term has a zero or a pole in its ratio.
        first = -((residue - recurrence.settled) // modulus)
        for c in (next(filter(None, equation.coefficients)), equation.coefficients[-1]):
            first = past_roots(value_at(c, terms.ring.gen() + offset), first)
        for q, jumps in (chain for family in shifted for chain in family.chains):
            # Factorials and products have no values at negative integers.
            first = max([0, first, *(root + max(jumps) + 1 for root in integer_roots_over(q))])
        low = modulus * first + residue
        check_limit("dispersion", low - terms.start, "the distance to the last singular index")
        values = terms.values(low, low + modulus * equation.order)[::modulus]
        if (parts := _fit(shifted, first, values, presentation)) is None:
            return None
        indices = range(first, first + len(values)) if presentation.constants else ()
        if any(sum(part.value(i) for part in parts) != values[i - first] for i in indices):
            # They agree only at the values of the constants.
            presentation.check_singular_indices(
                value_at(equation.coefficients[-1], terms.ring.gen() + offset), first
            )
        sections.append(Section(parts, first))
    return sections


def _shifted(family: Family, offset: Constant) -> Family:
    if not offset:
        return family
    moved = family.polynomials[0].parent().gen() + family.extension.include(offset)
    chains = [(q(moved), jumps) for q, jumps in family.chains]
    return Family(family.extension, family.base, chains, [p(moved) for p in family.polynomials])


def _term_values(family: Family, first: int, count: int) -> list[Constant]:
    field, values = family.extension.field, [family.extension.field.one()]
    for index in range(first, first + count - 1):
        powers = (q(field(index - k)) ** e for q, jumps in family.chains for k, e in jumps.items())
        values.append(prod(powers, values[-1] * family.base))
    return values


def _fit(
    families: list[Family], first: int, values: list[Constant], presentation: Presentation
) -> list[ConjugateSum] | None:
    """The combination of the solutions that has these values from ``first`` on, if there is one."""
    if not any(values):
        return []
    # The traces of the multiples of a term span what its conjugates do, over the constants.
    rows = []
    for family in families:
        extension, terms = family.extension, _term_values(family, first, len(values))
        for p in family.polynomials:
            products = [p(extension.field(index)) * term for index, term in enumerate(terms, first)]
            for _ in range(extension.degree):
                rows.append([extension.trace(value) for value in products])
                products = [value * extension.generator for value in products]
    field = values[0].parent()
    system, target = matrix(field, len(rows), len(values), rows), vector(field, values)
    if len(rows) < len(values):
        obstructions = system.right_kernel_matrix() * target if rows else target
        if any(presentation.constants.is_nonzero(obstruction) for obstruction in obstructions):
            return None
    weights, parts = iter(system.solve_left(target, check=False)), []
    for family in families:
        extension = family.extension
        polynomial = sum(
            extension.element([next(weights) for _ in range(extension.degree)]) * p
            for p in family.polynomials
        )
        if polynomial:
            term = TermWriter(family.base, family.chains, polynomial)
            index = next(
                i
                for i in range(first, first + polynomial.degree() + 1)
                if polynomial(extension.field(i))
            )
            value = (
                polynomial(extension.field(index))
                * _term_values(family, first, index - first + 1)[-1]
            )
            parts.append(ConjugateSum(extension, term, value / term.value(index)))
    return parts


def _first_valid(terms: Terms, sections: list[Section]) -> int:
    modulus = len(sections)
    index = max(modulus * section.first + j for j, section in enumerate(sections))
    while index > terms.start:
        k, residue = divmod(index - 1, modulus)
        try:
            if sum(part.value(k) for part in sections[residue].parts) != terms[index - 1]:
                break
        except ArithmeticError:  # what an extension of a field with parameters raises for 1/0
            break
        index -= 1
    return int(index)
