"""Evaluates an integral by its differential equation in a parameter [AZ1990]_."""

from .method import by_parameter, parameter_equation

__all__ = ["by_parameter", "parameter_equation"]
