"""Set-ups that would give a silently wrong chain stop at the start, and say what to change."""

import pytest
import yaml
from cobaya.cosmo_input import create_input
from cobaya.grid_tools import grid_create
from cobaya.log import LoggedError
from cobaya.model import get_model

import mmc
from tests.python.cobaya_theory.helpers import (
    EXPONENTIAL,
    INFLATION,
    LINEAR,
    QUADRATIC,
    TILT,
    camb_block,
    cobaya_input,
    cobaya_model,
    derived,
    uniform,
)

CLASSY = {"mmc.theory.Classy": None}
OURS = {"mmc.theory.CAMB": None}


@pytest.mark.parametrize(
    ("host", "options", "advice"),
    [
        ({"camb": {"extra_args": LINEAR}}, {}, "external_primordial_pk: true"),
        ({"camb": {"external_primordial_pk": True}}, {}, "WantTensors: true"),
        (camb_block(), {"tensors": False}, "`tensors` is false"),
        ({"mmc.theory.CAMB": {"external_primordial_pk": False}}, {}, "must be true"),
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


def test_leftover_is_not_hidden_by_the_likelihood_one():
    info = cobaya_input(QUADRATIC, params={"ns": 1.05}) | {"likelihood": {"one": None}}
    with pytest.raises(LoggedError, match="cannot take ns"):
        get_model(info)


def test_power_law_name_that_feeds_the_model_is_no_leftover():
    params = {"ns": uniform(0.9, 0.97), "N_pivot": "lambda ns: 2 / (1 - ns)", "n_s": None}
    # Quadratic inflation has n_s = 1 - 2/N, up to terms in 1/N^2.
    results = derived(cobaya_model(QUADRATIC, params=params), ns=0.96)
    assert results["n_s"] == pytest.approx(0.96, abs=1e-3)


def from_the_generator(preset, host, rename=None):
    """Cobaya's own input for Planck, with our theory block and a likelihood that needs no data."""
    info = create_input(preset=preset)
    (settings,) = info["theory"].values()
    info["theory"] = {INFLATION: {"model": EXPONENTIAL, "rename": rename}, host: settings}
    info["likelihood"] = cobaya_input(None, requires={"Cl": {"tt": 50}})["likelihood"]
    del info["sampler"]
    return info


@pytest.mark.parametrize("rename", [None, {"A_s": "As"}])
def test_input_from_the_cosmo_generator(rename):
    info = from_the_generator("planck_2018_bicep_camb", "mmc.theory.CAMB", rename)
    with pytest.raises(LoggedError, match=r"cannot take (As, )?ns, r as input"):
        get_model(info)
    params = info["params"]
    params |= {"ns": None, "r": None} | ({} if rename else {"A_s": params.pop("As")})
    info["theory"]["mmc.theory.CAMB"]["extra_args"] |= LINEAR | {"max_l_tensor": 50}
    point = {"logA": 3.044522437723423, "theta_MC_100": 1.041, "ombh2": 0.0224, "omch2": 0.12}
    results = derived(get_model(info), **point, tau=0.05)
    assert results["A"] == pytest.approx(2.1, rel=1e-5)
    assert results["ns"] == pytest.approx(1 + TILT, abs=1e-4)
    assert 0.8 < results["sigma8"] < 0.83  # Planck's, for nearly Planck's parameters


def test_class_input_from_the_cosmo_generator():
    info = from_the_generator("planck_2018_classy", "mmc.theory.Classy")
    with pytest.raises(LoggedError, match="Remove n_s from `params`"):
        get_model(info)
    info["params"]["n_s"] = None
    assert "n_s" in get_model(info).theory[INFLATION].output_params


@pytest.mark.parametrize(
    ("host", "params", "warned"),
    [
        (OURS, {"omk": uniform(-0.1, 0.1)}, True),
        (camb_block(omk=0.01), {}, True),
        (CLASSY, {"Omega_k": -0.01}, True),
        (OURS, {"omk": 0}, False),
    ],
)
def test_curvature_is_warned_of(host, params, warned, caplog):
    cobaya_model(QUADRATIC, host, params)
    assert ("solved in flat space" in caplog.text) == warned


@pytest.mark.parametrize(
    ("pivot", "warned"), [({"N": 55}, True), ({"k": 0.002, "N": 55}, False), ({"k": 0.05}, False)]
)
def test_amplitude_at_the_default_pivot_is_warned_of(pivot, warned, caplog):
    cobaya_model(EXPONENTIAL | {"pivot": pivot}, OURS)
    assert ("default pivot" in caplog.text) == warned


@pytest.mark.parametrize(
    ("host", "l_max", "advice"),
    [
        (OURS, 600, None),
        (OURS, 2000, "`max_l_tensor: 2000` and `max_eta_k_tensor: 4000`"),
        (camb_block(max_l_tensor=2000, max_eta_k_tensor=4000), 2000, None),
        (CLASSY, 600, "`l_max_tensors: 600`"),
    ],
)
def test_bb_beyond_the_tensors_is_warned_of(host, l_max, advice, caplog):
    cobaya_model(QUADRATIC, host, requires={"Cl": {"tt": 2500, "BB": l_max}})
    assert advice in caplog.text if advice else "reads BB" not in caplog.text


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
        ({"power_law": {"pivot": 0.05}}, "k_pivot"),
        ({"power_law": {"k_min": 1}}, "k_min below k_max"),
        ({"threads": 0}, "threads"),
    ],
)
def test_wrong_option(options, message):
    info = cobaya_input(QUADRATIC)
    info["theory"][INFLATION].update(options)
    with pytest.raises(LoggedError, match=message):
        get_model(info)


def test_result_at_another_k_needs_a_plain_name():
    with pytest.raises(LoggedError, match=r"rename: \{r@0\.002: r_at_k\}"):
        cobaya_model(QUADRATIC, params={"r@0.002": None})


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


def test_model_is_found_beside_a_grid(tmp_path, monkeypatch):
    settings = {
        "defaults": {
            "theory": {INFLATION: {"model": "model.yaml"}},
            "params": {"N_pivot": uniform(50, 60), "n_s": None},
            "sampler": {"evaluate": None},
        },
        "groups": {"main": {"models": ["base"], "datasets": ["flat"]}},
        "datasets": {"flat": {"likelihood": {"one": None}}},
        "models": {"base": None},
    }
    (tmp_path / "grid.yaml").write_text(yaml.safe_dump(settings))
    (tmp_path / "model.yaml").write_text(yaml.safe_dump(QUADRATIC))
    grid_create([str(tmp_path / "grid"), str(tmp_path / "grid.yaml")])
    monkeypatch.chdir(tmp_path / "grid" / "scripts")  # a job may start anywhere
    model = get_model(tmp_path / "grid" / "input_files" / "base_base_flat.yaml")
    assert derived(model, N_pivot=50)["n_s"] == mmc.Model(QUADRATIC).solve()["n_s"]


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
