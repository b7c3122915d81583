"""One model and one set of options through a run, its resumption and its post-processing."""

import math
from pathlib import Path

import cobaya
import numpy as np
import pytest
import yaml
from cobaya.log import LoggedError
from cobaya.yaml import yaml_dump, yaml_load_file

import mmc
from tests.python.cobaya_theory.helpers import INFLATION, OUR_CAMB, QUADRATIC, our_camb, uniform

TEXT = "fields: [x]\npotential: m2 * x^2\nparameters: {m2: 2.0e-11}\ninitial: {phi: [18]}\n"
REWORDED = (
    "# a note\ninitial: {phi: [18.]}\nparameters: {m2: 2e-11}\nfields: [x]\npotential: m2*x^2\n"
)
STEEPER = TEXT.replace("x^2", "x^2.1")


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def run(model, samples=5, resume=False, params=None, **options):
    info = {
        "theory": {INFLATION: {"model": model, **options}},
        "likelihood": {"one": None},
        "params": params or {"N_pivot": uniform(50, 60), "r": None},
        "sampler": {"mcmc": {"max_samples": samples, "seed": 1, "measure_speeds": False}},
        "output": "chain",
    }
    return cobaya.run(info, resume=resume)[1].samples()


def post(add, **more):
    _, result = cobaya.run({"output": "chain", "post": {"suffix": "new", "add": add, **more}})
    return result.samples(combined=True)


def test_reworded_file_resumes_but_another_model_does_not():
    Path("m.yaml").write_text(TEXT)
    run("m.yaml")
    Path("m.yaml").write_text(REWORDED)
    assert len(run("m.yaml", 7, resume=True)) == 7
    assert (
        len(cobaya.run("chain", override={"sampler": {"mcmc": {"max_samples": 9}}})[1].samples())
        == 9
    )
    Path("m.yaml").write_text(STEEPER)
    with pytest.raises(LoggedError, match="not compatible"):
        run("m.yaml", 11, resume=True)
    with pytest.raises(LoggedError, match="has changed"):
        cobaya.run("chain")


def write_table(power):
    x = np.linspace(0.01, 20, 400)
    np.savetxt("shape.csv", np.column_stack([x, x**power]), delimiter=",")


def test_edited_table_of_an_inline_model_does_not_resume():
    source = yaml.safe_load(TEXT) | {
        "potential": "m2 * f(x)",
        "tables": {"f": {"file": "shape.csv"}},
    }
    write_table(2)
    run(source)
    assert len(run(source, 7, resume=True)) == 7
    write_table(2.1)
    with pytest.raises(LoggedError, match="not compatible"):
        run(source, 9, resume=True)


def test_inline_model_of_the_first_release_has_no_recorded_text():
    run(QUADRATIC)
    record = yaml_load_file("chain.updated.yaml")
    record["theory"][INFLATION]["model_text"] = None
    Path("chain.updated.yaml").write_text(yaml_dump(record))
    with pytest.raises(LoggedError, match="not compatible"):
        run(QUADRATIC | {"initial": {"phi": 18}}, 7, resume=True)
    assert len(run(QUADRATIC, 7, resume=True)) == 7
    assert len(post({"params": {"n_s": None}})) == 7


@pytest.mark.parametrize("edited", [REWORDED, STEEPER, "not: [a model"])
def test_post_uses_the_recorded_model(edited, caplog):
    Path("m.yaml").write_text(TEXT)
    run("m.yaml")
    Path("m.yaml").write_text(edited)
    chain = post({"params": {"n_s": None}})
    expected = mmc.Model.from_yaml(TEXT).solve(N_pivot=chain["N_pivot"].iloc[0])["n_s"]
    assert chain["n_s"].iloc[0] == pytest.approx(expected, abs=1e-7)  # the chain's eight digits
    assert "using the recorded model" in caplog.text


def test_post_keeps_the_other_options_and_reports_its_counts(caplog):
    rename = {"n_s": "tilt", "r": "ratio"}
    run(QUADRATIC, params={"N_pivot": uniform(50, 60), "ratio": None}, rename=rename, k_min=1e-4)
    caplog.clear()
    chain = post({"theory": {INFLATION: {"threads": 2}}, "params": {"tilt": None}})
    assert len(chain) == 5
    options = yaml_load_file("chain.post.new.updated.yaml")["theory"][INFLATION]
    assert (options["k_min"], options["threads"], options["rename"]) == (1e-4, 2, rename)
    assert "Points: 5. Rejected: 0." in caplog.text


def test_post_keeps_the_options_of_our_camb():
    host = our_camb()
    host[OUR_CAMB]["ignore_obsolete"] = True
    info = {
        "theory": {INFLATION: {"model": QUADRATIC}} | host,
        "likelihood": {"one": None},
        "params": {"H0": uniform(60, 70), "ombh2": 0.02, "omch2": 0.12, "age": None, "r": None},
        "sampler": {"evaluate": {"N": 3}},
        "output": "chain",
    }
    cobaya.run(info)
    post({"theory": {OUR_CAMB: {"speed": 1}}, "params": {"zstar": None}})
    assert yaml_load_file("chain.post.new.updated.yaml")["theory"][OUR_CAMB]["ignore_obsolete"]


def test_model_object_is_run_and_recorded_with_its_numbers():
    model = mmc.Model(QUADRATIC, tolerance=1e-6)
    model.set(m2=8e-11)
    run(model)
    assert len(run(model, 7, resume=True)) == 7
    chain = post({"params": {"A_s": None}})  # from the record alone
    expected = mmc.Model(QUADRATIC).solve(N_pivot=chain["N_pivot"].iloc[0])["A_s"]
    assert chain["A_s"].iloc[0] == pytest.approx(2 * expected, rel=2e-5)  # P_R goes as m2
    model.set(m2=9e-11)
    with pytest.raises(LoggedError, match="not compatible"):
        run(model, 9, resume=True)


def test_model_object_with_a_python_potential():
    keys = {
        name: value for name, value in QUADRATIC.items() if name not in ("potential", "parameters")
    }
    model = mmc.Model(keys, lambda phi: (2e-11 * phi[0] ** 2, 4e-11 * phi, np.array([[4e-11]])))
    chain = run(model, 2)
    assert math.isclose(chain["r"].iloc[0], 8 / chain["N_pivot"].iloc[0], rel_tol=0.02)  # to 1/N
