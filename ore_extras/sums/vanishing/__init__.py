"""Decides whether a formula with finite sums vanishes at all integer points of a polyhedron."""
