"""Telescopers and certificates by reduction, for one variable of integration or summation."""

import logging
from collections.abc import Callable, Sequence
from typing import Any

from ..equations.equation import SHIFT
from ..equations.fields import convert, multivariate_ring
from ..equations.linear import common_denominator
from ..equations.modules import Vector, collect
from ..equations.rational import Rational
from ..limits import check_limit
from ..modular.reconstruction import reconstruct
from ..reductions.arithmetic import Arithmetic, Exact, Recording, recorded
from ..reductions.hermite import normal_form
from .action import Action, adjoint_applied, embedded
from .cyclic import Cyclic
from .driver import exact_relation, least_relation

logger = logging.getLogger(__name__)

# Dense interpolation takes time exponential in the number of parameters, and few primes split
# completely in a large field. Past these, exact arithmetic is used.
_MOST_PARAMETERS = 6
_LARGEST_FIELD = 8


def _scalar_ring(functions: Sequence[Cyclic], more: Sequence[Any] = ()) -> tuple[Any, list[Any]]:
    """The flat ring of the outer variable and the parameters that occur, and the input's polynomials."""
    data = [*more, *(p for function in functions for p in function.polynomials())]
    flat, used = data[0].parent(), list(map(max, zip(*(p.degrees() for p in data))))
    names = [name for name, degree in zip(flat.variable_names()[2:], used[2:]) if degree > 0]
    return multivariate_ring(flat.base_ring(), (flat.variable_names()[1], *names)), data


def _suits_modular(ring: Any) -> bool:
    numbers = ring.base_ring()
    is_small = numbers.degree() <= _LARGEST_FIELD or numbers.is_galois()
    return ring.ngens() <= 1 + _MOST_PARAMETERS and is_small


def find_telescoper(functions: Sequence[Cyclic], exact: bool = False) -> list[Any]:
    """The coefficients, in ``K[t]``, of the least telescoper of the sum of these functions."""
    ring, data = _scalar_ring(functions)
    flat, kind = data[0].parent(), functions[0].outer.kind

    def exactly(action: Action, most_order: int | None) -> list[Any] | None:
        entries, size = Exact.fractions(action.entries(), ring), action.dimension
        rows = [entries[i * size : (i + 1) * size] for i in range(size + 1)]
        return exact_relation(rows[0], rows[1:], kind, ring, most_order)

    def by_recording(recording: Recording) -> list[Any]:
        def by_replay(action: Action, most_order: int | None) -> list[Any] | None:
            box = recording.tape.compile(action.entries())
            logger.info("dimension %d, %d operations", action.dimension, len(box.code))
            return least_relation(box, action.dimension, kind, ring, most_order)

        return _search(Action(recording, functions), by_replay)

    if exact or not _suits_modular(ring):
        return _search(Action(Exact(flat), functions), exactly)
    return recorded(by_recording, flat, ring, data)


def _search(action: Action, solve: Callable[[Action, int | None], list[Any] | None]) -> list[Any]:
    depth = 8
    while True:
        while action.depth < depth and not action.is_closed:
            check_limit("order", action.dimension, "the dimension of the space of normal forms")
            action.expand()
        coefficients = solve(action, None if action.is_closed else depth)
        if coefficients is not None:
            return coefficients
        depth *= 2


def find_antiderivative(function: Cyclic, vector: Vector, exact: bool = False) -> Vector | None:
    """The vector of ``function.module`` whose derivative or difference is this one, if there is one."""
    more = [p for c in vector.values() for p in c.polynomials()]
    ring, data = _scalar_ring([function], more)
    flat = data[0].parent()

    def reduced(arithmetic: Arithmetic) -> tuple[list[Any], dict[Any, int]] | None:
        form = normal_form(function.inner.kind, arithmetic, function.adjoint, keeps_preimages=True)
        parts = adjoint_applied(form, embedded(form, vector), (arithmetic.one, {}))
        remainder, preimage = form.reduce(parts)
        numerator, poles = form.parts_of(preimage).quotient()
        return None if remainder else (numerator.list(), {p.flat: -e for p, e in poles.items()})

    def by_recording(recording: Recording) -> Any:
        found = reduced(recording)
        return found and (reconstruct(recording.tape.compile(found[0]), ring), found[1])

    if exact or not _suits_modular(ring):
        found = reduced(Exact(flat))
        found = found and (common_denominator(Exact.fractions(found[0], ring), ring), found[1])
    else:
        found = recorded(by_recording, flat, ring, data)
    if found is None:
        return None
    (coefficients, denominator), poles = found
    numerator = sum((flat(c) * flat.gen(0) ** i for i, c in enumerate(coefficients)), flat.zero())
    preimage = Rational(numerator, poles) / Rational(flat(convert(denominator, flat)))
    return _left_quotient(function, vector, preimage)


def _left_quotient(function: Cyclic, vector: Vector, preimage: Rational) -> Vector:
    """By Lagrange's identity, ``vector - preimage * equation`` starts with the difference or derivation."""
    (kind, x), order = function.inner, function.order
    multiplier = -(preimage.shifted(x, order) if kind == SHIFT else preimage)
    terms = [(i, multiplier * c) for i, c in enumerate(function.equation)]
    operator = collect([*terms, *vector.items()])
    quotient, last = {}, multiplier * 0
    for i in range(order, 0, -1):
        own = operator.get(i, multiplier * 0)
        last = (own + last).shifted(x, -1) if kind == SHIFT else own - last.derivative(x)
        quotient[i - 1] = last
    return {i: c for i, c in quotient.items() if c}
