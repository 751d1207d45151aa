"""Draws the terms of a sequence, and its asymptotics beside them."""

from cmath import isinf
from collections.abc import Mapping

from sage.all import CDF, SR, N

from ..analytic.asymptotics import Asymptotics
from ..constants.balls import enclosure
from ..constants.domain import as_formula
from ..constants.isolation import check_precision
from ..errors import InputError, InputTypeError
from ..expressions.nodes import brief, names_in
from ..protocols import Formula

# Exact parts of an expansion may cancel.
_PLOT_BITS = 200
# An imaginary part this small beside the real one may come from rounding.
_UNSEEN = 2.0**-48


def _value(term: Formula) -> complex:
    """The parts of a term may cancel to any number of digits."""
    bits = _PLOT_BITS
    while (ball := enclosure(term, bits)) is not None:
        value = complex(CDF(ball.mid()))
        # A radius that is too small for a float is 0.
        if float(ball.rad()) <= abs(value) * _UNSEEN / 32:
            return value
        check_precision(bits := 4 * bits)
    return complex(N(term, _PLOT_BITS))


def _height(index: int, term: Formula) -> float:
    if parameters := names_in(term):
        raise InputError(f"the parameter {min(parameters)} has no value, so there is no plot")
    try:
        value = _value(term)
    except (TypeError, ValueError):
        raise InputError(f"the term {brief(term)} has no numerical value to plot") from None
    if isinf(value):
        raise InputError(f"the term of index {index} is too large to plot; stop before it")
    if abs(value.imag) > abs(value.real) * _UNSEEN:
        raise InputError(f"only real terms can be plotted, not {brief(term)}")
    return value.real


def plot_of(terms: Mapping[int, object], growth: object, options: Mapping[str, object]) -> object:
    """``growth`` is an ``Asymptotics``, or ``False`` for none."""
    from sage.plot.line import line
    from sage.plot.plot import list_plot

    points = [(index, _height(index, as_formula(term))) for index, term in terms.items()]
    if growth is False:
        return list_plot(points, **options)
    if not isinstance(growth, Asymptotics):
        raise InputTypeError(
            f"asymptotics must be True, False or an Asymptotics, not {brief(growth)}"
        )
    formula, n = growth.expression(), SR.symbol(growth._name)
    if parameters := names_in(formula) - {growth._name}:
        raise InputError(
            f"the parameter {min(parameters)} has no value, so there is no line to draw"
        )
    # Between the integers, a power of a negative number is not real.
    heights = ((i, CDF(N(formula.subs({n: i}), _PLOT_BITS)).real()) for i in terms if i > 0)
    curve = [(i, height) for i, height in heights if not height.is_infinity()]
    return line(curve, color="red", zorder=-1) + list_plot(points, **options)
