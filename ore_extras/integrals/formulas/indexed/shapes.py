"""Rewrites the first terms and the formula of a sequence of integrals, by what is known of signs."""

from sage.all import QQ, SR, factorial, log

from ....constants.balls import enclosure
from ....constants.thresholds import PRECISIONS
from ....constants.zero import zero_test
from ....expressions.nodes import is_sum, multiplicands, name_of, names_in, rational_in, summands
from ....protocols import Formula
from ....sequences.data import SequenceData
from ....sums.finite.direct import exact_value
from ....writing.leaves import factored, power_parts, whole_power, with_leaves
from ...cases import CaseSigns
from ...integral import Answer


def in_one_case(answer: Answer, signs: CaseSigns) -> Answer:
    """
    Without the moduli of sums. An unknown sign is taken as it is at small positive parameters.

    A field would take ``abs(a - 1)`` for a new parameter, and miss that a solution drops out.
    """
    conditions = list(answer[1])

    def sign_of(z: Formula) -> int | None:
        if not is_sum(z) or not signs.is_real(z):
            return None
        if known := signs.given(conditions).weak_sign(z):
            return known.sign if known.is_strict else None
        point = {name: QQ((1, 7 + 4 * i)) for i, name in enumerate(sorted(names_in(z)))}
        if (ball := enclosure(z, PRECISIONS[0], point)) is None or ball.contains_zero():
            return None
        conditions.append((sign := 1 if ball.real() > 0 else -1) * z > 0)
        return sign

    def plain(leaf: Formula) -> Formula:
        name, power = name_of(leaf), power_parts(leaf)
        if name in ("abs", "sgn") and (sign := sign_of(z := leaf.operands()[0])):
            return sign * z if name == "abs" else SR(sign)
        if power and rational_in(2 * power[1]) is not None and power[0].variables():
            z, count = whole_power(factored(power[0]))
            if count == 2 and (sign := sign_of(z)):
                return (sign * z) ** (2 * power[1])
        if name == "log" and len(leaf.operands()) == 1:
            return log(with_leaves(leaf.operands()[0], plain))
        return leaf

    return with_leaves(answer[0], plain), tuple(conditions)


def without_zero_terms(formula: Formula, data: SequenceData, valid: int) -> Formula:
    """A field does not know the square of ``sqrt(a^2 - 1)``, so a closed form may hide zeros."""
    n = SR.symbol(data.terms.ring.variable_name())

    def is_zero(term: Formula) -> bool:
        return any(zero_test(f) for f in multiplicands(term) if is_sum(f) and not f.has(n))

    kept = [term for term in summands(formula) if not is_zero(term)]
    if len(kept) != 1 or not is_sum(formula):
        return SR.zero().add(*kept)
    shape = SR.one().mul(*(f for f in multiplicands(kept[0]) if f.has(n)))
    if zero_test(first := exact_value(shape, {str(n): valid})) is not False:
        return kept[0]
    return data.presentation.constants.write(data.terms[valid]) / first * shape


def with_plain_factors(formula: Formula, signs: CaseSigns) -> Formula:
    """With factorials of natural numbers, and with ``a^-n`` for ``(1/a)^n``."""

    def plain(leaf: Formula) -> Formula:
        operands, power = leaf.operands(), power_parts(leaf)
        if name_of(leaf) == "gamma" and len(operands) == 1 and signs.is_natural(operands[0] - 1):
            return factorial(operands[0] - 1)
        if power and power[0].variables() and signs.is_integer(power[1]):
            top, bottom = power[0].numerator_denominator()
            return bottom ** -power[1] if rational_in(top) == 1 else leaf
        return leaf

    return with_leaves(formula, plain)
