"""Relations on variables: whether they hold at a point, and how they are written."""

import operator
from collections.abc import Callable, Collection, Iterable, Sequence
from typing import Any

from sage.all import SR, cos, cosh, floor, latex, sin, sinh

from ..expressions.affine import Form, read_form
from ..expressions.held import unbound_names
from ..expressions.integer_parameters import linear_conditions
from ..expressions.nodes import as_power, is_product, name_of, names_in, rational_in
from ..expressions.polyhedra import Conditions, is_empty
from ..protocols import Formula
from .balls import Point, enclosure
from .keys import key_of
from .thresholds import PRECISIONS
from .zero import zero_test

_SIGNS: dict[object, tuple[str, str]] = {
    operator.le: ("<=", r"\leq"),
    operator.lt: ("<", "<"),
}
_HIDDEN_DIVISORS = {"tan": cos, "sec": cos, "cot": sin, "csc": sin}
_HIDDEN_DIVISORS |= {"tanh": cosh, "sech": cosh, "coth": sinh, "csch": sinh}
_MIRRORED: dict[object, Callable[..., Any]] = {operator.ge: operator.le, operator.gt: operator.lt}


def compares(order: Any, difference: Formula, balls: Point) -> bool | None:
    """Whether ``order(difference, 0)`` holds, with balls for the variables; ``None`` if unknown."""
    if (number := rational_in(difference)) is not None:
        return bool(order(number, 0))
    for precision in PRECISIONS:
        ball = enclosure(difference, precision, balls)
        if ball is not None and ball.is_zero():
            return bool(order(0, 0))
        if ball is not None and not ball.contains_zero():
            if order in (operator.eq, operator.ne):
                return order is operator.ne
            if ball.imag().is_zero():
                return bool(order(1 if ball.real() > 0 else -1, 0))
    return bool(order(0, 0)) if not difference.variables() and zero_test(difference) else None


def relation_of(form: Form, order: Callable[..., Any] = operator.ge) -> Formula:
    """``order(form, 0)``, for ``>=`` or ``!=``, without minus signs on the variables."""
    above = Form(tuple(pair for pair in form.slopes if pair[1] > 0))
    below = above - form.linear
    if not below.slopes:
        return order(above.formula(), SR(-form.constant))
    mirrored = _MIRRORED.get(order, order)
    return mirrored(below.formula(), (above + form.constant).formula())


def relations_of(region: Iterable[Form], names: Sequence[str]) -> list[Formula]:
    """The conditions on single variables first, in the order of the names."""
    ordered = sorted(
        region, key=lambda f: (len(f.slopes), [-abs(s) for s in f.slopes_of(names)], f)
    )
    return [relation_of(form) for form in ordered]


def region_of(relations: Iterable[Formula], names: Collection[str]) -> Conditions:
    """Those that are linear in these integer variables."""
    pairs = ((c.lhs() - c.rhs(), c.operator()) for c in relations)
    return linear_conditions(pair for pair in pairs if names_in(pair[0]) <= set(names))


def nonzero_divisors(
    formula: Formula, integers: Collection[str] = (), region: Conditions = ()
) -> list[Formula]:
    """
    The relations that say that it does not divide by zero.

    The ``integers`` meet the region, and a divisor that has no other variable is not looked at.
    """
    free, found = unbound_names(formula), {}

    def may_be_negative(exponent: Formula) -> bool:
        if (number := rational_in(exponent)) is not None:
            return bool(number < 0)
        if (form := read_form(exponent)) is None:
            return False
        if form.names <= set(integers):
            return not is_empty([*region, ~form.numerator])
        return all(slope < 0 for _, slope in form.slopes)

    def visit(node: Formula, is_divisor: bool) -> None:
        if names_in(node) <= set(integers):
            return
        if power := as_power(node):
            visit(power[0], is_divisor or may_be_negative(power[1]))
            visit(power[1], False)
            return
        is_factor = not is_product(node) and name_of(node) not in ("gamma", "factorial")
        if is_divisor and is_factor and names_in(node) <= free:
            relation = _nonzero(node)
            found[key_of(relation)] = relation
        if divisor := _HIDDEN_DIVISORS.get(name_of(node)):
            visit(divisor(*node.operands()), True)
        for operand in node.operands():
            visit(operand, is_divisor and is_product(node))

    visit(formula, False)
    return sorted(found.values(), key=str)


def _nonzero(divisor: Formula) -> Formula:
    if (form := read_form(divisor)) is None or not form.slopes:
        return operator.ne(divisor, SR.zero())
    if len(form.slopes) > 1:
        return relation_of(form.numerator * (1 if form.slopes[0][1] < 0 else -1), operator.ne)
    ((name, slope),) = form.slopes
    return operator.ne(SR.symbol(name), SR(-form.constant) / slope)


def conditions_text(conditions: Sequence[Formula], in_latex: bool = False) -> str:
    """With inequalities joined, as in ``0 <= m <= n``."""
    write = (lambda formula: str(latex(formula))) if in_latex else str
    texts, pending = [], list(conditions)
    while pending:
        first = pending.pop(0)
        chain = [link] if (link := _increasing(first)) else []
        while chain and (found := _next_link(chain, pending)):
            place, link, is_after = found
            del pending[place]
            chain = [*chain, link] if is_after else [link, *chain]
        if len(chain) < 2:
            texts.append(write(first))
        else:
            steps = (f" {_SIGNS[order][in_latex]} {write(upper)}" for _, order, upper in chain)
            texts.append(write(chain[0][0]) + "".join(steps))
    return (r",\ " if in_latex else ", ").join(texts)


_Link = tuple[Formula, object, Formula]


def _increasing(relation: Formula) -> _Link | None:
    order = relation.operator()
    if order in _MIRRORED:
        return relation.rhs(), _MIRRORED[order], relation.lhs()
    return (relation.lhs(), order, relation.rhs()) if order in _SIGNS else None


def _next_link(chain: list[_Link], pending: list[Formula]) -> tuple[int, _Link, bool] | None:
    for place, link in enumerate(map(_increasing, pending)):
        if link is not None:
            for own, other, is_after in (
                (chain[-1][2], link[0], True),
                (chain[0][0], link[2], False),
            ):
                if own.variables() and own.is_trivially_equal(other):
                    return place, link, is_after
    return None


def wholeness(variables: Iterable[str | Formula]) -> list[Formula]:
    """The relations ``m == floor(m)``, which say that these are integers."""
    return [operator.eq(m, floor(m)) for m in map(SR.symbol, map(str, variables))]


def asks_for_integer(condition: Formula) -> bool:
    """Whether it comes from :func:`wholeness`."""
    left, right = condition.lhs(), condition.rhs()
    is_floor = name_of(right) == "floor" and key_of(right.operands()[0]) == key_of(left)
    return is_floor and left.is_symbol() and condition.operator() is operator.eq
