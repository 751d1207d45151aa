"""Telescopers and certificates by reduction, for one variable of integration or summation."""

import logging
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

from ..algebra.modules import Vector
from ..fields.dependence import suits_modular
from ..fields.elimination import common_denominator
from ..fields.factored import Rational
from ..fields.polynomials import multivariate_ring
from ..limits import check_limit
from ..modular.reconstruction import reconstruct
from ..reductions.arithmetic import Arithmetic, Exact, Recording, recorded
from .action import Action
from .blocks import Block
from .driver import exact_relation, least_relation

logger = logging.getLogger(__name__)


def _scalar_ring(blocks: Sequence[Block], more: Sequence[Rational] = ()) -> tuple[Any, list[Any]]:
    """The flat ring of the outer variable and the parameters that occur, and the input's polynomials."""
    functions = [*more, *(function for block in blocks for function in block.data())]
    data = [p for function in functions for p in function.polynomials()]
    flat, used = data[0].parent(), list(map(max, zip(*(p.degrees() for p in data))))
    names = [name for name, degree in zip(flat.variable_names()[2:], used[2:]) if degree > 0]
    return multivariate_ring(flat.base_ring(), (flat.variable_names()[1], *names)), data


def _without_constant_factors(block: Block) -> Block:
    """Their parameters would only have to be interpolated."""
    if len(block.start) > 1:
        return block
    ((index, start),) = block.start.items()
    kept = [p for p in start.polynomials() if any(p.degrees()[:2])]
    numerator = start.numerator if start.numerator in kept else start.ring.one()
    start = Rational(numerator, {p: e for p, e in start.factors.items() if p in kept})
    return replace(block, start={index: start})


def find_telescoper(blocks: Sequence[Block], exact: bool = False) -> list[Any]:
    """The coefficients, in ``K[t]``, of the least telescoper of the sum of these blocks."""
    blocks = [_without_constant_factors(block) for block in blocks]
    ring, data = _scalar_ring(blocks)
    flat, generator = data[0].parent(), blocks[0].outer

    def exactly(action: Action, most_order: int | None) -> list[Any] | None:
        entries, size = Exact.fractions(action.entries(), ring), action.dimension
        rows = [entries[i * size : (i + 1) * size] for i in range(size + 1)]
        return exact_relation(rows[0], rows[1:], generator, ring, most_order)

    def by_recording(recording: Recording) -> list[Any]:
        def by_replay(action: Action, most_order: int | None) -> list[Any] | None:
            box = recording.tape.compile(action.entries())
            logger.info("dimension %d, %d operations", action.dimension, len(box.code))
            return least_relation(box, action.dimension, generator, ring, most_order)

        return _search(Action(recording, blocks), by_replay)

    if exact or not suits_modular(ring):
        return _search(Action(Exact(flat), blocks), exactly)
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


def find_antiderivative(block: Block, vector: Vector) -> Vector | None:
    """The vector of ``block.module`` whose derivative or difference is this one, if there is one."""
    if not vector:
        return {}
    preimages = _preimages(block, vector)
    return None if preimages is None else block.antiderivative(vector, preimages)


def _preimages(block: Block, vector: Vector) -> list[Rational] | None:
    ring, data = _scalar_ring([block], list(vector.values()))
    flat = data[0].parent()

    def reduced(
        arithmetic: Arithmetic, to_exact: Callable[[list[Any]], Any]
    ) -> list[Rational] | None:
        reducer = block.reducer(arithmetic, keeps_preimages=True)
        remainder, source = reducer.reduce(vector)
        if remainder:
            return None
        quotients = reducer.preimages(source)
        numerators, denominator = to_exact([c for q in quotients for c in q.numerator.list()])
        scale, coefficients = Rational(flat(denominator)) ** -1, map(flat, numerators)
        return [
            Rational(
                sum(
                    (
                        next(coefficients) * flat.gen(0) ** i
                        for i in range(q.numerator.degree() + 1)
                    ),
                    flat.zero(),
                ),
                {pole.flat: e for pole, e in q.factors.items()},
            )
            * scale
            for q in quotients
        ]

    def by_recording(recording: Recording) -> list[Rational] | None:
        return reduced(
            recording, lambda scalars: reconstruct(recording.tape.compile(scalars), ring)
        )

    if suits_modular(ring):
        return recorded(by_recording, flat, ring, data)
    return reduced(
        Exact(flat), lambda scalars: common_denominator(Exact.fractions(scalars, ring), ring)
    )
