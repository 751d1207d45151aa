"""An integral without a formula, as an exact constant."""

from collections.abc import Callable, Hashable, Iterator, Sequence
from itertools import count

from sage.all import SR, ComplexField, RealField, latex
from sage.symbolic.function import SymbolicFunction
from sage.symbolic.integration.integral import definite_integral

from ..constants.balls import Point
from ..constants.keys import key_of
from ..expressions.held import RANGED, substituted
from ..expressions.nodes import name_of, names_in
from ..fields.numbers import unused_name
from ..protocols import Ball, Formula, FormulaLike
from ..storage import reduction, restorer
from ..sums.finite.direct import exact_value
from .evaluation import definite_value
from .indexed.thresholds import MOST_HELD_BITS
from .integral import Integral

_functions: dict[Hashable, "HeldIntegral"] = {}
_numbers = count(1)


def integrals_in(formula: Formula) -> Iterator[Formula]:
    """The outermost definite integrals in it: those of Sage, and those that are held here."""
    if name_of(formula) == "integrate":
        yield from [formula] * (len(formula.operands()) == 4)
    elif isinstance(formula.operator(), HeldIntegral):
        yield formula
    else:
        for operand in formula.operands():
            yield from integrals_in(operand)


def with_integrals(formula: Formula, image: Callable[[Formula], Formula]) -> Formula:
    """With an image for each of ``integrals_in``, also inside sums."""
    if not (found := list(integrals_in(formula))):
        return formula
    if found[0] is formula:
        return image(formula)
    operands = formula.operands()
    images = [with_integrals(operand, image) for operand in operands]
    if name_of(formula) in RANGED:
        return formula.operator()(*images, hold=True)
    return substituted(formula, list(zip(operands, images)))


def parts_of(held: Formula) -> list[Formula]:
    """The integrand, the variable and the bounds of one of ``integrals_in``."""
    head = held.operator()
    return head.parts(*held.operands()) if isinstance(head, HeldIntegral) else held.operands()


def free_names(held: Formula) -> set[str]:
    f, x, lower, upper = parts_of(held)
    return names_in(f) - {str(x)} | names_in(lower) | names_in(upper)


def held_integral(f: Formula, x: Formula, lower: Formula, upper: Formula) -> Formula:
    if lower.has(x) or upper.has(x):
        t = SR.symbol(unused_name(str(x), names_in(f) | names_in(lower) | names_in(upper)))
        f, x = substituted(f, [(x, t)]), t
    function = _function_of(f, x, lower, upper)
    return function(*function.parameters or [0])


@restorer("held integral")
def _function_of(*parts: Formula) -> "HeldIntegral":
    """One function for the same data, so that a formula is equal to its stored copy."""
    if (key := key_of(parts)) not in _functions:
        _functions[key] = HeldIntegral(*parts)
    return _functions[key]


class HeldIntegral(SymbolicFunction):
    """
    Its arguments are the parameters. Without any it ignores one.

    Sage's own held integral has its variable for a free one, and goes to Maxima at each substitution.
    """

    def __init__(self, f: Formula, x: Formula, lower: Formula, upper: Formula) -> None:
        self._given, self._balls = (f, x, lower, upper), dict[Hashable, tuple[int, Ball]]()
        self.parameters = [SR.symbol(name) for name in sorted(Integral(*self._given).names())]
        super().__init__(f"integral{next(_numbers)}", nargs=len(self.parameters) or 1)

    def parts(self, *values: FormulaLike) -> list[Formula]:
        x, taken = self._given[1], {name for value in values for name in names_in(SR(value))}
        images = [*zip(self.parameters, values), (x, SR.symbol(unused_name(str(x), taken)))]
        return [substituted(part, images) for part in self._given]

    def ball(self, arguments: Sequence[Formula], point: Point, bits: int) -> Ball:
        """For ``enclosure``. It may be wider than these bits, and the point must be exact."""
        if any(hasattr(point[name], "rad") for a in arguments for name in names_in(a)):
            raise ValueError
        values = [
            exact_value(a, {name: SR(point[name]) for name in names_in(a)}) for a in arguments
        ]
        return self._ball(values, min(bits, MOST_HELD_BITS))

    def _ball(self, values: Sequence[Formula], bits: int) -> Ball:
        if self._balls.get(key := key_of(values), (0,))[0] < bits:
            point = dict(zip(map(str, self.parameters), values))
            f, x, lower, upper = (exact_value(part, point) for part in self._given)
            self._balls[key] = bits, definite_value(f, x, lower, upper, bits * 3 // 10 + 2)
        return self._balls[key][1]

    def _evalf_(self, *values: FormulaLike, **options: object) -> object:
        bits = getattr(options.get("parent"), "precision", lambda: 53)()
        floats = (ComplexField(bits)(value) for value in values)
        exact = [SR(z.real().exact_rational()) for z in floats if not z.imag()]
        if len(exact) < len(values):
            raise TypeError("the parameters of an integral must be real")
        ball = self._ball(exact, bits + 10)
        return (
            RealField(bits)(ball.real().mid())
            if ball.imag().is_zero()
            else ComplexField(bits)(ball.mid())
        )

    def _print_(self, *values: FormulaLike) -> str:
        return f"integrate({', '.join(map(str, self.parts(*values)))})"

    def _print_latex_(self, *values: FormulaLike) -> str:
        return rf"\left({latex(definite_integral(*self.parts(*values), hold=True))}\right)"

    def __reduce__(self) -> tuple[object, ...]:
        return reduction("held integral", self._given)
