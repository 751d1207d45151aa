"""Sequences as sums of hypergeometric terms."""
