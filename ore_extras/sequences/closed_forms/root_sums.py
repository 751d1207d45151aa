"""Sums over the roots of a polynomial, as formulas that keep the polynomial and name no root."""

from collections.abc import Hashable
from contextlib import suppress
from dataclasses import replace
from functools import cached_property

from sage.all import QQ, SR, ZZ, ComplexField, PolynomialRing, power_mod

from ...constants.domain import Domain, NotRationalError, as_formula
from ...constants.keys import key_of
from ...constants.values import Constants
from ...errors import InputError, LimitError, OreExtrasError, PoleError, UnsupportedError
from ...expressions.caveats import NO_CAVEATS
from ...expressions.nodes import (
    brief,
    is_sum,
    multiplicands,
    names_in,
    summands,
    variable_name,
)
from ...fields.numbers import unused_name
from ...fields.polynomials import parameter_names
from ...functions.record import AtIntegers
from ...limits import check_limit
from ...protocols import Constant, Formula, FormulaLike, Nested
from ...storage import reduction, restorer
from ...writing.leaves import (
    expanded,
    factored,
    is_small,
    leaves_of,
    length,
    power_parts,
    whole_power,
)
from ..recurrence import Recurrence
from ..symbols import SequenceFunction
from ..terms import Terms
from .function_root_sums import function_root_sum, near_axis, root_sum_latex, root_sum_text

_functions: dict[Hashable, "RootSum"] = {}


def root_sum(summand: object, z: object, polynomial: object) -> Formula:
    """
    The sum of ``summand`` over the roots ``z`` of ``polynomial``, with their multiplicities.

    Closed forms hold such sums where the roots have no short formulas. The sum is exact where its
    exponents are integers, and has numerical values elsewhere. It can stand in a summand.

    INPUT:

    - ``summand`` -- a sum of terms ``r*z^e``, where ``r`` is rational in ``z`` and ``e`` is free of it.
      Any other formula stays held; then the polynomial must be squarefree or rational.
    - ``z`` -- a variable
    - ``polynomial`` -- a nonzero polynomial in ``z``, with exact coefficients

    OUTPUT: a symbolic expression that is free of ``z``

    ALGORITHM:

    The sum is the one of the residues of the summand times the logarithmic derivative of the
    polynomial. That is the leading coefficient of a remainder.

    EXAMPLES::

        sage: from ore_extras import *
        sage: n, z = var("n z")
        sage: perrin = root_sum(z^n, z, z^3 - z - 1); perrin
        root_sum(z^n, z, z^3 - z - 1)
        sage: [perrin(n=i) for i in range(8)]
        [3, 0, 2, 3, 2, 5, 5, 7]
        sage: as_sequence(perrin, n).operator()
        Sn^3 - Sn - 1
        sage: root_sum(1/(z - 2), z, z^5 - z - 1)
        -79/29
    """
    name, modulus = variable_name(z), as_formula(polynomial)
    symbol, formula = SR.symbol(name), as_formula(summand)
    functions = (leaf for leaf in leaves_of(formula) if leaf.operands() and leaf.has(symbol))
    if any(_exponent(leaf, symbol) is None for leaf in functions):
        return function_root_sum(formula, symbol, modulus)
    exponents = (_exponent(leaf, symbol) for leaf in leaves_of(formula))
    indices = {index for e in exponents if e is not None for index in names_in(e)}
    terms = _terms(formula, symbol, indices)
    return SR.zero().add(*(_summed_term(term, symbol, modulus, indices) for term in terms))


def _exponent(leaf: Formula, z: Formula) -> Formula | None:
    """The ``e`` of ``z^e``, if it is free of ``z``."""
    power = power_parts(leaf)
    return power[1] if power and power[0].is_trivially_equal(z) and not power[1].has(z) else None


def _terms(formula: Formula, z: Formula, indices: set[str]) -> list[Formula]:
    """Multiplied out as far as sums hold powers of ``z``, or both ``z`` and their ``indices``."""
    if is_sum(formula):
        return [term for operand in formula.operands() for term in _terms(operand, z, indices)]
    for factor in multiplicands(formula):
        base, times = whole_power(factor)
        has_power = any(_exponent(leaf, z) is not None for leaf in leaves_of(base))
        if is_sum(base) and times > 0 and base.has(z) and (has_power or names_in(base) & indices):
            if not is_small(factor):
                raise LimitError(f"{brief(factor)} is too large to multiply out")
            rest = formula / factor
            return _terms(
                SR.zero().add(*(rest * t for t in summands(expanded(factor)))), z, indices
            )
    return [formula]


