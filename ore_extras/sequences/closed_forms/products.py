"""Products of the values of a polynomial, where gamma functions would show long roots."""

from collections.abc import Hashable
from itertools import count

from sage.all import SR, ZZ, ComplexField, gamma, latex, prod, product
from sage.symbolic.function import SymbolicFunction

from ...constants.keys import key_of
from ...constants.radicals import has_short_roots
from ...expressions.nodes import names_in
from ...fields.evaluation import value_at
from ...fields.numbers import unused_name
from ...functions.record import AtIntegers, SpecialFunction
from ...limits import check_limit
from ...protocols import Formula, FormulaLike, Nested
from ...storage import reduction, restorer
from ...writing.constants import Writer
from ...writing.numbers import is_opaque
from .function_root_sums import rounded

_functions: dict[Hashable, "PolynomialProduct"] = {}
_numbers = count(1)


class ClosedFormWriter(Writer):
    def product(self, polynomial: Nested, roots: list[Formula], n: Formula) -> Formula | None:
        if any(any(self.extension.coordinates(c)[1:]) for c in polynomial.list()):
            return None
        degree = polynomial.degree()
        centred = value_at(polynomial, polynomial.parent().gen() - polynomial[degree - 1] / degree)
        if has_short_roots([*map(self.constant, centred.list())]) and not any(
            map(is_opaque, roots)
        ):
            return None
        function = _function_of([*map(self.constant, polynomial.list())], roots)
        return function(n, *function.parameters)


@restorer("polynomial product")
def _function_of(coefficients: list[Formula], roots: list[Formula]) -> "PolynomialProduct":
    """One function for the same data, so that a formula is equal to its stored copy."""
    if (key := key_of(coefficients)) not in _functions:
        _functions[key] = PolynomialProduct(coefficients, roots)
    return _functions[key]


class PolynomialProduct(SymbolicFunction):
    """
    ``q(0) * ... * q(n - 1)``, for a monic ``q``. Its arguments are ``n`` and the parameters.

    It prints as Sage's held product. But it is exact at integers, and elsewhere its gamma functions.
    """

    def __init__(self, coefficients: list[Formula], roots: list[Formula]) -> None:
        self._coefficients, self._roots = coefficients, roots
        self.parameters = [*map(SR.symbol, sorted(set().union(*map(names_in, coefficients))))]
        arity, spelling = 1 + len(self.parameters), self.written_out
        super().__init__(f"polynomial_product{next(_numbers)}", nargs=arity)
        self.record = SpecialFunction(
            self, arity, spelling, at_integers=AtIntegers(spelling=spelling)
        )

    def _at(self, formulas: list[Formula], values: tuple[FormulaLike, ...]) -> list[Formula]:
        return [f.subs(dict(zip(self.parameters, values))) for f in formulas]

    def _factor(self, k: FormulaLike, values: tuple[FormulaLike, ...]) -> Formula:
        return SR.zero().add(
            *(c * k**i for i, c in enumerate(self._at(self._coefficients, values)))
        )

    def written_out(self, n: FormulaLike, *values: FormulaLike) -> Formula:
        roots = self._at(self._roots, values)
        return SR.one().mul(*(gamma(-z + n, hold=True) / gamma(-z, hold=True) for z in roots))

    def _eval_(self, n: FormulaLike, *values: FormulaLike) -> Formula | None:
        if not SR(n).is_numeric() or n not in ZZ:
            return None
        steps = int(ZZ(n))
        check_limit("terms", abs(steps), "the number of factors of a product")
        factors = (self._factor(i, values) for i in range(min(steps, 0), max(steps, 0)))
        return SR.one().mul(*factors) ** (1 if steps > 0 else -1)

    def _evalf_(self, n: FormulaLike, *values: FormulaLike, **options: object) -> object:
        """From roots in floats, since their radicals have no value at some of the parameters."""
        bits = getattr(options.get("parent"), "precision", lambda: 53)()
        floats = ComplexField(2 * bits + 64)
        if (total := self._eval_(n, *values)) is None:
            roots = floats["z"]([*map(floats, self._at(self._coefficients, values))]).roots()
            total = prod(((floats(n) - z).gamma() / (-z).gamma()) ** e for z, e in roots)
        return rounded(floats(total), bits)

    def _tderivative_(self, *arguments: FormulaLike, diff_param: Formula) -> Formula:
        return self.written_out(*arguments).derivative(diff_param)

    def _held(self, n: FormulaLike, *values: FormulaLike) -> Formula:
        k = SR.symbol(unused_name("j", {name for x in (n, *values) for name in names_in(SR(x))}))
        return product(self._factor(k, values), k, 0, SR(n) - 1, hold=True)

    def _print_(self, *arguments: FormulaLike) -> str:
        return str(self._held(*arguments))

    def _print_latex_(self, *arguments: FormulaLike) -> str:
        return str(latex(self._held(*arguments)))

    def __reduce__(self) -> tuple[object, ...]:
        return reduction("polynomial product", (self._coefficients, self._roots))
