"""Summands as users type them, and conditions at a point."""

from sage import all as sage
from sage.all import SR
from sage.repl.preparse import preparse

NAMES = {name: SR.symbol(name) for name in "k j m n x t a b c s".split()}  # noqa: SIM905
SHORT = {"H": sage.harmonic_number, "rf": sage.rising_factorial}


def read(text):
    held = {"held": lambda *parts: sage.sum(*parts, hold=True)}
    return eval(preparse(text), vars(sage) | NAMES | SHORT | held)


def hold_at(conditions, point):
    return all(bool(c.subs({NAMES[v]: value for v, value in point.items()})) for c in conditions)
