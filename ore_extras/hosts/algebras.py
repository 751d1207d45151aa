"""Chooses the host and builds its algebra."""

import importlib
from collections.abc import Iterable, Sequence
from functools import cache
from itertools import combinations
from types import ModuleType

from sage.all import AA, QQbar

from ..algebra.equation import Equation
from ..algebra.generators import BY_LETTER, Generator
from ..constants.domain import Domain
from ..errors import InputError, UnsupportedError
from ..protocols import CoefficientRing, OperatorAlgebra, OreOperator
from .coefficients import innermost_numbers, polynomial_ring_of, variables_of
from .multivariate import multivariate_algebra
from .sage_host import sage_algebra

HOSTS = ("ore_algebra", "sage")
# Where ore_algebra has failed, a second try may return the algebra that it left half built.
_refused: set[tuple[CoefficientRing, tuple[str, ...]]] = set()


@cache
def ore_algebra_module() -> ModuleType | None:
    try:
        return importlib.import_module("ore_algebra")
    except ImportError:
        return None


def OreAlgebra(
    R: CoefficientRing,
    name: str | None = None,
    *others: str,
    names: Iterable[str] | None = None,
    host: str | None = None,
) -> OperatorAlgebra:
    """
    The algebra of operators in shifts and derivations, with coefficients in ``R``.

    INPUT:

    - ``R`` -- ``K[v]`` or ``K(v)``, where ``K`` is ``ZZ``, ``QQ``, a number field, ``QQbar``, or
      polynomials or rational functions in parameters over these. For several generators, any
      polynomials or fractions over ``K`` that have their variables; further ones are parameters.
    - ``name`` -- ``"S" + v`` for the shift or ``"D" + v`` for the derivation
    - ``others`` -- more such names, each for another variable
    - ``names`` -- the names in a tuple, as ``A.<Sn, Dx> = OreAlgebra(R)`` passes them
    - ``host`` -- ``"ore_algebra"`` for that package's own algebra, or ``"sage"`` for one built on
      Sage's Ore polynomials; by default the first, if it is installed and takes ``R``

    OUTPUT: an algebra of that host

    ALGORITHM:

    Each generator is given to the host by its rule ``d*f = sigma(f)*d + delta(f)``. Equal arguments
    give the same algebra.

    EXAMPLES::

        sage: from ore_extras import *
        sage: R.<n> = QQ[]; A.<Sn> = OreAlgebra(R)
        sage: Sn*n
        (n + 1)*Sn
        sage: (Sn^2 - n)(n^2)
        -n^3 + n^2 + 4*n + 4
        sage: R.<n, x> = QQ[]; A.<Sn, Dx> = OreAlgebra(R)
        sage: Sn*Dx*n*x
        (n*x + x)*Sn*Dx + (n + 1)*Sn
    """
    given = _listed([name, *others])
    declared = _listed([names])
    given = declared + [item for item in given if item not in declared]
    if len(given) > 1 and len(variables := variables_of(R)) > 1:
        _check_names(given, variables)
    elif given not in ([letter + polynomial_ring_of(R).variable_name()] for letter in BY_LETTER):
        variable = R.variable_name()
        raise InputError(
            f"the generator must be named S{variable} (the shift) or D{variable} (the derivation), "
            f"not {', '.join(given) or 'left out'}"
        )
    if host is not None and host not in HOSTS:
        raise InputError(f"unknown host {host!r}; choose 'ore_algebra' or 'sage'")
    return algebra_in(R, tuple(given), host)


def _listed(items: Iterable[object]) -> list[str]:
    """Each item is ``None``, a name, several with commas between, or a list of them."""
    lists = (i if isinstance(i, Iterable) and not isinstance(i, str) else [i] for i in items)
    return [t.strip() for row in lists for i in row if i is not None for t in str(i).split(",")]


def _check_names(names: Sequence[str], variables: Sequence[str]) -> None:
    for name in names:
        if name[:1] not in BY_LETTER or name[1:] not in variables:
            raise InputError(
                f"the generator {name} must be S (the shift) or D (the derivation), followed by "
                f"one of the variables {', '.join(variables)}"
            )
    check_distinct([BY_LETTER[name[0]].named(name[1:]) for name in names])
    if twice := [v for v in variables if variables.count(v) > 1]:
        raise InputError(f"the ring has two variables called {twice[0]}; rename one")


def check_distinct(generators: Sequence[Generator]) -> None:
    for first, second in combinations(generators, 2):
        if first.name == second.name:
            raise InputError(f"{first} and {second} both act on {first.name}, which takes only one")


@cache
def algebra_in(ring: CoefficientRing, names: tuple[str, ...], host: str | None) -> OperatorAlgebra:
    """For names that are known to fit the ring."""
    if taken := [name for name in names if name in Domain([], rings=[ring]).generators]:
        raise InputError(
            f"{taken[0]} is the name of a parameter and of the generator; rename the first"
        )
    try:
        if host != "sage":
            return _ore_algebra(ring, names)
    except UnsupportedError:
        if host:
            raise
    if len(names) > 1:
        return multivariate_algebra(ring, names)
    return sage_algebra(ring, names[0][0], names[0])


def _ore_algebra(ring: CoefficientRing, names: tuple[str, ...]) -> OperatorAlgebra:
    module = ore_algebra_module()
    if module is None:
        raise UnsupportedError("ore_algebra cannot be imported; install it, or use host='sage'")
    refusal = UnsupportedError(f"ore_algebra does not take {ring}; use host='sage'")
    numbers, variables = innermost_numbers(ring), dict(zip(ring.variable_names(), ring.gens()))
    if numbers is QQbar or numbers is AA or any(name[1:] not in variables for name in names):
        raise refusal
    rules = []
    for name in names:
        generator = BY_LETTER[name[0]](v := variables[name[1:]])
        sigma, delta = generator.sigma(v), generator.delta(v)
        rules.append((name, {v: sigma} if sigma != v else {}, {v: delta} if delta else {}))
    if (ring, names) in _refused:
        raise refusal
    try:
        algebra = module.OreAlgebra(ring, *rules)
        algebra.gens()
    except (TypeError, ValueError, IndexError, NotImplementedError) as error:
        _refused.add((ring, names))
        raise refusal from error
    return algebra


def make_operator(equation: Equation, host: str | None = None) -> OreOperator:
    """The equation as an operator, by default of the default host."""
    return algebra_in(equation.ring, (str(equation.generator),), host)(list(equation.coefficients))
