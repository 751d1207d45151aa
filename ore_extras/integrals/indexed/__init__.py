"""Integrals that depend on an integer, as sequences with proved recurrences."""
