"""Where an integral converges, and the pieces of its range."""

import operator
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import partial
from typing import NamedTuple

from sage.all import SR

from ..constants.keys import key_of
from ..constants.zero import zero_test
from ..errors import DivergenceError, InputError, PoleError, UnsupportedError
from ..expressions.assumed import assumed_relations
from ..expressions.held import substituted
from ..expressions.integer_parameters import integers_among
from ..expressions.nodes import as_power, brief, name_of, nodes_with, rational_in
from ..fields.numbers import unused_name
from ..limits import check_limit
from ..protocols import Formula
from ..series.signs import UndecidedSign
from ..sums.infinite.parameters import Parameters
from .cases import CaseSigns, Hopeless, NeedsCase, realness
from .conditions import Success, comparison, simplest, widest
from .ends import End
from .integral import Integral
from .kernels import CIRCULAR, without_tangents
from .pieces import analytic_pieces, triples
from .substitutions import at_quarter_periods, monotone_forms
from .thresholds import MOST_CASES


class ConvergentPieces(NamedTuple):
    """Under the conditions, the integral is the sum of these. Signs are in the integrands."""

    integrals: list[Integral]
    conditions: tuple[Formula, ...]


def convergent_pieces(
    f: Formula,
    x: Formula,
    lower: Formula,
    upper: Formula,
    known: Sequence[Formula] = (),
    integers: Sequence[str] = (),
) -> ConvergentPieces:
    """
    The conditions are those beyond the ``known``, and take the parameters to be real.

    It is an error if the integral is not proved to converge. The variable of the pieces is another
    one if something is assumed about ``x``.
    """
    posed = Integral(f, x, lower, upper)
    names = posed.names()
    whole = tuple(sorted({*integers, *integers_among(names)}))
    given = (*realness(names), *known)
    signs = _with_equations(Parameters(whole, given))
    _check(posed, signs)
    u = _free_variable(x, names)
    f = without_tangents(f if u is x else substituted(f, [(x, u)]), u)
    cutting = partial(analytic_pieces, f, u, lower, upper)

    def both(branch: CaseSigns) -> Success:
        if (whole := _at_all_ends(cutting(branch), u, branch)) is None:
            raise Hopeless
        return whole

    cut = widest(cutting, signs)
    if (pieces := cut and _at_all_ends(cut, u, signs)) is None:
        refusal = _refusal(posed, Integral(f, u, lower, upper), signs, cut is None)
        # The ends may ask for another case than the one that the inside prefers.
        is_open = cut and cut.conditions and isinstance(refusal, UnsupportedError)
        if (pieces := widest(both, signs) if is_open else None) is None:
            raise refusal
    conditions = pieces.conditions
    found = (
        Integral(g, u, p, q, (*given, *conditions), whole) for g, p, q in triples(pieces.formulas)
    )
    parts = [part for integral in found for part in at_quarter_periods(integral)]
    return ConvergentPieces(parts, tuple(conditions))


def _check(posed: Integral, signs: CaseSigns) -> None:
    for end in (posed.lower, posed.upper):
        if not end.is_infinity() and signs.is_off_real_axis(end):
            raise InputError(f"the bounds of an integral must be real, but {brief(end)} is not")
    for node in nodes_with(posed.integrand, posed.variable):
        if (power := as_power(node)) and (exponent := rational_in(power[1])) is not None:
            check_limit("exponent", abs(exponent), f"the exponent in {brief(node)}")


def _zero_divisor(formula: Formula) -> Formula | None:
    power = as_power(formula)
    if power and (rational_in(power[1]) or 0) < 0 and zero_test(power[0]):
        return power[0]
    return next((d for d in map(_zero_divisor, formula.operands()) if d is not None), None)


def _free_variable(x: Formula, taken: set[str]) -> Formula:
    while x.is_real() or Parameters().is_real(x) or Parameters().concerns([str(x)]):
        x = SR.symbol(unused_name(f"{x}_", taken))
    return x


def _with_equations(known: Parameters) -> CaseSigns:
    """With the images of the variables for which the assumed equations can be solved."""
    signs = CaseSigns(known)
    for value, order in assumed_relations():
        if order is operator.eq and (image := signs.solution(signs.at(value))):
            signs = CaseSigns(known, [*signs.images, image])
    return signs


def _at_all_ends(pieces: Success, x: Formula, signs: CaseSigns) -> Success | None:
    conditions: list[Formula] | None = list(pieces.conditions)
    for piece in triples(pieces.formulas):
        for side in (-1, 1):
            if conditions is None:
                return None
            found = widest(partial(_converges, x, piece, side), signs.given(conditions))
            if found is None:
                return None
            if found.conditions:
                conditions = simplest([*conditions, *found.conditions], signs)
    return None if conditions is None else pieces._replace(conditions=conditions)


def _views(
    x: Formula, piece: Sequence[Formula], side: int, signs: CaseSigns
) -> Iterator[tuple[Formula, End]]:
    """The integrand at that end; and then in other variables, in which it may have an expansion."""
    f, lower, upper = map(signs.at, piece)
    yield f, End(x, upper if side > 0 else lower, side)
    for form, direction in monotone_forms(f, x, lower, upper, signs):
        own = side * direction
        yield form.integrand, End(x, form.upper if own > 0 else form.lower, own)