def _summed_term(term: Formula, z: Formula, polynomial: Formula, indices: set[str]) -> Formula:
    """The ``indices`` stay out of the function where they can, so that it is a sequence in them."""
    outside, weight, exponent = SR.one(), SR.one(), SR.zero()
    for factor in multiplicands(term):
        inner, times = whole_power(factor)
        if (power := _exponent(inner, z)) is not None:
            exponent += power * times
        elif factor.has(z) or (factor.is_rational_expression() and not names_in(factor) & indices):
            weight *= factor
        else:
            outside *= factor
    try:
        domain = Domain([weight, polynomial], [str(z)])
    except NotRationalError as error:
        raise UnsupportedError(f"in a sum over roots, {error}") from None
    fraction, modulus = domain.read_nested(weight), domain.read_nested(polynomial)
    if modulus.denominator().degree() > 0 or not modulus:
        raise InputError(f"{brief(polynomial)} is not a nonzero polynomial in {z}")
    monic, constants = modulus.numerator().monic(), Constants.of(domain)
    check_limit("order", monic.degree(), "the degree of the polynomial in a sum over roots")
    if monic.degree() == 0:
        return SR.zero()
    if not exponent.is_trivial_zero() and not constants.is_nonzero(monic[0]):
        raise UnsupportedError(f"{z}^({exponent}) is not summed over the root 0; divide that out")
    if not constants.is_nonzero(resultant(monic, fraction.denominator())):
        raise PoleError(f"{brief(weight)} is infinite at a root of {brief(polynomial)}")
    inverse = fraction.denominator().inverse_mod(monic)
    numerator = fraction.numerator() * inverse * monic.derivative() % monic
    if exponent.is_trivial_zero():
        return outside * constants.write(numerator[monic.degree() - 1])
    # The sum of the residues is the same without the multiple roots.
    repeated = monic.gcd(monic.derivative()).monic()
    return outside * residue_sum(numerator // repeated, monic // repeated, constants, exponent)


def resultant(first: Nested, second: Nested) -> Constant:
    """Sage's own goes through PARI, which fails on parameters before Sage tries this."""
    return first.sylvester_matrix(second).det()


def residue_sum(
    numerator: Nested, polynomial: Nested, constants: Constants, exponent: Formula
) -> Formula:
    """
    The sum of the residues of ``z^exponent*numerator/polynomial``.

    The polynomial is monic, has the higher degree, and has simple roots other than 0.
    """
    if not numerator:
        return SR.zero()
    function = _function_of(numerator, polynomial, dict(constants))
    return function(exponent, *function.parameters)


@restorer("root sum")
def _function_of(numerator: Nested, polynomial: Nested, atoms: dict[str, Formula]) -> "RootSum":
    """One function for the same data, so that a formula is equal to its stored copy."""
    field, constants = polynomial.base_ring(), Constants(atoms)
    taken = {*parameter_names(field), *constants.variables_of(atoms)}
    ring = PolynomialRing(field, unused_name("z", {*taken, *field.variable_names()}))
    key = ring, ring(numerator.list()), ring(polynomial.list()), constants
    if key not in _functions:
        _functions[key] = RootSum(*key[1:])
    return _functions[key]


class RootSum(SequenceFunction):
    """The function of :func:`residue_sum`. Its arguments are the exponent and then the parameters."""

    def __init__(self, numerator: Nested, polynomial: Nested, constants: Constants) -> None:
        self._numerator, self._polynomial = numerator, polynomial
        recurrence = Recurrence.of([polynomial.parent()(c) for c in polynomial.list()], 0)
        super().__init__(Terms(recurrence, 0, self._value), constants, NO_CAVEATS)
        integers = AtIntegers(None, tuple(self._terms.given), recurrence=self._from_start)
        self.record = replace(self.record, at_integers=integers)

    def _value(self, exponent: int) -> Constant:
        polynomial = self._polynomial
        z = polynomial.parent().gen() if exponent >= 0 else (polynomial >> 1) / -polynomial[0]
        remainder = self._numerator * power_mod(z, abs(exponent), polynomial) % polynomial
        return remainder[polynomial.degree() - 1]

    def _eval_(self, index: FormulaLike, *values: FormulaLike) -> Formula | None:
        if SR(index).is_numeric() and index in ZZ:
            return self._at(self._constants.write(self._value(int(ZZ(index)))), values)
        if key_of(values) != key_of(self.parameters):
            with suppress(OreExtrasError, ZeroDivisionError, ValueError):
                return self._specialized(SR(index), values)
        return None

    def _specialized(self, index: Formula, values: tuple[FormulaLike, ...]) -> Formula | None:
        """As a function of its own, which can be read as a sequence. Roots must stay simple."""
        taken = {name for value in values for name in names_in(SR(value))}
        if taken & names_in(index):
            return None
        z = SR.symbol(unused_name("z", taken))
        top, bottom = (
            SR.zero().add(*(c * z**e for e, c in enumerate(self._coefficients(p, values))))
            for p in (self._numerator, self._polynomial)
        )
        domain = Domain([top, bottom], [str(z)])
        fraction, constants = domain.read_nested(top / bottom), Constants.of(domain)
        numerator, polynomial = fraction.numerator(), fraction.denominator()
        numerator, polynomial = numerator * ~polynomial.leading_coefficient(), polynomial.monic()
        product = polynomial[0] * resultant(polynomial, polynomial.derivative())
        if numerator and not constants.is_nonzero(product):
            return None
        return residue_sum(numerator, polynomial, constants, index)

    def _coefficients(self, polynomial: Nested, values: tuple[FormulaLike, ...]) -> list[Formula]:
        return [self._at(self._constants.write(c), values) for c in polynomial.list()]

    def _at(self, formula: Formula, values: tuple[FormulaLike, ...]) -> Formula:
        return formula.subs(dict(zip(self.parameters, values))) if values else formula

    def _evalf_(self, index: FormulaLike, *values: FormulaLike, **options: object) -> object:
        bits = getattr(options.get("parent"), "precision", lambda: 53)()
        floats = ComplexField(2 * bits + 64)
        numerator, polynomial = (
            floats["z"]([*map(floats, self._coefficients(p, values))])
            for p in (self._numerator, self._polynomial)
        )
        slope, roots = polynomial.derivative(), polynomial.roots(multiplicities=False)
        roots = [near_axis(z, bits) for z in roots]
        return ComplexField(bits)(sum(numerator(z) / slope(z) * z ** floats(index) for z in roots))

    @cached_property
    def _shown(self) -> tuple[Formula, int, Formula]:
        """The weight of the power, what is added to its exponent, and the polynomial."""
        numerator, polynomial, write = self._numerator, self._polynomial, self._constants.write
        slope = polynomial.derivative()
        scale = polynomial.denominator() if polynomial.base_ring() is QQ else 1
        quotients = [(numerator * scale, slope * scale)]
        if not parameter_names(polynomial.base_ring()):
            quotients.append((numerator * slope.inverse_mod(polynomial) % polynomial, slope**0))
        weights = [
            (write(p >> p.valuation()) / write(q >> q.valuation()), p.valuation() - q.valuation())
            for p, q in quotients
        ]
        weights += [(factored(weight), steps) for weight, steps in weights]
        return *min(weights, key=lambda pair: length(pair[0])), write(polynomial * scale)

    def _parts(self, index: FormulaLike, *values: FormulaLike) -> list[Formula]:
        """The arguments of :func:`root_sum`."""
        taken = {name for argument in (index, *values) for name in names_in(SR(argument))}
        own, z = SR.symbol(self._polynomial.variable_name()), SR.symbol(unused_name("z", taken))
        images = {own: z, **dict(zip(self.parameters, values))}
        weight, steps, polynomial = self._shown
        return [weight.subs(images) * z ** (SR(index) + steps), z, polynomial.subs(images)]

    def _print_(self, *arguments: FormulaLike) -> str:
        return root_sum_text(self._parts(*arguments))

    def _print_latex_(self, *arguments: FormulaLike) -> str:
        return root_sum_latex(self._parts(*arguments))

    def __reduce__(self) -> tuple[object, ...]:
        return reduction("root sum", (self._numerator, self._polynomial, self._constants))
