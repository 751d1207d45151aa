"""Short formulas for constants."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator
from math import lcm, prod

from sage.all import (
    AA,
    QQ,
    SR,
    ComplexField,
    CyclotomicField,
    I,
    QQbar,
    cos,
    cot,
    euler_phi,
    gcd,
    parent,
    pari,
    pi,
    sin,
    tan,
)

from ..constants.atoms import as_algebraic, degree_bound
from ..constants.keys import GAUSSIAN, key_of
from ..constants.thresholds import UNFACTORED_HEIGHT
from ..expressions.nodes import (
    as_power,
    is_product,
    is_sum,
    multiplicands,
    name_of,
    number_in,
    rational_in,
    reduced_turn,
    summands,
)
from ..fields.numbers import write_number
from ..protocols import Formula, Number, Rational
from .leaves import expanded, factored, leaves_of, power_parts, shortest, whole_power, with_leaves
from .thresholds import (
    HIGHEST_CYCLOTOMIC_DEGREE,
    HIGHEST_DEEP_DEGREE,
    HIGHEST_RADICAL_DEGREE,
    LONGEST_RADICAND,
    SIGN_PRECISION,
)

_CIRCULAR = ("sin", "cos", "tan", "cot", "sec", "csc")


def is_opaque(formula: Formula) -> bool:
    """Whether it holds an algebraic number that prints as digits."""
    if formula.is_numeric():
        return parent(formula.pyobject()) in (QQbar, AA)
    return any(map(is_opaque, formula.operands()))


def with_reduced_turns(formula: Formula) -> Formula:
    """With the multiple of ``I*pi`` in each exponential between -1 and 1."""
    return with_leaves(formula, reduced_turn)


def short_constant(formula: Formula) -> Formula:
    """With a short algebraic coefficient for each product of other constants."""
    if formula.is_numeric():
        return formula
    groups: dict[Hashable, tuple[Formula, list[Formula]]] = {}
    for term in summands(expanded(formula)):
        parts = defaultdict(list)
        for factor in multiplicands(term):
            parts[_is_algebraic(factor)].append(factor)
        rest = SR.one().mul(*parts[False])
        groups.setdefault(key_of(rest), (rest, []))[1].append(SR.one().mul(*parts[True]))
    total = SR.zero().add(
        *(_short_number(SR.zero().add(*numbers)) * rest for rest, numbers in groups.values())
    )
    return shortest(total, formula)


def _is_algebraic(formula: Formula) -> bool:
    def is_leaf(leaf: Formula) -> bool:
        if power := power_parts(leaf):
            return rational_in(power[1]) is not None and _is_algebraic(power[0])
        return leaf.is_numeric() or _turn(leaf) is not None

    return all(map(is_leaf, leaves_of(formula)))


def _turn(leaf: Formula) -> Rational | None:
    """The rational ``r`` in ``exp(I*pi*r)``, or in a circular function of ``pi*r``."""
    if (name := name_of(leaf)) != "exp" and name not in _CIRCULAR:
        return None
    return rational_in(leaf.operands()[0] / (I * pi if name == "exp" else pi))


def _short_number(formula: Formula) -> Formula:
    leaves = [leaf for leaf in leaves_of(formula) if not leaf.is_numeric()]
    has_divisor = any(whole_power(f)[1] < 0 for t in summands(formula) for f in multiplicands(t))
    if any(_turn(leaf) is not None for leaf in leaves):
        return shortest(formula, *_in_circle(formula)) if len(leaves) > 1 else formula
    is_nested = any(not leaf.operands()[0].is_numeric() for leaf in leaves)
    if not (has_divisor or (len(leaves) > 1 and (is_nested or not is_sum(formula)))):
        return formula
    is_long = any(len(str(leaf.operands()[0])) > LONGEST_RADICAND for leaf in leaves)
    highest = HIGHEST_DEEP_DEGREE if any(map(_is_deep_root, leaves)) else HIGHEST_RADICAL_DEGREE
    if is_long or (degree_bound(formula) or 0) > highest:
        return shortest(formula, factored(formula))
    number = as_algebraic(formula)
    written = None if number is None else write_number(number)
    if written is None or is_opaque(written):
        return formula
    return shortest(formula, with_leaves(written, _without_squares))


def _is_deep_root(leaf: Formula) -> bool:
    """Whether it is a root of a sum, and no square root."""
    base, exponent = leaf.operands()
    return is_sum(base) and QQ(exponent).denominator() > 2


def _without_squares(leaf: Formula) -> Formula:
    """A square root, with its square factor taken out."""
    power = as_power(leaf)
    if not (power and rational_in(2 * power[1]) == 1):
        return leaf
    radicand = with_leaves(power[0], _without_squares)
    terms = (filter(None, map(rational_in, multiplicands(term))) for term in summands(radicand))
    content = QQ(gcd([QQ(prod(numbers)) for numbers in terms]))
    if content.height() > UNFACTORED_HEIGHT:
        return leaf
    square = content / content.squarefree_part()
    return square.sqrt() * expanded(radicand / square).sqrt()


def _in_circle(formula: Formula) -> Iterator[Formula]:
    """Other formulas for a real number in a small cyclotomic field."""
    order = 4
    for leaf in leaves_of(formula):
        if (turn := _turn(leaf)) is not None:
            order = lcm(order, 2 * int(turn.denominator()))
        elif (radicand := _radicand(leaf)) is not None:
            order = lcm(order, int(radicand) * (1 if radicand % 4 == 1 else 4))
        elif not leaf.is_numeric() or not GAUSSIAN.has_coerce_map_from(number_in(leaf).parent()):
            return
    if order > HIGHEST_CYCLOTOMIC_DEGREE**2 or euler_phi(order) > HIGHEST_CYCLOTOMIC_DEGREE:
        return
    circle = _Circle(order)
    number = circle.read(formula)
    if number in QQ:
        yield SR(QQ(number))
    elif number == circle.conjugate(number):
        yield from circle.single_terms(number)
        yield circle.cosines(number)


def _radicand(leaf: Formula) -> int | None:
    """Of the square root of a natural number."""
    power = as_power(leaf)
    if power and rational_in(2 * power[1]) == 1 and (number := rational_in(power[0])):
        return int(number) if number.is_integer() and number > 0 else None
    return None


class _Circle:
    """The field of the roots of unity of an order that 4 divides."""

    def __init__(self, order: int) -> None:
        self.order, self.field = order, CyclotomicField(order)
        self.unit = self.field.gen() ** (order // 4)
        self._floats = ComplexField(SIGN_PRECISION)

    def conjugate(self, number: Number) -> Number:
        return self.field(number).conjugate()

    def read(self, formula: Formula) -> Number:
        if is_sum(formula) or is_product(formula):
            return self.field(
                (sum if is_sum(formula) else prod)(map(self.read, formula.operands()))
            )
        base, exponent = whole_power(formula)
        if exponent != 1:
            return self.read(base) ** exponent
        if (turn := _turn(formula)) is not None:
            return self._value(name_of(formula), int(turn * self.order / 2))
        if (radicand := _radicand(formula)) is not None:
            root = self.field(radicand).sqrt()
            return root if self._floats(root).real() > 0 else -root
        number = GAUSSIAN(number_in(formula))
        return self.unit * number.imag() + number.real()

    def _value(self, name: str, steps: int) -> Number:
        p, q = self.field.gen() ** steps, self.field.gen() ** -steps
        if name == "exp":
            return p
        even, odd = (p + q) / 2, (p - q) / (2 * self.unit)
        top = {"sin": odd, "tan": odd, "cos": even, "cot": even}.get(name, 1)
        return top / {"tan": even, "sec": even, "cot": odd, "csc": odd}.get(name, 1)

    def single_terms(self, number: Number) -> Iterator[Formula]:
        """As ``a + b*f(pi*r)``. Digits suggest the rationals, and the field confirms them."""
        value = self._floats(number).real()
        writers: dict[str, Callable[[Formula], Formula]] = {
            "cos": cos,
            "sin": sin,
            "cot": cot,
            "tan": tan,
            "csc": lambda angle: 1 / sin(angle),
            "sec": lambda angle: 1 / cos(angle),
        }
        for steps in range(1, self.order // 4):
            turn = QQ((2 * steps, self.order))
            angle = self._floats.pi().real() * turn
            for name, write in writers.items():
                c, a, b = map(QQ, pari([value, 1, getattr(angle, name)()]).lindep())
                is_likely = c and max(abs(a), abs(b), abs(c)) < 2 ** (SIGN_PRECISION // 4)
                if is_likely and not number * c + a + self._value(name, steps) * b:
                    yield -a / c - b / c * write(SR(pi) * turn)

    def cosines(self, number: Number) -> Formula:
        """In the basis of 1 and the cosines of the first multiples of the angle."""
        half, total = int(self.field.degree()) // 2, SR.zero()
        lifted = (number * self.field.gen() ** (half - 1)).list()
        for steps in range(1, half):
            total += 2 * lifted[half - 1 + steps] * cos(SR(pi) * QQ((2 * steps, self.order)))
        return expanded(total + lifted[half - 1])
