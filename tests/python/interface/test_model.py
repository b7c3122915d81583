"""mmc.Model: its sources, its numbers and its copies."""

import copy
import json
import pickle
import subprocess
import sys
from fractions import Fraction
from types import MappingProxyType

import numpy as np
import pytest
import sympy

import mmc


def test_dict_file_and_text_agree(two_fields, tmp_path):
    path = tmp_path / "modèle à deux.yaml"
    path.write_text(json.dumps(two_fields))
    models = [mmc.Model(two_fields), mmc.Model(path), mmc.Model.from_yaml(path.read_text())]
    assert len({model.solve()["A_s"] for model in models}) == 1


@pytest.mark.parametrize(
    "value",
    [
        0.1 + 0.2,
        np.nextafter(1e-10, 1),
        np.float32(0.1),
        np.longdouble(0.5),
        np.int64(3),
        np.array(0.3),
        Fraction(1, 3),
        "1e-10",
    ],
)
def test_numbers_keep_every_bit(power_law, value):
    model = mmc.Model(power_law | {"parameters": MappingProxyType({"V0": value})})
    assert model.get("V0") == float(value)


def test_arrays_tuples_and_unicode_names(two_fields):
    changes = {"fields": ("φ", np.str_("χ")), "initial": {"phi": np.array([11.0, 13.0])}}
    model = mmc.Model(two_fields | changes)
    assert model.fields == ("φ", "χ")
    assert (model.get("phi0_1"), model.get("phi0_2")) == (11, 13)


def test_a_table_given_by_path_survives_pickling(tmp_path):
    x = np.linspace(-2, 20, 200)
    path = tmp_path / "square.txt"
    np.savetxt(path, np.column_stack([x, x**2]))
    keys = {"fields": 1, "potential": "2e-11 * f(phi)", "initial": {"phi": 17}}
    model = mmc.Model(keys | {"tables": {"f": {"file": path}}})
    path.unlink()
    assert pickle.loads(pickle.dumps(model)).solve()["n_s"] == model.solve()["n_s"]


@pytest.mark.parametrize("value", [object(), {1.0}, 1j, float("nan"), float("inf"), None, True])
def test_a_dict_with_a_bad_number_is_invalid(power_law, value):
    with pytest.raises(mmc.InputError):
        mmc.Model(power_law | {"parameters": {"V0": value}})


@pytest.mark.parametrize(
    ("source", "message"),
    [
        (None, "a path or a dict"),
        ("no such file.yaml", "no such file.yaml"),
        ("fields: 1\npotential: quadratic", "from_yaml"),
        ("model.yaml\0.txt", "NUL"),
        ("\udcff.yaml", r"\.yaml"),
    ],
)
def test_a_bad_source_is_invalid(source, message):
    with pytest.raises(mmc.InputError, match=message):
        mmc.Model(source)


@pytest.mark.parametrize(
    "option", [{"threads": 0}, {"threads": 1.5}, {"threads": 2**40}, {"tolerance": -1}], ids=str
)
def test_a_bad_option_is_invalid(two_fields, option):
    with pytest.raises(mmc.InputError, match=next(iter(option))):
        mmc.Model(two_fields, **option)


def test_solve_leaves_the_model_alone(power_law):
    model = mmc.Model(power_law)
    doubled = model.solve(V0=2 * 2.118e-8)["A_s"]
    # P_R is proportional to V; each of the two has the default tolerance.
    assert doubled / model.solve()["A_s"] == pytest.approx(2, rel=2e-5)


@pytest.mark.parametrize("bad", [{"nothing": 1}, {"m2_2": "one"}, {"m2_2": [1, 2]}, {"self": 1}])
def test_a_failed_set_changes_nothing(two_fields, bad):
    model = mmc.Model(two_fields)
    with pytest.raises(mmc.InputError, match=next(iter(bad))):
        model.set(phi0_1=13, **bad)
    assert model.get("phi0_1") == pickle.loads(pickle.dumps(model)).get("phi0_1") == 12


