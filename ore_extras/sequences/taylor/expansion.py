"""Expands a formula at a point in exact arithmetic, from its structure."""

from collections.abc import Callable, Hashable
from functools import reduce
from itertools import accumulate
from operator import add, mul
from typing import Any

from sage.all import QQ, SR, ZZ, PolynomialRing, exp, factorial, log

from ...algebra.equation import Equation
from ...algebra.generators import Derivation
from ...constants.atoms import as_algebraic
from ...constants.domain import Domain, as_formula, read_constant
from ...constants.keys import key_of
from ...constants.principal import principal_power, safe_argument
from ...constants.values import Constants
from ...errors import InputError, PoleError, UnsupportedError
from ...expressions.nodes import as_power, brief, is_product, is_sum, name_of, names_in, rational_in
from ...fields.numbers import common_field, write_number
from ...fields.polynomials import numbers_of
from ...functions.behaviour import NEGATIVE_AXIS, Cut
from ...functions.lookup import record_of
from ...functions.record import SpecialFunction
from ...protocols import Constant, Formula, NestedRing, Rational
from ...reading.meromorphic.reader import read_function
from ...series.local import series_solutions
from ...series.truncated import Imprecise, Series
from ...telescoping.annihilators import least_equation
from ..presentation import Presentation, embedding
from .cuts import is_end_of_cut, is_on_cut, is_plainly_real
from .substitution import with_values

ONE, LOGARITHM = (QQ.zero(), 0), (QQ.zero(), 1)


class NewConstant(Exception):
    """The field of constants must also hold the arguments."""


def differential_equation(formula: Formula, name: str) -> tuple[Equation, list[Constant | Formula]]:
    """An equation of the formula, and the values that generate its constants."""
    reading = read_function(formula, [Derivation.named(name)])
    equation = least_equation(reading)
    return equation, reading.context.constants.generators(equation.ring.base_ring())


def as_argument(constant: Constant, constants: Constants) -> Formula:
    """
    A quadratic number is written as in its own field, whatever larger one holds it.

    No relation is known between the values of a function at two spellings of one number.
    """
    formula = constants.write(constant)
    if numbers_of(constant.parent()).degree() <= 2:
        return formula
    if (number := as_algebraic(formula)) is None or number.degree() != 2:
        return formula
    return write_number(common_field([], [number], ())[1](number))


