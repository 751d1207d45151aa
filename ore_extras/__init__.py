"""Symbolic summation and integration for SageMath."""
