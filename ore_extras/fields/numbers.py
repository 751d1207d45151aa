"""One field for all the numbers of an input."""

from collections.abc import Callable, Collection, Iterable, Sequence
from functools import lru_cache
from operator import mul
from typing import Any
from weakref import WeakKeyDictionary

from sage.all import (
    AA,
    QQ,
    SR,
    ZZ,
    ComplexField,
    I,
    NumberField,
    QQbar,
    QuadraticField,
    matrix,
    parent,
    prod,
)
from sage.rings.number_field.number_field_base import NumberField as NumberFieldBase
from sage.rings.qqbar import number_field_elements_from_algebraics

from ..errors import InputError, InputTypeError, LimitError, UnsupportedError
from ..limits import check_limit, limits
from ..protocols import Constant, Field, Formula, Number, Rational


def check_numbers(ring: Any) -> None:
    """Refuse a ring of numbers that does not lie in the algebraic closure of ``QQ``."""
    if ring is QQ or ring is ZZ or ring is QQbar or ring is AA or isinstance(ring, NumberFieldBase):
        return
    if not ring.is_exact():
        raise InputTypeError(
            f"numbers must be exact, but these lie in {ring}; write 3/2 for 1.5, and work over QQ"
        )
    if ring.characteristic():
        raise UnsupportedError(
            f"{ring} has characteristic {ring.characteristic()}; only characteristic 0 is supported"
        )
    if not isinstance(ring.fraction_field(), NumberFieldBase):
        raise UnsupportedError(
            f"{ring} is not supported as a ring of constants; use ZZ, QQ, a number field or QQbar"
        )


def unused_name(name: str, taken: Collection[str]) -> str:
    while name in taken:
        name += "_"
    return name


class Algebraic:
    """An element of ``QQbar`` as a key. Sage's own hash builds a number field each time."""

    def __init__(self, number: Number) -> None:
        self.number = QQbar(number)

    def __hash__(self) -> int:
        return hash(tuple(self.number.minpoly()))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Algebraic) and (
            self.number is other.number or bool(self.number == other.number)
        )


def common_field(
    fields: Collection[Field], algebraics: Iterable[Number], taken: Collection[str]
) -> tuple[Field, Callable[[Number], Constant]]:
    """
    An absolute number field that holds these fields and elements of ``QQbar``, and the map to it.

    Its generator gets a name that is not ``taken``.
    """
    irrational = list(dict.fromkeys(Algebraic(a) for a in algebraics if a not in QQ))
    if not irrational and len(fields) <= 1:
        field: Any = next(iter(fields), QQ)
        if field.is_absolute():
            return field, lambda number: field(QQ(number) if _is_algebraic(number) else number)
        absolute = field.absolute_field(unused_name("alpha", taken))
        return absolute, lambda number: absolute.structure()[1](field(number))
    generators = [Algebraic(embed(field.gen())) for field in fields]
    field, images = _generated_field(tuple(generators + irrational), tuple(sorted(taken)))
    by_field = dict(zip(fields, images))
    by_value = dict(zip(irrational, images[len(generators) :]))

    def to_field(number: Number) -> Constant:
        if _is_algebraic(number):
            return field(QQ(number)) if number in QQ else by_value[Algebraic(number)]
        if number.parent() in by_field:
            return field(number.polynomial()(by_field[number.parent()]))
        return field(number)

    return field, to_field


def _is_algebraic(number: Constant) -> bool:
    return number.parent() is QQbar or number.parent() is AA


@lru_cache(maxsize=64)
def _generated_field(
    keys: tuple[Algebraic, ...], taken: tuple[str, ...]
) -> tuple[Field, list[Number]]:
    numbers = [key.number for key in keys]
    _check_degree(numbers)
    plain, images, inclusion = _least_field(numbers)
    if plain is QQ:
        return QQ, list(images)
    generator = QQbar(inclusion(plain.gen()))
    if plain.degree() == 2:
        radicand = ZZ(plain.discriminant()).squarefree_part()
        name = "I" if radicand == -1 else f"sqrt{radicand}".replace("-", "_minus_")
        field = QuadraticField(radicand, unused_name(name, taken))
        roots = plain.polynomial().roots(field, multiplicities=False)
        image = next(root for root in roots if embed(root) == generator)
    else:
        field = NumberField(plain.polynomial(), unused_name("alpha", taken), embedding=generator)
        image = field.gen()
    return field, [field(plain(number).polynomial()(image)) for number in images]


def _least_field(numbers: list[Number]) -> Any:
    """The field, the numbers in it, and its embedding."""
    try:
        return number_field_elements_from_algebraics(numbers, minimal=True)
    except RecursionError:  # Sage nests its check of the embedding as deep as the degree
        raise LimitError("the field of constants has too high a degree for Sage") from None


def _check_degree(numbers: list[Number]) -> None:
    """Before the field is built."""
    if prod(number.degree() for number in numbers) <= limits.field_degree:
        return
    field = QQ
    for count, number in enumerate(numbers, 1):
        relative = min(p.degree() for p, _ in number.minpoly().change_ring(field).factor())
        check_limit(
            "field_degree", field.degree() * relative, "the degree of the field of constants"
        )
        if count < len(numbers):
            field = _least_field(numbers[:count])[0]


