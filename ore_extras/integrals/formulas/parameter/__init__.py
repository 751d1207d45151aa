"""Evaluates an integral by its differential equation in a parameter."""

from .method import by_parameter, parameter_equation

__all__ = ["by_parameter", "parameter_equation"]
