"""Functions as Mellin-Barnes integrals, which is to say their Mellin transforms."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from ..protocols import Formula, FormulaLike


class BarnesForm(NamedTuple):
    """
    The function is ``factor * root^power * G(scale * root^degree)``, if the ``positives`` are so.

    The Mellin transform of ``G`` is the product of ``gamma(offset + slope*s)^count`` over the
    ``gammas``, on a contour that has the poles of positive slope to its left and the others to its
    right. If it ``is_series``, ``G`` is the power series that the poles of ``gamma(s)`` give, with
    the cut ``(-oo, -1]`` at most, and the form holds for any real root. Otherwise that is positive.
    """

    root: Formula
    gammas: tuple[tuple[FormulaLike, int, int], ...]
    factor: FormulaLike = 1
    power: FormulaLike = 0
    scale: FormulaLike = 1
    degree: int = 1
    is_series: bool = False
    positives: tuple[Formula, ...] = ()

    def times(self, factor: FormulaLike, power: FormulaLike = 0) -> "BarnesForm":
        return self._replace(factor=self.factor * factor, power=self.power + power)

    def times_gammas(
        self, above: Sequence[FormulaLike], below: Sequence[FormulaLike] = ()
    ) -> "BarnesForm":
        return self._replace(gammas=(*self.gammas, *_quotient(above, below, 0)))


# It takes the operands, and gives equal forms with different roots.
BarnesRule = Callable[..., Sequence[BarnesForm]]


def _quotient(
    above: Sequence[FormulaLike], below: Sequence[FormulaLike], slope: int
) -> tuple[tuple[FormulaLike, int, int], ...]:
    return *((c, slope, 1) for c in above), *((c, slope, -1) for c in below)


def barnes_form(
    root: Formula,
    left: tuple[Sequence[FormulaLike], Sequence[FormulaLike]],
    right: tuple[Sequence[FormulaLike], Sequence[FormulaLike]] = ((), ()),
    scale: FormulaLike = 1,
    degree: int = 1,
) -> BarnesForm:
    """From the offsets above and below of ``gamma(offset + s)``, and of ``gamma(offset - s)``."""
    gammas = *_quotient(*left, 1), *_quotient(*right, -1)
    return BarnesForm(root, gammas, scale=scale, degree=degree)


def series_form(
    root: Formula,
    upper: Sequence[FormulaLike],
    lower: Sequence[FormulaLike],
    scale: FormulaLike = 1,
    degree: int = 1,
) -> BarnesForm:
    """``hypergeometric(upper, lower, scale * root^degree)``."""
    form = barnes_form(root, ([0], []), (upper, lower), -scale, degree)
    return form.times_gammas(lower, upper)._replace(is_series=True)


def gauss_forms(a: FormulaLike, b: FormulaLike, c: FormulaLike, z: Formula) -> list[BarnesForm]:
    """``hypergeometric([a, b], [c], z)``, in ``z`` and in ``1 - z``."""
    at_one = barnes_form(1 - z, ([0, c - a - b], []), ([a, b], []))
    return [series_form(z, [a, b], [c]), at_one.times_gammas([c], [a, b, c - a, c - b])]
