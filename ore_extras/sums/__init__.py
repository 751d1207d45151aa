"""From formulas to sequences: definite sums, recurrences as typed, and proofs."""

from .definite import as_sequence, definite_sum
from .proofs import Proof, prove_identity
from .recurrences import solve_recurrence
from .taylor import taylor_coefficients

__all__ = [
    "Proof",
    "as_sequence",
    "definite_sum",
    "prove_identity",
    "solve_recurrence",
    "taylor_coefficients",
]
