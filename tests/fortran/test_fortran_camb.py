"""The real Fortran CAMB, built from the source distribution of the installed Python CAMB."""

import io
import re
import sys
from importlib.metadata import version
from pathlib import Path

import cobaya.model
import numpy as np
import pytest
import yaml

import mmc
from tests.python.cobaya_theory.helpers import (
    CUTOFF,
    EPSILON,
    EXPONENTIAL,
    QUADRATIC,
    SPECTATOR,
    WIGGLY,
    cobaya_model,
)

HERE = Path(__file__).parent
ROOT = HERE.parents[1]
POWER_LAW = ROOT / "docs/examples/fortran/power_law.yaml"
TWO_FIELD = ROOT / "fortran_bindings/cosmomc/two_field.yaml"
STEP = """
fields: 1
potential: step
parameters: {m2: 3.7e-11, phi_step: 14.9, c: 0.001, d: 0.04}
initial: {phi: [18]}
"""


@pytest.fixture(scope="module")
def camb_folder(shell, build_folder):
    """Kept in the build folder, since it takes about a minute to make."""
    folder = build_folder / f"camb-{version('camb')}"
    if not (folder / "fortran/Release/libcamb.a").exists():
        download = ["download", "--no-deps", "--no-binary=camb", f"camb=={version('camb')}"]
        shell(sys.executable, "-m", "pip", *download, cwd=build_folder)
        shell("tar", "xf", f"{folder.name}.tar.gz", cwd=build_folder)
        # Quicker to compile than CAMB's own -O3, and its few runs here are short either way.
        flags = ["FFLAGS=-O0 -MMD -cpp -ffree-line-length-none -fopenmp", "F90RELEASEFLAGS=-O0"]
        shell("make", "libcamb", "COMPILER=gfortran", *flags, cwd=folder / "fortran")
    return folder


@pytest.fixture(scope="module")
def compile_with_camb(compile_program, camb_folder, prefix):
    sources = prefix / "share/mmc/fortran"
    # Overriding CAMB's procedures leaves some of their arguments unused.
    flags = ["-fopenmp", "-Wno-unused-dummy-argument", "-Wno-maybe-uninitialized"]
    for part, name in (("fortran", "camb"), ("forutils", "forutils")):
        release = camb_folder / part / "Release"
        flags += [f"-I{release}", f"-L{release}", f"-l{name}"]
    installed = [sources / "mmc_camb.f90", sources / "cosmomc/mmc_chain.f90"]
    return lambda *programs: compile_program(*installed, *programs, flags=flags)


@pytest.fixture(scope="module")
def run_example(compile_with_camb, camb_folder, shell):
    program = compile_with_camb("docs/examples/fortran/with_camb.f90")
    # CAMB reads its lensing template from the working directory.
    return lambda model: shell(program, model, cwd=camb_folder / "fortran")


def cobaya_spectra(model_file):
    """TT, EE, BB and TE from l = 2, with the settings that Fortran CAMB has by default."""
    settings = {"WantTensors": True, "lens_potential_accuracy": 0, "num_massive_neutrinos": 0}
    settings |= {"lmax": 2300, "max_eta_k": 6250, "YHe": 0.24, "mnu": 0}
    info = {
        "theory": {
            "mmc.theory.Inflation": {"model": str(model_file)},
            "camb": {"external_primordial_pk": True, "extra_args": settings},
        },
        "likelihood": {"cl": {"external": lambda _self: 0.0, "requires": {"Cl": {"tt": 2000}}}},
        "params": {"H0": 67.5, "ombh2": 0.022, "omch2": 0.122, "zrei": 10},
        "stop_at_error": True,
    }
    model = cobaya.model.get_model(info)
    model.logposterior({})
    cl = model.provider.get_Cl(ell_factor=True, units="1")
    return np.array([cl[name][2:2001] for name in ("tt", "ee", "bb", "te")])


@pytest.mark.parametrize("text", [TWO_FIELD.read_text(), STEP], ids=["two_field", "step"])
def test_matches_the_cobaya_route(text, run_example, tmp_path):
    (tmp_path / "model.yaml").write_text(text)
    found = np.loadtxt(io.StringIO(run_example(tmp_path / "model.yaml")))[:, 1:].T
    tt, ee, bb, _ = expected = cobaya_spectra(tmp_path / "model.yaml")
    # TE crosses zero, so its error is measured against sqrt(TT EE).
    error = np.abs(found - expected) / [tt, ee, bb, np.sqrt(tt * ee)]
    # Each route holds the spectra and their splines to 1e-5; the manual promises 1e-4 in C_l.
    assert error.max() < 1e-4


