"""Set-ups that would give a silently wrong chain stop at the start, and say what to change."""

import pytest
import yaml
from cobaya.log import LoggedError
from cobaya.model import get_model

import mmc
from tests.python.cobaya_theory.helpers import (
    INFLATION,
    LINEAR,
    QUADRATIC,
    camb_block,
    cobaya_input,
    cobaya_model,
    derived,
    uniform,
)

CLASSY = {"mmc.theory.Classy": None}


@pytest.mark.parametrize(
    ("host", "options", "advice"),
    [
        ({"camb": {"extra_args": LINEAR}}, {}, "external_primordial_pk: true"),
        ({"camb": {"external_primordial_pk": True}}, {}, "WantTensors: true"),
        (camb_block(), {"tensors": False}, "`tensors` is false"),
        ({"classy": None}, {}, "mmc.theory.Classy"),
        ({"mmc.theory.Classy": {"extra_args": {"modes": "s"}}}, {}, "remove `modes`"),
        ({"mmc.theory.Classy": {"extra_args": {"n_s": 0.96}}}, {}, "cannot take n_s"),
        ({"mmc.theory.Classy": {"extra_args": {"command": "true"}}}, {}, "cannot take command"),
        ({"mmc.theory.IsocurvatureCAMB": None}, {"tensors": False}, "cdm_isocurvature"),
    ],
)
def test_host_that_is_not_connected(host, options, advice):
    with pytest.raises(LoggedError, match=advice):
        cobaya_model(QUADRATIC, host, {"n_s": None}, **options)


def test_tensors_can_be_dropped_on_purpose():
    model = cobaya_model(QUADRATIC, {"camb": {"external_primordial_pk": True}}, tensors=False)
    assert "primordial_tensor_pk" not in model.provider.requirement_providers
    assert "primordial_scalar_pk" in model.provider.requirement_providers


def test_host_that_computes_only_distances_needs_no_connection():
    model = cobaya_model(QUADRATIC, {"camb": None}, {"n_s": None}, {"Hubble": {"z": [0]}})
    assert derived(model)["n_s"] == mmc.Model(QUADRATIC).solve()["n_s"]


@pytest.mark.parametrize(("accurate", "warned"), [(False, True), (True, False)])
def test_rough_lensing_bb_is_warned_of(accurate, warned, caplog):
    cobaya_model(QUADRATIC, camb_block(**{"Accuracy.AccurateBB": accurate}))
    assert ("AccurateBB" in caplog.text) == warned


@pytest.mark.parametrize(
    ("host", "name", "message"),
    [
        (camb_block(), "As", "normalize.*write A_s for As"),
        (camb_block(), "A_s", "normalize"),
        (camb_block(), "sigma8", "give A_s a prior"),
        (camb_block(), "ns", "Remove ns from `params`, and list `n_s:`"),
        (CLASSY, "As", "normalize"),
        (CLASSY, "A_s", "normalize"),
        (CLASSY, "sigma8", "cannot take sigma8"),
    ],
)
def test_leftover_power_law_parameter(host, name, message):
    with pytest.raises(LoggedError, match=message):
        cobaya_model(QUADRATIC, host, {name: uniform(0, 1)})


def with_mass_named(name):
    return QUADRATIC | {"potential": f"{name} * phi^2 / 2", "parameters": {name: 4e-11}}


@pytest.mark.parametrize(
    ("host", "name"),
    [(camb_block(), name) for name in ("w", "tau", "H0", "mnu", "Alens", "h")]
    + [(CLASSY, name) for name in ("w", "tau", "H0", "omega_b", "N_ur", "h")],
)
def test_name_of_the_boltzmann_code(host, name):
    with pytest.raises(LoggedError, match=f"rename: {{{name}: {name}_inflation}}"):
        cobaya_model(with_mass_named(name), host, {name: uniform(0, 1)})


def test_rename_separates_the_two_meanings():
    params = {"w": -0.9, "w_inflation": 8e-11, "amplitude": None}
    rename = {"w": "w_inflation", "A_s": "amplitude"}
    requires = {"Hubble": {"z": [0]}}
    model = cobaya_model(with_mass_named("w"), camb_block(), params, requires, rename=rename)
    assert derived(model)["amplitude"] == mmc.Model(QUADRATIC).solve(m2=8e-11)["A_s"]
    assert model.provider.get_CAMB_transfers()[0].DarkEnergy.w == -0.9
    assert model.parameterization.labels()["amplitude"] == mmc.label("A_s")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"model": None}, "give `model`"),
        ({"model": "absent.yaml"}, "no model file at .*absent.yaml"),
        ({"model": QUADRATIC | {"potential": "m2 * ph^2"}}, "ph"),
        ({"rename": {"m3": "mass"}}, "does not have"),
        ({"rename": {"m2": "n_s"}}, "same name"),
        ({"rename": ["m2"]}, "maps the model's names"),
        ({"k_min": 0}, "k_min"),
        ({"k_max": "high"}, "k_max"),
        ({"table_tolerance": -1}, "table_tolerance"),
        ({"threads": 0}, "threads"),
    ],
)
def test_wrong_option(options, message):
    info = cobaya_input(QUADRATIC)
    info["theory"][INFLATION].update(options)
    with pytest.raises(LoggedError, match=message):
        get_model(info)


def test_spectrum_that_the_model_lacks():
    with pytest.raises(LoggedError, match="P_Q is required"):
        cobaya_model(QUADRATIC, requires={"primordial_spectrum": {"P_Q": None}})


@pytest.fixture
def input_file(tmp_path, monkeypatch):
    """An input file and its model, in a folder below the working directory."""
    monkeypatch.chdir(tmp_path)
    folder = tmp_path / "my inputs"
    folder.mkdir()
    (folder / "model.yaml").write_text(yaml.safe_dump(QUADRATIC))
    info = {
        "likelihood": {"one": None},
        "theory": {INFLATION: {"model": "model.yaml"}},
        "params": {"n_s": None},
    }
    (folder / "run.yaml").write_text(yaml.safe_dump(info, sort_keys=False))
    return folder / "run.yaml"


def test_model_is_found_beside_the_input_file(input_file):
    assert derived(get_model(input_file))["n_s"] == mmc.Model(QUADRATIC).solve()["n_s"]


def test_two_different_files_of_one_name(input_file, tmp_path):
    (tmp_path / "model.yaml").write_text(yaml.safe_dump(with_mass_named("mass")))
    with pytest.raises(LoggedError, match="give the full path"):
        get_model(input_file)


def test_recorded_input_stands_alone_and_notices_an_edited_model(input_file, monkeypatch):
    recorded = get_model(input_file).info()
    assert derived(get_model(recorded))["n_s"] == mmc.Model(QUADRATIC).solve()["n_s"]
    monkeypatch.chdir(input_file.parent)
    (input_file.parent / "model.yaml").write_text(yaml.safe_dump(with_mass_named("mass")))
    with pytest.raises(LoggedError, match="has changed"):
        get_model(recorded)
