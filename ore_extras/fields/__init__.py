"""Polynomials and fractions over fields of constants: their forms, extensions and elimination."""
