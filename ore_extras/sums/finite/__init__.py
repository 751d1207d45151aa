"""Formulas and exact values of finite sums."""
