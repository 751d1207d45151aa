"""Identities in a real variable, whose sides may hold series and integrals."""

from .deciding import is_interval, is_plainly_real, prove_on_line

__all__ = ["is_interval", "is_plainly_real", "prove_on_line"]
