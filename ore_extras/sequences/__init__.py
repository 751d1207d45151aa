"""P-recursive sequences, their closed forms, and guessing."""

__all__: list[str] = []
