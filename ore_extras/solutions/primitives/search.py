"""Finds an antiderivative, after changes of the variable if need be, and checks it."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from typing import NamedTuple, TypeVar

from sage.all import QQ, SR, log

from ...constants.balls import Point, enclosure, sample_points
from ...constants.keys import key_of
from ...errors import OreExtrasError
from ...expressions.nodes import is_rational, is_sum, multiplicands, name_of, names_in
from ...fields.numbers import unused_name
from ...functions.lookup import behaviour_of
from ...protocols import Formula
from ...series.estimates import derivative
from ...telescoping.antiderivatives import antiderivative_of
from ...writing.leaves import expanded, shortest
from ...writing.waves import has_imaginary, real_forms
from ..checking import vanishes
from ..contents import replaced, without_contents
from .by_parts import NoPrimitive
from .letters import MissingRoot
from .products import Integrator
from .reader import Reader, UnknownFunction
from .roots import RootPart
from .substitutions import Change, changes
from .thresholds import MOST_ADDED_ROOTS, MOST_SUBSTITUTIONS, SPELLING_BITS

_Result = TypeVar("_Result")


class Primitive(NamedTuple):
    """The formula plus the parts."""

    formula: Formula
    parts: list[RootPart]


def primitive(formula: Formula, x: Formula) -> Formula | None:
    """
    An antiderivative in named functions; ``None`` says only that none was found.

    It is one wherever both are analytic, for generic parameters.
    """
    formula = SR(formula)
    point = {**sample_points([formula, x.sqrt()])[-1], str(x): QQ((1, 10007))}
    with suppress(NoPrimitive, OreExtrasError):
        total, parts = find_primitive(formula, x, point)
        return total.add(*(part.held(lambda z, t: log(t - z)) for part in parts))
    return None


def find_primitive(
    formula: Formula, x: Formula, point: Point, has_polylogs: bool = True
) -> Primitive:
    """Real at the point, where there is a choice. Its parts have no short radicals."""
    scale = SR.one().mul(*(f for f in multiplicands(formula) if not f.has(x)))
    inner = without_contents(SR.one().mul(*(f for f in multiplicands(formula) if f.has(x))))
    for total, parts in _Search(x, point, has_polylogs).drafts(inner):
        slopes = (part.slope(x) for part in parts)
        if not _is_zero(derivative(total, x).add(-inner, *slopes), x):
            continue
        named = [part.in_short_radicals() for part in parts]
        rest = [p._replace(scale=scale * p.scale) for p, f in zip(parts, named) if f is None]
        return Primitive(scale * total.add(*(f for f in named if f is not None)), rest)
    raise NoPrimitive


def with_roots(attempt: Callable[[list[Formula]], _Result]) -> _Result:
    """Gives it, as further constants, the square roots that it misses."""
    roots: list[Formula] = []
    while True:
        try:
            return attempt(roots)
        except MissingRoot as missing:
            (root,) = missing.args
            if len(roots) == MOST_ADDED_ROOTS or key_of(root) in map(key_of, roots):
                raise NoPrimitive from None
            roots.append(root)


def _is_zero(formula: Formula, x: Formula) -> bool:
    if vanishes(formula, str(x)):
        return True
    return (other := _with_logarithms(formula, x)) is not formula and vanishes(other, str(x))


def _with_logarithms(formula: Formula, x: Formula) -> Formula:
    """For its arctangents. It is the same function."""

    def rule(node: Formula) -> Formula | None:
        behaviour = behaviour_of(node) if name_of(node) in ("arctan", "arctanh") else None
        if behaviour is None or behaviour.with_logarithms is None or not node.has(x):
            return None
        return behaviour.with_logarithms(*node.operands())

    return replaced(formula, rule)


class _Search(NamedTuple):
    """In the variable ``x``, with at most ``depth`` changes of it."""

    x: Formula
    point: Point
    has_polylogs: bool
    depth: int = MOST_SUBSTITUTIONS

    def drafts(self, formula: Formula) -> Iterator[Primitive]:
        """Those without complex numbers or further roots come first."""
        x, t = self.x, SR.symbol(unused_name("t", {*names_in(formula), *self.point}))
        direct = partial(self._integrated, formula)
        attempts: list[Callable[[], Primitive]] = [partial(direct, [])]
        for change in changes(formula, x, t) if self.depth else ():
            attempts.insert(
                0 if change.is_first else len(attempts), partial(self._changed, change, formula, t)
            )
        if self.has_polylogs and (other := _with_logarithms(formula, x)) is not formula:
            attempts.append(partial(with_roots, partial(self._integrated, other)))
        for attempt in attempts:
            try:
                yield attempt()
            except MissingRoot:
                attempts.append(partial(with_roots, direct))
            except UnknownFunction:
                if (found := antiderivative_of(formula, x, t)) is not None:
                    yield Primitive(found, [])
                return
            except NoPrimitive:
                continue
        is_mixed = any(is_sum(f) and not is_rational(f, x) for f in multiplicands(formula))
        if is_mixed and is_sum(whole := formula if is_sum(formula) else expanded(formula)):
            with suppress(NoPrimitive):
                pieces = [*map(self._first, whole.operands())]
                total = SR.zero().add(*(piece.formula for piece in pieces))
                yield Primitive(total, [part for piece in pieces for part in piece.parts])

    def _first(self, formula: Formula) -> Primitive:
        if (found := next(self.drafts(formula), None)) is None:
            raise NoPrimitive
        return found

    def _integrated(self, formula: Formula, roots: list[Formula]) -> Primitive:
        reader = Reader(formula, self.x, roots)
        integrator = Integrator(reader, self.point, self.has_polylogs)
        total, fractions = integrator.integrate()
        if has_imaginary(total) and not has_imaginary(formula):
            total = shortest(*real_forms(total) or [total])
        parts = [RootPart(f, reader, integrator.alphabet, self.x, SR.one()) for f in fractions]
        return Primitive(total, parts)

    def _changed(self, change: Change, formula: Formula, t: Formula) -> Primitive:
        place = enclosure(change.new, SPELLING_BITS, self.point)
        point = {**self.point, str(t): 0 if place is None else place}
        inner = self._replace(x=t, point=point, depth=self.depth - 1)
        total, parts = inner._first(without_contents(change.integrand(formula, self.x, t)))
        undone = [part._replace(argument=change.undone(part.argument, t)) for part in parts]
        return Primitive(change.undone(total, t), undone)
