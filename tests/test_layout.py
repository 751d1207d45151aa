"""The rules of the package's structure."""

import ast
import re
from collections import defaultdict
from graphlib import CycleError, TopologicalSorter

import pytest
from sources import MODULES, imports_of, nodes_in, planted

from ore_extras.algebra.generators import BY_LETTER

# Each may import only those before it.
LAYERS = """
    protocols invariants
    errors limits options calls modular fields expressions constants algebra functions reading writing
    storage hosts solvers series reductions telescoping guessing sequences analytic solutions sums
    integrals objects
    periods identities __init__
""".split()  # noqa: SIM905


def import_graph(modules):
    def module_of(parts):
        paths = ("/".join(parts[:i] + end) for i in range(len(parts), -1, -1) for end in ends)
        return next(path for path in paths if path in modules)

    ends = [], ["__init__"]
    return {
        module: {module_of(n[1:]) for n in imports_of(module, nodes) if n[0] == "ore_extras"}
        for module, nodes in modules.items()
    }


def upward_imports(modules):
    def height(module):
        return LAYERS.index(module.split("/")[0])

    graph = import_graph(modules)
    return [(a, b) for a in graph for b in graph[a] if height(b) > height(a)]


def test_imports_point_one_way():
    assert {module.split("/")[0] for module in MODULES} == set(LAYERS)
    assert not upward_imports(MODULES)
    assert upward_imports(planted(errors="from .limits import limits", limits=""))


def test_only_hosts_know_a_host():
    for module, nodes in MODULES.items():
        for name in imports_of(module, nodes):
            is_host = name[0] == "ore_algebra" or any(p.startswith("ore_polynomial") for p in name)
            assert module.startswith("hosts/") or not is_host, f"{module} knows a host"


def import_circle(modules):
    try:
        TopologicalSorter(import_graph(modules)).prepare()
    except CycleError as error:
        return error.args[1]
    return []


def test_no_import_circles():
    assert not import_circle(MODULES)


@pytest.mark.parametrize(
    "way_back",
    [
        "from .a import f",
        "from . import a",
        "import ore_extras.a",
        "def f():\n    from .a import g",
        "if TYPE_CHECKING:\n    from .a import A",
    ],
)
def test_planted_circle(way_back):
    sources = {
        "a": "from .p import f",
        "p/__init__": "from .b import f",
        "p/b": "from ..c import f",
    }
    assert not import_circle(planted(**sources, c=""))
    assert set(import_circle(planted(**sources, c=way_back))) == {*sources, "c"}


def kind_tests(nodes):
    """The lines that ask for the class or the letter of a generator."""
    kinds = {"letter", *(kind.__name__ for kind in BY_LETTER.values())}
    for node in nodes:
        if isinstance(node, ast.arg) and node.annotation:
            kinds |= {node.arg} if "type[Generator]" in ast.unparse(node.annotation) else set()

    def is_kind(node):
        match node:
            case ast.Constant(value=value):
                return value in BY_LETTER
            case ast.Name(id=name) | ast.Attribute(attr=name) if name in kinds:
                return True
            case ast.Call(func=ast.Name(id="type"), args=[value]) | ast.Attribute(
                value, "__class__"
            ):
                return bool(re.search(r"generator|^g$|inner$|outer$", ast.unparse(value)))
            case ast.Tuple(elts=parts) | ast.List(elts=parts) | ast.Set(elts=parts):
                return any(map(is_kind, parts))
            case ast.Dict(keys=keys):
                return any(map(is_kind, keys))
            case ast.BinOp(left, ast.BitOr(), right):
                return is_kind(left) or is_kind(right)
        return False

    def tested(node):
        match node:
            case ast.Compare(comparators=[ast.Constant(value=None)]):
                return []
            case ast.Compare(left=left, comparators=others):
                return [left, *others]
            case ast.Call(func=ast.Name(id="isinstance" | "issubclass"), args=[_, kind]):
                return [kind]
            case ast.Call(func=ast.Attribute(attr="startswith"), args=prefixes):
                return prefixes
            case (
                ast.Match(subject=value)
                | ast.MatchValue(value=value)
                | ast.MatchClass(cls=value)
                | ast.Subscript(value=ast.Dict() as value)
                | ast.Call(func=ast.Attribute(value=ast.Dict() as value, attr="get"))
            ):
                return [value]
        return []

    return [node.lineno for node in nodes if any(map(is_kind, tested(node)))]


def test_kinds_of_generators_are_looked_up():
    found = {module: lines for module, nodes in MODULES.items() if (lines := kind_tests(nodes))}
    assert list(found) == ["algebra/generators"], found


@pytest.mark.parametrize(
    "source",
    [
        "isinstance(d, Shift)",
        "isinstance(d, int | generators.Derivation)",
        "issubclass(k, (Shift, Derivation))",
        "type(d) is Shift",
        "type(g) is other",
        "a.generator.__class__ != other",
        "d.letter == other",
        "name[0] in ('S', 'F')",
        "'D' != name[0]",
        "str(d).startswith('S')",
        "{Shift: 1, Derivation: 0}[type(d)]",
        "{'S': 1}.get(d.letter, 0)",
        "match d:\n    case Shift(): pass",
        "def f(kind: type[Generator], found):\n    return kind is not found",
    ],
)
def test_planted_test_of_a_kind(source):
    assert kind_tests(nodes_in(source))


def test_lookups_are_no_tests_of_a_kind():
    source = "look_up(g, {Shift: 1}); require(g, Shift); isinstance(g, Generator); type(n) is int"
    assert not kind_tests(nodes_in(source))


def homonyms(modules):
    places = defaultdict(list)
    for module, nodes in modules.items():
        for node in nodes:
            if isinstance(node, ast.ClassDef):
                places[node.name.lstrip("_")].append(module)
    return {name: found for name, found in places.items() if len(found) > 1}


def test_no_class_name_has_two_meanings():
    assert not homonyms(MODULES)
    assert homonyms(planted(a="class Row: ...", b="class _Row: ...")) == {"Row": ["a", "b"]}
