"""Operators as text, in full or briefly."""

from collections.abc import Sequence
from typing import Any

from sage.all import QQ, latex

from ..algebra.equation import Equation

# Characters of an operator that a result object shows.
BRIEF = 400


def operator_text(coefficients: Sequence[Any], generator: str) -> str:
    return _write(coefficients, str, lambda i: f"{generator}^{i}" if i > 1 else generator, "*")


def operator_latex(coefficients: Sequence[Any], generator: str) -> str:
    return _write(coefficients, latex, lambda i: generator + f"^{{{i}}}" * (i > 1), " ")


def brief_text(equation: Equation) -> str:
    """The operator; or for a long one, "of order ... and degree ... in ..."."""
    generator = str(equation.generator)
    if not _is_surely_long(equation):
        text = operator_text(equation.coefficients, generator)
        if len(text) <= BRIEF:
            return text
    return f"of order {equation.order} and degree {equation.degree} in {generator}"


def brief_latex(equation: Equation) -> str:
    generator = f"{equation.generator.letter}_{{{latex(equation.ring.gen())}}}"
    if brief_text(equation).startswith("of order"):
        sizes = f"order {equation.order} and degree {equation.degree}"
        return rf"\text{{an operator of {sizes} in }} {generator}"
    return operator_latex(equation.coefficients, generator)


def _is_surely_long(equation: Equation) -> bool:
    numbers = [c for polynomial in equation.coefficients for c in polynomial.coefficients()]
    if len(numbers) > BRIEF:
        return True
    return equation.ring.base_ring() is QQ and any(c.height().nbits() > 4 * BRIEF for c in numbers)


def _write(coefficients: Sequence[Any], write: Any, power: Any, times: str) -> str:
    brackets = "({})" if write is str else r"\left({}\right)"
    terms = []
    for order, coefficient in reversed(list(enumerate(coefficients))):
        if not coefficient:
            continue
        text = str(write(coefficient))
        if order and text in ("1", "-1"):
            text = text[:-1] + power(order)
        elif order:
            text = (brackets.format(text) if _is_sum(text) else text) + times + power(order)
        terms.append(text)
    return " + ".join(terms).replace(" + -", " - ") or "0"


def _is_sum(text: str) -> bool:
    depth = 0
    for place, character in enumerate(text):
        depth += (character in "({") - (character in ")}")
        if not depth and place and character in "+-" and text[place - 1] == " ":
            return True
    return False
