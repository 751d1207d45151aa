"""Formulas with held sums at points, by Sage's own functions alone, and random finite sums."""

from sage.all import SR, ZZ, binomial, ceil, floor, harmonic_number, min_symbolic
from sage.functions.other import symbolic_sum

n, m, r, k, j, x = SR.var("n m r k j x")


def value(formula, point):
    """``None`` where Sage has no value for a part of it."""
    try:
        return _value(SR(formula), point)
    except (ValueError, ZeroDivisionError):
        return None


def _value(formula, point):
    head, parts = formula.operator(), formula.operands()
    if head is None:
        return point[str(formula)] if formula.is_symbol() else formula
    if head is symbolic_sum:
        indices = range(ceil(_value(parts[2], point)), floor(_value(parts[3], point)) + 1)
        return sum(_value(parts[0], point | {str(parts[1]): ZZ(i)}) for i in indices)
    operands = [ZZ(c) if c in ZZ else c for c in (_value(part, point) for part in parts)]
    if "harmonic" in str(head) and operands[0] in ZZ and operands[0] < 0:
        raise ValueError
    if SR(found := head(*operands)).is_infinity():
        raise ValueError
    return found


def held(summand, *ranges):
    for bounds in reversed(ranges):
        summand = symbolic_sum(summand, *bounds, hold=True)
    return summand


def random_sum(draw, variables):
    """A summand and its ranges."""

    def linear(index, *others):
        rest = sum(draw.choice([0, 1, 1]) * v for v in others)
        return draw.choice([1, 1, 1, -1, 2]) * index + rest + draw.choice([0, 0, 1, -1, 2])

    indices, summand = [k] if draw.random() < 0.8 else [k, j], SR.one()
    for _ in range(draw.choice([1, 1, 2])):
        i, v = draw.choice(indices), draw.choice(variables)
        factors = [
            *(binomial(v, i), binomial(i, v), binomial(linear(i, v), v, hold=True)),
            *((-1) ** i, 2**i, x**i, i**2, linear(i, *variables), 1 / linear(i, v)),
            *(abs(linear(i, *variables)), min_symbolic(i, v), harmonic_number(i), floor(i / 2)),
        ]
        summand *= draw.choice(factors)
    lower = draw.choice([0, 1, m, m, -m, n - m])
    ranges = [(k, lower, draw.choice([n, n + m, n - 1, 2 * n, n - m, variables[-1]]))]
    if len(indices) > 1:
        ranges.append((j, draw.choice([0, 1, m, k]), draw.choice([m, k, n, n - k])))
    return summand, ranges
