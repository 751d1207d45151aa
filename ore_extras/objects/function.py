"""The public class of D-finite functions."""

from sage.structure.sage_object import SageObject

from ..analytic.data import FunctionData
from ..protocols import OreOperator
from ..sequences.data import SequenceData
from .sequence import PRecursiveSequence


class DFiniteFunction(SageObject):
    """A power series that satisfies a linear differential equation with polynomial coefficients."""

    def __init__(self, data: FunctionData) -> None:
        self._data = data

    def operator(self) -> OreOperator:
        return self._data.presentation.operator(self._data.least.equation)

    def coefficients(self) -> PRecursiveSequence:
        data = self._data.least
        return PRecursiveSequence(SequenceData(data.terms, data.presentation, data.caveats))
