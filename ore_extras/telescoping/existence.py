"""
Whether a sum has a telescoper, by the criterion of [Abr2003]_, decided exactly.

It concerns the irreducible polynomials that no power of the outer generator keeps in their shift class.
For a shift, these are not polynomials in one integer combination of the two variables; for a derivation,
they have the outer variable. A pole in such a class that no difference removes is carried to ever new
classes, or to ever higher orders, so no operator cancels it.
"""

from collections import defaultdict
from collections.abc import Iterable

from sage.all import QQ

from ..algebra.generators import Derivation, Generator, Shift, look_up
from ..algebra.modules import Module, Vector, collect
from ..constants.values import Constants
from ..expressions.nodes import brief
from ..fields.factored import Factored
from ..limits import check_limit
from ..protocols import Flat


def _leaves_its_class(polynomial: Flat, inner: Generator, outer: Generator) -> bool:
    across, along = polynomial.derivative(inner.variable), polynomial.derivative(outer.variable)
    if not across or not along:
        return False
    slope = along.lc() / across.lc()
    return look_up(outer, {Shift: slope not in QQ or along != across * slope, Derivation: True})


def escapes(pole: Flat, inner: Generator, outer: Generator) -> bool:
    """Whether each power of ``outer`` makes a new pole of one that ``inner`` does not remove."""
    if look_up(inner, {Shift: True, Derivation: False}):
        return _leaves_its_class(pole, inner, outer)
    return pole.degree(inner.variable) > 0 and outer.sigma(pole) != pole


def obstruction(
    module: Module,
    inner: Generator,
    outer: Generator,
    vector: Vector,
    singular: Iterable[Factored] = (),
) -> tuple[Flat, Flat, Vector] | None:
    """
    A pole that leaves its shift class and cannot be removed, or ``None``.

    With it come a shift of it, and a vector that has all that is left of the class at that one pole.

    ``singular`` has functions whose factors include those where the inner matrix is not invertible.
    """
    entries = [c for row in module.matrices[inner].values() for c in row.values()]
    special = [p for c in (*vector.values(), *entries) for p in c.poles()]
    special += [p for c in singular for p in c.split().factors]
    positions = defaultdict(list)
    for polynomial in dict.fromkeys(special):
        if _leaves_its_class(polynomial, inner, outer):
            family, position = inner.orbit_of(polynomial)
            positions[family].append(position)
    for family, found in positions.items():
        check_limit("dispersion", max(found) - min(found), "the distance between two singularities")
        # All the poles of the class are shifted to one position, beyond which the basis is regular.
        target = inner.sigma(family, max(found) + 1)
        images = zip(range(max(found) - min(found) + 3), module.orbit(inner, vector))
        moved = collect(term for _, v in images for term in v.items() if target in term[1].poles())
        if any(target in c.poles() for c in moved.values()):
            pole = inner.sigma(family, min(found))
            return (pole, pole, vector) if len(found) == 1 else (pole, target, moved)
    return None


def no_telescoper(pole: Flat, inner: Generator, outer: Generator, constants: Constants) -> str:
    return (
        f"no telescoper exists: no difference in {inner.name} removes the pole at "
        f"{brief(constants.write(pole))} = 0, and each power of {outer} makes a new one of it"
    )
