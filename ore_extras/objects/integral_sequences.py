"""Integrals as sequences."""

from sage.all import SR

from ..errors import InputError, InputTypeError
from ..expressions.integer_parameters import check_caveats
from ..expressions.nodes import as_index, variable_name
from ..fields.numbers import unused_name
from ..integrals.sequences import integral_sequence
from ..sums.ranges import is_range, shown_ranges
from .integral_values import read_integral
from .sequence import PRecursiveSequence


def definite_integral(
    f: object, n: object, *bounds: object, start: object = 0
) -> PRecursiveSequence:
    """
    An integral as a sequence in ``n``, with a proved recurrence.

    The proof accounts for convergence at each ``n``, for the boundary terms and for the poles of the
    certificate.

    INPUT:

    - ``f`` -- a formula that is D-finite in the variable and in ``n``, or that a standard substitution
      makes so, as it does ``sin(x)^n`` and ``cos(n*x)/(2 + cos(x))``. Other variables are real and
      generic, and what is assumed of them must make all the integrals converge.
    - ``n`` -- the index of the sequence
    - ``bounds`` -- a triple ``(x, lower, upper)``, as for :func:`evaluate_integral`
    - ``start`` -- the first ``n``

    OUTPUT:

    A :class:`PRecursiveSequence`. A first term for which no formula is found stays an exact constant,
    which prints as a held integral and whose digits ``n()`` gives. Divergence at some ``n`` is an error.

    ALGORITHM:

    Creative telescoping [AZ1990]_ gives a recurrence, which is checked in exact arithmetic. Its right
    side comes from the expansions of the certificate at the ends, and is annihilated in turn. The terms
    that it leaves open are found as by :func:`evaluate_integral`.

    EXAMPLES::

        sage: from ore_extras import *
        sage: n, x = var("n x")
        sage: u = definite_integral(x^n*exp(x), n, (x, 0, 1)); u
        Sequence e - 1, 1, e - 2, -2*e + 6, 9*e - 24, -44*e + 120, ...
        sage: u.operator()
        Sn^2 + (n + 1)*Sn - n - 1
        sage: definite_integral(sin(x)^n, n, (x, 0, pi/2))
        Sequence 1/2*pi, 1, 1/4*pi, 2/3, 3/16*pi, 8/15, 5/32*pi, 16/35, ...
        sage: definite_integral(legendre_P(n, x)^2, n, (x, -1, 1)).closed_form()
        2/(2*n + 1)
        sage: definite_integral(x^n/(1 + x)^5, n, (x, 0, oo))
        Traceback (most recent call last):
        ...
        DivergenceError: for n = 4, ...
    """
    given = (
        [n]
        if is_range(n)
        else [(n, *bounds)]
        if len(bounds) == 2 and not is_range(bounds[0])
        else []
    )
    if given or len(bounds) not in (1, 3):
        shown = shown_ranges(given) or "(x, 0, 1)"
        index = unused_name("n", [shown[1:].partition(",")[0]]) if given else n
        raise InputTypeError(
            f"give the index and one range, as in definite_integral(f, {index}, {shown}); for one "
            f"value, call evaluate_integral(f, {shown})"
        )
    name, parts = variable_name(n), read_integral(f, bounds)
    if name == str(parts[1]):
        raise InputError(f"{name} is both the index and the variable of integration")
    data = integral_sequence(*parts, SR.symbol(name), as_index(start, "start"))
    check_caveats(data.caveats, mild_too=True)
    return PRecursiveSequence(data)
