"""The exponential function, sines and cosines, and their inverses."""

from dataclasses import replace

from sage import all as sage
from sage.all import SR, I, exp, infinity, log, pi, sqrt
from sage.functions.log import ln

from ..constants.principal import principal_power
from ..protocols import Formula, Head
from .barnes import series_form
from .behaviour import (
    NEGATIVE_AXIS,
    OUTER,
    REAL_ENTIRE,
    Behaviour,
    Cut,
    Far,
    LocalForm,
    always,
    parity,
)
from .record import Logarithm, SpecialFunction, with_barnes
from .rules import HALF, Rule, held

_exp = held(exp)
_POSITIVE = Behaviour(is_real=True, is_positive=True)
_INNER, _IMAGINARY_OUTER = Cut(((-1, 1),)), Cut(OUTER.intervals, I)


def _wave(
    function: Head,
    spelling: Rule,
    derivative: Rule,
    wave: int,
    behaviour: Behaviour = REAL_ENTIRE,
) -> SpecialFunction:
    """Exponentials make the relations among these functions visible."""
    return SpecialFunction(function, 1, spelling, derivative, wave=wave, behaviour=behaviour)


def _inverse(
    function: Head, derivative: Rule, logarithm: Logarithm, behaviour: Behaviour
) -> SpecialFunction:
    """Unless the behaviour says otherwise, it is the principal logarithm of its exponential."""
    rule = behaviour.with_logarithms or (lambda z: log(logarithm.exponential(z)) / logarithm.unit)
    behaviour = replace(behaviour, with_logarithms=rule)
    return SpecialFunction(
        function, derivative=derivative, is_integral=True, logarithm=logarithm, behaviour=behaviour
    )


def _with_reciprocal(
    record: SpecialFunction, function: Head, cut: Cut, inner_point: int = 0
) -> list[SpecialFunction]:
    """The record, and that of the ``function``, which has its value at ``1/z``."""
    slope, logarithm, behaviour = record.derivative, record.logarithm, record.behaviour
    assert slope and logarithm and behaviour
    other = _inverse(
        function,
        lambda z: -slope(1 / z) / z**2,
        logarithm._replace(exponential=lambda z: logarithm.exponential(1 / z)),
        Behaviour(
            cut,
            inner_points=(inner_point,),
            with_logarithms=lambda z: record.held(1 / z),
            is_misread=behaviour.is_misread,
        ),
    )
    return [record, other]


def _sinh_arccosh(z: Formula, power: int = 1) -> Formula:
    """``sqrt(z - 1) * sqrt(z + 1)`` to this power."""
    return principal_power(z - 1, SR(power) / 2) * principal_power(z + 1, SR(power) / 2)


_ARCSIN = _inverse(
    sage.arcsin,
    lambda z: 1 / sqrt(1 - z**2),
    Logarithm(SR(I), lambda z: sqrt(1 - z**2) + I * z, is_of_sine=True),
    Behaviour(OUTER),
)
_ARCCOS = _inverse(
    sage.arccos,
    lambda z: -1 / sqrt(1 - z**2),
    Logarithm(SR(I), lambda z: z + I * sqrt(1 - z**2)),
    Behaviour(OUTER),
)
_ARCTAN = _inverse(
    sage.arctan,
    lambda z: 1 / (1 + z**2),
    Logarithm(SR(2 * I), lambda z: (1 + I * z) / (1 - I * z)),
    Behaviour(
        _IMAGINARY_OUTER,
        (
            LocalForm(Far.RIGHT, lambda z: pi / 2 - sage.arctan(1 / z)),
            parity(sage.arctan, Far.LEFT, always, 1),
        ),
        is_real=True,
        with_logarithms=lambda z: I / 2 * (log(1 - I * z) - log(1 + I * z)),
    ),
)
_ARCSINH = _inverse(
    sage.arcsinh,
    lambda z: 1 / sqrt(1 + z**2),
    Logarithm(SR(1), lambda z: z + sqrt(1 + z**2), is_of_sine=True),
    Behaviour(_IMAGINARY_OUTER, is_real=True),
)
_ARCCOSH = _inverse(
    sage.arccosh,
    lambda z: _sinh_arccosh(z, -1),
    Logarithm(SR(1), lambda z: z + _sinh_arccosh(z)),
    Behaviour(Cut(((-infinity, 1),)), inner_points=(-1,), is_misread=True),
)
_ARCTANH = _inverse(
    sage.arctanh,
    lambda z: 1 / (1 - z**2),
    Logarithm(SR(2), lambda z: (1 + z) / (1 - z)),
    Behaviour(OUTER, with_logarithms=lambda z: (log(1 + z) - log(1 - z)) / 2),
)

RECORDS = [
    SpecialFunction(exp, behaviour=_POSITIVE),
    *(SpecialFunction(f, behaviour=REAL_ENTIRE) for f in (sage.tan, sage.tanh, sage.abs_symbolic)),
    _wave(sage.sin, lambda z: (_exp(I * z) - _exp(-I * z)) / (2 * I), sage.cos, -1),
    _wave(sage.cos, lambda z: (_exp(I * z) + _exp(-I * z)) / 2, lambda z: -sage.sin(z), -1),
    _wave(sage.sinh, lambda z: (_exp(z) - _exp(-z)) / 2, sage.cosh, 1),
    _wave(sage.cosh, lambda z: (_exp(z) + _exp(-z)) / 2, sage.sinh, 1, _POSITIVE),
    SpecialFunction(
        ln,
        derivative=lambda z: 1 / z,
        is_integral=True,
        logarithm=Logarithm(SR(1), lambda z: z),
        behaviour=Behaviour(NEGATIVE_AXIS),
    ),
    *_with_reciprocal(_ARCSIN, sage.arccsc, _INNER),
    *_with_reciprocal(_ARCCOS, sage.arcsec, _INNER),
    *_with_reciprocal(_ARCTAN, sage.arccot, Cut(_INNER.intervals, I)),
    *_with_reciprocal(_ARCSINH, sage.arccsch, Cut(_INNER.intervals, I)),
    *_with_reciprocal(_ARCCOSH, sage.arcsech, Cut(((-infinity, 0), (1, infinity))), -1),
    *_with_reciprocal(_ARCTANH, sage.arccoth, _INNER),
]
RECORDS = with_barnes(
    RECORDS,
    {
        exp: lambda z: [series_form(z, [], [])],
        sage.cos: lambda z: [series_form(z, [], [HALF], -(HALF**2), 2)],
        sage.sin: lambda z: [series_form(z, [], [3 * HALF], -(HALF**2), 2).times(1, 1)],
        ln: lambda z: [series_form(z - 1, [1, 1], [2], -1).times(1, 1)],
        sage.arctan: lambda z: [series_form(z, [HALF, 1], [3 * HALF], -1, 2).times(1, 1)],
        sage.arccot: lambda z: [series_form(1 / z, [HALF, 1], [3 * HALF], -1, 2).times(1, 1)],
        sage.arctanh: lambda z: [series_form(z, [HALF, 1], [3 * HALF], 1, 2).times(1, 1)],
        sage.arcsin: lambda z: [series_form(z, [HALF, HALF], [3 * HALF], 1, 2).times(1, 1)],
        sage.arcsinh: lambda z: [series_form(z, [HALF, HALF], [3 * HALF], -1, 2).times(1, 1)],
    },
)
