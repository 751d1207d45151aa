"""The expansion of a formula at an end, node by node."""

from collections.abc import Callable
from functools import partial, reduce
from operator import add, mul

from sage.all import SR, ZZ

from ...analytic.continuation.magnitudes import balls_of
from ...expressions.nodes import brief
from ...functions.behaviour import Far
from ...functions.lookup import behaviour_of, record_of
from ...functions.rules import HALF
from ...protocols import Ball, Formula
from .equations import equation_for
from .expansions import EndExpansion, no_bound
from .forms import AT_POINTS, EVERYWHERE
from .outer_series import OuterSeries, degree_of, geometric_sum, hypergeometric_series, zeta_values
from .scales import TooFar, is_zero
from .trees import ARGUMENT, VARIABLE, Subformula, constant_ball, is_finite


class EndExpander:
    """
    For the variable with this expansion. ``sample`` is a real ball of its values that is no point.

    Each step shows that its subformula is analytic for ``0 < s <= reach``. So one that is real on the
    sample is real there.
    """

    def __init__(
        self, variable: EndExpansion, sample: Ball, rewritten: dict[object, Subformula | None]
    ) -> None:
        self.frame, self.field = variable.frame, variable.frame.models.field
        self._known, self._sample, self._balls = (
            {VARIABLE: variable},
            sample,
            dict[Subformula, Ball](),
        )
        self._rewritten = rewritten

    def __call__(self, node: Subformula) -> EndExpansion:
        if node not in self._known:
            self._known[node] = self._expanded(node)
        return self._known[node]

    def _is_real(self, node: Subformula) -> bool:
        ball = node.ball(self._sample, self._balls)
        return is_finite(ball) and ball.imag().is_zero()

    def _by_rule(
        self, node: Subformula, rule: Callable[..., Formula | None] | None, place: object = ""
    ) -> EndExpansion:
        if (
            (record := record_of(node.formula))
            and record.condition
            and not record.condition(*node.formula.operands())
        ):
            rule = None
        if (node, rule) not in self._rewritten:
            self._rewritten[node, rule] = node.rewritten(rule) if rule else None
        if (other := self._rewritten[node, rule]) is None:
            name = brief(node.formula).replace(str(ARGUMENT), "z")
            raise no_bound(
                f"no expansion of {name} with a bound on its error is known at z = {place}"
            )
        return self(other)

    def _expanded(self, node: Subformula) -> EndExpansion:
        if node.kind == "constant":
            return self.frame.term(node.function(self.field)(), lambda: node.formula)
        if node.kind in ("sum", "product"):
            return reduce(add if node.kind == "sum" else mul, map(self, node.operands))
        z, is_real = self(node.operands[0]), partial(self._is_real, node.operands[0])
        match node.kind:
            case "power":
                return z.power(node.formula, is_real)
            case "exp":
                return z.exp()
            case "log":
                return z.log(is_real)
            case "abs" if is_real():
                return (z * z).power(SR(HALF), lambda: True)
            case "whole":
                ball, _, rest = z.settled().centred()
                number = ball.real().mid().round()
                if not abs(ball - number) + rest.bound(self.frame.scales.one, 0) < 1:
                    raise TooFar
                return self.frame.constant(int(number))
            case "zeta_series":
                return z.settled().put_into(zeta_values(int(ZZ(node.indices[0])), self.field))
        record, behaviour = record_of(node.formula), behaviour_of(node.formula)
        rule = EVERYWHERE.get(node.kind) or (behaviour and behaviour.with_logarithms)
        if rule or (record and record.wave):
            return self._by_rule(node, rule or (record.spelling if record else None))
        return self._special(node, z.settled())

    def _special(self, node: Subformula, z: EndExpansion) -> EndExpansion:
        behaviour, outer = behaviour_of(node.formula), None
        if node.kind in ("hypergeometric", "slope"):
            upper, lower = (index.operands() for index in node.indices)
            outer = hypergeometric_series(upper, lower, self.field, node.kind == "slope")
            if node.kind != "slope" and (degree := degree_of(upper)) is not None:
                terms = (self.frame.constant(outer.exact(k)) for k in range(degree, -1, -1))
                return reduce(lambda total, term: total * z + term, terms)
            outer = (
                outer
                if len(upper) <= len(lower) + 1 or (len(upper), len(lower)) == (2, 0)
                else None
            )
        if z.trend() > 0:
            return self._by_rule(
                node, AT_POINTS.get((node.kind, None)) or self._airy_form(node, z), "infinity"
            )
        centre, exact, rest = z.centred()
        for point in (0, 1) if node.cut and node.cut.may_meet(self.field.one()) else (0,):
            if centre.is_exact() and not (centre - point).is_zero():
                continue
            if (centre - point).contains_zero() and is_zero(exact() - point):
                if outer and point == 0:
                    return rest.put_into(outer)
                if (
                    rule := AT_POINTS.get((node.kind, point))
                    or (behaviour and behaviour.exact_form(point))
                    or node.cut
                ):
                    return self._by_rule(node, rule if callable(rule) else None, point)
        return rest.put_into(self._taylor_series(node, centre, exact))

    def _airy_form(self, node: Subformula, z: EndExpansion) -> Callable[..., Formula] | None:
        """Those of the records are identities, within ``2 pi/3`` of their sides."""
        if not (node.kind.startswith("airy") and (behaviour := behaviour_of(node.formula))):
            return None
        if not (lead := z.leading()).scale.is_real():
            return None
        if not 4 * lead.size < 1:
            raise TooFar
        side = Far.LEFT if lead.ball.real() < 0 else Far.RIGHT
        return next(form.rule for form in behaviour.forms if form.place is side)

    def _taylor_series(
        self, node: Subformula, centre: Ball, exact: Callable[[], Formula]
    ) -> OuterSeries:
        """At an ordinary point, with Cauchy's bound. Without an equation it has one term only."""
        equation, bits, native = (
            equation_for(node),
            self.field.precision(),
            node.function(self.field),
        )

        def truncated(count: int, reach: Ball) -> tuple[list[Ball], Ball]:
            disc = centre.add_error(reach if equation else reach.sqrt())
            is_on_cut = node.cut and node.cut.may_meet(disc)
            if is_on_cut and not (equation and self._is_real(node.operands[0])):
                raise TooFar
            if not equation:
                if not is_finite(change := native(disc) - native(centre)) or node.kind == "abs":
                    raise TooFar
                return [native(centre)], change.above_abs() / reach.sqrt() * geometric_sum(
                    reach.sqrt()
                )
            point = constant_ball(exact(), balls_of(4 * bits))
            point = point.parent()(point.real()) if is_on_cut else point
            values = [self.field(value) for value in equation.values(point, bits)]
            if not (bound := equation.cauchy_bound(centre, values, count)) or not is_finite(
                bound.change
            ):
                raise TooFar
            error = bound.change / bound.radius**count * geometric_sum(reach / bound.radius)
            return equation.taylor_coefficients(centre, values, count), error

        def coefficient(k: int) -> Formula:
            if equation and k:
                return equation.exact_coefficient(exact(), k)
            return node.formula.operator()(*node.indices, exact(), hold=True)

        return OuterSeries(truncated, coefficient)