class TaylorExpander:
    """Series in ``name - point``, over the field of the ``constants``, of about ``span`` terms."""

    def __init__(
        self,
        name: str,
        index: str,
        constants: dict[Hashable, Constant | Formula],
        span: int,
        point: Formula,
    ) -> None:
        self.name, self.constants, self.span = name, constants, span
        self.point, self._place = point, f"{name} = {brief(point)}"
        self.domain = Domain(list(constants.values()), [index])
        self.presentation = Presentation(Constants.of(self.domain))
        self.one = read_constant(self.domain, ZZ.one())

    def constant(self, value: Constant | Formula) -> Constant:
        formula = as_formula(value)
        if (rational := rational_in(formula)) is not None:
            return self.one * rational
        if (key := key_of(formula)) not in self.constants:
            raise NewConstant(formula)
        return read_constant(self.domain, self.constants[key])

    def mapped(
        self, equation: Equation, generators: list[Constant | Formula], ring: NestedRing
    ) -> Equation:
        image = embedding(generators, self.constant)
        return Equation.of(
            equation.generator, tuple(ring([image(a) for a in c]) for c in equation.coefficients)
        )

    def of(self, formula: Formula) -> Series:
        if self.name not in names_in(formula):
            return Series.monomial(self.constant(formula), 0, self.span)
        if formula.is_symbol():
            centre = Series.monomial(self.constant(self.point), 0, self.span)
            return centre + Series.monomial(self.one, 1, self.span)
        if is_sum(formula) or is_product(formula):
            return reduce(add if is_sum(formula) else mul, map(self.of, formula.operands()))
        if power := as_power(formula):
            base, exponent = power
            if self.name not in names_in(exponent):
                return self._power(base, exponent, formula)
            argument = exponent if formula.operator() is exp else exponent * log(base)
            return self._exponential(self.of(argument), formula)
        return self._function(formula)

    def _written(self, constant: Constant) -> Formula:
        return as_argument(constant, self.presentation.constants)

    def _leading(self, series: Series, formula: Formula) -> tuple[Constant, Rational, Series]:
        """``(c, e, h)`` with ``series = c * t^e * (1 + h)``."""
        if not series.terms:
            raise Imprecise
        exponent = series.valuation
        if any(e == exponent and logarithms for e, logarithms in series.terms):
            raise self._singular(formula)
        c = series.terms[exponent, 0]
        if not self.presentation.constants.is_nonzero(c):
            return self._leading(series.without((exponent, 0)), formula)
        return c, exponent, series.scaled(~c, -exponent).without(ONE)

    def _singular(self, formula: Formula) -> Exception:
        return InputError(f"{brief(formula)} has no power series at {self._place}")

    def _check_cut(
        self,
        cut: Cut | None,
        point: Formula,
        argument: Formula,
        formula: Formula,
        is_inverse: bool = False,
    ) -> None:
        """On a cut Sage takes the limit from one side, and a real argument stays with that."""
        if is_on_cut(cut, point) and (is_inverse or not self._is_real(argument)):
            raise UnsupportedError(
                f"cannot expand {brief(formula)}, whose argument is on a branch cut near "
                f"{self._place}; write it so that it is not"
            )

    def _is_real(self, formula: Formula) -> bool:
        """Just to the right of the point."""
        if not self.point.is_trivial_zero():
            image = SR.symbol(self.name) + self.point
            formula = with_values(formula, {self.name: image}, self.name)
        return is_plainly_real(formula, self.name)

    def _power(self, base: Formula, exponent: Formula, formula: Formula) -> Series:
        series, rational = self.of(base), rational_in(exponent)
        if rational is not None and rational in ZZ and rational > 0:
            result = series
            for bit in ZZ(rational).binary()[1:]:
                result = result * result * series if bit == "1" else result * result
            return result
        c, valuation, small = self._leading(series, formula)
        if valuation and rational is None:
            raise self._singular(formula)
        if rational is not None and rational in ZZ:
            scale = c ** ZZ(rational)
        else:
            self._check_cut(NEGATIVE_AXIS, self._written(c), base, formula)
            scale = self.constant(principal_power(self._written(c), exponent))
        a = self.constant(exponent)
        binomials = self._by_ratio(lambda k: (a - k) / (k + 1))
        return small.into(binomials).scaled(scale, valuation * (rational or 0))

    def _by_ratio(self, ratio: Callable[[int], Constant]) -> Callable[[int], list[Constant]]:
        def following(c: Constant, k: int) -> Constant:
            return c and c * ratio(k)

        return lambda count: list(accumulate(range(count - 1), following, initial=self.one))

    def _centred(self, series: Series, formula: Formula) -> tuple[Formula, Series]:
        """The value at 0 as a formula, and the rest."""
        small = series.without(ONE)
        if series.order <= 0:
            raise Imprecise
        if small.valuation <= 0:
            raise UnsupportedError(
                f"cannot expand {brief(formula)}, whose argument is infinite at {self._place}"
            )
        return self._written(series.terms.get(ONE, 0 * self.one)), small

    def _exponential(self, series: Series, formula: Formula) -> Series:
        valuation = rational_in(self._written(series.terms.get(LOGARITHM, 0 * self.one)))
        rest = series.without(LOGARITHM)
        if valuation is None or min(rest.without(ONE).terms, default=(1,))[0] <= 0:
            raise self._singular(formula)
        centre, small = self._centred(rest, formula)
        powers = small.into(self._by_ratio(lambda k: QQ((1, k + 1))))
        return powers.scaled(self.constant(exp(safe_argument(centre))), valuation)

    def _logarithm(self, argument: Formula, formula: Formula) -> Series:
        c, valuation, small = self._leading(self.of(argument), formula)
        self._check_cut(NEGATIVE_AXIS, self._written(c), argument, formula)
        first = self.constant(log(self._written(c)))
        rest = small.into(
            lambda count: [first, *(self.one * (-1) ** (k - 1) / k for k in range(1, count))]
        )
        return rest + Series.monomial(self.one * valuation, 0, self.span, logarithms=1)

    def _function(self, formula: Formula) -> Series:
        name, record = name_of(formula), record_of(formula)
        *indices, argument = formula.operands()
        # Sines and cosines keep their constants real, which exponentials would not.
        if (
            record
            and record.wave != -1
            and (spelling := record.spelled(*indices, argument)) is not None
        ):
            return self.of(spelling)
        if record is None or (behaviour := record.behaviour) is None:
            raise UnsupportedError(f"cannot expand {brief(formula)}")
        if name == "log":
            return self._logarithm(argument, formula)
        if behaviour.is_infinite(*indices):
            raise PoleError(f"{brief(formula)} is infinite for every argument, at this order")
        series = self.of(argument)
        centre, small = self._centred(series, formula)
        if record.wave and record.derivative:
            pair = [
                self.constant(f(safe_argument(centre)))
                for f in (record.function, record.derivative)
            ]
            return small.into(
                lambda count: [pair[k % 2] * (-1) ** (k // 2) / factorial(k) for k in range(count)]
            )
        if centre.is_trivial_zero() and name == "hypergeometric":
            upper, lower = ([self.constant(a) for a in group.operands()] for group in indices)
            return small.into(self._by_ratio(lambda k: self._ratio(upper, lower, k, formula)))
        if rule := behaviour.exact_form(rational_in(centre)):
            return self.of(rule(*indices, argument))
        point, is_inverse = centre, record.logarithm is not None
        if is_inverse and is_end_of_cut(behaviour.cut, centre):
            # From the end of a cut, the argument may still move away from it.
            step = self._written(self._leading(small, formula)[0])
            point = centre if step.variables() else centre + step / abs(step) / 10**6
        if name != "hypergeometric" or len(indices[0].operands()) > len(indices[1].operands()):
            self._check_cut(behaviour.cut, point, argument, formula, is_inverse)
        if rational_in(centre) in behaviour.polynomial_only:
            raise UnsupportedError(
                f"cannot expand {brief(formula)}: Sage's value at {centre} is for integer degrees only"
            )
        if record.is_integral and record.derivative:
            slope = self.of(record.derivative(argument)) * series.derivative()
            if slope.valuation > -1:
                return slope.integral() + Series.monomial(
                    self.constant(record.function(centre)), 0, self.span
                )
            raise self._singular(formula) if slope.terms else Imprecise
        return small.into(self._at_ordinary_point(formula, record, centre))

    def _ratio(
        self, upper: list[Constant], lower: list[Constant], k: int, formula: Formula
    ) -> Constant:
        numerator = reduce(mul, (a + k for a in upper), self.one)
        denominator = reduce(mul, (b + k for b in lower), self.one * (k + 1))
        if numerator and not denominator:
            raise InputError(
                f"{brief(formula)} has a lower parameter that makes its terms infinite"
            )
        return numerator and numerator / denominator

    def _at_ordinary_point(
        self, formula: Formula, record: SpecialFunction, centre: Formula
    ) -> Callable[[int], list[Constant]]:
        """The coefficients of a function, from its equation and its first derivatives."""
        t = SR.symbol(self.name)
        head, (*given, _) = formula.operator(), formula.operands()
        indices: list[Any] = [i.operands() if head.name() == "hypergeometric" else i for i in given]
        local = head(*indices, centre + t, hold=True)
        equation, generators = differential_equation(local, self.name)
        ring = PolynomialRing(self.one.parent(), self.domain.variables[0])
        equation = self.mapped(equation, generators, ring)
        valuations = [y.valuation() for y, _ in series_solutions(equation, 1)[0]]
        if len(valuations) < equation.order:
            raise UnsupportedError(
                f"cannot expand {brief(formula)} at {self._place}, where its equation is singular"
            )
        slope = (
            record.derivative(*indices, centre + t) if record.derivative else local.derivative(t)
        )
        derivatives = (
            slope.derivative(t, k - 1) if k > 1 else (local, slope)[k] for k in valuations
        )
        initial = [
            self.constant(with_values(f, {self.name: SR.zero()}) / factorial(k))
            for f, k in zip(derivatives, valuations)
        ]

        def coefficients(count: int) -> list[Constant]:
            basis = [y for y, _ in series_solutions(equation, count)[0]]
            total = sum((c * y for c, y in zip(initial, basis)), ring.zero())
            return [total[k] for k in range(count)]

        return coefficients
