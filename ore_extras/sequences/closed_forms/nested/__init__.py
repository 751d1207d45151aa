"""Sequences as nested indefinite sums, and the limits of these."""
