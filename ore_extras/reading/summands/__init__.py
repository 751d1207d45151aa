"""Reads formulas by their values at integers."""
