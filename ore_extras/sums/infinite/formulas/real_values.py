"""Splits the values of functions at conjugate points, so that their imaginary parts cancel."""

from collections.abc import Callable, Iterator

from sage.all import I, arctan, cos, imag_part, log, pi, real_part

from ....constants.balls import enclosure
from ....constants.keys import key_of
from ....constants.thresholds import PRECISIONS
from ....constants.zero import zero_test
from ....expressions.nodes import as_power, integer_in, name_of, rational_in
from ....fields.numbers import write_number
from ....protocols import Formula
from ....writing import tidy
from ....writing.leaves import leaves_of, shortest, with_leaves
from ....writing.waves import has_imaginary, parts_of
from .arguments import angle_of, angle_of_number, sign_of, small_algebraic, turned
from .periods import principal_angle

# They are real on the positive axis near 0, and have no cut off the real axis.
_SYMMETRIC = ("psi", "polylog", "dilog", "gamma")


def with_real_values(formula: Formula, summand: Formula) -> Formula:
    """
    An equal formula for the sum of a series.

    What is under a logarithm or a power in it must lie in the right half-plane, unless it is
    constant, or a part of the summand, or has no conjugate beside it.
    """
    formula = with_leaves(formula, _reduced_angle)
    if not has_imaginary(formula):
        return formula
    own = set(map(key_of, _nodes(summand)))
    units = [u for leaf in leaves_of(formula) if (u := _unit_of(leaf)) is not None]
    splits = {key_of(u): parts_of(u) for u in units if key_of(u) not in own and has_imaginary(u)}

    def image(leaf: Formula) -> Formula:
        if (u := _unit_of(leaf)) is None:
            return leaf if has_imaginary(summand) else _split_constant(leaf)
        if (parts := splits.get(key_of(u))) is None:
            return leaf
        p, q = parts
        if u.variables():
            others = filter(None, splits.values())
            if not any(zero_test(p - a) and zero_test(q + b) for a, b in others):
                return leaf
        elif sign_of(p) != 1:
            return leaf
        norm, angle = _polar(u, p, q)
        if name_of(leaf) == "log":
            return log(norm) / 2 + I * angle
        exponent = leaf.operands()[1]
        return norm ** (exponent / 2) * turned(exponent * angle)

    return with_leaves(formula, image)


def _nodes(formula: Formula) -> Iterator[Formula]:
    yield formula
    for operand in formula.operands():
        yield from _nodes(operand)


def _unit_of(leaf: Formula) -> Formula | None:
    """What is under a logarithm, or under a power that is no algebraic number."""
    if name_of(leaf) == "log":
        return leaf.operands()[0] if len(leaf.operands()) == 1 else None
    power = None if name_of(leaf) == "exp" else as_power(leaf)
    if power is None or integer_in(power[1]) is not None or has_imaginary(power[1]):
        return None
    return power[0] if leaf.variables() or small_algebraic(leaf) is None else None


def _polar(u: Formula, p: Formula, q: Formula) -> tuple[Formula, Formula]:
    """The square of the modulus, and the argument."""
    if not u.variables() and (angle := angle_of((1 - u).expand())) is not None:
        if found := principal_angle(angle, True):
            return 2 - 2 * cos(found[0]), (found[0] - pi) / 2
    norm = p**2 + q**2
    if found := parts_of((u * _conjugated(u)).expand()):
        norm = found[0] if zero_test(found[0] - norm) else norm
    slope = tidy(q / p)
    sign = -1 if str(slope).startswith("-") else 1
    return tidy(norm), sign * _reduced_angle(arctan(sign * slope))


def _conjugated(formula: Formula) -> Formula:
    if formula.is_numeric():
        return formula.conjugate()
    operands = formula.operands()
    return formula.operator()(*map(_conjugated, operands)) if operands else formula


def _split_constant(leaf: Formula) -> Formula:
    """A value at a point that is not real, by its parts at the point in the upper half-plane."""
    if name_of(leaf) not in _SYMMETRIC or leaf.variables():
        return leaf
    *first, z = leaf.operands()
    ball, parts = enclosure(z, PRECISIONS[0]), parts_of(z)
    if parts is None or ball is None or ball.imag().contains_zero():
        return leaf
    if any(rational_in(order) is None for order in first):
        return leaf
    sign = 1 if ball.imag() > 0 else -1
    upper = (parts[0] + sign * I * parts[1]).expand()
    if (angle := angle_of(z)) is not None:
        upper = shortest(upper, z if sign > 0 else 1 / z)
    value = leaf.operator()(*first, upper)
    return real_part(value, hold=True) + sign * I * imag_part(value, hold=True)


# The exponential of each inverse function, or of I times it.
_EXPONENTIALS: dict[str, Callable[[Formula], Formula]] = {
    "arcsin": lambda w: I * w + (1 - w**2).sqrt(),
    "arctan": lambda w: (1 + I * w) / (1 + w**2).sqrt(),
    "arcsinh": lambda w: w + (1 + w**2).sqrt(),
}


def _reduced_angle(leaf: Formula) -> Formula:
    """An inverse function at a real algebraic number, as a multiple of pi or a short logarithm."""
    name = name_of(leaf)
    if name not in _EXPONENTIALS:
        if name in ("sin", "cos") and not leaf.variables():
            return leaf.operator()(with_leaves(leaf.operands()[0], _reduced_angle))
        return leaf
    (w,) = leaf.operands()
    if sign_of(w) is None or (name == "arcsin" and sign_of(1 - w**2) != 1):
        return leaf
    if (
        number := small_algebraic(_EXPONENTIALS[name](abs(w) if w.is_numeric() else w * sign_of(w)))
    ) is None:
        return leaf
    if name == "arcsinh":
        return sign_of(w) * log(write_number(number)) if number.minpoly().degree() <= 2 else leaf
    angle = angle_of_number(number)
    return leaf if angle is None or rational_in(angle / pi) is None else sign_of(w) * angle
