"""Random expression trees: the outcome is Sage's own values, or an error that has a reason."""

import operator
import random
import re
from collections import Counter

import pytest
from sage.all import (
    QQ,
    SR,
    ZZ,
    binomial,
    ceil,
    cos,
    exp,
    factorial,
    floor,
    gamma,
    harmonic_number,
    legendre_P,
    log,
    max_symbolic,
    pi,
    sqrt,
    unit_step,
)
from sage.functions.other import symbolic_sum
from sage.symbolic.operators import add_vararg

from ore_extras import PoleError, UnsupportedError, as_sequence

n, k, j, a = SR.var("n k j a")
A = QQ(37) / 11


def index(draw, variables):
    plain = sum(draw.choice([-1, 0, 1, 1, 2]) * v for v in variables) + draw.randint(-1, 3)
    wrap = draw.choice(
        [None] * 12
        + [abs, lambda x: floor(x / 2), lambda x: max_symbolic(x, 1), lambda x: ceil(x / 3)]
    )
    return wrap(plain) if wrap else plain


def tree(draw, variables, depth):
    def x():
        return index(draw, variables)

    def child():
        return tree(draw, variables, depth - 1)

    def held():
        inner = (k, j)[len(variables) - 1]
        summand = tree(draw, [*variables, inner], depth - 1)
        return symbolic_sum(summand, inner, draw.choice([0, 0, 1, x()]), x(), hold=True)

    leaves = [
        x,
        x,
        lambda: binomial(x(), x()),
        lambda: binomial(x(), x()),
        lambda: binomial(x() + draw.choice([a, QQ(1) / 2]), x()),
        lambda: factorial(x()),
        lambda: 1 / gamma(x() / draw.choice([1, 1, 2])),
        lambda: draw.choice([SR(-1), SR(2), a, sqrt(2)]) ** x(),
        lambda: 1 / (x() + draw.choice([4, a, QQ(1) / 2])),
        lambda: harmonic_number(x()),
        lambda: legendre_P(x(), a),
        lambda: cos(x() * pi / 2),
        lambda: unit_step(x()),
        lambda: draw.choice([a, pi, log(2), exp(x()), sqrt(x()), log(x())]),
    ]
    nodes = [
        lambda: child() + child(),
        lambda: child() * child(),
        lambda: child() ** draw.choice([2, -1]),
    ]
    nodes += [held] * 3 if len(variables) < 3 else []
    return SR(draw.choice(nodes if depth else leaves)())


def value(formula, point):
    """From the leaves up, since Sage simplifies some formulas wrongly for negative integers."""
    operands = formula.operands()
    if not operands:
        return formula.subs(point)
    if name_of(formula) == "sum":
        low, high = (ZZ(value(end, point)) for end in operands[2:])
        return sum(
            (value(operands[0], {**point, operands[1]: i}) for i in range(low, high + 1)), SR(0)
        )
    values = [value(operand, point) for operand in operands]
    result = SR(formula.operator()(*(QQ(v) if v.is_numeric() and v in QQ else v for v in values)))
    if name_of(result) == "harmonic_number":  # Sage holds it at its poles
        raise ZeroDivisionError
    return result


def nodes_of(formula):
    yield formula
    for operand in formula.operands():
        yield from nodes_of(operand)


def name_of(node):
    return getattr(node.operator(), "name", str)()


def has_index(node):
    return any(map(node.has, (n, k, j)))


def is_outside(node):
    """Whether it is a root or logarithm of an index, or the reciprocal of more than one term."""
    if not has_index(node) or node.operator() is not operator.pow:
        return has_index(node) and name_of(node) == "log"
    base, exponent = node.operands()
    if not has_index(base) or exponent not in ZZ:
        return has_index(base)
    several = {"sum", "harmonic_number", "legendre_P"}
    if base.operator() is add_vararg:
        several |= {"binomial", "factorial", "gamma", "cos", "exp"}
    return exponent < 0 and any(name_of(part) in several for part in nodes_of(base))


def check(seed):
    draw = random.Random(seed)
    try:
        formula, start = tree(draw, [n], draw.choice([1, 2, 2, 3])), draw.choice([0, 0, 3, -2])
    except (ValueError, ArithmeticError, RuntimeError):
        return "skipped"
    try:
        u = as_sequence(formula, n, start)
    except UnsupportedError:
        assert any(map(is_outside, nodes_of(formula))), formula
        return "refused"
    except PoleError as error:
        with pytest.raises((ValueError, ArithmeticError, RuntimeError)):  # the last for 0*oo
            value(formula, {n: ZZ(re.search(r"n = (-?\d+)", str(error))[1]), a: A})
        return "pole"
    last = u._terms.recurrence.settled + u._terms.recurrence.order
    for i in (start, start + 1, start + 2, last + 1, last + 2):
        try:
            wanted = value(formula, {n: i, a: A}).n(400)
        except (ValueError, ArithmeticError):
            assert "factorial" in str(formula) or "gamma" in str(formula)  # 1/factorial(-1) is 0
            return "skipped"
        assert abs(SR(u[i]).subs({a: A}).n(400) - wanted) <= 1e-40 * (1 + abs(wanted))
    return "sequence"


def test_random_formulas():
    outcomes = Counter(map(check, (*range(35), 217)))
    assert outcomes == {"sequence": 27, "refused": 7, "pole": 2}
