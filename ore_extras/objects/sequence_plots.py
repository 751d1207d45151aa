"""Draws the terms of a sequence, and its asymptotics beside them."""

from collections.abc import Mapping

from sage.all import CDF, RDF, SR, N

from ..analytic.asymptotics import Asymptotics
from ..constants.domain import as_formula
from ..errors import InputError, InputTypeError
from ..expressions.nodes import brief, names_in

# Exact parts of an expansion may cancel.
_PLOT_BITS = 200


def plot_of(terms: Mapping[int, object], growth: object, options: Mapping[str, object]) -> object:
    """``growth`` is an ``Asymptotics``, or ``False`` for none."""
    from sage.plot.line import line
    from sage.plot.plot import list_plot

    points = []
    for index, term in terms.items():
        try:
            height = RDF(as_formula(term))
        except (TypeError, ValueError):
            raise InputError(f"only real terms can be plotted, not {brief(term)}") from None
        if height.is_infinity():
            raise InputError(f"the term of index {index} is too large to plot; stop before it")
        points.append((index, height))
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
