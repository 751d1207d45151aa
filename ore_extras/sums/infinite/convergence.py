"""
Decides whether a series converges, and for which parameters.

It does if all the sizes that can occur in its terms are summable. It diverges if a size that is not
summable has a constant that is proved not to be zero, since sequences of different sizes cannot cancel.
"""

import operator
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

from ...analytic.asymptotics.quantities import are_equal, compare_real_parts
from ...errors import DivergenceError, OreExtrasError, UnsupportedError
from ...expressions.held import RANGED
from ...expressions.nodes import as_power, brief, is_rational, name_of, names_in, rational_in
from ...fields.polynomials import factor
from ...functions.lookup import record_of
from ...protocols import Formula
from ...sequences.data import SequenceData
from .conditions import divisors_in, is_inside, summable_where
from .parameters import Parameters
from .positivity import stays_large
from .rays import Ray
from .remainders import remainder_addends
from .sizes import Size, is_endless, leading_sizes, sizes_of
from .slow_factors import Addend, NearInfinity, addends_of


@dataclass(frozen=True, eq=False)
class _Strand:
    """A P-recursive sequence times the slow factors of an ``addend``."""

    data: SequenceData
    addend: Addend

    def _moved(self, sizes: list[Size]) -> list[Size]:
        return [size.times_power(self.addend.exponent, self.addend.logs) for size in sizes]

    @cached_property
    def sizes(self) -> list[Size]:
        return self._moved(sizes_of(self.data))

    @cached_property
    def is_present(self) -> bool:
        """Whether at least one of its sizes is."""
        is_sharp = all(factor.is_sharp for factor in self.addend.factors)
        return is_sharp and bool(self.sizes) and is_endless(self.data)

    @cached_property
    def leading(self) -> tuple[list[Size], list[Size]]:
        """Sizes that are present, and sizes that cover it."""
        if not self.is_present or len(self.sizes) == 1:
            return self.sizes if self.is_present else [], self.sizes
        present, cover = leading_sizes(self.data)
        return self._moved(present), self.sizes if cover is None else self._moved(cover)


# Strands that add up to a summand.
_Reading = list[_Strand]


def _readings(ray: Ray, parameters: Parameters) -> Iterator[_Reading]:
    """Each later one sees better which solutions are absent, or what cancels among slow factors."""
    if ray.data is not None:
        yield [_Strand(ray.data, Addend(ray.summand))]
    if any(addend.factors for addend in ray.addends):
        yield [_Strand(ray.read(addend.regular), addend) for addend in ray.addends]
    if ray.data is None or _has_function(ray.summand, ("psi", "harmonic_number", "sum")):
        k, start, reading = ray.index, max(ray.start, 1), None
        with suppress(OreExtrasError):
            addends = addends_of(
                ray.summand, k, lambda held: remainder_addends(held, k, parameters)
            )
            if any(addend.factors for addend in addends):
                reading = [_Strand(ray.read(addend.regular, start), addend) for addend in addends]
        if reading:
            yield reading


def _has_function(formula: Formula, names: Sequence[str]) -> bool:
    return name_of(formula) in names or any(_has_function(f, names) for f in formula.operands())


def convergence_conditions(rays: Sequence[Ray], parameters: Parameters) -> list[Formula]:
    """Under which all the rays have sums. An error if they have none, or if that is not decided."""
    for ray in rays:
        _ = ray.caveats  # poles come first
    judges = [_Judge(ray, parameters) for ray in rays]
    covers = [judge.cover() for judge in judges]
    if None not in covers:
        sizes = [size for cover in covers for size in cover or ()]
        found = summable_where(sizes, parameters, any(judge.may_collide for judge in judges))
        if found is not None:
            known = parameters.given(found) if found else parameters
            kept = [
                operator.ne(leading, 0)
                for judge, cover in zip(judges, covers)
                for leading in judge.leading_coefficients(cover or [], known)
            ]
            if (further := known.open_among(kept)) is not None:
                return [*found, *further]
    raise _refusal(judges, parameters)


