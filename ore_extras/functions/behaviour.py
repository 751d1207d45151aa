"""The record of where a function is cut and singular, and of how it behaves there and at infinity."""

from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum, auto
from typing import Any, NamedTuple, Protocol

from sage.all import SR, infinity
from sage.symbolic.function_factory import function

Rule = Callable[..., Any]

# at_most(z, p) is bounded by |z|^p times a power of log|z|, and tempered(z) by some power of |z|.
at_most, tempered = function("_at_most", nargs=2), function("_tempered", nargs=1)


class Far(Enum):
    """The ways to infinity. All but the last may be off the real axis."""

    ANY = auto()
    RIGHT = auto()
    RIGHT_OR_VERTICAL = auto()
    LEFT = auto()
    REAL = auto()


class Facts(Protocol):
    """What is proved about the indices."""

    def is_integer(self, value: Any) -> bool: ...

    def is_natural(self, value: Any) -> bool: ...

    def is_never_integer(self, value: Any) -> bool: ...

    def sign(self, value: Any) -> int | None: ...


Condition = Callable[..., bool]


def always(facts: Facts, *indices: Any) -> bool:
    return True


def never(facts: Facts, *indices: Any) -> bool:
    return False


class LocalForm(NamedTuple):
    """Near the ``place`` the function is ``rule(*indices, z)``, whose series may be asymptotic."""

    place: Any
    rule: Rule
    condition: Condition = always


class Cut(NamedTuple):
    """The multiples of 1 or of ``I`` that lie in these closed intervals."""

    direction: Any
    intervals: tuple[tuple[Any, Any], ...]

    def ends(self) -> list[Any]:
        ends = (end for interval in self.intervals for end in interval if abs(end) != infinity)
        return [SR(end * self.direction) for end in ends]

    def may_meet(self, ball: Any) -> bool:
        along = ball / ball.parent()(self.direction)
        low, high = along.real().lower(), along.real().upper()
        is_near = any(high >= start and low <= end for start, end in self.intervals)
        return is_near and bool(along.imag().contains_zero())


@dataclass(frozen=True)
class Behaviour:
    """
    Of a function in its last operand. It is analytic off its ``cut``, and everywhere if ``is_entire``.

    The first of the ``forms`` that applies is taken. ``with_logarithms`` is equal to the function
    everywhere, and is taken on the cut and where there is no form. With ``is_misread``, Sage's exact
    values on the cut are on another branch.
    """

    cut: Cut | None = None
    forms: tuple[LocalForm, ...] = ()
    is_entire: Condition = never
    is_real: bool = False
    inner_points: tuple[Any, ...] = ()
    with_logarithms: Rule | None = None
    is_misread: bool = False

    def singular_points(self) -> list[Any]:
        return [*self.cut.ends(), *map(SR, self.inner_points)] if self.cut else []
