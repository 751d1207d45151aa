"""The direction of imports, and what the package promises about its public names."""

import ast
import inspect
from pathlib import Path

import pytest
import sage.all

import ore_extras

PACKAGE = Path(ore_extras.__file__).parent
# Each may import only those before it.
LAYERS = """
    errors limits options calls modular fields expressions constants algebra functions reading writing
    storage hosts solvers series reductions telescoping guessing sequences periods sums identities
    __init__
""".split()  # noqa: SIM905


def height(parts):
    return LAYERS.index(parts[0])


def imports_of(path):
    """Absolute names, each as a list of parts."""
    package = ["ore_extras", *path.relative_to(PACKAGE).parts[:-1]]
    for node in ast.walk(ast.parse(path.read_text())):
        if isinstance(node, ast.Import):
            yield from (alias.name.split(".") for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            start = package[: len(package) + 1 - node.level] if node.level else []
            module = node.module.split(".") if node.module else []
            yield from ([*start, *module, alias.name] for alias in node.names)


@pytest.mark.parametrize(
    "layer", sorted(p.stem for p in PACKAGE.iterdir() if p.stem != "__pycache__")
)
def test_imports_point_one_way(layer):
    paths = [*PACKAGE.glob(f"{layer}.py"), *PACKAGE.glob(f"{layer}/**/*.py")]
    for path in paths:
        for name in imports_of(path):
            if name[0] == "ore_extras":
                assert height(name[1:]) <= height(
                    path.relative_to(PACKAGE).with_suffix("").parts
                ), f"{path} imports {'.'.join(name)}"
            is_host = name[0] == "ore_algebra" or any(
                part.startswith("ore_polynomial") for part in name
            )
            assert layer == "hosts" or not is_host, f"{path} knows a host"


@pytest.mark.parametrize("name", ore_extras.__all__)
def test_public_name(name):
    value = getattr(ore_extras, name)
    assert not hasattr(sage.all, name)
    assert "sage: " in value.__doc__
    if inspect.isclass(value):
        methods = [member for key, member in vars(value).items() if not key.startswith("_")]
        assert all("sage: " in (method.__doc__ or "") for method in methods)
