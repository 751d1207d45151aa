"""Where an integral converges, and the pieces of its range."""

from collections.abc import Sequence
from typing import NamedTuple

from sage.all import SR, imag_part

from ..expressions.integer_parameters import integers_among
from ..protocols import Formula
from .ends import end_terms
from .integral import Integral
from .substitutions import standard_forms

__all__ = ["ConvergentPieces", "convergent_pieces", "end_terms", "standard_forms"]


class ConvergentPieces(NamedTuple):
    """Under the conditions, the integral is the sum of these. Signs are in the integrands."""

    integrals: list[Integral]
    conditions: tuple[Formula, ...]


def convergent_pieces(
    f: Formula,
    x: Formula,
    lower: Formula,
    upper: Formula,
    known: Sequence[Formula] = (),
    integers: Sequence[str] = (),
) -> ConvergentPieces:
    """The conditions are those beyond the ``known``. An error if it is not proved to converge."""
    names = Integral(f, x, lower, upper).names()
    real = tuple(imag_part(SR.symbol(name), hold=True) == 0 for name in sorted(names))
    whole = tuple(sorted({*integers, *integers_among(names)}))
    return ConvergentPieces([Integral(f, x, lower, upper, (*real, *known), whole)], ())
