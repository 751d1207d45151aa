"""Proofs of identities, and recurrences as people type them."""

from .proofs import Proof, prove_identity
from .recurrences import solve_recurrence

__all__ = ["Proof", "prove_identity", "solve_recurrence"]
