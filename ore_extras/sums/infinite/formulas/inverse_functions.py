"""Reduces logarithms and inverse circular functions at real algebraic numbers."""

from collections import defaultdict
from collections.abc import Callable, Hashable

from sage.all import QQ, SR, ZZ, I, QQbar, gcd, log, pi, prod

from ....constants.balls import enclosure
from ....constants.keys import key_of
from ....expressions.nodes import multiplicands, name_of, rational_in, summands
from ....fields.numbers import write_number
from ....protocols import Formula, Number, Rational
from ....writing.leaves import expanded
from ....writing.roots import small_algebraic
from ....writing.thresholds import LARGEST_ANGLE_DENOMINATOR, SIGN_PRECISION
from ....writing.waves import sign_of
from .arguments import turns_of
from .thresholds import HIGHEST_JOINED_POWER

# The exponential of a function; for a circular one, that of 2*I times it.
_EXPONENTIALS: dict[str, Callable[[Formula], Formula]] = {
    "arcsin": lambda w: (I * w + (1 - w**2).sqrt()) ** 2,
    "arctan": lambda w: (1 + I * w) / (1 - I * w),
    "arcsinh": lambda w: w + (1 + w**2).sqrt(),
    "log": lambda w: w,
}


def _exponential(leaf: Formula) -> Number | None:
    name, operands = name_of(leaf), leaf.operands()
    if (
        name not in _EXPONENTIALS
        or len(operands) > 1
        or (sign := sign_of(w := operands[0])) is None
    ):
        return None
    if (name == "arcsin" and sign_of(1 - w**2) != 1) or (name == "log" and sign < 0):
        return None
    return small_algebraic(_EXPONENTIALS[name](w))


def _multiple_of_pi(angle: Formula, exponential: Number) -> Formula | None:
    """The real angle, if ``exp(2*I*angle)``, which is given, is a root of unity."""
    if (ball := enclosure(angle / pi, SIGN_PRECISION)) is None or not ball.rad() < 0.25:
        return None
    # Digits suggest the multiple, since exact arithmetic is slow to refute one.
    turns = ball.real().mid().nearby_rational(max_denominator=LARGEST_ANGLE_DENOMINATOR)
    if not (ball - turns).contains_zero():
        return None
    return pi * SR(turns) if turns_of(exponential) == turns - turns.floor() else None


def reduced_inverse(leaf: Formula) -> Formula:
    """As a multiple of pi or a short logarithm, where it is one."""
    name = name_of(leaf)
    if name == "log" or (number := _exponential(leaf)) is None:
        return leaf
    if name == "arcsinh":
        return log(write_number(number)) if number.minpoly().degree() <= 2 else leaf
    angle = _multiple_of_pi(leaf, number)
    return leaf if angle is None else angle


def with_joined_inverses(constant: Formula) -> Formula:
    """Several logarithms or arctangents whose factors have rational ratios may add up to less."""
    groups: dict[Hashable, list[tuple[Rational, Formula, Formula]]] = defaultdict(list)
    for term in summands(expanded(constant)):
        factors = multiplicands(term)
        leaf = next((f for f in factors if name_of(f) in ("log", "arctan")), SR.one())
        weight = QQ(prod(filter(None, map(rational_in, factors))))
        rest = term / (weight * leaf)
        groups[name_of(leaf), key_of(rest)].append((weight, leaf, rest))
    return SR.zero().add(*map(_joined, groups.values()))


def _joined(terms: list[tuple[Rational, Formula, Formula]]) -> Formula:
    unit, (_, first, rest) = gcd([weight for weight, _, _ in terms]), terms[0]
    total = SR.zero().add(*(weight / unit * leaf for weight, leaf, _ in terms))
    is_plain = all(rational_in(w) is not None for _, leaf, _ in terms for w in leaf.operands())
    if len(terms) > 1 and not (is_plain and name_of(first) != "arctan"):
        numbers = [_exponential(leaf) for _, leaf, _ in terms]
        powers = [ZZ(weight / unit) for weight, _, _ in terms]
        is_cheap = small_algebraic(SR.one().mul(*(leaf.operands()[0] for _, leaf, _ in terms)))
        if is_cheap and all(numbers) and max(map(abs, powers)) <= HIGHEST_JOINED_POWER:
            number = prod((x**e for x, e in zip(numbers, powers) if x), QQbar.one())
            if name_of(first) == "log":
                total = log(write_number(number)) if number.minpoly().degree() <= 2 else total
            elif (angle := _multiple_of_pi(total, number)) is not None:
                total = angle
    return unit * rest * total