def test_a_rejected_model_does_not_stop_the_program(run_example, tmp_path):
    (tmp_path / "model.yaml").write_text(POWER_LAW.read_text().replace("phi > 16", "phi > 2"))
    assert run_example(tmp_path / "model.yaml").startswith("No spectrum: ")


def test_chain(compile_with_camb, camb_folder, shell):
    program = compile_with_camb(HERE / "checks.f90", HERE / "chain.f90")
    assert shell(program, POWER_LAW, cwd=camb_folder / "fortran") == ""


@pytest.fixture(scope="module")
def point_program(compile_with_camb):
    return compile_with_camb(HERE / "point.f90")


@pytest.fixture
def chain_point(point_program, shell, tmp_path):
    """What CosmoMC's side prints for a model, at N_pivot = 55."""

    def run(model, *words, derived="n_s"):
        text = model if isinstance(model, str) else yaml.safe_dump(model)
        (tmp_path / "model.yaml").write_text(text)
        return shell(point_program, "model.yaml", derived, *words, cwd=tmp_path)

    return run


def values_in(output):
    """The derived value, and then P_R at k = 1e-4, 0.01, 0.3, 1 and 5."""
    return np.array(output.split("values:")[1].split(), dtype=float)


@pytest.mark.parametrize(
    ("model", "words", "topics"),
    [
        (EXPONENTIAL, ["matter"], []),
        (SPECTATOR, [], ["dropped_isocurvature"]),
        (EXPONENTIAL | {"pivot": {"N": 55}}, [], ["default_pivot"]),
        (WIGGLY, [], ["aliased_cl"]),
        (WIGGLY, ["all_multipoles"], []),
        (WIGGLY, ["all_multipoles", "matter"], ["aliased_matter_power"]),
        (WIGGLY, ["all_multipoles", "matter", "dense_k"], []),
    ],
)
def test_chain_warns_once_of_what_camb_leaves_out(chain_point, model, words, topics):
    warned = re.findall(r"libmmc warning \((\w+)\)", chain_point(model, *words))
    notices = mmc.Model(model).solve(N_pivot=55).notices()
    assert sorted(warned) == sorted([*topics, *notices])


def test_chain_prints_a_notice_once(chain_point):
    assert chain_point(SPECTATOR).count("warning (isocurvature_remains)") == 1


def test_chain_derives_a_result_at_another_k_or_nan(chain_point):
    r = values_in(chain_point(EXPONENTIAL, derived="r@0.002"))[0]
    assert r == pytest.approx(16 * EPSILON, rel=1e-4)  # the promise for results
    output = chain_point(EXPONENTIAL, derived="n_iso")
    assert np.isnan(values_in(output)[0])
    assert output.count("written as NaN") == 1


def test_chain_accepts_the_points_that_cobaya_does(chain_point):
    accepted = []
    for start in np.arange(15.5, 16.6, 0.1).tolist():
        model = QUADRATIC | {"initial": {"phi": start}, "pivot": {"k": 0.05, "N": 55}}
        accepted.append(np.isfinite(cobaya_model(model).logpost({})))
        assert ("values:" in chain_point(model)) == accepted[-1]
    assert any(accepted)
    assert not all(accepted)


def test_chain_drops_an_amplitude_that_camb_cannot_lens(chain_point):
    assert "dropped: amplitude" in chain_point(QUADRATIC | {"parameters": {"m2": 4e-9}})


def test_chain_takes_a_cutoff_spectrum_with_non_linear_lensing(chain_point):
    power = values_in(chain_point(CUTOFF, "non_linear"))[1:]
    solution = mmc.Model(CUTOFF).solve()
    error = power / solution.spectrum("P_R", [1e-4, 0.01, 0.3, 1, 5]) - 1
    # Twice the spline's tolerance where the CMB sees the ringing; beyond, the ringing's own height.
    nearby = np.linspace(0.95, 1, 99)
    heights = [np.ptp(np.log(solution.spectrum("P_R", k * nearby))) for k in (1, 5)]
    assert np.all(np.abs(error) < [6e-5, 6e-5, 6e-5, *heights])


def test_chain_knows_its_model_by_meaning_with_its_tables(chain_point, tmp_path):
    def write_table(power):
        x = np.linspace(0.01, 20, 400)
        np.savetxt(tmp_path / "shape.csv", np.column_stack([x, x**power]), delimiter=",")

    model = QUADRATIC | {"potential": "m2 * f(phi)", "tables": {"f": {"file": "shape.csv"}}}
    write_table(2)
    chain_point(model, "record")
    reworded = "# a note\n" + yaml.safe_dump(model | {"potential": "m2*f(phi)"}, sort_keys=False)
    assert "recorded: T" in chain_point(reworded, "compare")
    assert "recorded: F" in chain_point(model | {"initial": {"phi": 18}}, "compare")
    write_table(2.1)
    assert "recorded: F" in chain_point(model, "compare")
