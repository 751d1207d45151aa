"""The claim that some pieces add up to zero on a polyhedron, and its restrictions."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from math import gcd

from ...expressions.affine import Form
from ...expressions.polyhedra import Conditions, is_empty, solved, tidy
from ...invariants import has_rules
from ...protocols import Constant
from ..pieces import Piece
from ..poles import Point
from ..space import Space

Images = Mapping[str, Form]


class Undecided(Exception):
    """A claim is neither proved nor refuted. The argument says why."""


@has_rules
@dataclass(frozen=True, eq=False)
class Claim:
    """
    The ``pieces`` add up to zero wherever integers for the ``names`` meet the ``region``.

    A piece keeps its rules there, and has finitely many terms at each point. It sums over no name.
    """

    space: Space
    names: tuple[str, ...]
    region: Conditions
    pieces: tuple[Piece, ...]

    def _check_rules(self) -> None:
        assert all(form.names <= set(self.names) for form in self.region)
        assert all(set(self.names).isdisjoint(piece.summed) for piece in self.pieces)

    def total(self, point: Point) -> Constant:
        return self.space.to_constant(sum(piece.value_at(point) for piece in self.pieces))

    def fails_at(self, point: Point) -> bool:
        return self.space.constants.is_nonzero(self.total(point))

    def where(self, *conditions: Form) -> "Claim":
        return replace(self, region=tidy([*self.region, *conditions]))

    def substituted(self, images: Images, names: tuple[str, ...]) -> "Claim":
        region = tidy(form.substituted(images) for form in self.region)
        moved = (restricted(piece, images, self.region) for piece in self.pieces)
        return Claim(self.space, names, region, tuple(filter(None, moved)))

    def on(self, equation: Form) -> tuple["Claim", Images] | None:
        """On the hyperplane, with a variable less; ``None`` if that has no integer point."""
        if is_empty([*self.region, equation, -equation]):
            return None
        gone, images = solved(equation.tightened(), self.names, {})
        return self.substituted(images, tuple(v for v in self.names if v != gone)), images


def implied_conditions(piece: Piece) -> list[Form]:
    """Those that the rules of a piece give."""
    tables = piece.space.tables
    indices = [form - tables[t].start for monomial in piece.body for t, form in monomial]
    return [*(form - 1 for form, rest in piece.gammas if not rest), *indices]


def restricted(piece: Piece, images: Images, region: Conditions) -> Piece | None:
    """``None`` if no term is left."""
    conditions = (*piece.conditions, *implied_conditions(piece), *region)
    if is_empty([form.substituted(images) for form in conditions]):
        return None
    try:
        moved = piece.substituted(images)
    except ZeroDivisionError:  # a piece has no term at a pole
        return None
    return moved if moved.body else None


def thin_direction(conditions: Conditions, width: int) -> tuple[Form, int] | None:
    """A form that lies between 0 and the number, which is at most ``width``."""
    offsets = {form.slopes: form.constant for form in conditions}
    pairs = [
        (form.constant + offset, form)
        for form in conditions
        if form.slopes and (offset := offsets.get((-form).slopes)) is not None
    ]
    distance, form = min(pairs, default=(width + 1, Form()))
    return (form, distance) if distance <= width else None


def stride_of(piece: Piece, form: Form) -> int:
    return gcd(*form.slopes_of(piece.summed))


def flattened(pieces: Iterable[Piece], region: Conditions, width: int) -> list[Piece]:
    """Thin pieces as sums over fewer variables, where their hyperplanes can be solved for one."""
    pending, done = list(pieces), []
    while pending:
        piece = pending.pop()
        solvable = tuple(form for form in piece.conditions if stride_of(piece, form) == 1)
        if (thin := thin_direction(solvable, width)) is None:
            done.append(piece)
            continue
        for value in range(thin[1] + 1):
            gone, images = solved(thin[0] - value, piece.summed, {})
            if (moved := restricted(piece, images, region)) is not None:
                pending.append(replace(moved, summed=tuple(v for v in piece.summed if v != gone)))
    return done
