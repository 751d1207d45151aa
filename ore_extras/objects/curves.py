"""The graph of a D-finite function over a real interval."""

from collections.abc import Mapping
from itertools import groupby

from sage.all import QQ, RDF, RealIntervalField

from ..analytic.continuation import read_point, values_along
from ..analytic.data import FunctionData
from ..errors import InputError
from ..expressions.nodes import as_index, brief
from ..limits import check_limit
from ..protocols import Ball, Rational
from .thresholds import END_BITS, PLOT_POINTS


def curve(f: FunctionData, a: object, b: object, options: Mapping[str, object]) -> object:
    """With gaps where the straight line from the point of the function gives no value."""
    from sage.plot.line import line

    options = dict(options)
    count = as_index(options.pop("plot_points", PLOT_POINTS), "plot_points")
    if count < 2:
        raise InputError(f"plot_points must be at least 2, not {count}")
    check_limit("terms", count, "the number of points of a plot")
    low, high = sorted(map(_end, (a, b)))
    if low == high:
        raise InputError(f"the interval from {brief(a)} to {brief(b)} is too short to plot")
    abscissas = [low + (high - low) * i / (count - 1) for i in range(count)]
    runs = groupby(zip(abscissas, values_along(f, abscissas)), lambda pair: pair[1] is not None)
    pieces = [[(RDF(x), _height(x, y)) for x, y in run if y is not None] for _, run in runs]
    if not (pieces := [piece for piece in pieces if piece]):
        raise InputError(
            f"a singular point lies between the point of the function and the interval from "
            f"{brief(a)} to {brief(b)}; use value() with a path"
        )
    graph = line(pieces[0], **options)
    options.pop("legend_label", None)
    return sum((line(piece, **options) for piece in pieces[1:]), graph)


def _end(given: object) -> Rational:
    """Itself if it is a short rational number, which may be a singular point; else one near it."""
    ball = read_point(given).ball(2 * END_BITS)
    if not ball.imag().contains_zero():
        raise InputError(f"the ends of a plot must be real, not {brief(given)}")
    return QQ(RealIntervalField(END_BITS)(ball.real()).simplest_rational())


def _height(x: Rational, y: Ball) -> float:
    if not y.imag().contains_zero():
        raise InputError(f"only real functions can be plotted, but the value at {RDF(x)} is {y}")
    if (height := RDF(y.real().mid())).is_infinity():
        raise InputError(f"the value at {RDF(x)} is too large to plot; stop before it")
    return float(height)
