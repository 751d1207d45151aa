"""Counts the right, wrong and missing answers to textbook problems, beside Sage's own calls."""

import argparse
from collections.abc import Callable
from functools import partial
from typing import Any

from ..measuring import Measurement, measure
from . import equations, integrals, sums
from .scoring import FAILURES, Suite, summary

SUITES = {"sums": sums.SUITE, "equations": equations.SUITE, "integrals": integrals.SUITE}


def prepared(suite: Suite, name: str, index: int) -> Callable[[], Any]:
    call = suite.contestants[name](suite.problems[index] if index >= 0 else suite.first)

    def answer() -> Any:
        try:
            return call()
        except FAILURES as error:
            return error

    return answer


def run_suite(suite: Suite, is_alone: bool) -> None:
    runs = {name: list[Measurement]() for name in [*suite.contestants][: 1 if is_alone else None]}
    for index, problem in enumerate(suite.problems):
        print(", ".join(map(str, problem[:3])))
        for name, own in runs.items():
            judge = partial(suite.verdict, problem)
            own.append(run := measure(partial(prepared, suite, name), -1, index, 30, 8, judge))
            print(f"    {name}: {run.answer}", f"in {run.seconds:.3g} s" if run.seconds else "")
    for name, own in runs.items():
        print(f"{name}: {summary(own)}")


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.textbook", description=__doc__)
    parser.add_argument("suite", choices=SUITES)
    parser.add_argument("--alone", action="store_true", help="leave out Sage's own call")
    options = parser.parse_args()
    run_suite(SUITES[options.suite], options.alone)


if __name__ == "__main__":
    main()
