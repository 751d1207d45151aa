"""
The algebraic equation of a constant term in one variable.

It is the sum of the residues at the poles that go to 0 with ``t``. This is the method of [BDS2015]_,
after Rothstein, Trager and Bronstein.
"""

from collections.abc import Callable, Sequence
from math import comb, factorial, gcd, lcm, prod
from typing import Any

from sage.all import PolynomialRing

from ..fields.factored import Factored
from ..fields.polynomials import factor_flat, multivariate_ring, terms_of, unflatten
from ..limits import check_limit
from ..protocols import Constant, Flat, FlatRing, Nested, NestedRing, Polynomial
from .thresholds import FIRST_PRECISION


def residue_sum_polynomial(
    f: Factored, terms: Callable[[int], Sequence[Constant]], ring: NestedRing
) -> Flat:
    """
    The minimal polynomial of the sum of the residues of ``f/x`` at its small poles.

    ``f`` is over ``k[x, t, parameters]``, and the answer lies there too, with ``x`` for the sum.
    ``terms(count)`` gives the first coefficients of the sum, which is a series over ``ring = K[t]``.
    """
    flat = f.numerator.parent()
    x, t = flat.gens()[:2]
    f = (_deflated(f) * Factored(flat.one(), {x: -1})).cancelled()
    poles = [(q, min(e[0] for e in q.subs({t: 0}).exponents())) for q in f.poles() if q.degree(x)]
    poles = [(q, small) for q, small in poles if small]
    degree = prod(comb(q.degree(x), small) for q, small in poles)
    check_limit("field_degree", degree, "the degree of the equation of the sums of residues")
    parts = [(_residue_polynomial(f, q), small) for q, small in poles]
    candidates = [p for p, _ in factor_flat(_composed_sum(parts, degree, flat)) if p.degree(x)]
    precision = FIRST_PRECISION
    while len(candidates) > 1:
        series = ring(terms(precision))
        candidates = [p for p in candidates if _vanishes(p, series, precision)]
        precision *= 2
    (found,) = candidates
    return found


