"""The only code that knows ore_algebra or Sage's Ore polynomials."""

from .algebras import OreAlgebra, make_operator
from .operands import Operand, generator_name, is_operator, read_operator
from .typed import TypedOperator, typed_operator, with_sides

__all__ = [
    "Operand",
    "OreAlgebra",
    "TypedOperator",
    "generator_name",
    "is_operator",
    "make_operator",
    "read_operator",
    "typed_operator",
    "with_sides",
]
