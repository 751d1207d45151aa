"""The outcome of an identity in a real variable."""

from collections.abc import Sequence

from sage.all import SR, latex

from ...constants.conditions import conditions_text
from ...errors import UnsupportedError
from ...protocols import Ball, Formula, Rational
from ...storage import reduction, restorer
from ..proofs import ConditionalProof


@restorer("proof in a real variable")
class ProofOnLine(ConditionalProof):
    """
    A true identity holds under the ``conditions``; with a ``centre``, only near that.

    A false one has a ``point``, and balls for the two sides and their difference there. Where it has
    none, the ``reason`` names a coefficient in which the sides differ. A point at which alone it fails
    may be irrational.
    """

    _without_recurrence = "a proof in a real variable rests on no recurrence"

    def __init__(
        self,
        name: str,
        is_true: bool,
        reason: str,
        conditions: Sequence[Formula] = (),
        generic: Sequence[str] = (),
        centre: Formula | None = None,
        point: dict[str, Rational] | None = None,
        balls: Sequence[Ball] = (),
    ) -> None:
        self._name, self._is_true, self._reason = name, is_true, reason
        self._conditions, self._generic, self._centre = list(conditions), list(generic), centre
        self._point, self._balls = point, list(balls)

    def __bool__(self) -> bool:
        return self._is_true

    def counterexample(self) -> Rational | None:  # type: ignore[override]
        if self._point is None and not self:
            raise UnsupportedError(f"no point was found, but {self._reason}")
        return None if self._point is None else self._point[self._name]

    def conditions(self) -> list[Formula]:
        if self._centre is not None:
            raise UnsupportedError(
                f"the identity is proved near {self._name} = {self._centre} only"
            )
        return super().conditions()

    def _sides(self) -> str:
        left, right, gap = (z.real() if z.imag().is_zero() else z for z in self._balls)
        if self._balls[0].overlaps(self._balls[1]):
            return f"the sides differ by {gap}"
        return f"the left side is {left} and the right side is {right}"

    def _argument(self) -> str:
        if self._point is not None:
            place = ", ".join(f"{name} = {value}" for name, value in self._point.items())
            return f"False: at {place} {self._sides()}."
        if not self:
            return f"False: {self._reason}."
        if self._centre is not None:
            return f"True for the power series at {self._name} = {self._centre}: {self._reason}."
        given = f" with {conditions_text(self._conditions)}" * bool(self._conditions)
        return f"True for all real {self._name}{given} at which both sides are defined:\n{self._reason}."

    def _latex_(self) -> str:
        x, generic = latex(SR.symbol(self._name)), self._generic_in_latex()
        if self._point is not None:
            pairs = (f"{latex(SR.symbol(v))} = {latex(value)}" for v, value in self._point.items())
            return r"\text{False at } " + r",\ ".join(pairs)
        if not self:
            return rf"\text{{False}}{generic}"
        if self._centre is not None:
            return rf"\text{{True for the power series at }} {x} = {latex(self._centre)}{generic}"
        given = rf" \text{{ with }} {conditions_text(self._conditions, True)}"
        return rf"\text{{True for all real }} {x}{given * bool(self._conditions)}{generic}"

    def __reduce__(self) -> tuple[object, ...]:
        claim = self._name, self._is_true, self._reason, self._conditions, self._generic
        return reduction(
            "proof in a real variable", (*claim, self._centre, self._point, self._balls)
        )
