"""The telescoper of a rational function that is integrated against ``dx/x``."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

from ..algebra.equation import Equation
from ..algebra.generators import Derivation
from ..algebra.relation_search import least_relation
from ..fields.factored import Factored
from ..fields.polynomials import nested_ring
from ..reductions.griffiths_dwork.box import Box
from ..reductions.griffiths_dwork.certificate import Certifier
from ..reductions.griffiths_dwork.integrand import Configuration, Integrand
from ..reductions.griffiths_dwork.learning import Learner

# After no more multiplications than this, the reduction goes one level deeper than it has to.
SMALL_EFFORT = 10**5


class TorusIntegral:
    """
    The form ``f * dx/x``, where ``f`` is over ``k[x, t, parameters]`` and ``x`` has ``count`` entries.

    The certificate has no pole along ``x[i] = 0`` for ``i`` in ``regular``, where the form must have
    none. ``known`` is the ``found`` of an earlier run.
    """

    def __init__(
        self,
        f: Factored,
        count: int,
        regular: Sequence[int] = (),
        known: tuple[Equation, int] | None = None,
    ) -> None:
        self._f, self._integrand = f, Integrand.of(f, count, regular)
        self.found = known or self._telescope()
        self.equation = self.found[0]

    @cached_property
    def certifier(self) -> Certifier:
        return Certifier(self._f, self._integrand, *self.found)

    def _telescope(self) -> tuple[Equation, int]:
        """The telescoper, and the level at which the reduction closed."""
        configuration, ring = Configuration(self._integrand), self._integrand.ring
        if not configuration.numerator:
            return Equation.of(Derivation, (nested_ring(ring).one(),)), 0
        learner = Learner(configuration, symmetric=True)
        closure = learner.next_closure()
        # With one variable, the next level has every relation, and so gives the least order.
        is_single = len(configuration.generators[0]) == configuration.factor_count + 1
        if closure.basis.size and (is_single or learner.effort < SMALL_EFFORT):
            closure = learner.next_closure()
        coefficients: Any = least_relation(
            Box(closure, ring), len(closure.basis), Derivation.on(ring), ring
        )
        return Equation.of(Derivation, tuple(coefficients)), learner.level
