"""The package's source as syntax trees, for the tests of its structure."""

import ast
import re
from pathlib import Path

import ore_extras

PACKAGE = Path(ore_extras.__file__).parent


def nodes_in(source):
    return list(ast.walk(ast.parse(source)))


def source_of(path):
    """Of a Cython file, only the imports and the names of its classes."""
    text = path.read_text()
    if path.suffix == ".py":
        return text
    imports = re.findall(r"(?m)^ *(from \S+ import (?:\([^)]*\)|.*)|import .*)", text)
    classes = re.findall(r"(?m)^(?:cdef )?class (\w+)", text)
    return "\n".join([*imports, *(f"class {name}: ..." for name in classes)])


# All the nodes of each module, by a path such as "hosts/__init__".
MODULES = {
    path.relative_to(PACKAGE).with_suffix("").as_posix(): nodes_in(source_of(path))
    for path in sorted([*PACKAGE.rglob("*.py"), *PACKAGE.rglob("*.pyx")])
}


def planted(**sources):
    return {name: nodes_in(source) for name, source in sources.items()}


def imports_of(module, nodes):
    """Absolute names, each as a list of parts. Those in functions and under conditions count too."""
    package = ["ore_extras", *module.split("/")[:-1]]
    for node in nodes:
        if isinstance(node, ast.Import):
            yield from (alias.name.split(".") for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            start = package[: len(package) + 1 - node.level] if node.level else []
            middle = node.module.split(".") if node.module else []
            yield from ([*start, *middle, alias.name] for alias in node.names)
