"""Creative telescoping: the public functions, quotients of modules and certificates."""

from ..reductions.hermite import hermite_reduce
from .annihilators import annihilator, annihilator_of_root
from .gosper import gosper
from .ideals import OreIdeal, left_ideal
from .result import Telescoping
from .telescopers import telescope, telescope_integral, telescope_sum

__all__ = [
    "OreIdeal",
    "Telescoping",
    "annihilator",
    "annihilator_of_root",
    "gosper",
    "hermite_reduce",
    "left_ideal",
    "telescope",
    "telescope_integral",
    "telescope_sum",
]
