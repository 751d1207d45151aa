"""From formulas to sequences: definite sums, recurrences as typed, and proofs."""

from .definite import as_sequence, definite_sum
from .proofs import Proof, prove_identity

__all__ = ["Proof", "as_sequence", "definite_sum", "prove_identity"]
