"""Builds the Cython kernels; the rest of the metadata is in pyproject.toml."""

from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup

PACKAGE = Path("ore_extras")
HEADERS = [str(path) for path in PACKAGE.rglob("*.h")]

# Modular products in doubles are exact only if each operation rounds as it is written. These flags
# come after the user's, and so overrule them.
COMPILE = ["-O3", "-fno-fast-math", "-ffp-contract=off", "-fno-math-errno"]
# Fast math at link time adds code that changes the arithmetic of the whole process.
LINK = [*COMPILE, "-fno-unsafe-math-optimizations"]

kernels = [
    Extension(
        ".".join(source.with_suffix("").parts),
        [str(source)],
        include_dirs=[str(source.parent), str(PACKAGE / "modular")],
        depends=HEADERS,
        extra_compile_args=COMPILE,
        extra_link_args=LINK,
    )
    for source in sorted(PACKAGE.rglob("*.pyx"))
]

setup(ext_modules=cythonize(kernels, build_dir="build", language_level=3))
