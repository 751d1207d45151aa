"""Polynomial, rational, series and hypergeometric solutions."""

__all__: list[str] = []
