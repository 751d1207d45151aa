"""
Finds the rising factorials in a product of gamma functions.

Sage writes ``rising_factorial(a, k)`` as ``gamma(a + k)/gamma(a)``, which has a value also where
both are at a pole. The value of a product does not depend on the pairs, if they all have one.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import product

from ...expressions.affine import Form
from ...expressions.scope import Scope
from ...protocols import Formula


@dataclass
class GammaPower:
    """``formula^exponent``, where the formula is ``gamma(argument)``."""

    formula: Formula
    argument: Form
    exponent: int


def matching(
    above: Sequence[Form], below: Sequence[Form], fits: Callable[[Form, Form], bool]
) -> dict[int, int]:
    """As many disjoint pairs that fit as there can be: the place above for each place below."""
    partners: dict[int, int] = {}
    fits = cache(fits)

    def augment(i: int, seen: set[int]) -> bool:
        for j in sorted(range(len(below)), key=partners.__contains__):
            if j not in seen and fits(above[i], below[j]):
                seen.add(j)
                if j not in partners or augment(partners[j], seen):
                    partners[j] = i
                    return True
        return False

    for i in range(len(above)):
        augment(i, set())
    return partners


def take_quotients(
    gammas: list[GammaPower], scope: Scope
) -> list[tuple[GammaPower, GammaPower, int]]:
    """
    Triples ``(long, short, e)`` for the powers ``(long/short)^e``, which are taken out of the gammas.

    Plain ones, whose length shares no variable with their start, come first. So a quotient of
    rising factorials that is ``0/0`` stays undefined.
    """
    quotients = []

    def is_finite(above: Form, below: Form) -> bool:
        return not scope.allows(-above, below - 1)

    def take(long: GammaPower, short: GammaPower, exponent: int) -> None:
        long.exponent, short.exponent = long.exponent - exponent, short.exponent + exponent
        quotients.append((long, short, exponent))

    def take_plain(only_finite: bool) -> None:
        for short, long in product(sorted(gammas, key=lambda g: -len(g.argument.slopes)), gammas):
            step = long.argument - short.argument
            is_plain = step.slopes and step.names.isdisjoint(short.argument.names)
            if is_plain and long.exponent * short.exponent < 0:
                above, below = (long, short) if long.exponent > 0 else (short, long)
                if not only_finite or is_finite(above.argument, below.argument):
                    take(long, short, min(long.exponent, -short.exponent, key=abs))

    take_plain(True)
    above, below = ([g for g in gammas for _ in range(sign * g.exponent)] for sign in (1, -1))
    pairs = matching([g.argument for g in above], [g.argument for g in below], is_finite)
    for j, i in pairs.items():
        take(above[i], below[j], 1)
    take_plain(False)
    return quotients
