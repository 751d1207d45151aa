"""
Polynomial solutions and solutions of finite support, by the banded recurrence of the coefficients
[ABP1995]_.
"""

from collections.abc import Sequence
from typing import TypeVar

from ..algebra.bands import Band, band_of, leading_diagonal, sequence_band
from ..algebra.conversions import falling_coefficients, from_falling_coefficients
from ..algebra.equation import Equation
from ..algebra.generators import Derivation, Generator, Shift, look_up
from ..algebra.local import natural_roots
from ..fields.fraction_free import FractionFreeRing, Scalar, fraction_free_ring
from ..fields.images import Residues, images
from ..limits import check_limit
from ..protocols import Constant, Nested, NestedFraction, Polynomial
from .back_substitution import solve_banded, solve_triangular
from .band_kernels import Kernel, certain_kernel, exact_kernel, free_indices, modular_kernels
from .thresholds import LARGE_DEGREE

_Solution = TypeVar("_Solution")
# A solution, and the weights of the right sides that it solves for.
Pair = tuple[_Solution, tuple[Constant, ...]]
Sides = Sequence[Nested | NestedFraction]


def polynomial_solutions(equation: Equation, right_sides: Sides = ()) -> list[Pair[Nested]]:
    """
    A basis of the pairs ``(y, c)`` with ``y`` in ``K[v]`` and ``equation(y) = sum(c[j] * b[j])``.

    The right sides ``b`` lie in ``K(v)``. The pairs with ``c = 0`` come first, and have a monic
    ``y``; in the others the last nonzero constant is 1.
    """
    form, coefficients, numerators, denominator = lifted_problem(equation, right_sides)
    coefficients = [c * denominator for c in coefficients]
    pairs = []
    for lifted, scalars in solve_lifted(equation.generator, form, coefficients, numerators):
        y, constants = form.lower(lifted), [form.constant(c) for c in scalars]
        unit = ~next(filter(None, reversed(constants)), y.leading_coefficient())
        pairs.append((y * unit, tuple(c * unit for c in constants)))
    return pairs


