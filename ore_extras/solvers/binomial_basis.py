"""Polynomial solutions of a recurrence, kept as the recurrence of their coefficients [BCCS2006]_."""

from collections.abc import Mapping
from itertools import islice
from math import comb
from typing import Any

from sage.all import QQ, SR, ZZ, PolynomialRing, QQbar, matrix, vector
from sage.structure.sage_object import SageObject

from ..algebra.bands import Band, band_of
from ..algebra.conversions import from_falling_coefficients
from ..algebra.equation import Equation
from ..algebra.generators import Shift
from ..algebra.local import natural_roots
from ..constants.domain import as_formula
from ..constants.values import Constants
from ..errors import InputTypeError, UnsupportedError
from ..expressions.nodes import as_element
from ..fields.evaluation import value_at
from ..fields.fraction_free import fraction_free_ring
from ..fields.images import Residues, images
from ..fields.numbers import embed
from ..fields.polynomials import convert, integer_roots, numbers_of
from ..fields.sizes import CHECKPOINTS, check_list
from ..fields.units import with_monic_denominator
from ..invariants import has_rules
from ..limits import check_limit, limits
from ..modular.primes import fingerprint
from ..protocols import Constant, Field, Formula, Integer, Nested, Polynomial
from ..storage import reduction, restorer
from .band_kernels import Kernel, certain_kernel, free_indices, modular_kernels, transfer
from .polynomial import check_expansion
from .thresholds import MOST_INITIAL_VALUES, MOST_PRIMES_FOR_WEIGHTS, SHORT_GAP


