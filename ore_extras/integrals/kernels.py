"""The transcendental functions in which an integrand is algebraic, and the rewriting of its tree."""

from collections.abc import Callable, Iterable, Iterator, Sequence

from sage.all import SR, ZZ, chebyshev_T, chebyshev_U, cos, cosh, gcd, sin, sinh

from ..constants.principal import as_principal_power
from ..expressions.affine import affine_parts
from ..expressions.held import substituted
from ..expressions.nodes import integer_in, is_product, is_sum, name_of, nodes_with, rational_in
from ..limits import check_limit
from ..protocols import Formula

CIRCULAR, EXPONENTIAL = ("sin", "cos"), ("exp", "sinh", "cosh")
SINE, COSINE = SR.symbol(), SR.symbol()
QUOTIENTS: dict[str, Callable[[Formula], Formula]] = {
    "tan": lambda z: sin(z) / cos(z),
    "cot": lambda z: cos(z) / sin(z),
    "sec": lambda z: 1 / cos(z),
    "csc": lambda z: 1 / sin(z),
    "tanh": lambda z: sinh(z) / cosh(z),
    "coth": lambda z: cosh(z) / sinh(z),
    "sech": lambda z: 1 / cosh(z),
    "csch": lambda z: 1 / sinh(z),
}


def with_operands(node: Formula, operands: Sequence[Formula]) -> Formula:
    """A function stays held. The node itself is returned if nothing changes."""
    pairs = [(old, new) for old, new in zip(node.operands(), operands)]
    if all(old.is_trivially_equal(new) for old, new in pairs):
        return node
    return substituted(node, pairs)


def mapped(formula: Formula, x: Formula, rule: Callable[[Formula], Formula]) -> Formula:
    """With the rule applied to each node that has ``x``, from the leaves up."""
    if not formula.has(x):
        return formula
    return rule(with_operands(formula, [mapped(o, x, rule) for o in formula.operands()]))


def without_tangents(formula: Formula, x: Formula) -> Formula:
    """With quotients of entire functions, so that each pole is the zero of a divisor."""

    def rule(node: Formula) -> Formula:
        return QUOTIENTS[name](*node.operands()) if (name := name_of(node)) in QUOTIENTS else node

    return mapped(formula, x, rule)


def inner_nodes(formula: Formula, x: Formula) -> Iterator[Formula]:
    """Those in a divisor, a root or an argument. If all are algebraic, the formula is D-finite."""
    if is_sum(formula) or is_product(formula):
        for operand in formula.operands():
            yield from inner_nodes(operand, x)
    elif (power := as_principal_power(formula)) and (integer_in(power[1]) or 0) > 0:
        yield from inner_nodes(power[0], x)
    else:
        for operand in power or formula.operands():
            yield from nodes_with(operand, x)


def line_of(formula: Formula, x: Formula) -> tuple[Formula, Formula] | None:
    """Its slope and its offset, if it is affine in ``x`` and not constant."""
    found = affine_parts(formula, [str(x)])
    return (found[0][str(x)], found[1]) if found and found[0] else None


def slopes_in(nodes: Iterable[Formula], x: Formula, names: Sequence[str]) -> list[Formula]:
    """Of the affine arguments of the functions with these names."""
    lines = (line_of(node.operands()[0], x) for node in nodes if name_of(node) in names)
    return [line[0] for line in lines if line]


def common_unit(values: Sequence[Formula], others: Sequence[Formula] = ()) -> Formula | None:
    """Of which the values are whole multiples, and also those others that are rational ones."""
    ratios = [
        rational_in((value / values[0]).normalize()) for value in (*values, *others) if values
    ]
    if not values or any(ratio is None for ratio in ratios[: len(values)]):
        return None
    unit = gcd(known := [ratio for ratio in ratios if ratio is not None])
    check_limit("exponent", max(map(abs, known)) / unit, "the ratio of two frequencies")
    return values[0] * unit


def in_sine_and_cosine(formula: Formula, x: Formula, frequency: Formula) -> Formula:
    """With ``SINE`` and ``COSINE``, of ``frequency * x``, for the waves of its multiples."""

    def rule(node: Formula) -> Formula:
        line = line_of(node.operands()[0], x) if name_of(node) in CIRCULAR else None
        if not line or (k := integer_in((line[0] / frequency).normalize())) is None:
            return node
        even = chebyshev_T(abs(k), ZZ["c"].gen())(COSINE)
        odd = ZZ(k).sign() * SINE * chebyshev_U(abs(k) - 1, ZZ["c"].gen())(COSINE)
        if name_of(node) == "sin":
            return odd * cos(line[1]) + even * sin(line[1])
        return even * cos(line[1]) - odd * sin(line[1])

    return mapped(formula, x, rule)
