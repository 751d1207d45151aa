"""What the evaluation of a sum or an integral has found, as plain data."""

from dataclasses import dataclass
from typing import TypeAlias

from ..expressions.caveats import NO_CAVEATS, Caveats
from ..invariants import has_rules
from ..protocols import Formula

# An index, its lower bound and its upper bound. Several go from the outermost in.
Range: TypeAlias = tuple[Formula, Formula, Formula]


@has_rules
@dataclass(frozen=True, eq=False)
class Outcome:
    """
    The value exists, and is the ``formula`` if there is one, wherever all the ``conditions`` hold.

    These are Sage relations. The variables called ``integers`` take whole values. The others are
    generic, and the ``caveats`` tell at which integers the formula may fail.

    Without a formula, ``equation`` is printed if there is one: a Sage relation that the value
    satisfies, in which a function without meaning, such as ``u(n)``, stands for the value.
    """

    formula: Formula | None
    conditions: tuple[Formula, ...] = ()
    equation: Formula | None = None
    caveats: Caveats = NO_CAVEATS
    integers: tuple[str, ...] = ()

    def _check_rules(self) -> None:
        assert all(condition.is_relational() for condition in self.conditions)
        assert self.equation is None or self.equation.is_relational()
