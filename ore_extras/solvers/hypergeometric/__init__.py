"""Hypergeometric solutions of recurrences."""
