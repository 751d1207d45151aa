"""The first terms of a function, as text and in LaTeX."""

from sage.all import SR, latex

from ..fields.numbers import unused_name
from ..protocols import Formula
from .data import FunctionData

SHOWN_TERMS, SHOWN_WIDTH = 5, 60


def _shown(f: FunctionData, t: Formula) -> list[Formula]:
    """The first few nonzero terms, in powers of ``t``."""
    first = next((i for i, c in f.given.items() if c), None)
    if first is None:
        return [SR.zero()]
    shown = []
    for n in range(first, first + 4 * SHOWN_TERMS):
        if c := f.term(n):
            shown.append(f.presentation.constants.write(c) * t**n)
        if len(str(shown)) > SHOWN_WIDTH:
            return shown[:-1] or shown[: len(str(shown)) <= 4 * SHOWN_WIDTH]
        if len(shown) == SHOWN_TERMS:
            break
    return shown


def first_terms(f: FunctionData, in_latex: bool = False) -> str:
    write, x = latex if in_latex else str, SR.symbol(f.name)
    if not f.point:
        parts = [str(write(term)) for term in _shown(f, x)]
    else:
        # Sage would multiply out 2*(x - 1), so a symbol stands for the difference until it is text.
        t = SR.symbol(unused_name("zzz", f.parameters))
        step = f"{write(x)} + {write(f.presentation.constants.write(-f.point))}"
        step = rf"\left({step}\right)" if in_latex else f"({step})"
        parts = [str(write(term)).replace(str(write(t)), step) for term in _shown(f, t)]
    dots = r"\cdots" if in_latex else "..."
    return " + ".join(parts if parts == ["0"] else [*parts, dots]).replace("+ -", "- ")
