"""
The generators of Ore algebras.

A generator ``d`` commutes with a function by ``d*f = sigma(f)*d + delta(f)``. Products, division,
closure and modules are written once in these terms. What really differs between the classes is chosen
by :func:`look_up`, which refuses a class that it has no entry for. Nothing else asks for the class.
"""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import Any, ClassVar, Literal, Protocol, Self, TypeVar

from sage.all import SR

from ..errors import UnsupportedError
from ..fields.shifts import shift_position, shifted
from ..protocols import Polynomial, Ring


class OperatorCoefficient(Protocol):
    """A polynomial or a fraction, in any of their forms."""

    def __bool__(self) -> bool: ...
    def __neg__(self) -> Self: ...
    def __add__(self, other: Self, /) -> Self: ...
    def __mul__(self, other: Self | int, /) -> Self: ...


_Coefficient = TypeVar("_Coefficient", bound=OperatorCoefficient)
_Polynomial = TypeVar("_Polynomial", bound=Polynomial)
_Entry = TypeVar("_Entry")
_Function = TypeVar("_Function")


class Generator(ABC):
    """
    Users know it by its letter and ``name``. It acts on ``variable``, of some ring of functions.

    That is a nested or a flat polynomial ring, its fractions, or the formulas. Generators are equal
    if their classes and names are, in whichever ring.
    """

    letter: ClassVar[str]
    # What an operator in it is called, and a function on which it acts by a rational factor.
    operator_noun: ClassVar[str]
    term_adjective: ClassVar[str]
    # d(1). A function telescopes if it is an image under ``d - at_one``.
    at_one: ClassVar[int]
    is_invertible: ClassVar[bool]

    def __init__(self, variable: Any, name: str | None = None) -> None:
        self.variable, self.name = variable, name or str(variable)
        self._key = self.letter + self.name

    @classmethod
    def named(cls, name: str) -> Self:
        """The one that acts on formulas."""
        return cls(SR.symbol(name), name)

    @classmethod
    def on(cls, ring: Ring[object]) -> "Generator":
        """The one that acts on the first variable of a ring, and is named after it."""
        return _on_first_variable(cls, ring)

    def at(self, variable: object) -> Self:
        """This generator in another ring, where it acts on ``variable``."""
        return type(self)(variable, self.name)

    def __repr__(self) -> str:
        return self._key

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Generator) and self._key == other._key

    def __hash__(self) -> int:
        return hash(self._key)

    def __call__(self, f: _Function) -> _Function:
        """The action on a function."""
        return self.sigma(f) if self.at_one else self.delta(f)  # type: ignore[return-value]

    @abstractmethod
    def sigma(self, f: _Function, steps: int = 1) -> _Function:
        """The endomorphism, or a power of it."""

    @abstractmethod
    def delta(self, f: _Function) -> _Function | Literal[0]:
        """The skew derivation. It may give the integer 0."""

    @abstractmethod
    def position(self, polynomial: Polynomial) -> int:
        """The place of a polynomial that has the variable in its orbit under ``sigma``."""

    @abstractmethod
    def adjoint(self, operator: Sequence[_Coefficient]) -> list[_Coefficient]:
        """
        The operator ``M`` whose image holds the ``R`` for which ``R*g`` telescopes, where ``g`` is
        annihilated by ``operator``. Both are lists of coefficients.
        """

    def orbit_of(self, polynomial: _Polynomial) -> tuple[_Polynomial, int]:
        """``(q, j)`` with ``polynomial = sigma^j(q)``, where its whole orbit gives the same ``q``."""
        position = self.position(polynomial)
        return self.sigma(polynomial, -position), position

    def product(
        self, left: Sequence[_Coefficient], right: Sequence[_Coefficient]
    ) -> list[_Coefficient]:
        """The coefficients of ``left * right``. Neither list is empty."""
        total = [right[0] * 0] * (len(left) + len(right) - 1)
        for i, coefficient in enumerate(left):
            right = self.times(right) if i else right
            for j, c in enumerate(right) if coefficient else ():
                if c:
                    total[j] += coefficient * c
        return total

    def times(self, operator: Sequence[_Coefficient]) -> list[_Coefficient]:
        """The coefficients of ``d * operator``."""
        product = [operator[0] * 0, *(c and self.sigma(c) for c in operator)]
        for i, coefficient in enumerate(operator):
            if coefficient and (slope := self.delta(coefficient)):
                product[i] += slope
        return product


class Shift(Generator):
    """``f(n) -> f(n + 1)``"""

    letter, operator_noun, term_adjective = "S", "a recurrence operator", "hypergeometric"
    at_one, is_invertible = 1, True

    def sigma(self, f: _Function, steps: int = 1) -> _Function:
        return shifted(f, self.variable, steps)

    def delta(self, f: object) -> Literal[0]:
        return 0

    def position(self, polynomial: Polynomial) -> int:
        return shift_position(polynomial, self.variable)

    def adjoint(self, operator: Sequence[_Coefficient]) -> list[_Coefficient]:
        order = len(operator) - 1
        return [self.sigma(operator[order - j], j - order) for j in range(order + 1)]


class Derivation(Generator):
    """``f(x) -> f'(x)``"""

    letter, operator_noun, term_adjective = "D", "a differential operator", "hyperexponential"
    at_one, is_invertible = 0, False

    def sigma(self, f: _Function, steps: int = 1) -> _Function:
        return f

    def delta(self, f: Any) -> Any:
        return f.derivative(self.variable)

    def position(self, polynomial: Polynomial) -> int:
        return 0

    def adjoint(self, operator: Sequence[_Coefficient]) -> list[_Coefficient]:
        result = [operator[-1]]
        for coefficient in reversed(operator[:-1]):
            result = [-c for c in self.times(result)]
            result[0] += coefficient
        return result


BY_LETTER: dict[str, type[Generator]] = {kind.letter: kind for kind in (Shift, Derivation)}


@lru_cache(maxsize=512)
def _on_first_variable(kind: type[Generator], ring: Ring[object]) -> Generator:
    return kind(ring.gen(0), ring.variable_names()[0])


def look_up(
    generator: Generator, table: Mapping[type[Generator], _Entry], refusal: Exception | None = None
) -> _Entry:
    """The entry for the class of a generator. Without one, the ``refusal`` is raised."""
    if type(generator) not in table:
        nouns = " or ".join(kind.operator_noun for kind in table)
        raise refusal or UnsupportedError(f"this takes {nouns}, not one in {generator}")
    return table[type(generator)]


def require(generator: Generator, kind: type[Generator], refusal: Exception | None = None) -> None:
    look_up(generator, {kind: None}, refusal)
