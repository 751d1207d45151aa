"""Antiderivatives in named functions."""

from .search import primitive

__all__ = ["primitive"]