@has_rules
@restorer("binomial polynomial")
class BinomialPolynomial(SageObject):
    """
    A polynomial ``sum(c(k) * binomial(n, k))``, given by a recurrence for the ``c(k)``.

    EXAMPLES::

        sage: from ore_extras import *
        sage: R.<n> = QQ[]; A.<Sn> = OreAlgebra(R)
        sage: p, = (n*Sn - (n + 10^10)).solve_binomial_basis().basis(); p
        polynomial of degree 10000000000 in the binomial basis
        sage: p(2)
        10000000001
    """

    def __init__(
        self,
        degree: int,
        steps: list[Nested],
        seeds: dict[int, Constant],
        sign: int,
        constants: Field,
        atoms: Mapping[str, Formula] | None = None,
    ) -> None:
        # With y(sign*k) = c(k), sum(steps[i](j) * y(j + i)) = 0 gives each y(j) that is not a seed.
        # The sign is 1 or -1. There is a seed, and two or more steps in one ring, the first not zero.
        self._degree, self._steps, self._seeds, self._sign = degree, steps, seeds, sign
        # With atoms, even none, its values are shown as formulas.
        self._constants, self._atoms = constants, None if atoms is None else dict(atoms)

    def _check_rules(self) -> None:
        assert self._sign in (1, -1) and self._seeds
        assert len(self._steps) > 1 and self._steps[0]
        assert all(step.parent() is self._steps[0].parent() for step in self._steps)

    def degree(self) -> Integer:
        """
        The degree.

        OUTPUT: an integer

        EXAMPLES::

            sage: from ore_extras import *
            sage: R.<n> = QQ[]; A.<Sn> = OreAlgebra(R)
            sage: (n*Sn - (n + 10^6)).solve_binomial_basis().basis()[0].degree()
            1000000
        """
        return ZZ(self._degree)

    def coefficient(self, k: object) -> Constant | Formula:
        """
        The coefficient of ``binomial(n, k)``.

        INPUT:

        - ``k`` -- an integer

        OUTPUT: a constant

        ALGORITHM:

        The recurrence of the coefficients is unrolled, by binary splitting over long gaps [CC1988]_.

        EXAMPLES::

            sage: from ore_extras import *
            sage: R.<n> = QQ[]; A.<Sn> = OreAlgebra(R)
            sage: p, = (n*Sn - (n + 4)).solve_binomial_basis().basis()
            sage: [p.coefficient(k) for k in range(6)]
            [0, 1, 3, 3, 1, 0]
        """
        if as_element(k) not in ZZ:
            raise InputTypeError(f"the index of a coefficient must be an integer, not {k}")
        if not 0 <= (index := int(as_element(k))) <= self._degree:
            return self._written(self._field().zero())
        return self._written(self._coefficients(index, index)[0])

    def polynomial(self) -> Nested | Formula:
        """
        The polynomial written out.

        OUTPUT: a polynomial in the variable of the recurrence

        ALGORITHM:

        All the coefficients are computed, and converted from the falling factorials to the powers.

        EXAMPLES::

            sage: from ore_extras import *
            sage: R.<n> = QQ[]; A.<Sn> = OreAlgebra(R)
            sage: (n*Sn - (n + 3)).solve_binomial_basis().basis()[0].polynomial()
            1/6*n^3 + 1/2*n^2 + 1/3*n
        """
        check_expansion(self._degree, True)
        ring, weight, falling = self._steps[0].parent(), ZZ.one(), []
        for k, c in enumerate(self._coefficients(0, self._degree), 1):
            falling.append(c / weight)
            weight *= k
        form = fraction_free_ring(ring)
        (lifted,), scale = form.lift([ring(falling)])
        polynomial = form.lower(from_falling_coefficients(form, form.coefficients(lifted))) * ~scale
        if self._atoms is not None:
            return as_formula(polynomial, self._atoms)
        if self._constants is self._field():
            return polynomial
        written = [self._written(c) for c in polynomial.list()]
        return PolynomialRing(self._constants, ring.variable_name())(written)

    def __call__(self, point: object) -> Constant | Polynomial | Formula:
        """
        The value at a point.

        INPUT:

        - ``point`` -- a number, a ring element or a formula

        OUTPUT: a constant, or an element of the ring of the point

        ALGORITHM:

        At a natural number ``m`` it takes only ``m + 1`` coefficients. Elsewhere the polynomial is
        written out.

        EXAMPLES::

            sage: from ore_extras import *
            sage: R.<n> = QQ[]; A.<Sn> = OreAlgebra(R)
            sage: p, = (n*Sn - (n + 4)).solve_binomial_basis().basis()
            sage: p(3), p(1/2)
            (15, 35/128)
        """
        element = as_element(point)
        if element not in ZZ or ZZ(element) < 0:
            polynomial: Any = self.polynomial()
            if self._atoms is None:
                return polynomial(element)
            return polynomial.subs({SR.symbol(self._steps[0].variable_name()): as_formula(element)})
        m, total, weight = ZZ(element), self._field().zero(), ZZ.one()
        count = int(min(m, self._degree))
        check_limit("degree", count, "the number of coefficients in this value")
        for k, c in enumerate(self._coefficients(0, count)):
            total, weight = total + c * weight, weight * (m - k) // (k + 1)
        return self._written(total)

    def _field(self) -> Field:
        return self._steps[0].base_ring()

    def _written(self, constant: Constant) -> Constant | Formula:
        if self._atoms is not None:
            return as_formula(constant, self._atoms)
        if self._constants is self._field():
            return constant
        numbers = numbers_of(self._constants)
        is_algebraic = QQbar.has_coerce_map_from(numbers) and not hasattr(numbers, "is_absolute")
        return self._constants(convert(constant, self._constants, embed if is_algebraic else None))

    def _coefficients(self, first: int, last: int) -> list[Constant]:
        low, high = sorted((self._sign * first, self._sign * last))
        for root in integer_roots(self._steps[0]) if self._sign < 0 else ():
            if low <= root < min(self._seeds):
                raise UnsupportedError(
                    f"the first coefficients fix those before the index {-root} only; to have all, "
                    "raise ore_extras.limits.degree past the degree and solve again"
                )
        form, zero = fraction_free_ring(self._steps[0].parent()), self._field().zero()
        j, window, values = max(high, *self._seeds), [zero] * (len(self._steps) - 1), []
        while j >= low:
            stop = max(high, *(seed if seed <= j else high for seed in self._seeds))
            if j - stop > SHORT_GAP:
                lifted, common = form.lift([form.outer(y) for y in window])
                scalars = [form.coefficient(y, 0) for y in lifted]
                (scalars,), scale = transfer(form, form.lift(self._steps)[0], j, stop, [scalars])
                unit = form.constant(scale) * common
                j, window = stop, [form.constant(y) / unit for y in scalars]
                continue
            if (value := self._seeds.get(j)) is None:
                pairs = zip(self._steps[1:], window)
                total = sum((value_at(step, j) * y for step, y in pairs if y), zero)
                value = with_monic_denominator(-total / value_at(self._steps[0], j))
            values += [value] * (j <= high)
            if len(values) in CHECKPOINTS:
                check_list(values, high - low + 1, 1, "those coefficients")
            j, window = j - 1, [value, *window[:-1]]
        return values[:: -self._sign]

    def _repr_(self) -> str:
        return f"polynomial of degree {self._degree} in the binomial basis"

    def _latex_(self) -> str:
        return (
            rf"\sum_{{k=0}}^{{{self._degree}}} c_k \binom{{{self._steps[0].variable_name()}}}{{k}}"
        )

    def _state(self) -> tuple[object, ...]:
        atoms = [] if self._atoms is None else [Constants(self._atoms)]
        return self._degree, self._steps, self._seeds, self._sign, self._constants, *atoms

    def __eq__(self, other: object) -> bool:
        return isinstance(other, BinomialPolynomial) and self._state() == other._state()

    def __hash__(self) -> int:
        return self._degree

    def __reduce__(self) -> tuple[object, ...]:
        return reduction("binomial polynomial", self._state())


