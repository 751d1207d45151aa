"""Chooses the arguments of a binomial or a gamma that leave the fewest linear factors beside it."""

from collections import Counter
from collections.abc import Mapping, Sequence
from itertools import product
from typing import NamedTuple

from sage.all import QQ, ZZ

from ..protocols import Rational
from .thresholds import LONGEST_PRODUCT, MOST_BINOMIAL_MOVES

# The factor ``n + c + r``: a number for the irrational part ``c``, and the rational ``r``.
Root = tuple[int, Rational]


class Argument(NamedTuple):
    """That of ``gamma(slope*(n + c) + offset)^exponent``, where ``kind`` is the number of ``c``."""

    kind: int
    slope: int
    offset: Rational
    exponent: int


def best_steps(exponents: Mapping[Root, int], gammas: Sequence[Argument]) -> list[int]:
    """
    What to add to one gamma, or to the three of a binomial, of which the top comes first.

    Beside them stands the product of the factors with these exponents.
    """
    options = [_candidates(exponents, argument) for argument in gammas]
    choices: set[tuple[int, ...]] = {(step,) for step in options[0]}
    if len(gammas) > 1:
        tops, lefts, rights = options
        choices = {(u, j, u - j) for u, j in product(tops, lefts)}
        choices |= {(u, u - r, r) for u, r in product(tops, rights)}
        choices |= {(j + r, j, r) for j, r in product(lefts, rights)}

    def cost(choice: tuple[int, ...]) -> tuple[int, int, tuple[int, ...]]:
        found = Counter(exponents)
        for argument, steps in zip(gammas, choice):
            for root, gain in _factors_of_move(argument, steps):
                found[root] += gain * argument.exponent
        return sum(map(abs, found.values())), sum(map(abs, choice[:2])), choice

    return list(min(choices, key=cost))


def _factors_of_move(argument: Argument, steps: int) -> list[tuple[Root, int]]:
    """Those of ``gamma(argument)/gamma(argument + steps)``, with their exponents."""
    kind, slope, offset, _ = argument
    places, e = (range(steps), -1) if steps > 0 else (range(steps, 0), 1)
    return [((kind, QQ(offset + j) / slope), e) for j in places if slope]


def _candidates(exponents: Mapping[Root, int], argument: Argument) -> list[int]:
    """The steps that take a gamma to an end of a run of factors, the longest first."""
    steps = set()
    for (kind, r), e in exponents.items():
        distance = r * argument.slope - argument.offset
        is_near = distance in ZZ and abs(distance) <= LONGEST_PRODUCT
        if argument.slope and kind == argument.kind and is_near:
            for side in (-1, 1):
                if exponents.get((kind, r + side), 0) != e:
                    steps.add(int(distance) + (side * argument.slope > 0))
    return [0, *sorted(steps, key=lambda step: (-abs(step), step))[:MOST_BINOMIAL_MOVES]]
