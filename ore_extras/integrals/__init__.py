"""Definite integrals: whether they converge, their digits and their formulas."""
