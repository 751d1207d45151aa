"""
The local types that a hypergeometric solution may have, at infinity and on each shift class
(van Hoeij, "Finite singularities and hypergeometric solutions of linear recurrence equations", 1999).
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from sage.all import QQ

from ..equations.bands import leading_diagonal
from ..equations.equation import SHIFT
from ..equations.extensions import Extension
from ..equations.integral import Integral, integral_form
from ..equations.local import Positions, remainders, shift_classes, split_power
from .denominators import valuation_jumps
from .rational import twisted_recurrence

# Past this many steps along a class, its valuation growths cost more than the candidates they save.
LONGEST_WALK = 100


@dataclass(frozen=True)
class Place:
    """
    The shift classes of the roots of a monic polynomial.

    ``options`` maps each growth that the valuation of a solution may have across one of them to the
    jumps of a lower bound on that valuation.
    """

    polynomial: Any
    options: dict[int, Positions]

    @property
    def can_split(self) -> bool:
        return self.polynomial.degree() > 1 and len(self.options) > 1


def finite_places(form: Integral, coefficients: Sequence[Any], is_pruned: bool) -> list[Place]:
    """
    The places of a recurrence whose extreme coefficients are not zero.

    Without pruning, the options are Petkovšek's pairs of divisors of these two coefficients, less
    those whose solutions another pair of the same growth also has.
    """
    order, places = len(coefficients) - 1, []
    for q, (trailing, leading) in shift_classes(form, [coefficients[0], coefficients[-1]]):
        low, high = -sum(leading.values()), sum(trailing.values())
        span = range(min([*trailing, *leading]), max([*trailing, *leading]) + 1)
        longest = LONGEST_WALK if form.ring.ngens() == 1 else 2 * order + 2
        if order == 1:
            jumps = {k: trailing.get(k, 0) - leading.get(k, 0) for k in {*trailing, *leading}}
            places.append(Place(form.lower(q).monic(), {low + high: jumps}))
            continue
        if (
            is_pruned and form.degree(q) > 1 and low and high and span.stop - span.start <= longest
        ):
            precision = max(-low, high) + 1
            steps = [[form.shift(c, k) for c in coefficients] for k in span]
            backward = [step[::-1] for step in reversed(steps)]
            low += _least_valuation(form, steps, q, precision)
            high -= _least_valuation(form, backward, q, precision)
        options = {e: valuation_jumps(order, trailing, leading, e) for e in range(low, high + 1)}
        if options != {0: {}}:
            places.append(Place(form.lower(q).monic(), options))
    return places


def _least_valuation(form: Integral, steps: list[list[Any]], q: Any, precision: int) -> int:
    """The valuation at ``q``, up to the precision, of the product of these companion matrices."""
    order, modulus = len(steps[0]) - 1, q**precision
    windows = [[form.one if i == j else form.zero for i in range(order)] for j in range(order)]
    for count, (*lower, leading) in enumerate(steps):
        if count > 2:
            entries = remainders(form, [y for window in windows for y in window], modulus)
            windows = [entries[j * order : (j + 1) * order] for j in range(order)]
        windows = [
            [*(leading * y for y in window[1:]), -sum(c * y for c, y in zip(lower, window))]
            for window in windows
        ]
    return min([precision, *(split_power(y, q)[0] for window in windows for y in window if y)])


def edges(form: Integral, coefficients: Sequence[Any]) -> Iterator[tuple[Any, Any]]:
    """The slopes ``s`` and the polynomials of the ``Z`` for which a ratio can be near ``Z * n^s``."""
    degrees = {i: form.degree(c) for i, c in enumerate(coefficients) if c}
    start = 0
    while start < len(coefficients) - 1:
        slopes = {i: QQ((degrees[start] - d, i - start)) for i, d in degrees.items() if i > start}
        slope = min(slopes.values())
        members = [start, *(i for i in slopes if slopes[i] == slope)]
        scalars = [form.scalars.zero()] * (members[-1] - start + 1)
        for i in members:
            scalars[i - start] = form.coefficient(coefficients[i], degrees[i])
        yield slope, form.lower(form.assemble(scalars))
        start = members[-1]


def exponent_equation(
    form: Integral, coefficients: Sequence[Any], slope: int, extension: Extension, multiplicity: int
) -> Any:
    """
    The polynomial of the ``d`` for which a ratio can be ``Z * n^slope * (1 + d/n + ...)``.

    ``Z`` is the generator of the extension, and has this multiplicity as a root of its edge.
    """
    if slope:
        powers = (form.variable ** max(slope, 0), form.variable ** max(-slope, 0))
        coefficients = twisted_recurrence(form, coefficients, *powers)[0]
    highest = max(map(form.degree, coefficients))
    kept = range(max(highest - multiplicity, 0), highest + 1)
    heads = [
        form.lower(form.assemble([form.coefficient(c, e) for e in kept])) for c in coefficients
    ]
    heads = [extension.include_polynomial(c) * extension.generator**i for i, c in enumerate(heads)]
    larger = integral_form(heads[0].parent())
    return larger.lower(leading_diagonal(SHIFT, larger, larger.lift(heads)[0])[1]).monic()
