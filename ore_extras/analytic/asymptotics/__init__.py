"""The asymptotic expansions of P-recursive sequences."""

from .result import Asymptotics, asymptotics

__all__ = ["Asymptotics", "asymptotics"]
