"""Diagonals and constant terms: series that are periods of rational integrals."""

from .diagonals import constant_terms, diagonal
from .series import PeriodSeries

__all__ = ["PeriodSeries", "constant_terms", "diagonal"]
