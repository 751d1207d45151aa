"""Writes hyperexponential functions, with cosines and sines for pairs of complex conjugates."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress

from sage.all import QQ, SR, QQbar, cos, log, sin

from ...constants.atoms import as_algebraic
from ...constants.balls import enclosure
from ...constants.radicals import has_short_roots, root_formulas
from ...constants.thresholds import FINE_PRECISION
from ...constants.values import Constants
from ...errors import OreExtrasError, UnsupportedError
from ...expressions.nodes import brief, rational_in, summands
from ...fields.extensions import Extension, factor_over
from ...protocols import Formula, Nested, NestedFraction, Number
from ...writing.constants import Writer
from ...writing.leaves import expanded, factored, shortest
from ..combinations import exponential, linear_form
from ..primitives import primitive
from .families import ExponentialFamily, coordinates, over_constants, quotient

# The real and imaginary parts of the powers of a generator.
_Parts = tuple[list[Formula], list[Formula]]


def term_formula(family: ExponentialFamily, polynomial: Nested, writer: Writer) -> Formula:
    """One function of the family, for the writer's conjugate and up to a constant."""
    x = SR.symbol(polynomial.variable_name())
    factor = _polynomial(writer.cleared(polynomial), writer)
    return factor * exponential(_integral(family.top, family.bottom, writer), x)


def family_formulas(
    family: ExponentialFamily,
    constants: Constants,
    factors: Sequence[Nested | NestedFraction],
    sign: int = 1,
) -> list[Formula]:
    """
    The ``factors`` times ``h^sign`` for all conjugates, in an order that the family alone fixes.

    A pair of complex conjugates gives the real and the imaginary part. For the sign -1 they are scaled
    so that the products with those for the sign 1 add up to the same as the complex ones do.
    """
    extension, x = family.extension, SR.symbol(family.top.variable_name())
    fractions = [
        (f, f**0) if f.parent() is family.top.parent() else (f.numerator(), f.denominator())
        for f in factors
    ]
    plain = Writer(Extension.trivial(extension.base, "z"), SR.zero(), constants)
    formulas, integrals = [], list[Formula]()
    for conjugate in _conjugates(extension, plain):
        if isinstance(conjugate, Writer):
            h = exponential(sign * _integral(family.top, family.bottom, conjugate), x)
            formulas += [_fraction(*f, conjugate) * h for f in fractions]
            continue
        integrals = integrals or [
            _integral(s.numerator(), s.denominator(), plain)
            for s in _components(extension, family.top, family.bottom)
        ]
        size, angle = (_dot(part, integrals) for part in conjugate)
        h, angle = exponential(sign * size, x), _collected(angle, x)
        cosine, sine = cos(angle), sign * sin(angle)
        for fraction in fractions:
            parts = [
                _fraction(s.numerator(), s.denominator(), plain)
                for s in _components(extension, *fraction)
            ]
            a, b = (_dot(part, parts) for part in conjugate)
            real, imaginary = a * cosine - b * sine, a * sine + b * cosine
            formulas += (
                [h * real, h * imaginary] if sign > 0 else [2 * h * real, -2 * h * imaginary]
            )
    return formulas


def _collected(formula: Formula, x: Formula) -> Formula:
    return SR.zero().add(
        *(shortest(expanded(c), c) * f for c, f in linear_form(formula, str(x)).values())
    )


def _dot(weights: Sequence[Formula], formulas: Sequence[Formula]) -> Formula:
    return SR.zero().add(*(c * f for c, f in zip(weights, formulas)))


def _components(extension: Extension, top: Nested, bottom: Nested) -> list[NestedFraction]:
    top, bottom = over_constants(extension, top, bottom)
    return [quotient(part, bottom) for part in coordinates(extension, top)]


def _conjugates(extension: Extension, plain: Writer) -> Iterator[Writer | _Parts]:
    """A writer for each, but one entry for each pair of complex conjugates of a real polynomial."""
    minimal = extension.minimal
    if extension.degree == 2:
        square = plain.constant(minimal[0] - minimal[1] ** 2 / 4)
        if _looks_positive(square):
            root, *_ = root_formulas([-square, SR.zero(), SR.one()]) or []
            yield [SR.one(), plain.constant(-minimal[1] / 2)], [SR.zero(), root]
            return
    writers = Writer.conjugates(extension, plain.constants)
    numbers = (as_algebraic(plain.constant(c)) for c in minimal.list())
    if extension.degree <= 2 or any(c is None or c.imag() for c in numbers):
        yield from writers
        return
    roots = [(w, QQbar(w.constant(extension.generator)).imag()) for w in writers]
    yield from (w for w, height in roots if not height)
    yield from (_parts(w) for w, height in roots if height > 0)


