"""Definite integrals by antiderivatives, by residues and as iterated integrals."""

from .antiderivative import by_antiderivative
from .iterated import by_iterated_integrals
from .rational import by_residues

__all__ = ["by_antiderivative", "by_iterated_integrals", "by_residues"]
