"""Algebraic extensions of a field of constants, in which each generator is one chosen complex root."""

from functools import cached_property, lru_cache
from typing import Any

from sage.all import AA, QQ, SR, ComplexBallField, ComplexIntervalField, PolynomialRing, QQbar, prod

from ..errors import InputError, UnsupportedError
from ..expressions.nodes import brief
from ..fields.evaluation import horner
from ..fields.extensions import Extension, factor_over, rational_coordinate, rescaled
from ..fields.numbers import embed, unused_name
from ..fields.polynomials import numbers_of, parameter_names, terms_of
from ..invariants import has_rules
from ..protocols import Ball, Constant, Field, Formula, Nested, Number, Polynomial
from .balls import enclosure
from .isolation import IsolatedRoots, check_precision
from .radicals import has_short_roots, in_radicals, polar_roots, root_formulas, write_factored
from .thresholds import PRECISIONS, SPARE_BITS
from .values import Constants


@has_rules
class EmbeddedField:
    """
    A field of constants, or a tower of extensions of it with one chosen complex root for each.

    Without a field ``below``, ``field`` is the field of constants. Otherwise the ``extension``, which is
    proper, leads from the field below to this one, and its generator is the root at ``index``.
    Conjugates share their ``field``, so whatever is computed in it serves them all.

    Roots are isolated only when a ball or a formula is asked for. If their polynomial has a free
    parameter, they are told apart by their formulas in radicals.
    """

    def __init__(
        self, field: Field, constants: Constants, conjugates: "_Conjugates | None", index: int = 0
    ) -> None:
        self.field, self.constants = field, constants
        self._conjugates, self.index = conjugates, index
        self.below = conjugates.below if conjugates else None
        self.extension = conjugates.extension if conjugates else None
        self.ground: Field = self.below.ground if self.below else field
        self.height: int = self.below.height + 1 if self.below else 0

    def _check_rules(self) -> None:
        if self.extension and self.below:
            assert self.extension.base is self.below.field and self.extension.field is self.field
            assert self.extension.degree > max(self.index, 1)

    @classmethod
    def of(cls, field: Field, constants: Constants) -> "EmbeddedField":
        return cls(field, constants, None)

    def include(self, c: Constant | int) -> Constant:
        """An element of any field of the tower, in this one."""
        if self.below and self.extension and getattr(c, "parent", int)() is not self.field:
            return self.extension.include(self.below.include(c))
        return self.field(c)

    def include_polynomial(self, p: Nested) -> Nested:
        if p.base_ring() is self.field:
            return p
        return PolynomialRing(self.field, p.variable_name())([self.include(c) for c in p.list()])

    def roots(self, polynomial: Nested) -> list[tuple["EmbeddedField", Constant, int]]:
        """For each distinct complex root of a nonzero polynomial: a field, it, and its multiplicity."""
        found = []
        for minimal, multiplicity in factor_over(self.include_polynomial(polynomial)):
            extension = self.extension_by(minimal)
            found += [(f, extension.generator, multiplicity) for f in self.conjugates(extension)]
        return found

    def extension_by(self, minimal: Nested) -> Extension:
        """By a root of a monic irreducible polynomial, with a name that the tower does not have."""
        taken = (*parameter_names(self.ground), *numbers_of(self.ground).variable_names())
        name = unused_name(f"root{self.height + 1}", taken)
        return Extension.by_root(minimal.change_variable_name(name))

    def conjugates(self, extension: Extension) -> list["EmbeddedField"]:
        """An extension of ``field``, once for each value of its generator."""
        if extension.degree == 1:
            return [self]
        shared = _Conjugates(self, extension)
        return [
            EmbeddedField(extension.field, self.constants, shared, index)
            for index in range(extension.degree)
        ]

    def unnamed(self, extension: Extension, root: Formula) -> "EmbeddedField":
        """It stands for all the conjugates: its generator has no value, and is written as ``root``."""
        shared = _Conjugates(self, extension)
        shared.formulas, shared.is_unnamed = [root], True
        return EmbeddedField(extension.field, self.constants, shared)

    def _is_unnamed(self, c: Constant) -> bool:
        home, c = self.lowest(c)
        if not (conjugates := home._conjugates):
            return False
        parts = [*conjugates.extension.coordinates(c), *conjugates.extension.minimal.list()]
        return conjugates.is_unnamed or any(map(conjugates.below._is_unnamed, parts))

    def lowest(self, c: Constant | int) -> tuple["EmbeddedField", Constant]:
        """The lowest field of the tower that holds an element, and the element in it."""
        if not self.below or not self.extension:
            return self, self.field(c)
        if getattr(c, "parent", int)() is self.field:
            first, *others = self.extension.coordinates(c)
            return (self, self.field(c)) if any(others) else self.below.lowest(first)
        return self.below.lowest(c)

    def generators_in(self, c: Constant) -> set[str]:
        """The parameters and atoms on which an element depends, also through roots."""
        if not parameter_names(self.ground):
            return set()
        home, c = self.lowest(c)
        if home.below and home.extension:
            parts = [*home.extension.coordinates(c), *home.extension.minimal.list()]
            return set().union(*map(home.below.generators_in, parts))
        return {str(v) for p in _parts(c) for v in p.variables()}

    def variables_in(self, c: Constant) -> list[str]:
        """The user's variables on which an element depends."""
        return self.constants.variables_of(self.generators_in(c))

    def has_value(self, c: Constant) -> bool:
        """Whether an element is one complex number, of which there are balls."""
        if not is_embedded(numbers_of(self.ground)) or self.variables_in(c) or self._is_unnamed(c):
            return False
        atoms = (self.constants[name] for name in self.generators_in(c))
        return all(enclosure(atom, PRECISIONS[0]) is not None for atom in atoms)

    def ball(self, c: Constant | int, bits: int) -> Ball:
        """
        The value, to about this relative accuracy, and with an imaginary part that is exactly 0 if
        the field is real. A value with atoms may be zero unnoticed; then it stays a ball around 0.
        """
        balls = ComplexBallField(bits)
        if getattr(c, "parent", lambda: QQ)() is QQ:
            return balls(c)
        home, c = self.lowest(c)
        if names := home.variables_in(c):
            raise InputError(
                f"the parameter {names[0]} has no value, but a number is needed; put in one for it"
            )
        spare, has_atoms = SPARE_BITS, bool(home.generators_in(c))
        while (ball := home._enclosure(c, bits + spare)).accuracy() < bits:
            if has_atoms and spare > bits + PRECISIONS[-1]:
                if not (ball.real().is_finite() and ball.imag().is_finite()):
                    raise UnsupportedError(f"cannot evaluate {brief(self.write(c))}")
                break
            check_precision(spare := 4 * spare)
        return balls(ball)

    def _enclosure(self, c: Constant, bits: int) -> Any:
        """A ball at this working precision."""
        home, c = self.lowest(c)
        zero = ComplexBallField(bits).zero()
        if home._conjugates:
            below, root = (
                home._conjugates.below,
                home._conjugates.isolated.refined(home.index, bits),
            )
            parts = [below._enclosure(a, bits) for a in home._conjugates.extension.coordinates(c)]
            return horner(parts, zero.parent()(root), zero)
        if not parameter_names(self.ground):
            return _number_ball(c, bits)
        top, bottom = (home._polynomial_ball(p, bits) for p in _parts(c))
        return top / bottom

    def _polynomial_ball(self, polynomial: Polynomial, bits: int) -> Any:
        balls, names = ComplexBallField(bits), parameter_names(self.ground)
        terms, atoms = list(terms_of(polynomial)), {}
        for i in {i for exponents, _ in terms for i, e in enumerate(exponents) if e}:
            ball = enclosure(self.constants[names[i]], bits)
            atoms[i] = balls("nan") if ball is None else ball
        powers = (
            prod((atoms[i] ** e for i, e in enumerate(exponents) if e), _number_ball(c, bits))
            for exponents, c in terms
        )
        return sum(powers, balls.zero())

    def number(self, c: Constant) -> Number:
        """An element without parameters or atoms, in ``QQbar``."""
        home, c = self.lowest(c)
        if home._conjugates:
            parts = map(home._conjugates.below.number, home._conjugates.extension.coordinates(c))
            return horner(list(parts), home._root_number, QQbar.zero())  # type: ignore[return-value]
        if not parameter_names(self.ground):
            return embed(c)
        top, bottom = (sum(p.coefficients(), numbers_of(self.ground).zero()) for p in _parts(c))
        return embed(top / bottom)

    @cached_property
    def _root_number(self) -> Number:
        assert self._conjugates
        ball: Any = self._conjugates.isolated.balls[self.index]
        # The other roots lie far outside this margin.
        wide = ComplexBallField(bits := 2 * ball.parent().precision())(ball).add_error(ball.rad())
        interval = ComplexIntervalField(bits)(wide)
        polynomial = self._conjugates.over_algebraic_numbers
        if ball.imag().is_zero():
            real = polynomial if polynomial.base_ring() is QQ else polynomial.change_ring(AA)
            return QQbar(AA.polynomial_root(real, interval.real()))
        return QQbar.polynomial_root(polynomial, interval)

    def write(self, c: Constant | int) -> Formula:
        """As a formula: with radicals where they are short, and else with numbers of ``QQbar``."""
        home, c = self.lowest(c)
        if not home._conjugates:
            return write_factored(c, self.constants)
        conjugates = home._conjugates
        if conjugates.formulas is None and not home.generators_in(c):
            return SR(home.number(c))
        root = conjugates.formulas[home.index] if conjugates.formulas else SR(home._root_number)
        return in_radicals(conjugates.extension, c, root, conjugates.below.write)


