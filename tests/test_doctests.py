"""Runs the ``sage:`` examples of the docstrings, the README and the manual."""

import ast
import doctest
import importlib.util
import re
from pathlib import Path

import pytest
import sage.all
from sage.repl.preparse import preparse

ROOT = Path(__file__).parent.parent
FLAGS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE


def texts_in(path):
    if path.suffix == ".rst":
        return [path.read_text()]
    kinds = (ast.Module, ast.ClassDef, ast.FunctionDef)
    nodes = [node for node in ast.walk(ast.parse(path.read_text())) if isinstance(node, kinds)]
    return [ast.get_docstring(node) or "" for node in nodes]


class Checker(doctest.OutputChecker):
    def check_output(self, want, got, flags):
        # Sage's doctest runner also lets an example name an error without its module.
        got = re.sub(r"^ore_extras\.errors\.", "", got)
        return super().check_output(re.sub(r"^ore_extras\.errors\.", "", want), got, flags)


def run(text, name):
    text = re.sub(r"(?m)^(\s*)sage: ", r"\1>>> ", text)
    text = re.sub(r"(?m)^(\s*)\.\.\.\.:", r"\1...", text)
    scope = vars(sage.all) | {"x": sage.all.SR.var("x"), "__name__": "__main__"}
    test = doctest.DocTestParser().get_doctest(text, scope, name, name, 0)
    for example in test.examples:
        if "# optional - ore_algebra" in example.source:
            example.options[doctest.SKIP] = not importlib.util.find_spec("ore_algebra")
        example.source = preparse(example.source) + "\n"
    report = []
    doctest.DocTestRunner(Checker(), verbose=False, optionflags=FLAGS).run(test, out=report.append)
    return "".join(report)


SOURCES = [*ROOT.glob("ore_extras/**/*.py"), *ROOT.glob("doc/**/*.rst"), ROOT / "README.rst"]
FILES = [path for path in sorted(SOURCES) if "sage: " in path.read_text()]


@pytest.mark.parametrize("path", FILES, ids=lambda path: str(path.relative_to(ROOT)))
def test_examples(path):
    failures = "".join(run(text, path.name) for text in texts_in(path))
    assert not failures, "\n" + failures
