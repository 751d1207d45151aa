"""Other orders for a multiple series, which Tonelli and Fubini allow if it converges absolutely."""

from collections.abc import Sequence

from sage.all import SR, infinity

from ...expressions.affine import read_form
from ...expressions.held import substituted
from ...expressions.nodes import as_power, integer_in, multiplicands, name_of, names_in
from ...protocols import Formula
from ..outcome import Range
from .parameters import Parameters


def majorant_of(
    summand: Formula, ranges: Sequence[Range], parameters: Parameters
) -> Formula | None:
    """A constant multiple of its modulus, if each index runs from a linear bound to ``oo``."""
    indices = [str(bounds[0]) for bounds in ranges]
    for _, lower, upper in ranges:
        form = None if lower.is_infinity() else read_form(lower, indices)
        if form is None or form.denominator > 1 or not upper.is_positive_infinity():
            return None
    inside, factors = parameters.given([k >= lower for k, lower, _ in ranges], indices), []
    for factor in multiplicands(summand):
        power = as_power(factor)
        while power and integer_in(power[1]) is not None and (inner := as_power(power[0])):
            power = inner[0], inner[1] * power[1]
        if names_in(factor).isdisjoint(indices) or _has_one_sign(factor, inside):
            factors.append(factor)
        elif power and names_in(power[0]).isdisjoint(indices) and inside.is_real(power[1]):
            factors.append(abs(power[0]) ** power[1])
        else:
            return None
    return SR.one().mul(*factors)


def by_diagonals(summand: Formula, ranges: Sequence[Range]) -> tuple[Formula, list[Range]]:
    """
    As one series of finite sums, for the ranges of a majorant.

    Each new index is the one before it plus the distance of the old index from its bound.
    """
    (before, first, _), *inner = ranges
    images, new = list[tuple[Formula, Formula]](), list[Range]()
    for k, lower, _ in inner:
        images.append((k, k - before + substituted(lower, images)))
        new.append((before, first, k))
        before = k
    return substituted(summand, images), [(before, first, SR(infinity)), *reversed(new)]


def _has_one_sign(factor: Formula, inside: Parameters) -> bool:
    if (power := as_power(factor)) and integer_in(power[1]) is not None:
        return _has_one_sign(power[0], inside)
    if name_of(factor) in ("factorial", "binomial", "harmonic_number"):
        forms = (read_form(operand, inside.integers) for operand in factor.operands())
        is_whole = all(form and form.denominator == 1 for form in forms)
        return is_whole and bool(inside.decide(factor.operands()[0] >= 0))
    return inside.sign(factor) is not None