def _deflated(f: Factored) -> Factored:
    """
    A fraction with the same constant term, and fewer poles if a factor is a polynomial in ``x^m``.

    Poles that differ by a root of unity would multiply the sums of residues to choose from. So the
    denominator is made a polynomial in ``x^m``, other powers leave the numerator, and ``x^m``
    becomes ``x``.
    """
    flat = f.numerator.parent()
    x, t = flat.gens()[:2]
    small = [q for q in f.poles() if q.degree(x) and not q.subs({x: 0, t: 0})]
    period = lcm(*(_period(q) for q in small))
    if period == 1:
        return f
    numerator, factors = f.numerator, []
    for q, power in f.poles().items():
        norm = _norm(q, period)
        numerator *= (norm.subs({x: x**period}) // q) ** power
        factors.append((norm, -power))
    kept = _in_power(numerator, period)
    return Factored.of(flat, [(kept, 1), *factors]) if kept else Factored(kept)


def _period(polynomial: Flat) -> int:
    return gcd(*(int(e[0]) for e in polynomial.exponents()))


def _in_power(polynomial: Flat, m: int) -> Flat:
    """The terms in ``x^m``, with ``x`` for that."""
    terms = terms_of(polynomial)
    return polynomial.parent()({(e[0] // m, *e[1:]): c for e, c in terms if not e[0] % m})


def _norm(q: Flat, m: int) -> Flat:
    """A polynomial whose roots are the powers ``m`` of those of ``q``."""
    flat, common = q.parent(), gcd(_period(q), m)
    q, m = _in_power(q, common), m // common
    if m == 1:
        return q
    names = flat.variable_names()
    wide = multivariate_ring(flat.base_ring(), (*names, "_".join(names)))
    x, z = wide.gen(0), wide.gens()[-1]
    resultant = wide(q).resultant(x**m - z, x)
    return flat({(e[-1], *e[1:-1]): c for e, c in terms_of(resultant)})


def _residue_polynomial(f: Factored, q: Flat) -> list[Flat]:
    """The coefficients of a polynomial whose roots are the residues of ``f`` at those of ``q``."""
    flat, power = q.parent(), f.poles()[q]
    x = flat.gen(0)

    def expansion(polynomial: Flat, skip: int = 0) -> Any:
        coefficients = []
        for k in range(power + skip):
            coefficients.append(polynomial / factorial(k))
            polynomial = polynomial.derivative(x)
        return line(coefficients[skip:])

    # Near a root x, f(x + u) is top(u) / (u^power * bottom(u)).
    line = PolynomialRing(flat, "_".join(flat.variable_names()))
    top, bottom = expansion(f.numerator), line.one()
    for p, k in f.poles().items():
        factor = expansion(p, int(p == q))
        for _ in range(k):
            bottom = (bottom * factor).truncate(power)
    scaled: list[Flat] = []
    for k in range(power):
        lower = (bottom[i] * bottom[0] ** (i - 1) * scaled[k - i] for i in range(1, k + 1))
        scaled.append(top[k] * bottom[0] ** k - sum(lower))
    numerator, denominator = scaled[-1], bottom[0] ** power
    common = numerator.gcd(denominator)
    wide = PolynomialRing(flat.base_ring(), [*flat.variable_names(), line.variable_name()])
    z = wide.gens()[-1]
    equation = wide(denominator // common) * z - wide(numerator // common)
    resultant = wide(q).resultant(equation, wide.gen(0))
    coefficients = [flat(resultant.coefficient({z: i})) for i in range(q.degree(x) + 1)]
    content = flat.zero()
    for c in coefficients:
        content = content.gcd(c)
    return [c // content for c in coefficients]


def _composed_sum(parts: list[tuple[list[Flat], int]], degree: int, flat: FlatRing) -> Flat:
    """
    The polynomial whose roots are the sums of a given number of roots of each of these polynomials.

    The roots are scaled to be integral. The sum of ``exp(root * u)`` over them turns sums of roots
    into products of series in ``u``, and subsets into elementary symmetric functions.
    """
    ring: Any = flat
    if flat.ngens() == 2:  # products of dense polynomials are far faster in one variable
        ring = PolynomialRing(flat.base_ring(), flat.variable_names()[1])
        parts = [([ring(c) for c in coefficients], count) for coefficients, count in parts]
    scale = ring.one()
    for coefficients, _ in parts:
        scale = scale.lcm(coefficients[-1])
    series = PolynomialRing(ring, "_".join(flat.variable_names()))
    total = series.one()
    for coefficients, count in parts:
        sums = _power_sums(coefficients, scale, degree)
        symmetric = [series.one()]
        for k in range(1, count + 1):
            newton = series.zero()
            for i in range(1, k + 1):
                stretched = series([s * i**j / factorial(j) for j, s in enumerate(sums)])
                newton += (-1) ** (i - 1) * _product(stretched, symmetric[k - i], degree)
            symmetric.append(newton * ~flat.base_ring()(k))
        total = _product(total, symmetric[-1], degree)
    sums = [total[j] * factorial(j) for j in range(degree + 1)]
    monic: list[Any] = [ring.one()]
    for k in range(1, degree + 1):
        monic.append(-sum((sums[i] * monic[k - i] for i in range(1, k + 1)), ring.zero()) / k)
    result = [c * scale ** (degree - k) for k, c in enumerate(monic)]
    content = ring.zero()
    for c in result:
        content = content.gcd(c)
    terms = (flat(c // content) * flat.gen(0) ** (degree - k) for k, c in enumerate(result))
    return sum(terms, flat.zero())


def _product(a: Any, b: Any, degree: int) -> Any:
    """Of series whose coefficients are polynomials."""
    return a.parent()([sum(a[i] * b[k - i] for i in range(k + 1)) for k in range(degree + 1)])


def _power_sums(
    coefficients: Sequence[Polynomial], scale: Polynomial, last: int
) -> list[Polynomial]:
    """Those of the roots times ``scale``, which the leading coefficient divides."""
    degree = len(coefficients) - 1
    monic = [c * scale**k // coefficients[-1] for k, c in enumerate(reversed(coefficients))]
    sums = [scale.parent()(degree)]
    for k in range(1, last + 1):
        own = k * monic[k] if k <= degree else scale.parent().zero()
        sums.append(-sum((monic[i] * sums[k - i] for i in range(1, min(k, degree + 1))), own))
    return sums


def _vanishes(polynomial: Flat, series: Nested, precision: int) -> bool:
    x, ring = polynomial.parent().gen(0), series.parent()
    value = ring.zero()
    for i in range(polynomial.degree(x), -1, -1):
        coefficient = unflatten(polynomial.coefficient({x: i}), ring)
        value = (value * series + coefficient).truncate(precision)
    return not value
