"""Sums of functions such as ``psi`` and ``log`` over the roots of a polynomial, which stay held."""

from collections.abc import Hashable
from functools import cached_property
from itertools import count

from sage.all import QQ, SR, ComplexField, N, PolynomialRing, QQbar, latex
from sage.symbolic.function import SymbolicFunction

from ...constants.balls import enclosure, sample_points
from ...constants.keys import key_of
from ...constants.thresholds import PRECISIONS
from ...errors import UnsupportedError
from ...expressions.nodes import brief, names_in, rational_in
from ...fields.numbers import unused_name
from ...fields.polynomials import factor
from ...limits import check_limit
from ...protocols import Formula, FormulaLike, Nested, Rational
from ...storage import reduction, restorer

_functions: dict[Hashable, "FunctionRootSum"] = {}
_numbers = count(1)


def function_root_sum(summand: Formula, z: Formula, polynomial: Formula) -> Formula:
    """As ``root_sum``, for any summand."""
    is_polynomial = polynomial.is_polynomial(z)
    coefficients = (
        [rational_in(SR(c)) for c in polynomial.expand().list(z)] if is_polynomial else []
    )
    if None in coefficients or not any(coefficients):
        raise UnsupportedError(
            f"{brief(summand)} is summed only over the roots of a nonzero polynomial in {z} with "
            f"rational coefficients, not over those of {brief(polynomial)}"
        )
    check_limit("order", len(coefficients) - 1, "the degree of the polynomial in a sum over roots")
    total = SR.zero()
    for prime, times in factor(PolynomialRing(QQ, "z")(coefficients)):
        function = _function_of(summand, str(z), [*map(QQ, prime.monic().list())])
        held = function(*function.parameters or [0])
        if all(enclosure(held, bits, sample_points([held])[0]) is None for bits in PRECISIONS):
            raise UnsupportedError(
                f"{brief(summand)} is not known to be finite at each root of {brief(polynomial)}"
            )
        if prime.degree() == 1:
            total += times * summand.subs({z: QQ(-prime[0] / prime[1])})
        else:
            total += times * held
    return total


@restorer("function root sum")
def _function_of(summand: Formula, name: str, coefficients: list[Rational]) -> "FunctionRootSum":
    """One function for the same data, so that a formula is equal to its stored copy."""
    if (key := (key_of(summand), name, tuple(coefficients))) not in _functions:
        polynomial = PolynomialRing(QQ, name)(coefficients)
        _functions[key] = FunctionRootSum(summand, polynomial)
    return _functions[key]


class FunctionRootSum(SymbolicFunction):
    """Its arguments are the other variables of the summand. Without any it ignores one."""

    def __init__(self, summand: Formula, polynomial: Nested) -> None:
        self._summand, self._polynomial = summand, polynomial
        self._z = SR.symbol(polynomial.variable_name())
        self.parameters = [SR.symbol(name) for name in sorted(names_in(summand) - {str(self._z)})]
        super().__init__(f"root_sum{next(_numbers)}", nargs=len(self.parameters) or 1)

    @cached_property
    def _roots(self) -> list[object]:
        return list(self._polynomial.roots(QQbar, multiplicities=False))

    def terms(self) -> tuple[Formula, list[dict[str, object]], list[str]]:
        """For ``enclosure``: the summand, the points of its terms, and the names of the arguments."""
        points = [{str(self._z): root} for root in self._roots]
        return self._summand, points, [*map(str, self.parameters)]

    def _evalf_(self, *values: FormulaLike, **options: object) -> object:
        bits = getattr(options.get("parent"), "precision", lambda: 53)()
        floats = ComplexField(2 * bits + 64)
        point = dict(zip(self.parameters, values))
        terms = (self._summand.subs({**point, self._z: floats(z)}) for z in self._roots)
        total = floats(sum(N(term, floats.precision()) for term in terms))
        rounded = ComplexField(bits)(total)
        return rounded.real() if abs(total.imag()) << (bits + 32) <= abs(total) else rounded

    def _derivative_(self, *values: FormulaLike, diff_param: int) -> Formula:
        if not self.parameters:
            return SR.zero()
        slope = self._summand.derivative(self.parameters[diff_param])
        # Nothing may be factored here: Sage differentiates where PARI must not be called.
        function = _function_of(slope, str(self._z), [*map(QQ, self._polynomial.list())])
        given = dict(zip(map(str, self.parameters), values))
        return function(*[given[str(v)] for v in function.parameters] or [0])

    def _parts(self, *values: FormulaLike) -> list[Formula]:
        """The arguments of :func:`root_sum`."""
        z = SR.symbol(unused_name(str(self._z), {v for x in values for v in names_in(SR(x))}))
        images = {self._z: z, **dict(zip(self.parameters, values))}
        polynomial = SR(self._polynomial * self._polynomial.denominator())
        return [self._summand.subs(images), z, polynomial.subs(images)]

    def _print_(self, *values: FormulaLike) -> str:
        return root_sum_text(self._parts(*values))

    def _print_latex_(self, *values: FormulaLike) -> str:
        return root_sum_latex(self._parts(*values))

    def __reduce__(self) -> tuple[object, ...]:
        data = self._summand, str(self._z), self._polynomial.list()
        return reduction("function root sum", data)


def root_sum_text(arguments: list[Formula]) -> str:
    return f"root_sum({', '.join(map(str, arguments))})"


def root_sum_latex(arguments: list[Formula]) -> str:
    summand, z, polynomial = map(latex, arguments)
    return rf"\left(\sum_{{{z} \,:\, {polynomial} = 0}} {summand}\right)"
