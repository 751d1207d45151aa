"""Formulas as rational functions of their leaves, between which no relation is used."""

import operator
from collections.abc import Callable, Hashable, Iterable
from math import comb, prod

from sage.all import QQ, SR, I

from ..constants.keys import GAUSSIAN, key_of
from ..constants.radicals import write_factored
from ..constants.values import Constants
from ..expressions.nodes import as_power, integer_in, is_product, is_sum, name_of, number_in
from ..fields.polynomials import multivariate_ring
from ..protocols import Flat, FlatFraction, Formula
from .thresholds import (
    HIGHEST_REARRANGED_DEGREE,
    LARGEST_EXPANSION,
    LARGEST_IN_A_RING,
    MOST_FACTORED_TERMS,
    PENALTIES,
)

_WITH_POLES = ("gamma", "psi", "zeta", "tan", "cot", "tanh", "coth", "sec", "csc", "sech", "csch")


def length(formula: Formula) -> int:
    """What the writers make small."""
    text = str(formula)
    return len(text) + sum(text.count(name) * extra for name, extra in PENALTIES.items())


def shortest(*formulas: Formula | None) -> Formula:
    """The first of those that are equally short."""
    first, *others = (f for f in formulas if f is not None)
    # Sage's comparison of formulas can fail in PARI where it meets two algebraic numbers.
    known = [first, *(f for f in others if f is not first)]
    return known[0] if len(known) == 1 else min(known, key=length)


def power_parts(formula: Formula) -> tuple[Formula, Formula] | None:
    """The base and the exponent of a power that is no exponential."""
    return as_power(formula) if formula.operator() is operator.pow else None


def whole_power(formula: Formula) -> tuple[Formula, int]:
    """The base and the exponent of an integer power; any other formula is its first power."""
    power = power_parts(formula)
    if power and (exponent := integer_in(power[1])) is not None:
        return power[0], int(exponent)
    return formula, 1


def with_leaves(formula: Formula, image: Callable[[Formula], Formula]) -> Formula:
    """With an image for all that is no sum, product or integer power."""
    if is_sum(formula) or is_product(formula):
        parts = [with_leaves(operand, image) for operand in formula.operands()]
        return SR.zero().add(*parts) if is_sum(formula) else SR.one().mul(*parts)
    base, exponent = whole_power(formula)
    return image(formula) if exponent == 1 else with_leaves(base, image) ** exponent


def leaves_of(formula: Formula) -> list[Formula]:
    if is_sum(formula) or is_product(formula):
        return [leaf for operand in formula.operands() for leaf in leaves_of(operand)]
    base, exponent = whole_power(formula)
    return [formula] if exponent == 1 else leaves_of(base)


def is_small(formula: Formula, is_sparse: bool = False) -> bool:
    """Whether it is cheap to multiply out over a common denominator, or to do so in a ring."""
    terms, degree = LARGEST_IN_A_RING if is_sparse else LARGEST_EXPANSION
    return _degree(formula) <= degree and sum(_sizes(formula)) <= terms


def _degree(formula: Formula) -> int:
    if is_sum(formula) or is_product(formula):
        degrees = [*map(_degree, formula.operands())]
        return max(degrees) if is_sum(formula) else sum(degrees)
    base, exponent = whole_power(formula)
    return 1 if exponent == 1 else abs(exponent) * _degree(base)


