"""
Where a function is cut and singular, and how it behaves there and at infinity.

On a cut a function has the value that Sage gives it at a complex floating-point number.
"""

from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum, auto
from typing import NamedTuple, Protocol

from sage.all import SR, ZZ, infinity
from sage.symbolic.function_factory import function

from ..expressions.nodes import rational_in
from ..invariants import has_rules
from ..protocols import Ball, Formula, FormulaLike, Head
from .rules import Rule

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

    def is_integer(self, value: Formula) -> bool: ...

    def is_natural(self, value: Formula) -> bool: ...

    def is_never_integer(self, value: Formula) -> bool: ...

    def sign(self, value: Formula) -> int | None: ...


Condition = Callable[..., bool]


def always(facts: Facts, *indices: Formula) -> bool:
    return True


def never(facts: Facts, *indices: Formula) -> bool:
    return False


def if_integer(facts: Facts, index: Formula, *others: Formula) -> bool:
    return facts.is_integer(index)


def if_natural(facts: Facts, index: Formula, *others: Formula) -> bool:
    return facts.is_natural(index)


def if_fractional(facts: Facts, index: Formula) -> bool:
    return facts.is_never_integer(index)


def if_numeral(facts: Facts, index: Formula) -> bool:
    return rational_in(index) in ZZ


def if_above(bound: int) -> Condition:
    return lambda facts, index: facts.sign(index - bound) == 1


class LocalForm(NamedTuple):
    """
    Near the ``place`` the function is ``rule(*indices, z)``, whose series may be asymptotic.

    A rule that ``is_exact`` is an equal formula, and so gives Taylor coefficients too.
    """

    place: int | Far
    rule: Rule
    condition: Condition = always
    is_exact: bool = False


class Cut(NamedTuple):
    """The multiples of 1 or of ``I`` that lie in these closed intervals."""

    intervals: tuple[tuple[FormulaLike, FormulaLike], ...]
    direction: FormulaLike = 1

    def ends(self) -> list[Formula]:
        ends = (end for interval in self.intervals for end in interval)
        return [SR(end * self.direction) for end in ends if end not in (infinity, -infinity)]

    def may_meet(self, ball: Ball) -> bool:
        along = ball / ball.parent()(self.direction)
        low, high = along.real().lower(), along.real().upper()
        is_near = any(high >= start and low <= end for start, end in self.intervals)
        return is_near and bool(along.imag().contains_zero())


@has_rules
@dataclass(frozen=True)
class Behaviour:
    """
    Of a function in its last operand. It is analytic off its ``cut``, and everywhere if ``is_entire``.

    The first of the ``forms`` that applies is taken. ``with_logarithms`` is equal to the function
    everywhere, and is taken on the cut and where there is no form. With ``is_misread``, Sage's exact
    values on the cut are on another branch, and at the points ``polynomial_only`` they are right for
    integer degrees only. ``is_real`` and ``is_positive`` are said of its values at real operands. It
    has no values at all at the indices where it ``is_infinite``.

    Only a function with a cut has ``inner_points``, the singular points inside it. An exact form is
    at a finite point and has no condition, since Taylor series take it without asking.
    """

    cut: Cut | None = None
    forms: tuple[LocalForm, ...] = ()
    is_entire: Condition = never
    is_real: bool = False
    is_positive: bool = False
    inner_points: tuple[int, ...] = ()
    with_logarithms: Rule | None = None
    is_misread: bool = False
    polynomial_only: tuple[int, ...] = ()
    is_infinite: Callable[..., bool] = lambda *indices: False

    def _check_rules(self) -> None:
        assert self.cut or not self.inner_points
        exact_forms = (form for form in self.forms if form.is_exact)
        assert all(f.condition is always and not isinstance(f.place, Far) for f in exact_forms)

    def singular_points(self) -> list[Formula]:
        return [*self.cut.ends(), *map(SR, self.inner_points)] if self.cut else []

    def exact_form(self, point: FormulaLike | None) -> Rule | None:
        return next((f.rule for f in self.forms if f.is_exact and f.place == point), None)


def exact(place: int, rule: Rule) -> LocalForm:
    return LocalForm(place, rule, is_exact=True)


def growth(place: int | Far, power: FormulaLike, condition: Condition = always) -> LocalForm:
    return LocalForm(place, lambda *operands: at_most(operands[-1], power), condition)


def parity(head: Head, place: int | Far, condition: Condition, offset: int = 0) -> LocalForm:
    """The function is even or odd like its first index plus the offset."""

    def rule(*operands: Formula) -> Formula:
        *indices, z = operands
        return (-1) ** (sum(indices[:1]) + offset) * head(*indices, -z, hold=True)

    return LocalForm(place, rule, condition)


NEGATIVE_AXIS, FROM_ONE = Cut(((-infinity, 0),)), Cut(((1, infinity),))
OUTER = Cut(((-infinity, -1), (1, infinity)))
TEMPERED = LocalForm(Far.REAL, lambda *operands: tempered(operands[-1]))
REAL_ENTIRE = Behaviour(is_real=True)
