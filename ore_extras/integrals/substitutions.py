"""The changes of variable that make an integrand D-finite, or a method applicable."""

from collections.abc import Iterator

from .integral import Integral


def standard_forms(integral: Integral) -> Iterator[Integral]:
    """Itself if it is D-finite, and what substitutions make of it. All have the same value."""
    yield integral
