"""Chooses the arguments of a binomial that leave the fewest linear factors beside it."""

from collections import Counter
from collections.abc import Mapping
from itertools import product

from sage.all import QQ, ZZ

from ..protocols import Rational
from .thresholds import MOST_BINOMIAL_MOVES

# The slope and the offset of an argument.
Line = tuple[int, int]


def best_steps(
    exponents: Mapping[Rational, int], upper: Line, lower: Line, sign: int
) -> tuple[int, int]:
    """
    What to add to the arguments of ``binomial(upper, lower)^sign``.

    Beside it stands the product of ``(n + r)^exponents[r]``.
    """
    top, left = (upper[0], upper[1] + 1), (lower[0], lower[1] + 1)
    right = upper[0] - lower[0], upper[1] - lower[1] + 1
    tops, lefts, rights = (_candidates(exponents, line) for line in (top, left, right))
    pairs = {*product(tops, lefts)}
    pairs |= {(u, u - r) for u, r in product(tops, rights)}
    pairs |= {(j + r, j) for j, r in product(lefts, rights)}

    def cost(pair: tuple[int, int]) -> tuple[int, int, tuple[int, int]]:
        (u, j), found = pair, Counter(exponents)
        for line, steps, e in ((top, u, sign), (left, j, -sign), (right, u - j, -sign)):
            for r, gain in _factors_of_move(line, steps):
                found[r] += gain * e
        return sum(map(abs, found.values())), abs(u) + abs(j), pair

    return min(pairs, key=cost)


def _factors_of_move(line: Line, steps: int) -> list[tuple[Rational, int]]:
    """Pairs ``(r, e)``: ``gamma(line)/gamma(line + steps)`` is a multiple of ``prod((n + r)^e)``."""
    places, e = (range(steps), -1) if steps > 0 else (range(steps, 0), 1)
    return [(QQ((line[1] + j, line[0])), e) for j in places]


def _candidates(exponents: Mapping[Rational, int], line: Line) -> list[int]:
    """The steps that take a gamma to an end of a run of factors, the longest first."""
    steps = set()
    for r, e in exponents.items():
        if r * line[0] in ZZ:
            for side in (-1, 1):
                if exponents.get(r + side, 0) != e:
                    steps.add(int(r * line[0]) + (side > 0) - line[1])
    return [0, *sorted(steps, key=lambda step: (-abs(step), step))[:MOST_BINOMIAL_MOVES]]
