"""P-recursive sequences and their closed forms."""

from .closed_forms.result import ClosedForm
from .sequence import PRecursiveSequence
from .solutions import solve_sequences
from .taylor.coefficients import taylor_coefficients

__all__ = ["ClosedForm", "PRecursiveSequence", "solve_sequences", "taylor_coefficients"]