def _converges(x: Formula, piece: Sequence[Formula], side: int, signs: CaseSigns) -> Success:
    """A stage."""
    for f, end in _views(x, piece, side, signs):
        try:
            demands = end.demands(f, signs)
        except Hopeless:
            raise
        except UndecidedSign:
            continue
        relations = [_is_positive(margin, signs) for margin in demands]
        if (conditions := simplest(relations, signs)) is None:
            raise Hopeless
        return Success(conditions)
    raise UndecidedSign


def _is_positive(margin: Formula, signs: CaseSigns) -> Formula:
    """A relation without denominators, and with one factor."""
    sign, unknown = signs.open_factors(margin)
    if len(unknown) != 1 or not unknown[0][1]:
        signs.side(margin)
        return margin > 0
    return sign * unknown[0][0] > 0


class _Refutation:
    """A proof that in each case some end diverges, but for those in which the ``exceptions`` are 0."""

    def __init__(self, integral: Integral) -> None:
        self._integral, self._runs = integral, 0
        self.places, self.exceptions = list[Formula](), list[Formula]()

    def holds(self, signs: CaseSigns) -> bool:
        self._runs += 1
        try:
            return self._runs <= MOST_CASES and signs.run(self._stage)
        except UndecidedSign:
            return False
        except NeedsCase as raised:
            case = raised
        for order in case.orders:
            if (branch := signs.branch(order, case.value)) and not self.holds(branch):
                if order is not operator.eq:
                    return False
                self.exceptions.append(case.value)
        return True

    def _stage(self, signs: CaseSigns) -> bool:
        own, x = self._integral, self._integral.variable
        if self._runs == 1 and self._diverges_far_out(signs):
            return True
        try:
            pieces = [
                *triples(analytic_pieces(own.integrand, x, own.lower, own.upper, signs).formulas)
            ]
        except UndecidedSign:
            pieces = self._first_piece(signs)
        cases = []
        for piece in pieces:
            for side in (-1, 1):
                try:
                    if self._diverges(piece, side, signs):
                        self.places.append(piece[1 if side < 0 else 2])
                        return True
                except NeedsCase as case:
                    cases.append(case)
        raise cases[0] if cases else UndecidedSign

    def _diverges_far_out(self, signs: CaseSigns) -> bool:
        """That needs no cases of the inside. Without waves, singular points do not pile up there."""
        own = self._integral
        f, lower, upper = map(signs.at, (own.integrand, own.lower, own.upper))
        has_waves = any(name_of(node) in CIRCULAR for node in nodes_with(f, own.variable))
        for end in () if has_waves or key_of(lower) == key_of(upper) else (lower, upper):
            if end.is_infinity():
                with suppress(NeedsCase, UndecidedSign, UnsupportedError):
                    side = 1 if end.is_positive_infinity() else -1
                    if End(own.variable, end, side).diverges(f, signs):
                        self.places.append(end)
                        return True
        return False

    def _first_piece(self, signs: CaseSigns) -> list[tuple[Formula, Formula, Formula]]:
        """Of an infinite range, which may have infinitely many."""
        own = self._integral
        if own.lower.is_infinity() == own.upper.is_infinity():
            raise UndecidedSign
        start, far = sorted((own.lower, own.upper), key=lambda end: end.is_infinity())
        stop = start + (7 if far.is_positive_infinity() else -7)
        return [*triples(analytic_pieces(own.integrand, own.variable, start, stop, signs).formulas)]

    def _diverges(self, piece: Sequence[Formula], side: int, signs: CaseSigns) -> bool:
        for f, end in _views(self._integral.variable, piece, side, signs):
            with suppress(UndecidedSign):
                if end.diverges(f, signs):
                    return True
                for margin in end.demands(f, signs):
                    raise NeedsCase(margin, (operator.gt, operator.le))
                break
        return False


def _refusal(posed: Integral, plain: Integral, signs: CaseSigns, is_uncut: bool) -> Exception:
    if is_uncut and (divisor := _zero_divisor(posed.integrand)) is not None:
        return PoleError(f"the integrand divides by {brief(divisor)}, which is zero")
    x, proof = posed.variable, _Refutation(plain)
    if proof.holds(signs) and proof.places:
        places = " or at ".join(dict.fromkeys(f"{x} = {brief(p, 40)}" for p in proof.places))
        equations = (comparison(operator.eq, value, signs.known) for value in proof.exceptions)
        unless = " or ".join(dict.fromkeys(map(str, equations)))
        return DivergenceError(
            f"the integral over {x} diverges at {places}"
            + f", unless perhaps {unless}" * bool(unless)
        )
    advice = "; assume() may help" * bool(posed.names())
    for end in (posed.lower, posed.upper):
        if is_uncut and not end.is_infinity() and not signs.is_real(end):
            return UnsupportedError(f"cannot decide where the bound {brief(end)} is real")
    if is_uncut:
        return UnsupportedError(
            f"cannot find the points of the range at which {brief(posed.integrand)} is undefined or "
            f"not analytic, or there are infinitely many{advice}"
        )
    return UnsupportedError(
        f"cannot decide whether the integral of {brief(posed.integrand)} converges{advice}"
    )
