"""Takes the powers of constants out of a summand."""

from collections.abc import Hashable, Iterable

from sage.all import SR, I, exp

from ...constants.keys import key_of
from ...constants.principal import safe_argument
from ...expressions.affine import affine_parts
from ...expressions.nodes import as_power, integer_in, is_product, is_sum, name_of, rational_in
from ...limits import check_limit
from ...protocols import Formula
from ...reading.summands.products import constant_power
from .thresholds import SIMPLE_RATIO_BITS

# A ratio, and what its powers multiply.
Wave = tuple[Formula, Formula]

_ONE = SR.one()
# The weights of exp(w*z) and of exp(-w*z) in a function of z, and w.
_EXPONENTIALS = {
    "sin": (-I / 2, I / 2, I),
    "cos": (_ONE / 2, _ONE / 2, I),
    "sinh": (_ONE / 2, -_ONE / 2, _ONE),
    "cosh": (_ONE / 2, _ONE / 2, _ONE),
}


def waves_of(formula: Formula, k: Formula, takes_all: bool) -> list[Wave]:
    """It is the sum of the ``ratio^k * cofactor``. Simple rationals stay in, unless it ``takes_all``."""

    def power(base: Formula, exponent: Formula) -> Wave | None:
        if base.has(k) or base.is_trivial_zero() or not (line := affine_parts(exponent, [str(k)])):
            return None
        parts = line[0].get(str(k), SR.zero()), line[1]
        ratio, front = (constant_power(base, safe_argument(part)) for part in parts)
        number = rational_in(ratio)
        is_simple = number is not None and number.height().nbits() <= SIMPLE_RATIO_BITS
        return None if is_simple and not takes_all else (ratio, front)

    def split(node: Formula) -> list[Wave]:
        operands, name, pair = node.operands(), name_of(node), as_power(node)
        if not node.has(k):
            return [(_ONE, node)]
        if is_sum(node):
            return _gathered(wave for operand in operands for wave in split(operand))
        if is_product(node):
            return _product(map(split, operands))
        if name in _EXPONENTIALS:
            plus, minus, unit = _EXPONENTIALS[name]
            argument = unit * safe_argument(operands[0])
            return split(plus * exp(argument) + minus * exp(-argument))
        if pair and (wave := power(*pair)):
            return [wave]
        if pair and name != "exp" and (count := integer_in(pair[1])) is not None:
            if len(waves := split(pair[0])) == 1:
                return [(waves[0][0] ** count, waves[0][1] ** count)]
            if count > 0:
                return _product([waves] * int(count))
        return [(_ONE, node)]

    return split(formula)


def _gathered(waves: Iterable[Wave]) -> list[Wave]:
    groups: dict[Hashable, Wave] = {}
    for ratio, cofactor in waves:
        key = key_of(ratio)
        groups[key] = ratio, cofactor + groups[key][1] if key in groups else cofactor
    return list(groups.values())


def _product(factors: Iterable[list[Wave]]) -> list[Wave]:
    total = [(_ONE, _ONE)]
    for waves in factors:
        check_limit("order", len(total) * len(waves), "the number of terms of the summand")
        total = _gathered((z * w, f * g) for z, f in total for w, g in waves)
    return total
