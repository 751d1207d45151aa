"""
The choices of local types that satisfy the Fuchs relations.

The ratio of a solution is ``Z * A(n)/B(n) * P(n+1)/P(n)``. So the degrees of the parts of ``A/B`` add
up to the slope at infinity, and their second coefficients to the exponent there less ``deg P``.
"""

from collections import defaultdict
from collections.abc import Sequence
from math import lcm, prod
from random import Random
from typing import Any

from sage.all import QQ

from ..equations.extensions import is_quotient
from ..equations.fields import parameter_names
from ..equations.local import Positions
from ..limits import check_limit

# A degree, the projection of a second coefficient, and a label.
Option = tuple[int, Any, Any]


def projection(constant: Any) -> Any:
    """A linear map to ``QQ`` that fixes ``QQ``, and takes few other constants to integers."""
    field = constant.parent()
    if field is QQ:
        return constant
    if names := parameter_names(field):
        point = [_generic(f"parameter {i}") for i in range(len(names))]
        value = constant.numerator()(*point) / constant.denominator()(*point)
        return projection(field.base_ring()(value))
    first, *others = map(projection, constant.list())
    kind = "root" if is_quotient(field) else "number"
    return first + sum(c * _generic(f"{kind} {i}") for i, c in enumerate(others) if c)


def _generic(seed: str) -> Any:
    source = Random(seed)
    return QQ((source.getrandbits(48), source.getrandbits(48) + 1))


def moment(jumps: Positions) -> int:
    """What the jumps at a root take from the second coefficient, beside the root's own share."""
    return sum(k * e for k, e in jumps.items())


def matching_choices(
    options: Sequence[Sequence[Option]], slope: int, exponents: Sequence[Any]
) -> list[tuple[int, tuple[Any, ...]]]:
    """
    The choices of one label from each list that fit the slope and one of the projected exponents.

    Each comes with the highest degree of ``P`` that fits, and they are sorted by that. The two halves
    of a choice are made apart, and meet in a table.
    """
    rationals = [*exponents, *(value for choices in options for _, value, _ in choices)]
    unit = lcm(*(int(q.denominator()) for q in rationals))
    scaled = [[(d, int(value * unit), label) for d, value, label in choices] for choices in options]
    cut = min(
        range(len(scaled) + 1),
        key=lambda i: prod(map(len, scaled[:i])) + prod(map(len, scaled[i:])),
    )
    table = defaultdict(list)
    for degree, value, labels in _sums(scaled[cut:]):
        table[degree, value % unit].append((value, labels))
    found: dict[tuple[Any, ...], int] = {}
    targets = [int(exponent * unit) for exponent in exponents]
    for degree, value, labels in _sums(scaled[:cut]):
        for target in targets:
            for other, rest in table.get((slope - degree, (target - value) % unit), ()):
                if (excess := (target - value - other) // unit) >= 0:
                    found[labels + rest] = max(excess, found.get(labels + rest, 0))
        check_limit("candidates", len(found), "the number of candidates for a solution")
    return sorted((excess, labels) for labels, excess in found.items())


def _sums(options: list[list[Option]]) -> list[tuple[int, int, tuple[Any, ...]]]:
    check_limit("candidates", prod(map(len, options)), "the number of local types to combine")
    sums: list[tuple[int, int, tuple[Any, ...]]] = [(0, 0, ())]
    for choices in options:
        sums = [
            (a + d, b + v, (*labels, label)) for a, b, labels in sums for d, v, label in choices
        ]
    return sums
