"""The vector and the matrix that the driver needs, from the normal forms of one-variable reductions."""

from collections.abc import Sequence
from typing import Any

from ..equations.equation import SHIFT
from ..equations.modules import Vector
from ..equations.rational import Rational, shifted
from ..reductions.arithmetic import Arithmetic
from ..reductions.hermite import normal_form
from ..reductions.normal_form import Key, NormalForm, Remainder
from ..reductions.partial_fractions import Parts, Quotient, times
from .cyclic import Cyclic


def adjoint_applied(form: NormalForm, operator: dict[int, Quotient], function: Quotient) -> Parts:
    """The ``R`` for which ``function * operator(g)`` and ``R * g`` differ by something that telescopes."""
    parts = Parts(form.arithmetic.zero)
    for power in range(max(operator, default=-1), -1, -1):
        parts = form.adjoint_step(parts)
        if power in operator:
            form.fractions.add(parts, times(operator[power], function))
    return parts


def embedded(form: NormalForm, operator: Vector) -> dict[int, Quotient]:
    return {power: form.fractions.embed(c) for power, c in operator.items()}


class _Block:
    """The normal forms for one cyclic function. The basis grows as the outer generator reaches it."""

    def __init__(self, arithmetic: Arithmetic, cyclic: Cyclic) -> None:
        self.outer = cyclic.outer
        self.form = normal_form(cyclic.inner.kind, arithmetic, cyclic.adjoint)
        self.action = embedded(self.form, cyclic.action)
        start = adjoint_applied(self.form, embedded(self.form, cyclic.start), (arithmetic.one, {}))
        self.vector = self.form.reduce(start)[0]
        self.rows: dict[Key, Remainder] = {}
        self.frontier = list(self.vector)

    def expand(self) -> None:
        self.rows |= {key: self._image(key) for key in self.frontier}
        reached = dict.fromkeys(key for known in self.frontier for key in self.rows[known])
        self.frontier = [key for key in reached if key not in self.rows]

    def _image(self, key: Key) -> Remainder:
        form, (kind, t) = self.form, self.outer
        pole, order, numerator = form.pole_of(key), key[1], form.arithmetic.one.shift(key[2])
        if pole and kind == SHIFT:
            pole = form.fractions.pole(shifted(pole.flat, t))
        parts = adjoint_applied(form, self.action, (numerator, {pole: order} if pole else {}))
        if pole and kind != SHIFT:
            slope = form.fractions.embed(Rational(pole.flat.derivative(t)))[0]
            parts.add(numerator * slope * -order, pole, order + 1)
        return form.reduce(parts)[0]


class Action:
    """
    The direct sum of the blocks.

    Its basis need not stop growing, although the span of the vector does. After ``depth`` steps the
    matrix is right as far as that many images of the vector need it.
    """

    def __init__(self, arithmetic: Arithmetic, functions: Sequence[Cyclic]) -> None:
        self.zero = arithmetic.zero[0]
        self.blocks = [_Block(arithmetic, function) for function in functions]
        self.depth = 0

    @property
    def is_closed(self) -> bool:
        return not any(block.frontier for block in self.blocks)

    @property
    def dimension(self) -> int:
        return sum(len(block.rows) + len(block.frontier) for block in self.blocks)

    def expand(self) -> None:
        self.depth += 1
        for block in self.blocks:
            block.expand()

    def entries(self) -> list[Any]:
        """The vector, and then the matrix row by row."""
        basis = [(block, key) for block in self.blocks for key in (*block.rows, *block.frontier)]
        entries = [block.vector.get(key, self.zero) for block, key in basis]
        for source, origin in basis:
            row = source.rows.get(origin, {})
            entries += [row.get(key, self.zero) if b is source else self.zero for b, key in basis]
        return entries