class _Conjugates:
    """What the values of the generator of an ``extension`` have in common."""

    def __init__(self, below: EmbeddedField, extension: Extension) -> None:
        self.below, self.extension, self.is_unnamed = below, extension, False
        self._coefficients = extension.minimal.list()

    @cached_property
    def _has_generators(self) -> bool:
        return any(map(self.below.generators_in, self._coefficients))

    @cached_property
    def isolated(self) -> IsolatedRoots:
        return IsolatedRoots(
            lambda bits: [self.below.ball(c, bits) for c in self._coefficients],
            PRECISIONS[-1] if self._has_generators else None,
        )

    @cached_property
    def over_algebraic_numbers(self) -> Nested:
        if self.below.field is QQ:
            return self.extension.minimal
        return PolynomialRing(QQbar, "z")([self.below.number(c) for c in self._coefficients])

    @cached_property
    def formulas(self) -> list[Formula] | None:
        """The roots in radicals, or ``None`` if they are better written as numbers of ``QQbar``."""
        if not is_embedded(numbers := numbers_of(self.below.ground)):
            embed(numbers.gen())  # refuses: its elements do not mix with radicals
        written = [self.below.write(c) for c in self._coefficients]
        has_values = all(map(self.below.has_value, self._coefficients))
        is_algebraic = has_values and not self._has_generators
        formulas = polar_roots(self.extension.minimal)
        scale, plain = rescaled(self.extension.minimal)
        if scale != 1 and not has_short_roots(written):
            rational = PolynomialRing(QQ, "z")([*map(rational_coordinate, plain.list())])
            formulas = [
                self.below.write(scale) * z for z in rational.roots(QQbar, multiplicities=False)
            ]
        elif formulas is None and (not is_algebraic or has_short_roots(written)):
            formulas = root_formulas(written)
        if formulas and has_values:
            formulas = self._sorted(formulas)
        if formulas or is_algebraic:
            return formulas
        polynomial = sum(c * SR.symbol("z") ** i for i, c in enumerate(written))
        raise UnsupportedError(
            f"no formula is known for the roots z of {brief(polynomial)}; "
            "put in rational or algebraic values for its parameters"
        )

    def _sorted(self, formulas: list[Formula]) -> list[Formula] | None:
        """In the order of the balls; ``None`` if a formula lies too near a cut for that."""
        for bits in PRECISIONS:
            balls = (enclosure(formula, bits) for formula in formulas)
            places = [None if ball is None else self.isolated.index_of(ball) for ball in balls]
            if set(places) == set(range(len(formulas))):
                return [formulas[places.index(i)] for i in range(len(formulas))]
        return None


def is_embedded(field: Field) -> bool:
    """Whether this is a field of numbers that lies in the complex numbers."""
    return field is QQ or (not parameter_names(field) and field.coerce_embedding() is not None)


def _parts(fraction: Any) -> tuple[Any, Any]:
    return fraction.numerator(), fraction.denominator()


def _number_ball(number: Any, bits: int) -> Any:
    balls = ComplexBallField(bits)
    if number.parent() is QQ:
        return balls(number)
    coordinates = [balls(q) for q in number.list()]
    if not any(number.list()[1:]):
        return coordinates[0]
    roots, index = _generator_among_roots(number.parent())
    return horner(coordinates, balls(roots.refined(index, bits)), balls.zero())


@lru_cache(maxsize=64)
def _generator_among_roots(field: Field) -> tuple[IsolatedRoots, int]:
    value, polynomial = embed(field.gen()), field.polynomial()
    roots = IsolatedRoots(lambda bits: list(map(ComplexBallField(bits), polynomial.list())))
    bits = PRECISIONS[0]
    while (index := roots.index_of(ComplexBallField(bits)(value))) is None:
        check_precision(bits := 2 * bits)
    return roots, index
