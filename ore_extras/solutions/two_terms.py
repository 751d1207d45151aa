"""
Generalized hypergeometric series, for equations ``P(t*Dt) + t^k*Q(t*Dt)`` with ``t = x - point``.

Series that begin with different powers are independent. Solutions with logarithms are left out.
"""

from collections import defaultdict
from collections.abc import Iterator
from typing import cast

from sage.all import SR, hypergeometric, prod

from ..algebra.closure import normalized
from ..algebra.equation import Equation
from ..algebra.local import moved
from ..constants.keys import key_of
from ..constants.radicals import root_formulas
from ..constants.values import Constants
from ..fields.extensions import factor_over
from ..protocols import Constant, Formula, Nested
from ..writing.leaves import length
from .checking import is_solution
from .second_order.spelling import may_end, short, written_out


def hypergeometric_basis(equation: Equation, constants: Constants) -> list[Formula]:
    """Independent solutions, each checked exactly. There may be none, or fewer than the order."""
    equation = normalized(equation)
    # The point is the mean of the roots of some coefficient.
    means = (
        -c[c.degree() - 1] / (c[c.degree()] * c.degree())
        for c in equation.coefficients
        if c.degree() > 0
    )
    points = dict.fromkeys([equation.ring.base_ring().zero(), *means])
    bases = ([*_series_at(equation, constants, point)] for point in points)
    longest: list[Formula] = max(bases, key=len)
    return sorted((y for y in longest if is_solution(equation, constants, y)), key=length)


def _series_at(equation: Equation, constants: Constants, point: Constant) -> Iterator[Formula]:
    ring = equation.ring
    bands: dict[int, Nested] = defaultdict(ring.zero)
    for i, c in enumerate(moved(equation, point).coefficients):
        falling = prod((ring.gen() - j for j in range(i)), ring.one())
        for j, value in enumerate(c.list()):
            if value:
                bands[j - i] += falling * value
    if len(bands) != 2:
        return
    # The series converges if P has the full order.
    first, second = sorted(bands, key=lambda shift: (-bands[shift].degree(), shift))
    P, Q, k = bands[first], bands[second], SR(second - first)
    exponents, ends = _roots(P, constants), _roots(Q, constants)
    if exponents is None or ends is None:
        return
    t = constants.write(ring.gen() - point)
    scale = constants.write(-Q.leading_coefficient() / P.leading_coefficient())
    z = scale * k ** (Q.degree() - P.degree()) * t**k
    for i in {key_of(e): i for i, e in enumerate(exponents)}.values():
        e, others = exponents[i], exponents[:i] + exponents[i + 1 :]
        lower = [short(1 + (e - other) / k) for other in others]
        if not any(map(may_end, lower)):
            yield t**e * _series([short((e - end) / k) for end in ends], lower, z)


def _roots(polynomial: Nested, constants: Constants) -> list[Formula] | None:
    """With their multiplicities, if they need no more than square roots."""
    roots = list[Formula]()
    for prime, times in factor_over(polynomial):
        if prime.degree() > 2:
            return None
        found = root_formulas([*map(constants.write, prime.list())])
        roots += [*map(short, cast(list[Formula], found))] * times
    return roots


def _series(upper: list[Formula], lower: list[Formula], z: Formula) -> Formula:
    kept = []
    for a in upper:
        if key_of(a) in (keys := [*map(key_of, lower)]):
            del lower[keys.index(key_of(a))]
        else:
            kept.append(a)
    return written_out(hypergeometric(kept, lower, z), kept, lower, z)