def lifted_problem(
    equation: Equation, right_sides: Sides
) -> tuple[FractionFreeRing, list[Polynomial], list[Polynomial], Polynomial]:
    """The integral form, and in it the coefficients and the right sides over one denominator."""
    ring, form = equation.ring, fraction_free_ring(equation.ring)
    coefficients, scale = form.lift(equation.coefficients)
    fractions, common = [], form.one
    for side in right_sides:
        is_fraction = hasattr(side, "parent") and side.parent() is ring.fraction_field()
        parts = (side.numerator(), side.denominator()) if is_fraction else (side, 1)
        above, below = map(ring, parts)
        top, bottom = form.lift([above if scale == 1 else above * scale, below])[0]
        fractions.append((top, bottom))
        common *= bottom // bottom.gcd(common)
    return form, coefficients, [top * (common // bottom) for top, bottom in fractions], common


def solve_lifted(
    generator: Generator,
    form: FractionFreeRing,
    coefficients: list[Polynomial],
    rights: Sequence[Polynomial] = (),
) -> list[tuple[Polynomial, list[Scalar]]]:
    """The pairs of a polynomial and scalars, for a problem in an integral form."""
    top, indicial = leading_diagonal(generator, form, coefficients)
    free = natural_roots(form, indicial)
    least = max([-1, *(form.degree(right) - top for right in rights if right)])
    bound = max([least, *free])
    if bound < 0 and not rights:
        return []
    is_costly = bound > LARGE_DEGREE or form.ring.ngens() > 1
    if is_costly and (top > 0 or len(free) > 1 or rights):
        kernel = _kernel_modulo_prime(generator, form, coefficients, rights, top, free)
        if not kernel:
            return []
        needed = max([least, *(k for row in kernel for k, weight in zip(free, row) if weight)])
        if needed < bound:
            solutions = solve_up_to(generator, form, coefficients, rights, top, needed)
            if len(solutions) == len(kernel):
                return solutions
    return solve_up_to(generator, form, coefficients, rights, top, bound)


def _kernel_modulo_prime(
    generator: Generator,
    form: FractionFreeRing,
    coefficients: list[Polynomial],
    rights: Sequence[Polynomial],
    top: int,
    free: list[int],
) -> Kernel:
    check_limit("steps", max(free, default=0), "the bound on the degree of a solution")

    def job(residues: Residues) -> Kernel:
        reduced = [residues.polynomial(c) for c in coefficients]
        if not any(reduced) or (band := band_of(generator, residues.form, reduced)).top != top:
            raise ZeroDivisionError("the indicial equation vanishes")
        sides = [residues.polynomial(right).list() for right in rights]
        return exact_kernel(
            band,
            free,
            list(map(falling_coefficients, sides)) if _has_falling_basis(generator) else sides,
        )

    return next(images(form.outer.base_ring(), job))


def solve_up_to(
    generator: Generator,
    form: FractionFreeRing,
    coefficients: list[Polynomial],
    rights: Sequence[Polynomial],
    top: int,
    bound: int,
) -> list[tuple[Polynomial, list[Scalar]]]:
    """Those of degree up to the bound, where ``top`` is that of the band."""
    is_falling = _has_falling_basis(generator)
    if is_falling and bound <= max(map(form.degree, coefficients)):
        # Up to such a low degree, the matrix on the powers of n is narrower than the band.
        solutions = solve_triangular(form, _power_images(form, coefficients, bound), top, rights)
        return [(form.assemble(y), constants) for y, constants in solutions]
    sides = [form.coefficients(right) for right in rights]
    band = band_of(generator, form, coefficients)
    check_expansion(bound, is_falling)
    table = [form.values(diagonal, bound + 1) for diagonal in band.diagonals]
    if not is_falling:
        return [(form.assemble(y), c) for y, c in solve_banded(form, table, top, sides)]
    solutions = solve_banded(form, table, top, list(map(falling_coefficients, sides)))
    return [(from_falling_coefficients(form, y), constants) for y, constants in solutions]


def _has_falling_basis(generator: Generator) -> bool:
    """Whether the band is on the falling factorials, and not on the powers."""
    return look_up(generator, {Shift: True, Derivation: False})


def _power_images(
    form: FractionFreeRing, coefficients: list[Polynomial], bound: int
) -> list[Polynomial]:
    columns, terms, nodes = [], coefficients, [form.variable + i for i in range(len(coefficients))]
    for k in range(bound + 1):
        terms = [term * node for term, node in zip(terms, nodes)] if k else terms
        columns.append(sum(terms[1:], terms[0]))
    return columns


def check_expansion(degree: int, is_shift: bool) -> None:
    """Refuse to write out a polynomial. The falling factorials alone have large coefficients."""
    advice = f"use {'solve_binomial_basis or ' * is_shift}has_polynomial_solution"
    check_limit("degree", degree, "the degree of a polynomial to write out", advice)
    if is_shift:
        size = degree**2 * int(degree).bit_length() * 3 // 4
        check_limit(
            "memory",
            size,
            f"the estimated size in bytes of a polynomial of degree {degree}",
            advice,
        )


def has_solution(equation: Equation, proof: bool = False) -> bool:
    """Whether there is a nonzero polynomial solution."""
    form = fraction_free_ring(equation.ring)
    band = band_of(equation.generator, form, form.lift(equation.coefficients)[0])
    free = natural_roots(form, band.diagonals[0])
    if not free or band.top <= 0:
        # With no more rows than unknowns, nothing restricts the solution of the least root.
        return bool(free)
    if proof:
        return bool(certain_kernel(band, free))
    return all(modular_kernels(band, free))


def finite_support_solutions(equation: Equation) -> list[list[Constant]]:
    """A basis of the sequences on ``n >= 0`` that end; the last term of each is 1."""
    form = fraction_free_ring(equation.ring)
    band = sequence_band(form, form.lift(equation.coefficients)[0])
    free = free_indices(natural_roots(form, band.diagonals[0]), band.top)
    if not free:
        return []
    if free[-1] > LARGE_DEGREE and len(free) > 1:
        kernel = next(modular_kernels(band, free))
        solutions = _finite_support_up_to(band, free[len(kernel[-1]) - 1] + 1)
        if len(solutions) == len(kernel):
            return solutions
    return _finite_support_up_to(band, free[-1] + 1)


def _finite_support_up_to(band: Band, length: int) -> list[list[Constant]]:
    check_limit("degree", length, "the length of a sequence of finite support")
    form = band.form
    table = [form.values(diagonal, length) for diagonal in band.diagonals]
    solutions = [list(map(form.constant, y)) for y, _ in solve_banded(form, table, band.top, [])]
    return [[term / terms[-1] for term in terms] for terms in solutions]
