"""The only code that knows ore_algebra or Sage's Ore polynomials."""

from .algebras import OreAlgebra, make_operator
from .operands import Operand, generator_name, is_operator, read_operator

__all__ = [
    "Operand",
    "OreAlgebra",
    "generator_name",
    "is_operator",
    "make_operator",
    "read_operator",
]