def binomial_solutions(
    equation: Equation, constants: Field, proof: bool, atoms: Constants | None = None
) -> list[BinomialPolynomial]:
    """A basis of the polynomial solutions, which will give their values in ``constants``."""
    form = fraction_free_ring(equation.ring)
    band = band_of(Shift.on(form.ring), form, form.lift(equation.coefficients)[0], binomial=True)
    free = free_indices(natural_roots(form, band.diagonals[0]), band.top)
    if not free:
        return []
    kernel = [[form.scalars.one()]] if len(free) == 1 and band.top <= 0 else None
    if kernel is None and not proof and free[-1] > limits.degree:
        kernel = _kernel_of_unit_vectors(band, free)
    kernel = certain_kernel(band, free) if kernel is None else kernel
    diagonals = [form.lower(diagonal) for diagonal in band.diagonals]
    diagonals += [equation.ring.zero()] * (len(diagonals) == 1)
    v, starts = equation.ring.gen(), _initial_coefficients(equation, free[-1])
    down = [value_at(diagonal, v + i) for i, diagonal in enumerate(diagonals)]
    up = [value_at(diagonal, -v - i) for i, diagonal in enumerate(reversed(diagonals))]
    solutions = []
    for row in kernel:
        degree = free[len(row) - 1]
        seeds = {k: form.constant(c) / form.constant(row[-1]) for k, c in zip(free, row)}
        initial = starts[0] if len(starts) == 1 else None
        if len(starts) > 1 and not proof and degree > limits.degree and v.base_ring() is QQ:
            initial = _likely_combination(starts, degree, down, seeds)
        # From its first coefficients, values at small integers need no walk down from the degree.
        if (
            initial
            and len(band.diagonals) > 1
            and (degree > limits.degree or free[-1] <= limits.degree)
        ):
            seeds = {-k: c for k, c in enumerate(initial)}
            solutions.append(BinomialPolynomial(degree, up, seeds, -1, constants, atoms))
        else:
            solutions.append(BinomialPolynomial(degree, down, seeds, 1, constants, atoms))
    return solutions


def _likely_combination(
    starts: list[list[Constant]], degree: int, steps: list[Nested], seeds: dict[int, Constant]
) -> list[Constant] | None:
    """The first coefficients of a multiple of a solution, if two primes agree on small weights."""
    pivots = [next(k for k, c in enumerate(start) if c) for start in starts]

    def job(residues: Residues) -> list[Any]:
        reduced = {k: residues(c) for k, c in seeds.items()}
        image = BinomialPolynomial(degree, list(map(residues.polynomial, steps)), reduced, 1, QQ)
        coefficients = image._coefficients(0, pivots[-1])
        unit = next(filter(None, coefficients), coefficients[0])
        return [coefficients[k] / unit for k in pivots]

    known, weights = None, None
    for image in islice(images(QQ, job, fingerprint(str(steps))), MOST_PRIMES_FOR_WEIGHTS):
        if weights and all(w.numerator() == c * w.denominator() for w, c in zip(weights, image)):
            return (vector(weights) * matrix(starts)).list()
        known = image if known is None else [a.crt(b) for a, b in zip(known, image)]
        try:
            weights = [residue.rational_reconstruction() for residue in known]
        except ArithmeticError:
            weights = None
    return None


def _kernel_of_unit_vectors(band: Band, free: list[int]) -> Kernel | None:
    """The kernel, if several primes agree that each solution has a single nonzero seed."""
    lengths: list[list[int]] = []
    for kernel in modular_kernels(band, free):
        if not kernel:
            return []
        if any(any(row[:-1]) for row in kernel):
            return None
        lengths.append([len(row) for row in kernel])
    scalars = band.form.scalars
    rows = [[scalars.zero()] * (length - 1) + [scalars.one()] for length in lengths[0]]
    return rows if all(other == lengths[0] for other in lengths) else None


def _initial_coefficients(equation: Equation, bound: int) -> list[list[Constant]]:
    """An echelon basis of the first coefficients that the recurrence near 0 allows, or none."""
    order, field = equation.order, equation.ring.base_ring()
    # A singular index that is out of reach does not matter for the coefficients before it.
    roots = [k for k in integer_roots(equation.coefficients[-1]) if min(k, bound) <= limits.degree]
    count = order + 1 + max([0, *roots])
    if count > MOST_INITIAL_VALUES:
        return []
    system = matrix(field, count, count + order)
    for row in range(count):
        for i, c in enumerate(equation.coefficients):
            system[row, row + i] = value_at(c, QQ(row - order))
    differences = matrix(field, count, count, lambda i, k: (-1) ** (k + i) * comb(k, i))
    coefficients = (system.right_kernel_matrix()[:, order:] * differences).echelon_form()
    return [row.list() for row in coefficients.rows() if row]
