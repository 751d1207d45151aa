"""
Every kind of result survives ``save`` and ``load``: into a new process, and from earlier versions.

Run this file to store the objects that ``tests/stored`` lacks for the current version.
"""

import ast
import pickle
import pickletools
import subprocess
import sys
from pathlib import Path

import pytest
from sage.all import (
    CC,
    QQ,
    RR,
    SR,
    ZZ,
    CyclotomicField,
    I,
    NumberField,
    QQbar,
    QuadraticField,
    bessel_J,
    binomial,
    exp,
    harmonic_number,
    latex,
    load,
    pi,
    save,
    sqrt,
)

import ore_extras as oe
from ore_extras.storage import VERSION

STORED = Path(__file__).parent / "stored"
n, k, x, y, t, a = SR.var("n k x y t a")


def operator(name, coefficients, constants=QQ):
    ring = constants[name[1:]]
    return oe.OreAlgebra(ring, name, host="sage")(coefficients(ring.gen(), constants.gen(0)))


def fibonacci():
    return operator("Sn", lambda n, _: [-1, -1, 1])


OBJECTS = {
    "algebra": lambda: fibonacci().parent(),
    "operator": lambda: operator("Dx", lambda x, c: [c * x, 1 / c], QuadraticField(2, "s")),
    "polynomials": lambda: operator("Sn", lambda n, _: [-1, 1]).solve_polynomial(n**2),
    "parametrized": lambda: operator(
        "Sn", lambda n, a: [-n - a, n + a + 2], QQ["a"]
    ).solve_rational([1, n]),
    "series": lambda: operator("Dx", lambda x, _: [x, 1, x]).solve_series(6),
    "sequences": lambda: operator("Sn", lambda n, _: [n + 1, n - 2]).solve_sequences(),
    "finite-support": lambda: operator("Sn", lambda n, _: [n - 3, n]).solve_finite_support(),
    "binomial-basis": lambda: operator("Sn", lambda n, _: [-n - 10**6, n]).solve_binomial_basis(),
    "term": lambda: fibonacci().solve_hypergeometric()[0],
    "sum": lambda: oe.telescope_sum("Sn", binomial(n, k) ** 2 * (a + sqrt(2)) ** k, k),
    "integral": lambda: oe.telescope_integral("Dt", exp(-t * x) * bessel_J(0, pi * x), x),
    "root": lambda: oe.telescope_integral("Dt", 1 / y, x, root_of={y: y**2 - x**3 - t}),
    "equations": lambda: operator("Dx", lambda x, t: [2 * t * x, 1], QQ["t"]).telescope(
        "Dt", -(x**2)
    ),
    "multiple": lambda: oe.telescope_integral("Dt", 1 / (x**3 + y**3 + 1 - 3 * t * x * y), [x, y]),
    "diagonal": lambda: oe.diagonal(1 / (1 - x - y - a * x * y), variables=[x, y]),
    "constant-terms": lambda: oe.constant_terms(x + 1 + 1 / x),
    "definite-sum": lambda: oe.definite_sum(binomial(n, k) * harmonic_number(k), n, (k, 1, n)),
    "singular-sequence": lambda: operator("Sn", lambda n, _: [-n, n - 20]).solve_recurrence(
        {0: 0, 21: 1}
    ),
    "closed-form": lambda: fibonacci().solve_recurrence([0, 1]).closed_form(),
    "proof": lambda: oe.prove_identity(oe.definite_sum(binomial(n, k), n, (k, 0, n)), 2**n, n),
    "refutation": lambda: oe.prove_identity(n**2, 2**n, n, start=4),
}


def contents(value):
    """All that the object's methods tell, as text."""
    if isinstance(value, list | tuple):
        return [contents(item) for item in value]
    if type(value).__name__ not in oe.__all__:
        return str(value)
    found = {"text": repr(value), "latex": str(latex(value))}
    if isinstance(value, oe.PRecursiveSequence):
        found["terms"] = str(value[:12])
    for name in [name for name in vars(type(value)) if not name.startswith("_")]:
        if name not in ("plot", "shift", "partial_sums", "right_hand_side"):
            try:
                found[name] = contents(getattr(value, name)(*[2] * (name == "coefficient")))
            except oe.OreExtrasError as error:
                found[name] = type(error).__name__
    return found


def test_every_kind_of_result_is_here():
    kinds = {type(make()) for make in OBJECTS.values()} | {oe.BinomialPolynomial}
    public = [getattr(oe, name) for name in oe.__all__]
    assert {c for c in public if isinstance(c, type) and not issubclass(c, Exception)} <= kinds


@pytest.mark.parametrize("name", OBJECTS)
def test_pickles_hold_plain_data(name):
    operations = pickletools.genops(pickle.dumps(OBJECTS[name](), protocol=3))
    assert {text for code, text, _ in operations if code.name == "GLOBAL"} == {
        "ore_extras.storage restore"
    }


def test_into_a_new_process(tmp_path):
    objects = {name: make() for name, make in OBJECTS.items()}
    save(objects, str(tmp_path / "all"))
    script = f"import runpy, sys; v = runpy.run_path({__file__!r}); o = v['load'](sys.argv[1]); "
    script += "print({name: v['contents'](value) for name, value in o.items()})"
    command = [sys.executable, "-c", script, tmp_path / "all.sobj"]
    printed = subprocess.run(command, check=True, capture_output=True, text=True).stdout
    assert ast.literal_eval(printed) == {name: contents(value) for name, value in objects.items()}


@pytest.mark.parametrize("version", range(1, VERSION + 1))
@pytest.mark.parametrize("name", OBJECTS)
def test_stored_objects_open(version, name):
    assert contents(load(str(STORED / str(version) / f"{name}.sobj"))) == contents(OBJECTS[name]())


CUBIC = QQ["z"]([-2, 0, 0, 1])


@pytest.mark.parametrize(
    "constants",
    [CyclotomicField(5), CyclotomicField(4), ZZ[I], NumberField(CUBIC, "c"), QQbar, ZZ["a"]["b"],
     NumberField(CUBIC, "c", embedding=RR(1.26)), NumberField(CUBIC, "c", embedding=CC(-0.6, 1.1)),
     QuadraticField(2).extension(CUBIC, "c"), QuadraticField(2, embedding=RR(-1.4))],
    ids=str,
)  # fmt: skip
def test_constants(constants):
    L = operator("Sn", lambda n, _: [n + constants.gens()[-1], 1], constants)
    assert pickle.loads(pickle.dumps(L)) == L


def test_a_later_version_is_refused():
    restore, (tag, version, data) = fibonacci().__reduce__()
    with pytest.raises(oe.UnsupportedError, match="later"):
        restore(tag, version + 1, data)


if __name__ == "__main__":
    (STORED / str(VERSION)).mkdir(parents=True, exist_ok=True)
    for name, make in OBJECTS.items():
        if not (path := STORED / str(VERSION) / f"{name}.sobj").exists():
            save(make(), str(path))