def _sizes(formula: Formula) -> tuple[int, int]:
    """Bounds on the numbers of terms in the numerator and in the denominator."""
    if is_sum(formula) or is_product(formula):
        tops, bottoms = zip(*map(_sizes, formula.operands()))
        common = prod(bottoms)
        if is_product(formula):
            return prod(tops), common
        return sum(top * common // bottom for top, bottom in zip(tops, bottoms)), common
    base, exponent = whole_power(formula)
    if exponent == 1:
        return 1, 1
    e = abs(exponent)
    top, bottom = (comb(min(size, LARGEST_IN_A_RING[0]) + e - 1, e) for size in _sizes(base))
    return (top, bottom) if exponent > 0 else (bottom, top)


class Leaves:
    """
    A ring over ``QQ`` with a variable for each leaf of a formula, and the first for ``I``.

    The reciprocal of a function with poles is a leaf of its own, since it has values there.
    """

    def __init__(self, formula: Formula) -> None:
        self._places: dict[Hashable, int] = {}
        self.formulas: list[Formula] = []
        self._place(SR(I))
        self._evaluate(formula, self._place, len, len, lambda value, _: value)
        names = [f"leaf{i}" for i in range(len(self.formulas))]
        self.ring = multivariate_ring(QQ, tuple(names))
        self._constants = Constants(dict(zip(names, self.formulas)))
        field = self.ring.fraction_field()
        self.value: FlatFraction = field(
            self._evaluate(formula, self._leaf, sum, prod, lambda value, e: value**e)
        )

    def _place(self, leaf: Formula) -> int:
        if leaf.is_numeric() and self._places and _is_gaussian(leaf):
            return 0
        if (key := key_of(leaf)) not in self._places:
            self._places[key] = len(self.formulas)
            self.formulas.append(leaf)
        return self._places[key]

    def _leaf(self, leaf: Formula) -> Flat:
        if place := self._place(leaf):
            return self.ring.gen(place)
        number = GAUSSIAN(number_in(leaf))
        return self.ring.gen(0) * number.imag() + number.real()

    def _evaluate(
        self,
        formula: Formula,
        leaf: Callable[[Formula], object],
        add: Callable[..., object],
        multiply: Callable[..., object],
        power: Callable[..., object],
    ) -> object:
        def value(node: Formula) -> object:
            if is_sum(node) or is_product(node):
                return (add if is_sum(node) else multiply)([*map(value, node.operands())])
            base, exponent = whole_power(node)
            if exponent < 0 and _may_be_at_pole(base):
                return power(leaf(1 / base), -exponent)
            return leaf(node) if exponent == 1 else power(value(base), exponent)

        return value(formula)

    def write(self, polynomial: Flat) -> Formula:
        return self._constants.write(polynomial)

    def factored(self) -> Formula | None:
        """The formula in lowest terms and in factors, unless that is costly."""
        if are_costly([self.value.numerator(), self.value.denominator()]):
            return None
        return write_factored(self.value, self._constants)


def _may_be_at_pole(leaf: Formula) -> bool:
    return name_of(leaf) == "gamma" or (name_of(leaf) in _WITH_POLES and bool(leaf.variables()))


def _is_gaussian(number: Formula) -> bool:
    ring = number_in(number).parent()
    return ring is GAUSSIAN or bool(QQ.has_coerce_map_from(ring))


def are_costly(polynomials: Iterable[Flat]) -> bool:
    """To factor."""
    return any(
        p.number_of_terms() > MOST_FACTORED_TERMS or p.degree() > HIGHEST_REARRANGED_DEGREE
        for p in polynomials
        if p.number_of_terms() > 1
    )


def factored(formula: Formula) -> Formula:
    """In lowest terms and in factors, where that is cheap."""
    if not any(map(is_sum, _nodes(formula))) or not is_small(formula):
        return formula
    found = Leaves(formula).factored()
    return formula if found is None else found


def _nodes(formula: Formula) -> list[Formula]:
    return [whole_power(f)[0] for f in (formula.operands() if is_product(formula) else [formula])]


def expanded(formula: Formula) -> Formula:
    """
    Multiplied out, where that is cheap.

    Sage's ``expand`` also splits powers, and evaluates held functions again.
    """
    if not is_small(formula):
        return formula

    def terms(node: Formula) -> list[Formula]:
        if is_sum(node):
            return [term for operand in node.operands() for term in terms(operand)]
        base, exponent = whole_power(node)
        if not is_product(node) and (exponent < 2 or not is_sum(base)):
            return [node]
        found = [SR.one()]
        for factor in node.operands() if is_product(node) else [base] * exponent:
            others = terms(factor)
            total = SR.zero().add(*(a * b for a in found for b in others))
            found = total.operands() if is_sum(total) else [total]
        return found

    # The product of two square roots can be a sum.
    return SR.zero().add(*terms(SR.zero().add(*terms(formula))))
