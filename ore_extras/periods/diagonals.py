"""The public functions for diagonals and constant terms."""

from sage.rings.fraction_field_element import FractionFieldElement
from sage.structure.element import Expression

from ..constants.policy import reduced_domain
from ..constants.values import Constants
from ..errors import InputError
from ..expressions.nodes import as_element, brief, names_in, variable_name
from ..fields.factored import Factored
from ..fields.numbers import unused_name
from ..fields.polynomials import multivariate_ring
from ..telescoping.multiple import variable_names
from .series import PeriodSeries
from .sources import ConstantTerms, Diagonal


def diagonal(F: object, variables: object = None, name: object = "t") -> PeriodSeries:
    """
    The diagonal of a rational power series.

    INPUT:

    - ``F`` -- a rational function with a power series at the origin
    - ``variables`` -- by default all that occur in ``F``, except those of its base ring; any others
      are parameters
    - ``name`` -- the variable of the answer

    OUTPUT:

    The :class:`PeriodSeries` whose coefficient of index ``n`` is that of ``(x*y*...)^n`` in ``F``.

    ALGORITHM:

    With ``t`` over the product of the others for the last variable, the diagonal is an integral over
    a torus. Its telescoper comes from Griffiths-Dwork reduction [Lai2016]_, modulo the symmetries of
    the integrand [BDPRS2014]_ and modulo random primes.

    EXAMPLES::

        sage: from ore_extras import *
        sage: x, y, z, u, a = var("x y z u a")
        sage: D = diagonal(1/((1 - x - y)*(1 - z - u) - x*y*z*u)); D
        Series 1 + 5*t + 73*t^2 + 1445*t^3 + 33001*t^4 + ...
        sage: D.operator().list()
        [t - 5, 7*t^2 - 112*t + 1, 6*t^3 - 153*t^2 + 3*t, t^4 - 34*t^3 + t^2]
        sage: diagonal(1/(1 - x - y - a*x*y), variables=[x, y]).coefficients()[:3]
        [1, a + 2, a^2 + 6*a + 6]
        sage: diagonal(1/(x + y))
        Traceback (most recent call last):
        ...
        InputError: 1/(x + y) has no power series at the origin, where x + y vanishes
    """
    f, size, name, constants = _read(F, variables, name)
    for q in f.poles():
        if not any(not any(e[:size]) for e in q.exponents(as_ETuples=False)):
            raise InputError(
                f"{brief(F)} has no power series at the origin, where {brief(q)} vanishes"
            )
    origin = dict.fromkeys(f.numerator.parent().gens()[:size], 0)
    constants.check_divisors(q.parent()(q.subs(origin)) for q in f.poles())
    if size == 1:  # the diagonal of F(x) is that of F(x*y), and the reduction needs a variable
        names = f.numerator.parent().variable_names()
        wide = multivariate_ring(f.numerator.base_ring(), (unused_name("y", names), *names))
        f, size = f.rearranged(wide, [0, *range(len(names))]), 2
    return PeriodSeries(Diagonal(f, size, name), constants)


def constant_terms(P: object, variables: object = None, name: object = "t") -> PeriodSeries:
    """
    The series of the constant terms of the powers of a Laurent polynomial.

    INPUT:

    - ``P`` -- a Laurent polynomial
    - ``variables`` -- by default all that occur in ``P``, except those of its base ring; any others
      are parameters
    - ``name`` -- the variable of the answer

    OUTPUT: the :class:`PeriodSeries` whose coefficient of index ``n`` is the constant term of ``P^n``

    ALGORITHM:

    The series is the integral of ``1/(1 - t*P)`` over a torus. Its telescoper comes from
    Griffiths-Dwork reduction [Lai2016]_, modulo the symmetries of ``P`` [BDPRS2014]_ and modulo
    random primes.

    EXAMPLES::

        sage: from ore_extras import *
        sage: x, y = var("x y")
        sage: walks = constant_terms(x + 1/x + y + 1/y)
        sage: walks.coefficients()[:9]
        [1, 0, 4, 0, 36, 0, 400, 0, 4900]
        sage: walks.operator().list()
        [16*t, 48*t^2 - 1, 16*t^3 - t]
    """
    f, size, name, constants = _read(P, variables, name)
    for q in f.poles():
        if any(q.degrees()[:size]) and q.number_of_terms() > 1:
            raise InputError(f"{brief(P)} is not a Laurent polynomial: it divides by {brief(q)}")
    return PeriodSeries(ConstantTerms(f, size, name), constants)


def _read(value: object, variables: object, name: object) -> tuple[Factored, int, str, Constants]:
    """The fraction over ``k[variables, parameters]``, how many variables, ``name``, the constants."""
    name = variable_name(name)
    names = _own_variables(value) if variables is None else variable_names(variables)
    domain = reduced_domain([value], names or ["x"])
    f = Factored.of(domain.ring, domain.read_factors(value))
    constants = Constants.of(domain)
    constants.check_divisors(f.poles())
    present = {str(v) for p, _ in f.powers() for v in p.variables()}
    everything = domain.ring.variable_names()
    kept = [v for v in domain.variables if variables is not None or v in present]
    kept = kept or [everything[0]]
    parameters = [v for v in everything[len(domain.variables) :] if v in present]
    if name in parameters:
        raise InputError(
            f"{name} is the variable of the series and a parameter of {brief(value)}; "
            "give the series another with name=..."
        )
    if len(kept) + len(parameters) < len(everything):
        places = [everything.index(v) for v in kept + parameters]
        f = f.rearranged(multivariate_ring(domain.numbers, (*kept, *parameters)), places)
    return f, len(kept), name, constants


def _own_variables(value: object) -> list[str]:
    element = as_element(value)
    if isinstance(element, Expression):
        return sorted(names_in(element))
    has_variables = isinstance(element, FractionFieldElement) or hasattr(element, "exponents")
    return sorted(element.parent().variable_names()) if has_variables else []
