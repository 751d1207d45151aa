"""
Whether a function is proper, as in [WZ1992]_ and [CKK2014]_.

Then the denominators of its images under all operators of order ``s`` have a degree ``O(s)``. So the
unknowns of an ansatz come to outnumber its equations. Any other function has a pole that the two
generators move, or raise, independently.
"""

from collections import defaultdict
from itertools import islice

from ...algebra.generators import Generator
from ...algebra.modules import Module, Vector
from ...constants.values import Constants
from ...errors import UnsupportedError
from ...expressions.nodes import brief
from ...limits import check_limit
from ..existence import escapes


def check_proper(
    module: Module,
    vector: Vector,
    inner: Generator,
    outer: Generator,
    constants: Constants,
    algorithm: str,
) -> None:
    shift = inner if inner.is_invertible else outer
    if not shift.is_invertible:
        return
    special = [p for c in vector.values() for p in c.poles()]
    for row in module.matrices[shift].values():
        special += [p for c in row.values() for p in c.split().factors]
    positions = defaultdict(list)
    for family, position in (shift.orbit_of(p) for p in special if escapes(p, inner, outer)):
        positions[family].append(position)
    # A pole may come from the basis alone, and stay. One of the function passes all of these.
    for family, found in positions.items():
        spread = max(found) - min(found)
        check_limit("dispersion", spread, "the distance between two singularities")
        beyond = shift.sigma(family, max(found) + 1)
        orbit = islice(module.orbit(shift, vector), spread + 2)
        if any(beyond in c.poles() for image in orbit for c in image.values()):
            pole = constants.write(shift.sigma(family, min(found)))
            raise UnsupportedError(
                f"algorithm={algorithm!r} takes a proper function, and this one is not, for its pole "
                f"at {brief(pole)} = 0; use algorithm='chyzak' or 'reduction'"
            )
