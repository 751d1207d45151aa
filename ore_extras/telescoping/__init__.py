"""Creative telescoping: the front doors and the driver."""

from ..reductions.hermite import hermite_reduce
from .annihilators import annihilator, annihilator_of_root
from .front_doors import telescope, telescope_integral, telescope_sum
from .gosper import gosper
from .result import Telescoping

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
