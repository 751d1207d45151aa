"""The formula and the digits of an integral as it is posed."""

from sage.all import SR

from ..errors import UnsupportedError
from ..protocols import Ball, Formula
from ..sums.outcome import Outcome
from ..writing import tidy
from .convergence import convergent_pieces
from .formulas.choice import integral_formula


def definite_outcome(f: Formula, x: Formula, lower: Formula, upper: Formula) -> Outcome:
    """An error if it diverges, or is not proved to converge."""
    pieces, conditions = convergent_pieces(f, x, lower, upper)
    total = SR.zero()
    for piece in pieces:
        if (answer := integral_formula(piece)) is None:
            return Outcome(None, conditions)
        total, conditions = total + answer[0], (*conditions, *answer[1])
    return Outcome(tidy(total), conditions)


def definite_value(f: Formula, x: Formula, lower: Formula, upper: Formula, digits: int) -> Ball:
    raise UnsupportedError("the digits of this integral cannot be computed")