class _Judge:
    def __init__(self, ray: Ray, parameters: Parameters) -> None:
        self.ray, self._parameters = ray, parameters
        self._seen: list[_Reading] = []
        self._functions = list(_functions_in(ray.summand, ray.index))
        self.may_collide = any(names_in(f) & ray.names for f in self._functions)

    def _where(self, sizes: list[Size]) -> list[Formula] | None:
        return summable_where(sizes, self._parameters, self.may_collide)

    def cover(self) -> list[Size] | None:
        """Sizes that cover its terms, and that some parameters make summable."""
        best, is_minimal = None, self._has_minimal_solution()
        for reading in _readings(self.ray, self._parameters):
            self._seen.append(reading)
            sizes = [size for strand in reading for size in strand.sizes]
            if (found := self._where(sizes)) is not None:
                best = sizes
                if not found or not is_minimal:
                    break
            elif best is None and self._diverges(reading, False):
                return None
        for reading in self._seen if best is None and not self.ray.names else ():
            sizes = [size for strand in reading for size in self._covering(strand)]
            if self._where(sizes) is not None:
                return sizes
        return best

    def _has_minimal_solution(self) -> bool:
        is_split = self.ray.data is not None and any(a.factors for a in self.ray.addends)
        return is_split or _has_function(self.ray.summand, ("psi",))

    def _covering(self, strand: _Strand) -> list[Size]:
        return strand.sizes if self._where(strand.sizes) is not None else strand.leading[1]

    def diverges(self) -> bool:
        """After ``cover``."""
        if self.ray.data is not None and stays_large(self.ray.data.terms.least):
            return True
        return any(self._diverges(r, deep) for deep in (False, True) for r in self._seen)

    def _diverges(self, reading: _Reading, with_constants: bool) -> bool:
        for strand in reading:
            wild = [size for size in strand.sizes if self._where([size]) is None]
            if not wild and not with_constants:
                continue
            others = [size for other in reading if other is not strand for size in other.sizes]
            if any(_may_cancel(size, other) for size in wild or strand.sizes for other in others):
                continue
            if len(wild) == len(strand.sizes) and strand.is_present:
                return True
            if with_constants and (wild or not others) and self._where(strand.sizes) is None:
                present = [
                    size for size in strand.leading[0] if not others or self._where([size]) is None
                ]
                if self._where(present) is None:
                    return True
        return False

    def present(self) -> list[Size]:
        """After ``cover``: sizes whose constants are proved not to be zero."""
        return [
            size for reading in self._seen if len(reading) == 1 for size in reading[0].leading[0]
        ]

    def leading_coefficients(self, cover: list[Size], known: Parameters) -> list[Formula]:
        """Where one is zero, a divisor has a lower degree, and the terms are larger."""
        ray, k = self.ray, self.ray.index
        if not ray.names:
            return []
        found = []
        has_inner_sums = any(name_of(f) == "sum" for f in self._functions)
        if has_inner_sums or not is_inside(cover, known):
            for divisor, index in _divisors(ray.summand, [k]):
                found += divisors_in(1 / NearInfinity(divisor, index).lead)
        if ray.data is not None and any(map(_is_opaque, self._functions)):
            constants = ray.data.presentation.constants
            for p, _ in factor(ray.data.terms.least.recurrence.equation.coefficients[-1]):
                for c in p.monic().coefficients():
                    found += divisors_in(constants.write(c))
        return found


def _functions_in(formula: Formula, k: Formula) -> Iterator[Formula]:
    """The sequences in it that are not written out in hypergeometric terms and harmonic numbers."""
    record = record_of(formula)
    is_tabulated = record and record.at_integers and not record.at_integers.spelling
    if formula.has(k) and name_of(formula) not in ("psi", "harmonic_number"):
        if is_tabulated or name_of(formula) in (*RANGED, "hypergeometric"):
            yield formula
        for operand in formula.operands():
            yield from _functions_in(operand, k)


def _is_opaque(function: Formula) -> bool:
    """Whether its divisors show only in its recurrence."""
    record = record_of(function)
    return name_of(function) == "product" or bool(record and record.is_sequence)


def _divisors(formula: Formula, indices: list[Formula]) -> Iterator[tuple[Formula, Formula]]:
    """Rational functions of an index whose powers may be large where their degrees fall."""
    if name_of(formula) in RANGED:
        yield from _divisors(formula.operands()[0], [*indices, formula.operands()[1]])
        return
    power, operands = as_power(formula), formula.operands()
    is_divisor = power and (rational_in(power[1]) or -1) < 0
    if (is_divisor or name_of(formula) == "log") and operands:
        base = power[0] if power else operands[0]
        for index in indices:
            if base.has(index) and is_rational(base, index):
                yield base, index
    for operand in operands:
        yield from _divisors(operand, indices)


def _may_cancel(size: Size, other: Size) -> bool:
    """Whether a sequence of the other size may have the first term of this one in its expansion."""
    if size.power != other.power or not are_equal(size.base, other.base):
        return False
    sign = compare_real_parts(size.exponent, other.exponent)
    return sign != 1 and not (sign == 0 and size.logs > other.logs)


def _refusal(judges: Sequence[_Judge], parameters: Parameters) -> OreExtrasError:
    rays = [judge.ray for judge in judges]
    names = sorted(set().union(*(ray.names for ray in rays)))
    subject = f"the sum over {rays[0].index}"
    if not parameters.may_be_special(names):
        culprits = [judge.ray for judge in judges if judge.diverges()]
        present = [size for judge in judges for size in judge.present()] if not culprits else []
        if culprits or summable_where(present, parameters) is None:
            side = " towards -oo" if culprits and culprits[0].is_mirrored else ""
            generic = f" for generic {', '.join(names)}" if names else ""
            assumed = " under the assumptions" if names and parameters.concerns(names) else ""
            return DivergenceError(f"{subject} diverges{side}{generic}{assumed}")
    if names and (point := next(parameters.points(names), None)):
        try:
            convergence_conditions([ray.at(point) for ray in rays], Parameters())
        except DivergenceError:
            place = ", ".join(f"{name} = {value}" for name, value in point.items())
            kind = DivergenceError if parameters.integers_in(names) else UnsupportedError
            return kind(
                f"{subject} diverges at {place}, and no values are found at which it converges"
            )
        except OreExtrasError:
            pass
    return UnsupportedError(
        f"cannot decide whether the sum of {brief(rays[0].summand)} over {rays[0].index} converges: "
        "its recurrence has solutions without a sum, and it is not proved whether the terms hold them"
        + (f"; put in a value for {names[0]}" if names else "")
    )
