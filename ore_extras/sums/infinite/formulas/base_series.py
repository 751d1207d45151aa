"""What is known of a family of hypergeometric series."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from sage.all import QQ

from ....protocols import Formula, Rational

HALF = QQ((1, 2))


@dataclass(frozen=True)
class BaseSeries:
    """
    The sum of ``z^k`` times the rising factorials of the upper parameters over those of the lower.

    ``parameters`` gives the two lists from the free parameters, and ``k!`` is listed as a lower 1.
    ``value`` gives the sum from ``z`` and the free parameters, on the whole disc of convergence, or
    ``None`` if it has no good formula. With a ``point`` it holds for that ``z`` alone.

    The letters of ``sources`` say whether each free parameter is sought among the upper (``u``) or
    the lower (``l``) ones of a summand. Adding the ``neighbours`` to them gives contiguous series,
    and so do the first ``derivatives`` in ``z``. Adding ``raising`` often enough makes the series
    defined and convergent. If it ``is_logarithmic``, its partial sums grow like a logarithm, and
    the value is the constant beside that.
    """

    parameters: Callable[..., tuple[Sequence[Any], Sequence[Any]]]
    value: Callable[..., Formula | None]
    sources: str = ""
    neighbours: tuple[tuple[Rational | int, ...], ...] = ()
    raising: tuple[int, ...] = ()
    derivatives: int = 0
    point: Rational | int | None = None
    is_logarithmic: bool = False
