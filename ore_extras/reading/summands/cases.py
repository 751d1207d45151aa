"""Splits a formula with ``abs``, ``floor``, ``max_symbolic`` and the like into plain cases."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace

from sage.all import QQ, SR, ZZ

from ...constants.domain import Domain, NotRationalError
from ...errors import InputError, UnsupportedError
from ...expressions.affine import Form
from ...expressions.held import RANGED
from ...expressions.nodes import (
    as_power,
    brief,
    integer_in,
    multiplicands,
    name_of,
    names_in,
)
from ...expressions.polyhedra import Conditions
from ...expressions.scope import NeedsResidues, Scope
from ...expressions.signs import Sides, signed_parts
from ...protocols import Flat, Formula, FormulaLike

ROUNDINGS = ("floor", "ceil")
PIECEWISE = (*ROUNDINGS, "abs", "min", "max", "sgn", "unit_step", "kronecker_delta")


def cases(formula: Formula, scope: Scope) -> Iterator[Scope]:
    """The parts of the scope, in each of which all these functions are affine."""
    node = _innermost(formula, scope, ())
    if node is None:
        yield scope
        return
    for value, conditions in _branches(node, scope):
        if scope.allows(*conditions):
            chosen = replace(scope, choices=(*scope.choices, (node, SR(value))))
            yield from cases(formula, chosen.where(*conditions))


def _innermost(formula: Formula, scope: Scope, hidden: Collection[str]) -> Formula | None:
    """One such node that has no open one below it, and no index of a sum inside the scope."""
    head, operands = name_of(formula), formula.operands()
    parts = [(operand, hidden) for operand in operands]
    if head in RANGED:
        ends = [end.operands()[0] if name_of(end) in ROUNDINGS else end for end in operands[2:]]
        parts = [(end, hidden) for end in ends]
        if str(operands[1]) not in scope.indices:
            parts.append((operands[0], {*hidden, str(operands[1])}))
    for part, names in parts:
        if (node := _innermost(part, scope, names)) is not None:
            return node
    if head in PIECEWISE and scope.varies(formula) and names_in(formula).isdisjoint(hidden):
        return (
            None if any(formula.is_trivially_equal(node) for node, _ in scope.choices) else formula
        )
    return None


def _branches(node: Formula, scope: Scope) -> Sequence[tuple[FormulaLike, Conditions]]:
    head, operands = name_of(node), node.operands()
    if head in ("min", "max"):
        sign, branches = 1 if head == "max" else -1, []
        for i, winner in enumerate(operands):
            leads = [scope.fraction(sign * (winner - other), node)[0] for other in operands]
            branches.append((winner, tuple(lead - (j < i) for j, lead in enumerate(leads))))
        return branches
    if head == "abs" and scope.affine(operands[0]) is None:
        return _signs(node, scope)
    argument = operands[0] - operands[1] if head == "kronecker_delta" else operands[0]
    form, scale = scope.fraction(argument, node)
    if head in ROUNDINGS:
        for name, slope in form.slopes:
            if slope % scale:
                raise NeedsResidues(name, (QQ(slope) / scale).denominator())
        offset = QQ(form.constant) / scale
        return [(argument - offset + (offset.floor() if head == "floor" else offset.ceil()), ())]
    if head in ("abs", "unit_step"):
        values = (argument, -argument) if head == "abs" else (1, 0)
        return [(values[0], (form,)), (values[1], (~form,))]
    below, at, above = (-1, 0, 1) if head == "sgn" else (0, 1, 0)
    return [(below, (~form,)), (at, (form, -form)), (above, (form - 1,))]


def _signs(node: Formula, scope: Scope) -> list[tuple[Formula, Conditions]]:
    """For the absolute value of a product whose factors change their signs on hyperplanes only."""
    argument = node.operands()[0]
    branches: list[tuple[Formula, Conditions]] = [(argument, ())]
    factored = argument.factor() if argument.is_rational_expression() else argument
    for factor in multiplicands(factored):
        base, exponent = as_power(factor) or (factor, SR.one())
        if integer_in(exponent) is None:
            base, exponent = factor, SR.one()
        if (polynomial := _nonlinear(base, scope)) is None:
            form = scope.fraction(base, node)[0]
            sides: Sides | None = [(1, (form,)), (-1, (~form,))]
        else:
            sides = signed_parts(polynomial, scope.conditions)
        if ZZ(exponent) % 2:
            if sides is None:
                raise UnsupportedError(
                    f"in {brief(node)}, the sign of {brief(base)} is not known in the range"
                )
            branches = [(s * value, known + c) for value, known in branches for s, c in sides]
    return branches


def _nonlinear(formula: Formula, scope: Scope) -> Flat | None:
    """A polynomial in the indices alone, over the rationals, unless it is linear."""
    renamed = scope.renamed(formula)
    if scope.affine(formula) is not None or not names_in(renamed) <= set(scope.names):
        return None
    try:
        domain = Domain([renamed], scope.names)
    except NotRationalError:
        return None
    fraction = domain.read(renamed)
    is_rational = domain.numbers is QQ and not domain.atoms
    return fraction.numerator() * fraction.denominator() if is_rational else None


def end_condition(index: Form, end: Formula, sign: int, scope: Scope, whole: Formula) -> Conditions:
    """``index >= end`` for the sign 1, and ``index <= end`` for the sign -1."""
    if end.is_infinity():
        if not (end.is_positive_infinity() or end.is_negative_infinity()):
            raise InputError(f"an infinite bound in {brief(whole)} needs a sign: write oo or -oo")
        is_open = end.is_negative_infinity() if sign > 0 else end.is_positive_infinity()
        return () if is_open else (Form((), -1),)
    head = name_of(end)
    form, scale = scope.fraction(end.operands()[0] if head in ROUNDINGS else end, whole)
    slack = scale - 1 if head == ("floor" if sign > 0 else "ceil") else 0
    return ((index * scale - form) * sign + slack,)