def embed(number: Any) -> Number:
    """An element of a number field in ``QQbar``."""
    if number in QQ:
        return QQbar(QQ(number))
    field = number.parent()
    is_embedded = (
        isinstance(field, NumberFieldBase)
        and field.is_absolute()
        and field.coerce_embedding() is not None
    )
    if QQbar.has_coerce_map_from(field):
        if is_embedded:
            _check_embedding(field)
        return QQbar(number)
    if not is_embedded:
        raise InputError(
            f"{field} has no embedding in the complex numbers, so {number} has no one value; "
            "create the field with embedding=..."
        )
    roots = field.polynomial().roots(QQbar, multiplicities=False)
    return QQbar(number.polynomial()(next(r for r in roots if _is_generator(r, field))))


@lru_cache(maxsize=64)
def _check_embedding(field: Field) -> None:
    """On the way to ``QQbar``, Sage can mistake the generator for a root close to it."""
    if not _is_generator(QQbar(field.gen()), field):
        raise InputError(
            f"Sage gives the generator of {field} two values, since the roots lie so close; "
            "create the field with an element of QQbar as its embedding"
        )


def _is_generator(root: Number, field: Any) -> bool:
    """Whether the field's embedding picks this root, by Mahler's bound on the distance of roots."""
    image = field.coerce_embedding()(field.gen())
    if _is_algebraic(image):
        return root == image
    polynomial = field.polynomial().numerator()
    size = ZZ(polynomial.degree() ** 2 * max(map(abs, polynomial)))
    bits = polynomial.degree() * size.nbits()
    numbers = ComplexField(2 * bits + 64)
    return bool(abs(numbers(root) - numbers(image)) < ZZ(2) ** (-bits - 1))


_spellings: WeakKeyDictionary[Field, "_Spelling"] = WeakKeyDictionary()


def note_spellings(
    field: Field, pairs: list[tuple[Number, Formula]], reduce: Callable[[Formula], Formula] = SR
) -> None:
    """Let its elements be written with these pairs (element, formula), and their reduced products."""
    if pairs and field.degree() > 2:
        _spellings[field] = _Spelling(
            [(number.list(), formula) for number, formula in pairs], reduce
        )


class _Spelling:
    def __init__(
        self, pairs: list[tuple[Sequence[Rational], Formula]], reduce: Callable[[Formula], Formula]
    ) -> None:
        self.pairs, self.formulas, self.reduce = pairs, [SR.one()], reduce
        self.inverse: Any = None

    def write(self, number: Number) -> Formula | None:
        """In a basis of products of the formulas and of I; ``None`` if they span too little."""
        field: Any = number.parent()
        if self.inverse is None:
            pairs = [(field(coordinates), formula) for coordinates, formula in self.pairs]
            roots = QQ["x"]([1, 0, 1]).roots(field, multiplicities=False)
            pairs[:0] = [(r, SR(I)) for r in roots if embed(r).imag() > 0]  # type: ignore[operator]
            basis, formulas = [field.one()], [SR.one()]
            for index, known in enumerate(basis):
                for element, formula in pairs:
                    if matrix([b.list() for b in (*basis, known * element)]).rank() > len(basis):
                        basis.append(known * element)
                        formulas.append(self.reduce(formulas[index] * formula))
            self.formulas = formulas
            self.inverse = (
                ~matrix([b.list() for b in basis]) if len(basis) == field.degree() else ()
            )
        if isinstance(self.inverse, tuple):
            return None
        return SR.zero().add(*map(mul, number.vector() * self.inverse, self.formulas))


def write_number(number: Any) -> Formula:
    """A number as a formula: with radicals where it is quadratic or the root of a rational."""
    if number.parent() is QQ or number in QQ:
        return SR(QQ(number))
    if _is_algebraic(number):
        return _write_algebraic(QQbar(number))
    if number.parent().coerce_embedding() is None:
        return SR._force_pyobject(number)
    if (spelling := _spellings.get(number.parent())) and (
        spelled := spelling.write(number)
    ) is not None:
        return spelled
    generator = _write_generator(number.parent())
    if generator.is_numeric() and parent(generator.pyobject()) is QQbar:
        return _write_algebraic(embed(number))
    return sum((c * generator**i for i, c in enumerate(number.list())), SR.zero()).expand()


@lru_cache(maxsize=64)
def _write_generator(field: Field) -> Formula:
    return _write_algebraic(embed(field.gen()))


def _write_algebraic(number: Number) -> Formula:
    minimal = number.minpoly()
    degree = minimal.degree()
    if degree == 2:
        middle, root = -minimal[1] / 2, SR(minimal.discriminant() / 4).sqrt()
        candidates = [middle + root, middle - root]
    elif minimal.number_of_terms() == 2:
        root = SR(-minimal[0]) ** (ZZ.one() / degree)
        candidates = [root, -root]
    elif degree == 4 and not minimal[1] and not minimal[3]:
        root = _write_algebraic(number**2).sqrt()
        candidates = [root, -root]
    else:
        candidates = []
    return next((c for c in candidates if QQbar(c) == number), SR(number))
