"""Special functions as sequences in their index, and other spellings of known ones."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from typing import Any

from sage.all import (
    SR,
    ZZ,
    I,
    binomial,
    euler_gamma,
    exp,
    factorial,
    gamma,
    harmonic_number,
    rising_factorial,
    zeta,
)
from sage.structure.element import Expression

from ..constants.keys import key_of
from ..errors import UnsupportedError
from ..expressions.caveats import NO_CAVEATS, Caveats
from ..expressions.nodes import brief, names_in
from ..expressions.scope import Scope, head_of


@dataclass(frozen=True)
class Row:
    """
    ``recurrence(n, *arguments)`` has the coefficients of ``f(n), f(n + 1), ...``.

    ``source`` is its right side. A ``two_sided`` function is defined at negative integers too,
    and any other from ``start`` on. A user's sequence has the indices of its ``seeds``: the terms
    from which all follow. Its further arguments are its ``parameters``.
    """

    recurrence: Callable[..., list[Any]]
    two_sided: bool = False
    source: Callable[..., Any] = lambda *_: 0
    start: int = 0
    seeds: tuple[int, ...] | None = None
    parameters: tuple[Expression, ...] = ()
    caveats: Caveats = NO_CAVEATS


def _jacobi(n: Any, a: Any, b: Any, x: Any) -> list[Any]:
    s = 2 * n + a + b + 2
    return [
        2 * (n + a + 1) * (n + b + 1) * (s + 2),
        -(s + 1) * (s * (s + 2) * x + a**2 - b**2),
        2 * (n + 2) * (n + a + b + 2) * s,
    ]


def _jacobi_value(n: int, a: Any, b: Any, x: Any) -> Any:
    """Sage's own fails at numbers."""
    half = (x - 1) / 2
    return sum(
        (
            rising_factorial(n + a + b + 1, j)
            * rising_factorial(a + j + 1, n - j)
            * binomial(n, j)
            * half**j
            for j in range(n + 1)
        ),
        SR.zero(),
    ) / factorial(n)


_CHEBYSHEV = Row(lambda n, x: [1, -2 * x, 1], True)
_BESSEL = Row(lambda n, x: [x, -2 * (n + 1), x], True)
_SPHERICAL = Row(lambda n, x: [x, -(2 * n + 3), x], True)
_HARMONIC = Row(lambda n, s=1: [-1, 1], source=lambda n, s=1: (n + 1) ** -s)

# The index is the first argument of each.
ROWS = {
    "harmonic_number": _HARMONIC,
    "legendre_P": Row(lambda n, x: [n + 1, -(2 * n + 3) * x, n + 2], True),
    "legendre_Q": Row(lambda n, x: [n + 1, -(2 * n + 3) * x, n + 2]),
    "chebyshev_T": _CHEBYSHEV,
    "chebyshev_U": _CHEBYSHEV,
    "hermite": Row(lambda n, x: [2 * (n + 1), -2 * x, 1]),
    "laguerre": Row(lambda n, x: [n + 1, x - 2 * n - 3, n + 2]),
    "gen_laguerre": Row(lambda n, a, x: [n + a + 1, x - 2 * n - a - 3, n + 2]),
    "gegenbauer": Row(lambda n, a, x: [n + 2 * a, -2 * (n + a + 1) * x, n + 2]),
    "jacobi_P": Row(_jacobi),
    "bessel_J": _BESSEL,
    "bessel_Y": _BESSEL,
    "hankel1": _BESSEL,
    "hankel2": _BESSEL,
    "bessel_I": Row(lambda n, x: [-x, 2 * (n + 1), x], True),
    "bessel_K": Row(lambda n, x: [-x, -2 * (n + 1), x], True),
    "spherical_bessel_J": _SPHERICAL,
    "spherical_bessel_Y": _SPHERICAL,
    "gamma": Row(lambda n, x: [n * x, -(n + x + 1), 1], start=1),
}


def row_of(formula: Any) -> Row | None:
    row = getattr(formula.operator(), "row", None)
    return row if isinstance(row, Row) else ROWS.get(head_of(formula))


