"""What the suites share: reading formulas, judging values, and the tally."""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from statistics import median
from typing import Any, NamedTuple

from sage.all import SR, ComplexField, sage_eval

from ..measuring import Measurement

VARIABLES = {name: SR.var(name) for name in "abckmntx"}
DIVERGES = "diverges"
FAILURES = ArithmeticError, NotImplementedError, RuntimeError, TypeError, ValueError
Point = Mapping[str, Any]


class Suite(NamedTuple):
    """A contestant takes a problem and gives the call to time. The ``first`` pays for lazy imports."""

    problems: Sequence[Any]
    first: Any
    contestants: Mapping[str, Callable[[Any], Callable[[], Any]]]
    verdict: Callable[[Any, Any], str]


def read(text: str, **others: Any) -> Any:
    return SR(sage_eval(text, locals=VARIABLES | others))


def number(formula: Any, point: Point) -> Any:
    return ComplexField(100)(formula.subs({SR.var(name): v for name, v in point.items()}).n(100))


def judged_value(answer: Any, points: Sequence[Point], values: Iterable[Any] | None) -> str:
    """There are no ``values`` if it diverges. A formula without a value at a point is no answer."""
    if isinstance(answer, Exception) or answer.is_infinity():
        if isinstance(answer, Exception) and "diverge" not in str(answer):
            return "unanswered"
        return "right" if values is None else "wrong"
    if any(f"{name}(" in str(answer) for name in ("sum", "integrate", "limit")):
        return "unanswered"
    if values is None:
        return "wrong"
    try:
        pairs = zip([number(answer, point) for point in points], values)
    except FAILURES:
        return "unanswered"
    return "right" if all(abs(u - v) <= 1e-12 * (1 + abs(v)) for u, v in pairs) else "wrong"


def summary(runs: list[Measurement]) -> str:
    counts = Counter(run.answer if run.seconds else "unanswered" for run in runs)
    times = [run.seconds for run in runs if run.seconds]
    tally = ", ".join(f"{counts[word]} {word}" for word in ("right", "wrong", "unanswered"))
    return f"{tally}; median {median(times):.3g} s, longest {max(times):.3g} s"
