"""Chooses the host and builds its algebra."""

import importlib
from collections.abc import Iterable
from functools import cache
from types import ModuleType

from sage.all import AA, QQbar

from ..algebra.equation import Equation
from ..algebra.generators import BY_LETTER, Generator
from ..constants.domain import Domain
from ..errors import InputError, UnsupportedError
from ..protocols import CoefficientRing, OperatorAlgebra, OreOperator, Ring
from .coefficients import polynomial_ring_of
from .sage_host import sage_algebra

HOSTS = ("ore_algebra", "sage")


@cache
def ore_algebra_module() -> ModuleType | None:
    try:
        return importlib.import_module("ore_algebra")
    except ImportError:
        return None


def OreAlgebra(
    R: CoefficientRing,
    name: str | None = None,
    *,
    names: Iterable[str] | None = None,
    host: str | None = None,
) -> OperatorAlgebra:
    """
    The algebra of recurrence or differential operators with coefficients in ``R``.

    INPUT:

    - ``R`` -- ``K[v]`` or ``K(v)``, where ``K`` is ``ZZ``, ``QQ``, a number field, ``QQbar``, or
      polynomials or rational functions in parameters over these
    - ``name`` -- ``"S" + v`` for the shift or ``"D" + v`` for the derivation
    - ``names`` -- the name in a tuple, as ``A.<Sn> = OreAlgebra(R)`` passes it
    - ``host`` -- ``"ore_algebra"`` for that package's own algebra, or ``"sage"`` for one built on
      Sage's Ore polynomials; by default the first, if it is installed and takes ``R``

    OUTPUT: an algebra of that host

    ALGORITHM:

    The generator is given to the host by its rule ``d*f = sigma(f)*d + delta(f)``. Equal arguments
    give the same algebra.

    EXAMPLES::

        sage: from ore_extras import *
        sage: R.<n> = QQ[]; A.<Sn> = OreAlgebra(R)
        sage: Sn*n
        (n + 1)*Sn
        sage: (Sn^2 - n)(n^2)
        -n^3 + n^2 + 4*n + 4
    """
    variable = polynomial_ring_of(R).variable_name()
    given = [names] if isinstance(names, str) else list(names or [])
    given = list(dict.fromkeys(str(item) for item in given + ([] if name is None else [name])))
    if given not in ([letter + variable] for letter in BY_LETTER):
        raise InputError(
            f"the generator must be named S{variable} (the shift) or D{variable} (the derivation), "
            f"not {', '.join(given) or 'left out'}"
        )
    if host is not None and host not in HOSTS:
        raise InputError(f"unknown host {host!r}; choose 'ore_algebra' or 'sage'")
    return _algebra(R, BY_LETTER[given[0][0]].on(R), host)


@cache
def _algebra(ring: CoefficientRing, generator: Generator, host: str | None) -> OperatorAlgebra:
    name = str(generator)
    if name in Domain([], rings=[ring]).generators:
        raise InputError(
            f"{name} is the name of a parameter and of the generator; rename the first"
        )
    if host == "sage":
        return sage_algebra(ring, generator.letter, name)
    try:
        return _ore_algebra(ring, generator)
    except UnsupportedError:
        if host:
            raise
    return sage_algebra(ring, generator.letter, name)


def _ore_algebra(ring: CoefficientRing, generator: Generator) -> OperatorAlgebra:
    module = ore_algebra_module()
    if module is None:
        raise UnsupportedError("ore_algebra cannot be imported; install it, or use host='sage'")
    numbers: Ring[object] = ring
    while numbers.base_ring() is not numbers and numbers is not QQbar:
        numbers = numbers.base_ring()
    if numbers is QQbar or numbers is AA:
        raise UnsupportedError(f"ore_algebra does not take {ring}; use host='sage'")
    v = ring.gen()
    sigma, delta = generator.sigma(v), generator.delta(v)
    rules = str(generator), {v: sigma} if sigma != v else {}, {v: delta} if delta else {}
    try:
        return module.OreAlgebra(ring, rules)
    except (TypeError, ValueError, NotImplementedError) as error:
        raise UnsupportedError(f"ore_algebra does not take {ring}; use host='sage'") from error


def make_operator(equation: Equation, host: str | None = None) -> OreOperator:
    """The equation as an operator, by default of the default host."""
    return _algebra(equation.ring, equation.generator, host)(list(equation.coefficients))
