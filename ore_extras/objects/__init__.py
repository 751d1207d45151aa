"""
The sequences and functions that users hold, and the public functions that make them.

The layers below take and return plain ``SequenceData`` and ``FunctionData``. So a method here may call
on any of them.
"""

from ..analytic.asymptotics import Asymptotics
from ..sequences.closed_forms.result import ClosedForm
from ..sequences.closed_forms.root_sums import root_sum
from ..solutions.hyperexponential.terms import HyperexponentialTerm, solve_hyperexponential
from ..solutions.spaces import ClosedSolutionSpace
from .closed_solutions import solve_closed_form
from .constructors import solve_sequences, taylor_coefficients
from .evaluation import Evaluation
from .function import DFiniteFunction, as_function
from .integral_sequences import definite_integral
from .integral_values import evaluate_integral
from .sequence import PRecursiveSequence
from .sum_values import evaluate_sum
from .sums import as_sequence, definite_sum

__all__ = [
    "Asymptotics",
    "ClosedForm",
    "ClosedSolutionSpace",
    "DFiniteFunction",
    "Evaluation",
    "HyperexponentialTerm",
    "PRecursiveSequence",
    "as_function",
    "as_sequence",
    "definite_integral",
    "definite_sum",
    "evaluate_integral",
    "evaluate_sum",
    "root_sum",
    "solve_closed_form",
    "solve_hyperexponential",
    "solve_sequences",
    "taylor_coefficients",
]