def check_parameters(formula: Expression, row: Row, scope: Scope) -> None:
    """The recurrence of a user's sequence holds for fixed generic parameters only."""
    for own, argument in zip(row.parameters, formula.operands()[1:]):
        if scope.varies(argument):
            raise UnsupportedError(
                f"{min(names_in(argument) & set(scope.indices))} is both an index and a parameter "
                f"of the sequence in {brief(formula)}; rename one, or write the sequence as a formula"
            )
        if not argument.is_trivially_equal(own):
            raise UnsupportedError(
                f"in {brief(formula)}, the parameter {own} of a sequence has been replaced; "
                f"put in {brief(argument)} before the sequence is made"
            )


def _binomial(top: Any, bottom: Any) -> Any:
    return binomial(top, bottom, hold=True)


# The term j of each polynomial of degree n, for when its parameters vary too.
EXPANSIONS: dict[str, Callable[..., Any]] = {
    "gen_laguerre": lambda j, n, a, x: _binomial(n + a, n - j) * (-x) ** j / factorial(j),
    "jacobi_P": lambda j, n, a, b, x: (
        _binomial(n + a, n - j)
        * _binomial(n + b, j)
        * ((x - 1) / 2) ** j
        * ((x + 1) / 2) ** (n - j)
    ),
}

# Exponentials make the relations among these functions visible.
SPELLINGS: dict[str, Callable[..., Any]] = {
    "sin": lambda x: (exp(I * x) - exp(-I * x)) / (2 * I),
    "cos": lambda x: (exp(I * x) + exp(-I * x)) / 2,
    "sinh": lambda x: (exp(x) - exp(-x)) / 2,
    "cosh": lambda x: (exp(x) + exp(-x)) / 2,
    "beta": lambda x, y: gamma(x) * gamma(y) / gamma(x + y),
    "psi": lambda x, *more: _polygamma(x, *more),
}


WAVES = {"sin", "cos", "sinh", "cosh"}


def _polygamma(*arguments: Any) -> Any:
    if len(arguments) == 1:
        return harmonic_number(arguments[0] - 1) - euler_gamma
    order, x = arguments
    if not (order.is_numeric() and order in ZZ and order > 0):
        return None
    s = ZZ(order) + 1
    return (-1) ** s * factorial(s - 1) * (zeta(s) - harmonic_number(x - 1, s))


@dataclass(frozen=True)
class Tabulated:
    """
    The sequence ``value(i)``, with a recurrence in the variable ``index`` for all ``i >= 0``.

    With ``backward``, it is ``value(-1 - i)`` instead, and the recurrence holds for every ``i``.
    """

    key: Hashable
    backward: bool
    coefficients: list[Any] = field(compare=False)
    source: Any = field(compare=False)
    value: Callable[[int], Any] = field(compare=False)
    seeds: tuple[int, ...] = field(compare=False, default=())


def tabulate(formula: Any, row: Row, offset: Any, index: str, backward: bool) -> Tabulated:
    """The function at the top of ``formula``, at ``offset`` plus an integer."""
    function, arguments = formula.operator(), formula.operands()[1:]
    n = SR.symbol(index) + offset
    coefficients = [SR(c) for c in row.recurrence(n, *arguments)]
    if coefficients[0].is_trivial_zero() or (
        row is _HARMONIC and not all(s.is_numeric() and s in ZZ for s in arguments)
    ):
        raise UnsupportedError(f"{brief(formula)} is not supported with these arguments")

    def value(i: int) -> Any:
        if head_of(formula) == "jacobi_P" and offset.is_trivial_zero():
            return _jacobi_value(i, *arguments)
        try:
            return SR(function(_plain(offset + i), *map(_plain, arguments)))
        except (ValueError, TypeError, ArithmeticError, RuntimeError):
            raise UnsupportedError(
                f"Sage has no value for {brief(formula)} at {offset + i}"
            ) from None

    source = SR(row.source(n, *arguments))
    key = function, *map(key_of, (offset, *arguments))
    seeds = tuple(i - row.start for i in row.seeds or ())
    return Tabulated(key, backward, coefficients, source, value, seeds)


def _plain(formula: Any) -> Any:
    return formula.pyobject() if formula.is_numeric() else formula
