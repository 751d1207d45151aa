"""Writes terms and constants as formulas."""
