"""Creative telescoping: the front doors and the driver."""

from .result import Telescoping

__all__ = ["Telescoping"]
