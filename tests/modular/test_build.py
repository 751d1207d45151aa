"""The two guards against fast math, on a module that is built without the flags of ``setup.py``."""

import os
import shlex
import subprocess
import sys
import sysconfig
from pathlib import Path

import pytest

from ore_extras.modular import kernels

pytest.importorskip("Cython")

HEADERS = f"-I{Path(kernels.__file__).parent}"
COMPILER = shlex.split(os.environ.get("CC") or sysconfig.get_config_var("CC"))


def run(folder, *command, check=True):
    return subprocess.run(command, cwd=folder, capture_output=True, text=True, check=check)


def test_fast_math_stops_the_build(tmp_path):
    (tmp_path / "probe.c").write_text('#include "arithmetic.h"\n')
    command = [*COMPILER, HEADERS, "-fsyntax-only", "probe.c"]
    run(tmp_path, *command)
    outcome = run(tmp_path, *command, "-ffast-math", check=False)
    assert outcome.returncode and "wrong answers with fast math" in outcome.stderr


@pytest.mark.skipif(sys.platform != "linux", reason="links as Linux does")
@pytest.mark.skipif(kernels._paths() == ["integer"], reason="fuses nothing")
def test_a_wrong_product_stops_the_import(tmp_path):
    (tmp_path / "probe.pyx").write_text('include "dispatch.pxi"\n')
    run(tmp_path, sys.executable, "-m", "cython", "-3", HEADERS, "probe.pyx")
    # Fast math lets a compiler split a fused multiply-add like this.
    flags = ["-fPIC", "-ffp-contract=off", "-D__builtin_fma(a,b,c)=((a)*(b)+(c))"]
    run(tmp_path, *COMPILER, *flags, HEADERS, f"-I{sysconfig.get_path('include')}", "-c", "probe.c")
    run(tmp_path, *COMPILER, "-shared", "probe.o", "-o", "probe.so")
    outcome = run(tmp_path, sys.executable, "-c", "import probe", check=False)
    assert "ImportError: probe multiplies wrongly" in outcome.stderr
