"""Diagonals and constant terms."""

__all__: list[str] = []
