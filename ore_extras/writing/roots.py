"""The signs that formulas seem to have, and their roots on whichever branch is the shortest."""

from sage.all import QQ, SR, I, exp

from ..constants.atoms import as_algebraic, degree_bound
from ..constants.balls import enclosure
from ..constants.thresholds import PRECISIONS, UNFACTORED_HEIGHT
from ..expressions.nodes import as_power, integer_in, is_sum, multiplicands, name_of, rational_in
from ..fields.numbers import write_number
from ..protocols import Formula, Number
from .leaves import expanded, shortest, with_leaves
from .numbers import is_opaque
from .thresholds import HIGHEST_COMPARED_DEGREE


def looks_negative(formula: Formula, is_far: bool = False) -> bool:
    """
    By the assumptions, or else for small positive variables, or for large ones if it ``is_far``.

    Except for a rational number, that proves nothing: it only chooses between spellings.
    """
    if formula.is_positive() or (-formula).is_positive():
        return not formula.is_positive()
    size = 10**6 if is_far else 1
    point = {str(v): QQ((size, 1009 + 700 * i)) for i, v in enumerate(formula.variables())}
    ball = enclosure(formula, PRECISIONS[0], point)
    return ball is not None and ball.imag().contains_zero() and ball.real() < 0


def looks_positive(formula: Formula) -> bool:
    """For both small and large variables."""
    return looks_negative(-formula) and looks_negative(-formula, is_far=True)


def any_root(z: Formula, degree: int) -> Formula:
    sign, root = signed_root(z, degree)
    return root * (sign if degree % 2 else SR(sign) ** QQ((1, degree)))


def plain_root(leaf: Formula) -> Formula:
    """A root of a fraction by those of its primes, and with ``I`` for ``sqrt(-1)``."""
    inner, power = as_power(leaf) or (leaf, SR.one())
    if is_sum(inner) and not leaf.variables():
        return expanded(with_leaves(inner, plain_root)) ** power
    base, exponent = rational_in(inner), rational_in(power)
    if not base or not exponent or base.height() >= UNFACTORED_HEIGHT:
        return leaf
    if exponent.is_integer() or (base < 0 and exponent.denominator() > 2):
        return leaf
    sign = I ** exponent.numerator() if base < 0 else 1
    return SR(sign).mul(*(SR(p) ** (e * exponent) for p, e in base.factor()))


def small_algebraic(formula: Formula) -> Number | None:
    """The number in ``QQbar`` that a formula is, if exact arithmetic with it is cheap."""
    degree = degree_bound(formula)
    return None if degree is None or degree > HIGHEST_COMPARED_DEGREE else as_algebraic(formula)


def signed_root(z: Formula, degree: int) -> tuple[int, Formula]:
    """A sign and a ``w`` with ``z = sign * w^degree``. It is any of the roots."""
    sign, root, radicand = 1, SR.one(), SR.one()
    for factor in multiplicands(z):
        base, exponent = as_power(factor) or (factor, SR.one())
        if (count := integer_in(exponent)) is not None and looks_negative(base):
            base, sign = -base, sign * (-1) ** (int(count) % 2)
        if name_of(factor) == "exp":
            root *= exp(exponent / degree)
        elif count is not None and base.variables() and count % degree:
            radicand *= base**count
        elif (
            count is not None and is_sum(base) and (denested := _denested(base, degree)) is not None
        ):
            root *= denested**count
        else:
            root *= base ** (exponent / degree)
    radical = shortest(radicand, expanded(radicand)) ** QQ((1, degree))
    return sign, with_leaves(root, plain_root) * radical


def _denested(constant: Formula, degree: int) -> Formula | None:
    if (number := small_algebraic(constant)) is None:
        return None
    formula = write_number(number.nth_root(degree))
    return None if is_opaque(formula) else formula
