"""Operator algebras on top of Sage's ``OrePolynomialRing``."""

from functools import cache
from typing import Any

from sage.categories.pushout import ConstructionFunctor
from sage.categories.rings import Rings
from sage.misc.sage_eval import sage_eval
from sage.rings.polynomial.ore_polynomial_ring import OrePolynomialRing
from sage.symbolic.ring import SymbolicRing

from ..algebra.generators import BY_LETTER, Generator
from ..calls import uninterruptible
from ..protocols import CoefficientRing, Nested, NestedFraction
from ..storage import reduction, restorer
from .sage_operator import Operator


class _Delta:
    """Sage's own derivations are slow to create, and do not exist over ``QQbar``."""

    def __init__(self, generator: Generator) -> None:
        self.generator = generator

    @uninterruptible
    def __call__(self, f: Nested | NestedFraction) -> Nested | NestedFraction:
        return self.generator.delta(f) or f.parent().zero()


class _AlgebraFunctor(ConstructionFunctor):
    """Lets the coercion model enlarge the coefficients, as in ``Sn + 1/n``."""

    rank = 15

    def __init__(self, letter: str, name: str, variable: str) -> None:
        super().__init__(Rings(), Rings())
        self.key, self.names = (letter, name, variable), (name,)

    def _apply_functor(self, ring: CoefficientRing) -> "Algebra":
        letter, name, variable = self.key
        if isinstance(ring, SymbolicRing) or ring.ngens() != 1 or ring.variable_name() != variable:
            raise TypeError(f"the coefficients of {name} must have the main variable {variable}")
        return sage_algebra(ring, letter, name)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _AlgebraFunctor) and self.key == other.key

    def __hash__(self) -> int:
        return hash(self.key)


class Algebra(OrePolynomialRing):
    """Recurrence or differential operators with coefficients in ``K[v]`` or ``K(v)``."""

    Element = Operator

    def __init__(self, ring: CoefficientRing, letter: str, name: str) -> None:
        self._generator = BY_LETTER[letter].on(ring)
        image = self._generator.sigma(ring.gen())
        sigma = ring.hom([image], check=False) if image != ring.gen() else None
        super().__init__(ring, sigma, _Delta(self._generator), name, False)

    def _repr_(self) -> str:
        return f"Univariate Ore algebra in {self.variable_name()} over {self.base_ring()}"

    def _latex_(self) -> str:
        return rf"{self.base_ring()._latex_()}\langle {self.gen()._latex_()} \rangle"

    def __reduce__(self) -> tuple[object, ...]:
        return reduction(
            "algebra", (self.base_ring(), self._generator.letter, self.variable_name())
        )

    def construction(self) -> tuple[_AlgebraFunctor, CoefficientRing]:
        ring = self.base_ring()
        key = self._generator.letter, self.variable_name(), ring.variable_name()
        return _AlgebraFunctor(*key), ring

    def change_ring(self, ring: CoefficientRing) -> "Algebra":
        return sage_algebra(ring, self._generator.letter, self.variable_name())

    def _coerce_map_from_(self, other: object) -> bool:
        if isinstance(other, Algebra):
            same = other.construction()[0] == self.construction()[0]
            return same and self.base_ring().has_coerce_map_from(other.base_ring())
        return self.base_ring().has_coerce_map_from(other)

    def _element_constructor_(self, value: Any = 0, *args: object, **keywords: object) -> Operator:
        ring = self.base_ring()
        if isinstance(value, str):
            value = read_operator_text(self, value)
        if hasattr(value, "lclm") or hasattr(value, "right_lcm"):
            if value.parent().variable_names() != self.variable_names():
                raise TypeError(f"{value} is not an operator in {self.variable_name()}")
            value = value.list()
        coefficients = value if isinstance(value, list | tuple) else [value]
        return self.element_class(self, [ring(c) for c in coefficients])


@restorer("algebra")
@cache
def sage_algebra(ring: CoefficientRing, letter: str, name: str) -> Algebra:
    return Algebra(ring, letter, name)


@restorer("operator")
def _restore_operator(
    ring: CoefficientRing, letter: str, name: str, coefficients: list[Nested | NestedFraction]
) -> Operator:
    return sage_algebra(ring, letter, name)(coefficients)


def read_operator_text(algebra: Any, text: str) -> object:
    """Its value, with the variables and the generators of the algebra for their names."""
    ring = algebra.base_ring()
    scope = {name: ring(g) for name, g in ring.gens_dict_recursive().items()}
    return sage_eval(text, locals=scope | dict(zip(algebra.variable_names(), algebra.gens())))