@pytest.mark.parametrize("clone", [mmc.Model.copy, copy.copy, copy.deepcopy])
def test_copies_are_independent(two_fields, clone):
    model = mmc.Model(two_fields)
    other = clone(model)
    other.set(phi0_1=13)
    model.set(phi0_2=14)
    assert (model.get("phi0_1"), other.get("phi0_1"), other.get("phi0_2")) == (12, 13, 12)


def test_pickling_keeps_the_numbers_in_their_order_and_the_tolerance(two_fields):
    model = mmc.Model(two_fields, tolerance=1e-7)
    model.set(m2_1=1e-12, m2_2=5e-11)
    model.set(m2=8e-11)
    model.set(m2_1=3e-12)
    back = pickle.loads(pickle.dumps(model))
    assert [back.get(name) for name in ("m2_1", "m2_2", "tolerance")] == [3e-12, 8e-11, 1e-7]
    assert back.solve()["n_s"] == model.solve()["n_s"]


def test_pickling_keeps_a_draw(repository):
    model = mmc.Model(repository / "docs/examples/plot_ensemble.yaml")
    drawn = model.draw(seed=1, index=2)
    drawn.set(N_pivot=51)
    back = pickle.loads(pickle.dumps(pickle.loads(pickle.dumps(drawn))))
    assert back.get("m2_2") == drawn.get("m2_2") != model.get("m2_2")
    assert back.solve()["n_s"] == drawn.solve()["n_s"]


def test_importing_is_light():
    code = "import sys, mmc.cli; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert not {"numpy", "matplotlib", "yaml", "cobaya", "mmc.ensemble"} & set(loaded)


def test_submodules_need_no_import():
    code = "import mmc; print(mmc.ensemble.read.__name__, mmc.legacy.convert.__name__)"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "read convert\n"
    assert not hasattr(mmc, "nothing")


X, Y, G = sympy.symbols(r"\phi_{1} y gamma", real=True)


@pytest.mark.parametrize(
    "term",
    [
        (1 - sympy.exp(-sympy.sqrt(sympy.Rational(2, 3)) * X)) ** 2,
        sympy.E * sympy.pi * abs(X) ** sympy.Rational(2, 3) / Y**-2 + sympy.Float(0.1 + 0.2),
        sympy.Max(X, Y, 30) - sympy.Min(X, 40) + sympy.Heaviside(X + 50),
        sympy.coth(X) ** 2 + sympy.sec(Y / 100) + sympy.log(X, 10) + 2 ** -(X**2),
        sympy.Derivative(G * X**3, X),
    ],
    ids=str,
)
def test_sympy_expressions_are_formulas(term):
    potential = 1e-12 * (X**2 + Y**2 + term)
    keys = {"fields": [X, Y], "potential": potential, "initial": {"phi": {X: 14, Y: 12}}}
    keys |= {"end": {"when": (X < 13) | (Y < 11)}, "pivot": {"N": 0.01}}
    if term.has(G):
        keys["parameters"] = {G: sympy.Rational(1, 3)}
    exact = potential.doit().subs({X: 14, Y: 12, G: sympy.Rational(1, 3)})
    found = mmc.Model(keys).solve().trajectory([0.0])["V"][0]
    assert found == pytest.approx(float(exact), rel=1e-13, abs=0)  # rounding


def test_a_piecewise_expression_gets_its_remedy():
    with pytest.raises(mmc.InputError, match="Heaviside"):
        mmc.Model({"fields": [X], "potential": sympy.Piecewise((X, X > 0), (0, True))})


def test_the_fingerprint_follows_the_numbers_and_not_the_output(two_fields):
    model = mmc.Model(two_fields)
    before = model.fingerprint
    assert mmc.Model(two_fields | {"output": {"k": [1]}}).fingerprint == before
    model.set(m2_1=3e-12)
    assert model.fingerprint != before
