"""Matches solutions with sums over roots, which have no local expansions, by their derivatives."""

from collections.abc import Callable, Hashable, Iterator, Sequence
from functools import partial

from sage.all import SR

from ...constants.keys import key_of
from ...expressions.nodes import multiplicands, name_of, rational_in, summands
from ...protocols import Formula
from ...sequences.closed_forms.function_root_sums import FunctionRootSum
from ...sequences.closed_forms.root_sums import root_sum
from ...series.estimates import finite
from ...series.signs import UndecidedSign, is_polynomial
from ...writing.leaves import expanded, factored, leaves_of, with_leaves
from .matching import GeneralSolution, with_equation

WAVES = "exp", "cos", "sin", "cosh", "sinh"


def _parts(leaf: Formula) -> list[Formula]:
    """The arguments of ``root_sum``, if it is one."""
    head = leaf.operator()
    return head.parts(*leaf.operands()) if isinstance(head, FunctionRootSum) else []


def has_root_sum(formula: Formula) -> bool:
    return any(map(_parts, leaves_of(formula)))


def _functions_of(formula: Formula, x: Formula) -> Iterator[Formula]:
    for leaf in leaves_of(formula):
        if parts := _parts(leaf):
            yield from _functions_of(parts[0], x)
        elif leaf.has(x) and leaf.operands():
            yield leaf


def _meets_no_cut(function: Formula, x: Formula) -> bool:
    """While ``x`` moves along the real direction."""
    name, z = name_of(function), function.operands()[0]
    if name == "log":
        return rational_in(z.derivative(x)) is not None
    return name in WAVES and is_polynomial(z, x)


def _value(formula: Formula, x: Formula, point: Formula) -> Formula:
    """A sum of a rational function over the roots is worked out."""

    def image(leaf: Formula) -> Formula:
        if parts := _parts(leaf):
            return root_sum(parts[0].subs({x: point}), *parts[1:])
        return leaf.subs({x: point})

    return finite(lambda: with_leaves(formula, image))


def _joined(formula: Formula, x: Formula) -> Formula:
    """With one sum over the roots of each polynomial."""
    total, groups = SR.zero(), dict[Hashable, list[Formula]]()
    for term in summands(expanded(formula)):
        own = [f for f in multiplicands(term) if f.has(x) and _parts(f)]
        if len(own) == 1 and not (weight := term / own[0]).has(_parts(own[0])[1]):
            summand, *roots = _parts(own[0])
            groups.setdefault(key_of(roots), [SR.zero(), *roots])[0] += weight * summand
        else:
            total += term
    return total.add(*(root_sum(factored(summand), *roots) for summand, *roots in groups.values()))


def by_derivatives(
    basis: Sequence[Formula], x: Formula, point: Formula, term: Callable[[int], Formula]
) -> Formula:
    """The solution with these Taylor coefficients, from a whole basis at an ordinary point."""
    if not all(_meets_no_cut(f, x) for y in basis for f in _functions_of(y, x)):
        raise UndecidedSign
    general, values = GeneralSolution.of(SR.zero(), basis, x), dict[Formula, Formula]()
    for k in range(len(basis)):
        row = (c * _value(y, x, point) for c, y in zip(general.unknowns, basis))
        values = with_equation(values, general.unknowns, SR.zero().add(*row), partial(term, k))
        basis = [y.derivative(x) / (k + 1) for y in basis]
    if len(values) < len(basis):
        raise UndecidedSign
    return _joined(general.formula.subs(values), x)
