"""From formulas to sequences: definite sums, recurrences as typed, and proofs."""

__all__: list[str] = []
