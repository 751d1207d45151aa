"""The numbers that say how long to try."""

# Up to this far from the start, a refusal tells a term that is open from one that cannot exist.
EXPLAINED_INDEX = 1000
