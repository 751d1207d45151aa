"""Creative telescoping: the public functions, quotients of modules and certificates."""

from ..reductions.hermite import hermite_reduce
from .annihilators import annihilator, annihilator_of_root
from .gosper import gosper
from .result import Telescoping
from .telescopers import telescope, telescope_integral, telescope_sum

__all__ = [
    "Telescoping",
    "annihilator",
    "annihilator_of_root",
    "gosper",
    "hermite_reduce",
    "telescope",
    "telescope_integral",
    "telescope_sum",
]
