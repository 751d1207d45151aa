"""The integer variables that a part of a summand sees, and affine expressions in them."""

from dataclasses import dataclass, replace
from typing import Any

from sage.all import QQ, SR, lcm

from ..errors import PoleError, UnsupportedError
from ..limits import check_limit
from .held import substituted
from .nodes import brief, is_sum, name_of, names_in, rational_in
from .polyhedra import Conditions, Form, is_empty, tidy


class NeedsResidues(Exception):
    """The formula can be read only on each residue class of a variable."""

    def __init__(self, name: str, modulus: Any) -> None:
        check_limit("exponent", modulus, "the number of residue classes of an index")
        self.name, self.modulus = name, int(modulus)


def head_of(expression: Any) -> str:
    """The name of Sage's function at the top; empty for a user's, whatever it is called."""
    return name_of(expression)


def formula_of(form: Form) -> Any:
    return SR(form.at({name: SR.symbol(name) for name in form.names}))


@dataclass(frozen=True)
class Scope:
    """
    ``indices`` has each variable as the user wrote it, as a form in variables of unique ``names``.

    ``conditions`` hold wherever this part of the summand is evaluated, and there each formula in
    ``choices``, such as ``abs(k)``, has the value next to it.
    """

    indices: dict[str, Form]
    names: tuple[str, ...]
    conditions: Conditions
    choices: tuple[tuple[Any, Any], ...] = ()

    def where(self, *conditions: Form) -> "Scope":
        return replace(self, conditions=tidy([*self.conditions, *conditions]))

    def within(self, written: str, name: str, form: Form) -> "Scope":
        kept = tuple(choice for choice in self.choices if written not in names_in(choice[0]))
        return Scope({**self.indices, written: form}, (*self.names, name), self.conditions, kept)

    def allows(self, *conditions: Form) -> bool:
        return not is_empty([*self.conditions, *conditions])

    def varies(self, expression: Any) -> bool:
        return not names_in(expression).isdisjoint(self.indices)

    def renamed(self, expression: Any) -> Any:
        """With the choices made, and in the unique names."""
        for node, value in reversed(self.choices):
            try:
                expression = substituted(expression, [(node, value)])
            except (ValueError, ArithmeticError):
                raise PoleError(f"{brief(expression)} has a pole where {node} is {value}") from None
        images = [
            (SR.symbol(written), formula_of(self.indices[written]))
            for written in names_in(expression) & set(self.indices)
            if self.indices[written] != Form.variable(written)
        ]
        return substituted(expression, images) if images else expression

    def affine(self, expression: Any) -> tuple[dict[str, Any], Any] | None:
        """The slopes and the offset, which are any constants; ``None`` if it is not affine."""
        expression = self.renamed(expression).expand()
        present = sorted(names_in(expression).intersection(self.names))
        slopes = {name: expression.coefficient(SR.symbol(name), 1) for name in present}
        offset = (expression - sum(s * SR.symbol(name) for name, s in slopes.items())).expand()
        if any(names_in(part).intersection(self.names) for part in (offset, *slopes.values())):
            return None
        return slopes, offset

    def rational_affine(self, expression: Any, whole: Any) -> tuple[dict[str, Any], Any]:
        """The same with rational slopes, for a part of the formula ``whole``."""
        found = self.affine(expression)
        slopes = {name: rational_in(s) for name, s in found[0].items()} if found else {}
        if found is None or any(slope is None for slope in slopes.values()):
            raise UnsupportedError(
                f"in {brief(whole)}, {brief(expression)} must be linear in "
                f"{', '.join(self.indices)}, with rational coefficients"
            )
        for slope in slopes.values():
            check_limit("exponent", slope.height(), f"the slope in {brief(whole)}")
        return slopes, found[1]

    def split(self, expression: Any, whole: Any) -> tuple[Form, Any]:
        """An integer form, and a constant rest whose rational part lies in [0, 1)."""
        slopes, offset = self.rational_affine(expression, whole)
        for name, slope in slopes.items():
            if slope.denominator() > 1:
                raise NeedsResidues(name, slope.denominator())
        parts = map(rational_in, offset.operands() if is_sum(offset) else [offset])
        integer = sum((part for part in parts if part is not None), QQ.zero()).floor()
        check_limit("dispersion", abs(integer), f"the offset in {brief(whole)}")
        return Form.of(slopes, integer), offset - integer

    def fraction(self, expression: Any, whole: Any) -> tuple[Form, int]:
        """A form and a positive integer whose quotient is the expression."""
        slopes, offset = self.rational_affine(expression, whole)
        constant = rational_in(offset)
        if constant is None:
            raise UnsupportedError(
                f"in {brief(whole)}, {brief(expression)} may depend on no more than "
                f"{', '.join(self.indices)}, and its coefficients must be rational"
            )
        check_limit("dispersion", abs(constant).floor(), f"the offset in {brief(whole)}")
        scale = lcm([q.denominator() for q in (constant, *slopes.values())])
        return Form.of({v: s * scale for v, s in slopes.items()}, constant * scale), int(scale)
