"""``annihilator`` and ``annihilator_of_root``."""

from functools import cache, reduce
from operator import mul
from typing import Any

from sage.all import SR

from ..algebra.equation import Equation
from ..algebra.generators import Derivation
from ..constants.domain import as_formula
from ..errors import InputError
from ..expressions.nodes import brief, names_in, variable_name
from ..fields.dependence import on_tape, suits_modular, used_ring
from ..fields.factored import Rational
from ..fields.polynomials import flatten, nested_ring, primitive_flat, unflatten
from ..hosts import make_operator
from ..modular.recording import record
from ..reading.meromorphic.independence import check_nonzero
from ..reading.meromorphic.reader import Reading, read_function
from .cyclic import Span, without_denominators
from .driver import least_relation
from .single import in_least_ring
from .telescopers import read_name


def least_equation(reading: Reading) -> Equation:
    """The least equation of the function, in the first generator of the reading."""
    generator = reading.generators[0]
    ring, coefficients = nested_ring(reading.context.ring), _by_interpolation(reading)
    if coefficients is None:
        relation = without_denominators(Span(reading.module, generator, reading.vector).equation)
        coefficients = primitive_flat([c.top() for c in relation])
    check_nonzero(coefficients[-1:], meanings := reading.context.domain.meanings)
    return in_least_ring(generator, [unflatten(p, ring) for p in coefficients], meanings)


def _by_interpolation(reading: Reading) -> list[Any] | None:
    """The flat coefficients, checked exactly; ``None`` where elimination is the better way."""
    generator, size, flat = reading.generators[0], len(reading.basis), reading.context.ring
    rows = [reading.vector, *map(reading.module.matrices[generator].__getitem__, range(size))]
    data = [p for row in rows for c in row.values() for p in c.polynomials()]
    if size < 5 or not suits_modular(ring := used_ring(data)):
        return None

    def box(tape: Any) -> Any:
        embed, entries = cache(on_tape(tape, ring)), [tape(0)] * (size * (size + 1))
        for i, row in enumerate(rows):
            for j, c in row.items():
                powers = (
                    (embed(p) if e > 0 else ~embed(p)) ** abs(e) for p, e in c.factors.items()
                )
                entries[i * size + j] = reduce(mul, powers, embed(c.numerator))
        return tape.compile(entries)

    found = least_relation(record(box, ring.ngens(), flat.base_ring(), data), size, generator, ring)
    coefficients = [flat(p) for p in flatten(found or [])[0]]
    image = reading.module.apply_operator(generator, [*map(Rational, coefficients)], reading.vector)
    return None if image else coefficients


def annihilator(formula: Any, name: Any, root_of: Any = None) -> Any:
    """
    An operator that annihilates a D-finite formula.

    ``name`` is ``"Dx"``, ``"Sn"`` or such a generator. ``root_of={y: P}`` makes ``y`` a root of ``P``.
    The order is at most what closure properties give, where a power counts as a symmetric power. A
    recurrence holds wherever the terms in it are finite and none of their binomials has a negative
    integer on top; see :func:`gosper`. The tops of ``gen_laguerre``, ``jacobi_P`` and ``gegenbauer``
    are ``n + a``; ``n + a``, ``n + b`` and ``n + a + b``; and ``n + 2*a - 1``. The answer is checked in
    exact arithmetic.

    EXAMPLES::

        sage: from ore_extras import *
        sage: x, n = var("x n")
        sage: annihilator(bessel_J(0, x)^2, "Dx")
        x^2*Dx^3 + 3*x*Dx^2 + (4*x^2 + 1)*Dx + 4*x
        sage: annihilator(harmonic_number(n), "Sn")
        (n + 2)*Sn^2 + (-2*n - 3)*Sn + n + 1
    """
    return make_operator(least_equation(read_function(formula, [read_name(name)], root_of)))


def annihilator_of_root(P: Any, y: Any, x: Any = None) -> Any:
    """
    The differential operator of least order that annihilates all the roots ``y(x)`` of ``P``.

    ``x`` is needed only if ``P`` has several other variables, and none of them is called ``x``.

    EXAMPLES::

        sage: from ore_extras import *
        sage: x, y = var("x y")
        sage: annihilator_of_root(x*y^2 - y + 1, y)
        (4*x^2 - x)*Dx^2 + (10*x - 2)*Dx + 2
    """
    P, root = as_formula(P), variable_name(y)
    others = names_in(P) - {root}
    if x is None and len(others) > 1 and "x" not in others:
        raise InputError(
            f"{brief(P)} has the variables {', '.join(sorted(others))}; say which is x"
        )
    default = others.pop() if len(others) == 1 else "t" if root == "x" else "x"
    name = default if x is None else variable_name(x)
    return annihilator(SR.symbol(root), Derivation.letter + name, {root: P})
