"""Reads formulas by the identities of meromorphic functions."""
