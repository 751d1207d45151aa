"""What surrounds every public call: safe interrupts, and a random stream of its own."""

from .guard import guard_methods, guarded, uninterruptible

__all__ = ["guard_methods", "guarded", "uninterruptible"]
