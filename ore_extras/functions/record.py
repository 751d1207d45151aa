"""The record of all that is known of one function. Its rules take the operands of the function."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from ..expressions.caveats import NO_CAVEATS, Caveats
from ..invariants import has_rules
from ..protocols import Formula, FormulaLike, Head
from .barnes import BarnesRule
from .behaviour import Behaviour
from .ladders import Ladder
from .rules import Relation, Rule, Spelling


class Logarithm(NamedTuple):
    """
    ``exp(unit * F)`` is the algebraic function ``exponential``.

    ``F`` inverts a sine if ``is_of_sine``, so that the cosine of an odd multiple of it has a root.
    """

    unit: Formula
    exponential: Rule
    is_of_sine: bool = False


@dataclass(frozen=True)
class AtIntegers:
    """
    The function as a sequence in its first operand, with the values that Sage gives it.

    - ``start``: the least integer at which it is defined; ``None`` if it is at all of them.
    - ``seeds``: indices whose values bring constants that the first values do not have.
    - ``value``: serves where Sage's evaluation fails.
    - ``recurrence``: holds at each index, and serves if that of the record does not suit. The right
      side must be rational in the index.
    - ``term``: takes ``j`` first, and its sum from 0 to the degree is the function. It serves when the
      parameters vary too.
    - ``spelling``: serves instead of all these, for constant operands too.
    - ``is_power_at_zero``: at the argument 0, where the recurrence says nothing, it is ``0^index``.
    - ``is_symmetric``: at ``-n`` it is the same as at ``n``, up to its sign.
    - ``keeps_constants``: at a constant index it is not reduced to its first values.
    - ``caveats``: the integer values of its parameters at which the recurrence may fail.
    """

    start: int | None = 0
    seeds: tuple[int, ...] = ()
    value: Rule | None = None
    recurrence: Relation | None = None
    term: Rule | None = None
    spelling: Spelling | None = None
    is_power_at_zero: bool = False
    is_symmetric: bool = False
    keeps_constants: bool = False
    caveats: Caveats = NO_CAVEATS


@has_rules
@dataclass(frozen=True, eq=False)
class SpecialFunction:
    """
    A field that is left out means that this is not known, and a call that needs it refuses.

    Identities of meromorphic functions:

    - ``spelling``: the formula as which the function is read.
    - ``derivative``: in the last operand, the argument. With ``is_integral``, Taylor series come from
      integrating it. For sines and cosines, the second derivative is ``wave`` times the function.
    - ``recurrence``: in the operand at ``index``. Its coefficients are polynomials in the index.
    - ``steps[place]``: the function with the operand there raised by 1, and lowered by 1.
    - ``condition``: on the other operands, which must be constant.
    - ``values[argument]``: rules in the other operands, where the rules above degenerate. A ``ladder``
      serves for indices at which they do.
    - ``logarithm``: for ``log`` and the inverse circular and hyperbolic functions.

    ``at_integers`` has the values at integers, and ``behaviour`` the cut, local series and growth.
    ``barnes`` gives its Mellin transform.

    What a user defines has a record too, in the attribute ``record`` of its symbolic function. The
    rules hold only while the operands at the places in ``fixed`` are these symbols, and constant. A
    function that ``is_sequence`` has no values between the integers, and relations that no rule shows.

    The places in ``index``, ``steps`` and ``fixed`` are those of operands. What is said of a derivative
    by ``is_integral``, ``wave`` or ``logarithm`` needs the ``derivative``.
    """

    function: Head
    arity: int = 1
    spelling: Spelling | None = None
    derivative: Rule | None = None
    is_integral: bool = False
    wave: int = 0
    recurrence: Relation | None = None
    index: int = 0
    steps: Mapping[int, tuple[Rule, Rule]] = field(default_factory=dict)
    condition: Callable[..., bool] | None = None
    values: Mapping[int, Rule] = field(default_factory=dict)
    ladder: Ladder | None = None
    logarithm: Logarithm | None = None
    at_integers: AtIntegers | None = None
    behaviour: Behaviour | None = None
    fixed: Mapping[int, Formula] = field(default_factory=dict)
    is_sequence: bool = False
    barnes: BarnesRule | None = None

    def _check_rules(self) -> None:
        assert all(0 <= place < self.arity for place in (self.index, *self.steps, *self.fixed))
        assert self.derivative or not (self.is_integral or self.wave or self.logarithm)

    def held(self, *operands: Formula) -> Formula:
        return self.function(*operands, hold=True)

    def spelled(self, *operands: Formula) -> Formula | None:
        return self.spelling(*operands) if self.spelling else None


def homogeneous(relation: Relation, ratio: Rule) -> Relation:
    """Of the next order, for a relation in the first operand whose right side has this ratio."""

    def rule(n: Formula, *others: Formula) -> Sequence[FormulaLike]:
        here, after, r = relation(n, *others)[:-1], relation(n + 1, *others)[:-1], ratio(n, *others)
        return [*(b - r * a for a, b in zip([*here, 0], [0, *after])), 0]

    return rule


def with_barnes(
    records: Sequence[SpecialFunction], rules: Mapping[Head, BarnesRule]
) -> list[SpecialFunction]:
    """The records, of which those of these functions have the rule as their ``barnes``."""
    return [replace(r, barnes=rules[r.function]) if r.function in rules else r for r in records]
