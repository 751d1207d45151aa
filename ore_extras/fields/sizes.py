"""
The memory that exact values take, and will take.

Bounds from heights and degrees are off by large factors in both directions, since terms may cancel or
not. So a long computation measures its values as it goes, and stops when their growth leads too far.
"""

from collections.abc import Iterable, Sequence
from math import log2

from sage.rings.fraction_field_element import FractionFieldElement
from sage.rings.integer import Integer
from sage.rings.polynomial.multi_polynomial import MPolynomial
from sage.rings.polynomial.polynomial_element import Polynomial
from sage.rings.rational import Rational

from .. import protocols
from ..limits import check_limit, limits
from ..protocols import Flat
from .thresholds import TRUSTED_DOUBLINGS, TRUSTED_SHARE

# The steps after which values are measured: two in each doubling.
CHECKPOINTS = frozenset(factor << shift for factor in (2, 3) for shift in range(4, 64))
# The bytes of a number beside its digits.
_OVERHEAD = 56
# The peak of a product of polynomials, over its degree times the size of its largest coefficient.
_PRODUCT_COPIES = 4


def size_of(value: object) -> int:
    """About the bytes of a constant or a polynomial, or of a list or a matrix of them."""
    if isinstance(value, Integer):
        return _OVERHEAD + int(value.nbits()) // 8
    if isinstance(value, int):
        return _OVERHEAD + value.bit_length() // 8
    if isinstance(value, Rational | FractionFieldElement):
        return size_of(value.numerator()) + size_of(value.denominator())
    if isinstance(value, Polynomial | MPolynomial):
        return _OVERHEAD + size_of(value.coefficients())
    if isinstance(value, list):
        return sum(map(size_of, value))
    return size_of(value.list()) if hasattr(value, "list") else _OVERHEAD


def rough_size(polynomials: Iterable[Flat]) -> int:
    """As if all the coefficients of each were as large as its first. That takes no pass over them."""
    return sum(p.number_of_terms() * size_of(p.lc()) for p in polynomials)


def size_of_first(values: Sequence[object], count: int) -> int:
    """The size of the first ``count`` values, from four runs of them."""
    length = 1 + count // 64
    middles = (count * part // 8 for part in (1, 3, 5, 7))
    sample = [value for middle in middles for value in values[middle : middle + length]]
    return size_of(sample) * count // len(sample)


class Forecast:
    """The peak memory of so many ``steps``, which is ``copies`` times that of their last values."""

    def __init__(self, steps: int, copies: float, what: str, advice: str = "") -> None:
        self._steps, self._copies, self._what, self._advice = int(steps), copies, what, advice
        self._sizes: dict[int, float] = {}

    def check(self, done: int, size: int) -> None:
        """Refuse to go on, if the values have this ``size`` after ``done`` steps."""
        peak = self._sizes[done] = max(size, 1) * self._copies
        earlier = max((steps for steps in self._sizes if 2 * steps <= done), default=0)
        if earlier and peak > limits.memory * TRUSTED_SHARE:
            exponent = max(0, log2(peak / self._sizes[earlier]) / log2(done / earlier))
            doublings = max(0, log2(self._steps) - log2(done))
            near = min(doublings, TRUSTED_DOUBLINGS)
            peak *= 2 ** min(exponent * near + min(exponent, 1) * (doublings - near), 100)
        check_limit(
            "memory", int(peak), f"the estimated size in bytes of {self._what}", self._advice
        )


def splitting_forecast(steps: int, order: int, what: str) -> Forecast:
    """For a product of matrices of this order, with their denominator, by binary splitting."""
    # The last product holds its factors, its result, and the scratch space of one multiplication.
    return Forecast(steps, 3.5 + 17 / (order * order + 1), what)


def check_list(values: Sequence[object], count: int, copies: float, what: str) -> None:
    """Refuse to lengthen the list to ``count`` values if they would not fit."""
    forecast = Forecast(count, copies, what)
    for done in (len(values) // 2, len(values)):
        forecast.check(done, size_of_first(values, done))


def check_product(powers: Iterable[tuple[protocols.Polynomial, int]], what: str) -> None:
    """Refuse to expand a product of powers of polynomials, if it would not fit."""
    degree, bits = 0, 0.0
    for polynomial, exponent in powers:
        degree += exponent * int(polynomial.degree())
        bits += exponent * log2(max(_norm(polynomial), 1))
    size = _PRODUCT_COPIES * degree * bits / 8
    check_limit("memory", int(size), f"the estimated size in bytes of {what}")


def _norm(value: object) -> int:
    """The sum of the heights of the rational numbers in it."""
    if isinstance(value, Integer | Rational):
        return int(Rational(value).height()) if value else 0
    if isinstance(value, FractionFieldElement):
        return _norm(value.numerator()) * _norm(value.denominator())
    if isinstance(value, Polynomial | MPolynomial):
        return sum(map(_norm, value.coefficients()))
    return sum(map(_norm, value.list())) if hasattr(value, "list") else 1
