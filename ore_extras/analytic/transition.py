"""The public function that continues all solutions of an equation."""

from sage.all import ComplexBallField, matrix

from ..algebra.generators import Derivation
from ..errors import InputError
from ..hosts import read_operator
from .continuation import read_digits, read_path, transition


def transition_matrix(L: object, path: object, digits: object = 15) -> object:
    """
    The matrix that continues the solutions of a differential equation along a polygon.

    INPUT:

    - ``L`` -- a nonzero differential operator or a homogeneous typed equation, without parameters
    - ``path`` -- a list of points: numbers, constant formulas, balls, or floats, which stand for exactly
      the numbers that they are. Its ends are ordinary or regular singular. Between them it meets only
      singular points at which all solutions are analytic.
    - ``digits`` -- (default: 15) the significant digits of each entry

    OUTPUT:

    A matrix of complex balls that provably hold its entries. It takes the column of the coordinates of
    a solution at the start to that at the end. Coordinates refer to the basis that
    :func:`solve_generalized_series` gives, with principal logarithms and powers on the first and the
    last segment. So at an ordinary point they are the first Taylor coefficients.

    An entry has fewer digits only if it holds 0 within ``10^-(digits + 300)``, or if a point of the path
    is a ball that is too wide for more.

    ALGORITHM:

    Local series are summed in steps, in fixed point or by binary splitting [CC1990]_. Majorants bound
    their tails and all rounding errors [Mez2019]_.

    EXAMPLES::

        sage: from ore_extras import *
        sage: R.<x> = QQ[]; A.<Dx> = OreAlgebra(R)
        sage: (Dx^2 + 1).transition_matrix([0, 1], 5)
        [ [0.54030... +/- ...]  [0.84147... +/- ...]]
        [[-0.84147... +/- ...]  [0.54030... +/- ...]]

    Once around the origin, the logarithm gains ``2*pi*I``::

        sage: (x*Dx^2 + Dx).transition_matrix([1, I, -1, -I, 1], 5)[0, 1]
        [+/- ...] + [6.28318... +/- ...]*I

    From a regular singular point, where the basis is ``log(x)`` and 1::

        sage: (x*Dx^2 + Dx).transition_matrix([0, 2], 5)[0]
        ([0.69314... +/- ...], 1.00000...)
    """
    count, vertices = read_digits(digits), read_path(path)
    if not vertices:
        raise InputError("the path has no point")
    operand = read_operator(L, Derivation)
    columns = transition(operand.equation, operand.constants, vertices, count)
    return matrix(columns[0][0].parent() if columns else ComplexBallField(), columns).transpose()
