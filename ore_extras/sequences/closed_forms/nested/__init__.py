"""Sequences as nested indefinite sums, and the limits of these."""

from .forms import nested_closed_form
from .limits.limit import limit_of

__all__ = ["limit_of", "nested_closed_form"]
