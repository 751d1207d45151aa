"""Proofs of identities, and the sequences and functions that initial values define."""

from .deciding import prove_identity
from .differential import solve_differential
from .proofs import Proof
from .recurrences import solve_recurrence

__all__ = ["Proof", "prove_identity", "solve_differential", "solve_recurrence"]
