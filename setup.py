"""Builds the Cython kernels; the rest of the metadata is in pyproject.toml."""

from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup

PACKAGE = Path("ore_extras")
HEADERS = [str(path) for path in PACKAGE.rglob("*.h")]

kernels = [
    Extension(
        ".".join(source.with_suffix("").parts),
        [str(source)],
        include_dirs=[str(source.parent), str(PACKAGE / "modular")],
        depends=HEADERS,
        # Modular products in doubles are exact only if each operation rounds as it is written.
        extra_compile_args=["-O3", "-ffp-contract=off", "-fno-math-errno"],
    )
    for source in sorted(PACKAGE.rglob("*.pyx"))
]

setup(ext_modules=cythonize(kernels, build_dir="build", language_level=3))
