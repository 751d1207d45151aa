"""Joins the formulas for the residue classes of an index into one."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass, field

from sage.all import QQ, SR, ZZ, cos, divisors, euler_phi, floor, pi, sin

from ..constants.keys import key_of
from ..constants.thresholds import UNFACTORED_HEIGHT
from ..expressions.affine import Form, read_form
from ..expressions.held import substituted
from ..expressions.nodes import is_sum, multiplicands, rational_in, summands
from ..protocols import Formula, Rational
from .defined import ResidueClass
from .leaves import expanded, factored, power_parts, shortest, whole_power
from .numbers import short_constant
from .products import short_product
from .thresholds import LONGEST_COSINE_PERIOD


def interlaced(formulas: Sequence[Formula], n: Formula, first: int) -> Formula:
    """A formula that is ``formulas[n % len(formulas)]`` at each integer ``n >= first``."""
    if (modulus := len(formulas)) == 1:
        return formulas[0]
    classes = [ResidueClass(n, first, modulus, j) for j in range(modulus)]
    groups: dict[Hashable, _AlikeTerms] = {}
    for formula, residues in zip(formulas, classes):
        for term in summands(formula):
            if not term.is_trivial_zero():
                split = _SplitTerm(term, residues)
                groups.setdefault(split.key(), _AlikeTerms(split)).add(split)
    weighted = SR.zero().add(*(group.formula(classes) for group in groups.values()))
    return shortest(weighted, *_common_formulas(formulas, classes))


def _common_formulas(
    formulas: Sequence[Formula], classes: Sequence[ResidueClass]
) -> Iterator[Formula]:
    """Those with floors that become each of the formulas on its class."""
    keys = [key_of(formula) for formula in formulas]
    for formula, own in zip(formulas, classes):
        for candidate in _rounded(formula, own):
            is_common = all(key_of(c.without_floors(candidate)) == k for c, k in zip(classes, keys))
            if is_common and all(c.has_values(candidate) for c in classes):
                yield candidate


def _rounded(formula: Formula, own: ResidueClass) -> Iterator[Formula]:
    """Formulas with floors that are this one on the class, the shortest first."""
    yield _with_floors(formula, own, False)
    yield _with_floors(formula, own, True)
    index = own.modulus * floor(own.n / own.modulus, hold=True) + own.residue
    yield substituted(formula, [(own.n, index)])


def _with_floors(formula: Formula, own: ResidueClass, rounds_up: bool) -> Formula:
    """With the linear arguments that are integers on the class rounded to integers on all."""

    def rounded(form: Form) -> Formula:
        slope = QQ(form[str(own.n)])
        offset = QQ(form.constant) + (1 - ~slope.denominator() if rounds_up else 0)
        if not rounds_up:
            offset = offset.ceil()
        return floor(slope * own.n + offset - offset.floor(), hold=True) + offset.floor()

    def images(node: Formula) -> Iterator[tuple[Formula, Formula]]:
        form = read_form(node, [str(own.n)]) if node.is_polynomial(own.n) else None
        if form is None:
            yield from (pair for operand in node.operands() for pair in images(operand))
        elif form.denominator > 1 and own.is_whole(node):
            yield node, rounded(form)

    return substituted(formula, list(images(formula)))


class _SplitTerm:
    """A term as a ``weight`` times powers of positive rationals, a sign and other ``factors``."""

    def __init__(self, term: Formula, residues: ResidueClass) -> None:
        self.residues, n = residues, residues.n
        self.weight, self.sign, self.powers = SR.one(), Form(), SR.one()
        self.factors: list[Formula] = []
        self.exponents: dict[Rational, Form] = defaultdict(Form)
        for factor in multiplicands(term):
            if not factor.has(n) or (factor.is_rational_expression() and factor.is_polynomial(n)):
                self.weight *= factor
            elif not self._add_power(factor):
                self.factors.append(factor)

    def _add_power(self, factor: Formula) -> bool:
        inner, times = whole_power(factor)
        power = power_parts(inner)
        base = rational_in(power[0]) if power else None
        if not (power and base) or base.height() > UNFACTORED_HEIGHT:
            return False
        exponent = expanded(power[1] * times)
        form = read_form(exponent, [str(self.residues.n)])
        if form is None or (base < 0 and not self.residues.is_whole(exponent)):
            return False
        self.sign += form if base < 0 else 0
        self.powers *= SR(abs(base)) ** exponent
        for prime, count in base.factor():
            self.exponents[prime] += form * count
        return True

    def key(self) -> Hashable:
        """Equal for terms whose quotient is a polynomial with a periodic sign."""
        rates = frozenset((p, form.linear) for p, form in self.exponents.items() if form.slopes)
        return rates, frozenset(Counter(map(key_of, self.factors)).items())


@dataclass
class _AlikeTerms:
    """Multiples of the ``model`` without its weight and sign, by the index modulo twice the modulus."""

    model: _SplitTerm
    weights: dict[int, Formula] = field(default_factory=lambda: defaultdict(SR.zero))

    def add(self, term: _SplitTerm) -> None:
        own, other, weight = term.exponents, self.model.exponents, term.weight
        for prime in {*own, *other}:
            weight *= SR(prime) ** (own[prime].constant - other[prime].constant)
        residues = term.residues
        for index in (residues.residue, residues.residue + residues.modulus):
            self.weights[index] += weight * (-1) ** ZZ(term.sign.at({str(residues.n): index}) % 2)

    def formula(self, classes: Sequence[ResidueClass]) -> Formula:
        modulus, n = len(classes), classes[0].n
        present = sorted({index % modulus for index in self.weights})
        absent = [c for c in classes if c.residue not in present]
        weights = [self.weights.get(index, SR.zero()) for index in range(2 * modulus)]
        factors = [
            _everywhere(f, [classes[j] for j in present], absent) for f in self.model.factors
        ]
        return short_product(_periodic(weights, n).mul(self.model.powers, *factors))


def _everywhere(
    factor: Formula, present: Sequence[ResidueClass], absent: Sequence[ResidueClass]
) -> Formula:
    """A factor with the same values on the classes where it occurs, and any on the others."""
    own = present[0]
    n, modulus = own.n, own.modulus

    def is_fit(candidate: Formula) -> bool:
        return all(c.has_values(candidate) for c in absent) and all(
            key_of(c.without_floors(candidate)) == key_of(factor) for c in present
        )

    def at_next(residues: Sequence[ResidueClass]) -> Formula:
        """At the next index of these classes, which are in increasing order."""
        index = SR(residues[0].residue)
        for c, after in zip(residues, [*residues[1:], None]):
            step = (after.residue if after else residues[0].residue + modulus) - c.residue
            index += step * floor((n - c.residue - 1 + modulus) / modulus, hold=True)
        return substituted(factor, [(n, index)])

    if is_fit(factor):
        return factor
    found = next(filter(is_fit, _rounded(factor, own)), None)
    return at_next(present) if found is None else found


def _periodic(weights: Sequence[Formula], n: Formula) -> Formula:
    """A formula that is ``weights[n % len(weights)]``."""
    keys = [key_of(weight) for weight in weights]
    period = next(int(p) for p in divisors(len(keys)) if keys[p:] == keys[:-p])
    weights = weights[:period]
    unit = next((w for w in weights if not w.is_trivial_zero()), SR.one())
    ratios = [factored(weight / unit) for weight in weights]
    if any(ratio.variables() for ratio in ratios):
        unit, ratios = SR.one(), list(weights)
    found = [_by_cosines(ratios, n)] if period <= LONGEST_COSINE_PERIOD else []
    # Only then are there cosines that are not rational.
    found += [_by_floors(ratios, n)] if euler_phi(period) > 2 else []
    found += [factored(formula) for formula in found if is_sum(formula)]
    return shortest(*(unit * formula for formula in found))


def _by_cosines(weights: Sequence[Formula], n: Formula) -> Formula:
    """By the discrete Fourier transform."""
    period, total = len(weights), SR.zero()
    for j in range(period // 2 + 1):
        angle, is_single = SR(pi) * QQ((2 * j, period)), 2 * j % period == 0
        for wave in (cos,) if is_single else (cos, sin):
            c = SR.zero().add(*(weight * wave(angle * i) for i, weight in enumerate(weights)))
            c = expanded(c * QQ((1 if is_single else 2, period)))
            c = shortest(c, factored(c)) if c.variables() else short_constant(c)
            total += c * (SR(-1) ** n if 2 * j == period else wave(angle * n))
    return total


def _by_floors(weights: Sequence[Formula], n: Formula) -> Formula:
    period = len(weights)
    steps = [floor((n - j) / period, hold=True) for j in range(period + 1)]
    return SR.zero().add(*(w * (steps[j] - steps[j + 1]) for j, w in enumerate(weights)))
