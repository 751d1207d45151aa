"""
Bounds on the poles of solutions.

For recurrences they are Abramov's [Abr1995]_, kept as runs of shifts of irreducible polynomials.
For differential equations they are Liouville's [Lio1833]_, from the indicial equations.
"""

from collections.abc import Sequence
from itertools import pairwise
from typing import TypeVar

from ..algebra.generators import Derivation, Generator, Shift, look_up
from ..algebra.local import Positions, integer_exponents, shift_classes
from ..fields.fraction_free import FractionFreeRing
from ..fields.sizes import check_product
from ..limits import check_limit
from ..protocols import Polynomial

_Polynomial = TypeVar("_Polynomial", bound=Polynomial)
# An irreducible ``q``, and the jumps of the valuations at its shifts.
Chain = tuple[_Polynomial, Positions]


def without_low_zeros(
    form: FractionFreeRing, coefficients: Sequence[Polynomial]
) -> tuple[list[Polynomial], int]:
    """A recurrence shifted so that its lowest term has order 0, and the order that it had."""
    lowest = next(i for i, c in enumerate(coefficients) if c)
    return [form.shift(c, -lowest) for c in coefficients[lowest:]], lowest


def valuation_jumps(
    order: int,
    trailing: Positions,
    leading: Positions,
    growth: int = 0,
    poles: Positions | None = None,
) -> Positions:
    """
    A lower bound ``b`` on the valuations of a solution along one shift class, as ``b(k+1) - b(k)``.

    The valuation is 0 far left and ``growth`` far right. The tables give the roots of the extreme
    coefficients, and the poles of the right side.
    """
    poles = poles or {}
    singular = sorted({*trailing, *leading, *poles})
    left, bound = [], 0
    for k in singular:
        bound = min(bound, -poles[k] if k in poles else bound) - leading.get(k, 0)
        left.append((k + order, bound))
    right, bound = [], growth
    for k in reversed(singular):
        bound = min(bound, -poles[k] if k in poles else bound) - trailing.get(k, 0)
        right.append((k, bound))
    jumps, previous = {}, 0
    for k in sorted({k + order for k in singular} | {k + 1 for k in singular}):
        from_left = min([0, *(value for start, value in left if start <= k)])
        from_right = min([growth, *(value for end, value in right if end >= k)])
        if (value := max(from_left, from_right)) != previous:
            jumps[k - 1], previous = value - previous, value
    return jumps


def abramov_chains(
    form: FractionFreeRing, coefficients: Sequence[Polynomial], denominator: Polynomial
) -> list[Chain[Polynomial]]:
    """The jumps of the bound on each class with poles. The lowest coefficient is not 0."""
    order = len(coefficients) - 1
    classes = shift_classes(form, [coefficients[0], coefficients[-1], denominator])
    chains = [
        (q, valuation_jumps(order, t, leading, 0, poles)) for q, (t, leading, poles) in classes
    ]
    return [(q, jumps) for q, jumps in chains if jumps]


def chain_ratio(
    form: FractionFreeRing, chains: Sequence[Chain[Polynomial]]
) -> tuple[Polynomial, Polynomial]:
    """The numerator and denominator of ``h(v+1)/h(v)``, for the term with these valuations."""
    powers = [(form.shift(q, -k), e) for q, jumps in chains for k, e in jumps.items()]
    return (
        form.product(p**e for p, e in powers if e > 0),
        form.product(p**-e for p, e in powers if e < 0),
    )


def chain_runs(jumps: Positions) -> list[tuple[range, int]]:
    """The runs of positions between the jumps, each with its valuation if that is not 0."""
    runs, valuation = [], 0
    for start, end in pairwise(sorted(jumps)):
        valuation += jumps[start]
        if valuation:
            runs.append((range(start + 1, end + 1), valuation))
    return runs


def chain_denominator(form: FractionFreeRing, chains: Sequence[Chain[Polynomial]]) -> Polynomial:
    runs = [(q, run, -valuation) for q, jumps in chains for run, valuation in chain_runs(jumps)]
    for _, jumps in chains:
        check_limit("dispersion", max(jumps) - min(jumps), "the distance between two poles")
    _check_degree(sum(form.degree(q) * len(run) * e for q, run, e in runs))
    powers = [([form.shift(q, -k) for k in run], e) for q, run, e in runs]
    check_product(((p, e) for factors, e in powers for p in factors), "a denominator")
    return form.product(form.product(factors) ** e for factors, e in powers)


def liouville_powers(
    form: FractionFreeRing, coefficients: Sequence[Polynomial], denominator: Polynomial
) -> list[tuple[Polynomial, int]]:
    """
    The irreducible polynomials where a solution may have a pole, each with the highest order.

    The ``denominator`` is that of the right sides, or 0 if there are none.
    """
    poles = form.factor(denominator)
    singular = [(p, 0) for p, _ in form.factor(coefficients[-1]) if all(p != q for q, _ in poles)]
    powers = []
    for irreducible, multiplicity in poles + singular:
        offset, exponents = integer_exponents(form, coefficients, irreducible)
        forced = [-multiplicity - offset] if denominator else []
        if (lowest := min([0, *exponents, *forced])) < 0:
            powers.append((irreducible, -lowest))
    return powers


def power_denominator(
    form: FractionFreeRing, powers: Sequence[tuple[Polynomial, int]]
) -> Polynomial:
    _check_degree(sum(form.degree(p) * e for p, e in powers))
    check_product(powers, "a denominator")
    return form.product(p**e for p, e in powers)


def universal_denominator(
    generator: Generator, form: FractionFreeRing, coefficients: Sequence[Polynomial]
) -> Polynomial:
    """A multiple of the denominator of every rational solution of a homogeneous equation."""
    bound = look_up(generator, {Shift: _abramov_denominator, Derivation: _liouville_denominator})
    return bound(form, coefficients)


def _liouville_denominator(
    form: FractionFreeRing, coefficients: Sequence[Polynomial]
) -> Polynomial:
    return power_denominator(form, liouville_powers(form, coefficients, form.zero))


def _abramov_denominator(form: FractionFreeRing, coefficients: Sequence[Polynomial]) -> Polynomial:
    coefficients = without_low_zeros(form, coefficients)[0]
    return chain_denominator(form, abramov_chains(form, coefficients, form.one))


def _check_degree(degree: int) -> None:
    check_limit("degree", degree, "the degree of a denominator")
