"""P-recursive sequences, their closed forms, and guessing."""

from .closed_form import ClosedForm
from .guessing import guess_algebraic_equation, guess_differential_equation, guess_recurrence
from .sequence import PRecursiveSequence
from .solutions import solve_sequences

__all__ = [
    "ClosedForm",
    "PRecursiveSequence",
    "guess_algebraic_equation",
    "guess_differential_equation",
    "guess_recurrence",
    "solve_sequences",
]