def _looks_positive(constant: Formula) -> bool:
    """Either answer gives solutions: this only chooses between cosines and exponentials."""
    if (ball := None if constant.variables() else enclosure(constant, FINE_PRECISION)) is not None:
        return bool(ball.real() > 0 and ball.imag().contains_zero())
    if constant.is_positive() or constant.is_negative():
        return bool(constant.is_positive())
    terms = [t for part in constant.numerator_denominator(False) for t in summands(expanded(part))]
    return len({str(term).startswith("-") for term in terms}) == 1


def _parts(writer: Writer) -> _Parts:
    extension = writer.extension
    powers = (writer.constant(extension.generator**j) for j in range(extension.degree))
    real, imaginary = zip(*map(_split, powers))
    return [*real], [*imaginary]


def _split(z: Formula) -> tuple[Formula, Formula]:
    """Sage's own parts of an algebraic number, unless they are long or on another branch."""
    number, parts = QQbar(z), list[Formula]()
    for value, own in ((number.real(), z.real_part()), (number.imag(), z.imag_part())):
        spellings = [] if re.search("abs|arctan|_part", str(own)) else [own]
        if not z.is_numeric() and not (spellings and _is_near(own, value)):
            minimal = [*map(SR, value.minpoly().list())]
            spellings = (has_short_roots(minimal) and root_formulas(minimal)) or []
            spellings = [f for f in spellings if _is_near(f, value)]
        parts.append(spellings[0] if len(spellings) == 1 else SR(QQbar(value)))
    return parts[0], parts[1]


def _is_near(formula: Formula, value: Number) -> bool:
    ball = enclosure(formula, FINE_PRECISION)
    return ball is not None and bool(ball.overlaps(ball.parent()(value)))


def _polynomial(polynomial: Nested, writer: Writer) -> Formula:
    return writer.polynomial(polynomial, SR.symbol(polynomial.variable_name()))


def _fraction(top: Nested, bottom: Nested, writer: Writer) -> Formula:
    return factored(_polynomial(top, writer) / _polynomial(bottom, writer))


def _integral(top: Nested, bottom: Nested, writer: Writer) -> Formula:
    """Of a rational function, by Hermite's reduction at each factor of the denominator."""
    total = _polynomial((top // bottom).integral(), writer)
    for prime, order in factor_over(bottom):
        slope, power, base = prime.derivative(), prime**order, _base(prime, writer)
        part = top * (bottom // power).inverse_mod(power) % power
        inverse, scale = slope.inverse_mod(prime), base.leading_coefficient()
        for j in range(order - 1, 0, -1):
            c = part * inverse * QQ((-1, j)) % prime
            total += _polynomial(c * scale**j, writer) / _polynomial(base, writer) ** j
            part = (part - c.derivative() * prime + j * c * slope) // prime
        if (residue := part * inverse % prime).degree() < 1:
            total += writer.constant(residue[0]) * log(_polynomial(base, writer))
        else:
            total += _logarithms(part, residue, prime, writer)
    return total


def _base(prime: Nested, writer: Writer) -> Nested:
    """The multiple to write: ``1 - x`` is positive near 0, where powers of it are then real."""
    base = writer.cleared(prime)
    return -base if (rational_in(writer.constant(base[0])) or 0) < 0 else base


def _logarithms(top: Nested, residue: Nested, prime: Nested, writer: Writer) -> Formula:
    """The integral of ``top/prime``, whose residues at the roots differ."""
    x = SR.symbol(prime.variable_name())
    with suppress(OreExtrasError):
        if (
            found := primitive(_polynomial(top, writer) / _polynomial(prime, writer), x)
        ) is not None:
            return found
    if (roots := writer.roots(prime)) is None:
        raise UnsupportedError(f"no formula is known for the roots of {brief(prime)}")
    return SR.zero().add(*(writer.polynomial(residue, z) * log(x - z) for z in roots))
