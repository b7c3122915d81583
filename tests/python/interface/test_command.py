"""`mmc run` and `mmc models`."""

import contextlib
import json
import os
import pty
import re
import resource
import select
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from classy import Class

import mmc
from mmc.class_table import format_class_table
from mmc.cli import main

# The exact power law.
A_S, TILT, R, EPSILON = 2.9837886e-9, -2 / 49, 0.32, 0.02
TOLERANCE = 1e-5  # The default, for P_R and P_h; other results get ten times as much.


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    """Saves a model as model.yaml and runs `mmc run` on it in this process."""
    monkeypatch.chdir(tmp_path)

    def call(model, flags="", status=0):
        Path("model.yaml").write_text(json.dumps(model))
        assert main(["run", "model.yaml", *flags.split()]) == status
        out, err = capsys.readouterr()
        assert (err.count("\n"), bool(out)) == ((1, False) if status else (0, True))
        return err if status else out

    return call


def read_csv(path):
    table = np.genfromtxt(path, delimiter=",", names=True)
    return {name: table[name] for name in table.dtype.names}


def test_json_with_overrides(run, power_law):
    flags = "--json --set V0=1 --set V0=4.236d-8 --tolerance 1e-7 --threads 2"
    result = json.loads(run(power_law, flags))
    k = np.array(result["spectra"]["k"])
    assert k.tolist() == power_law["output"]["k"]
    # The tolerance, plus the last digit of A_S.
    np.testing.assert_allclose(result["spectra"]["P_R"], 2 * A_S * (k / 0.002) ** TILT, rtol=1.2e-7)
    assert result["observables"]["n_iso"] is None
    assert result["upper_bounds"] == {"observables": [], "spectra": {}}


def test_summary(run, power_law):
    text = run(power_law, "--all --k-range 1e-3 1 --points 40")
    assert float(re.search(r"^r +(\S+)", text, re.M)[1]) == pytest.approx(R, rel=10 * TOLERANCE)
    assert re.search(r"^n_iso +undefined", text, re.M)
    assert "15 of 40 wavenumbers" in text


def test_the_summary_leads_with_few_numbers(run, two_fields):
    brief, whole = run(two_fields), run(two_fields, "--all")
    assert re.findall(r"^\w+", brief, re.M)[1:4] == ["A_s", "n_s", "r"]
    assert re.search(r"^A_iso +negligible", brief, re.M)
    tiny = r"\de-(\d\d\d|[3-9]\d)"
    assert (bool(re.search(tiny, brief)), bool(re.search(tiny, whole))) == (False, True)
    two_fields["output"]["observables"] = ["A_nad"]
    assert re.search(rf"^A_nad +\S+{tiny}", run(two_fields), re.M)


def test_results_by_name_and_against_frequency(run, power_law):
    flags = "--json --results A_s@0.05,P_h --hertz-range 1e-17 1e-15 --points 3 --diagnostics"
    result = json.loads(run(power_law, flags))
    assert result["observables"] == {"A_s@0.05": pytest.approx(A_S * 25**TILT, rel=1e-4, abs=0)}
    k, hertz, tensor = result["spectra"].values()
    np.testing.assert_allclose(hertz, [1e-17, 1e-16, 1e-15])
    np.testing.assert_allclose(k, mmc.k_of_frequency(hertz))
    np.testing.assert_allclose(tensor, R * A_S * (np.array(k) / 0.002) ** TILT, rtol=TOLERANCE)
    assert (result["notices"], result["diagnostics"]["integrator"]) == ({}, "explicit")


def test_triangles(run, power_law):
    squeezed = json.loads(run(power_law, "--json --triangle 1e-3 1 1"))["bispectrum"]
    assert squeezed["f_NL"] == pytest.approx([-5 / 12 * TILT], rel=2e-4)  # the consistency relation
    power_law["output"]["k"] = [1, 2, 5]
    run(power_law, "--bispectrum b.csv")
    table = read_csv("b.csv")
    sides = [
        100 * a + 10 * b + c for a, b, c in zip(*map(table.get, ("k1", "k2", "k3")), strict=True)
    ]
    assert sides == [111, 112, 122, 155, 222, 255, 555]


@pytest.mark.parametrize("flags", [[], ["--json"], ["-o", "-"], ["-o", "out.csv"]], ids=str)
def test_a_notice_reaches_the_reader_once(power_law, flags, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    Path("model.yaml").write_text(json.dumps(power_law))
    assert main(["run", "model.yaml", "--set", "V0=1e9", *flags]) == 0
    out, err = capsys.readouterr()
    is_for_a_program = flags[-1:] in (["--json"], ["-"])
    counts = [text.count("notice (super_planckian)") for text in (out, err)]
    assert counts == ([0, 1] if is_for_a_program else [1, 0])
    if flags == ["--json"]:
        assert "super_planckian" in json.loads(out)["notices"]


def test_a_slow_run_shows_progress_on_a_terminal(two_fields, tmp_path):
    (tmp_path / "model.yaml").write_text(json.dumps(two_fields))
    quick = "import mmc.cli, mmc._progress as p; p._DELAY_SECONDS = 0; mmc.cli.main()"
    flags = ["run", "model.yaml", "--results", "P_S", "--k-range", "1", "2", "--points", "1000000"]
    screen, terminal = pty.openpty()
    shown = b""
    with subprocess.Popen(
        [sys.executable, "-c", quick, *flags], cwd=tmp_path, stderr=terminal
    ) as p:
        while b"P_S (1 of 1)" not in shown and select.select([screen], [], [], 60)[0]:
            shown += os.read(screen, 1024)
        p.kill()
    os.close(screen)
    os.close(terminal)
    assert re.search(rb"\r.*mmc: \d+ s, computing P_S", shown)


def test_csv_keeps_every_digit(run, two_fields):
    two_fields["output"]["spectra"] = ["P_h", "P_S"]
    spectra = json.loads(run(two_fields, "--json -o out.csv"))["spectra"]
    assert list(spectra) == ["k", "P_h", "P_S"]
    assert {name: column.tolist() for name, column in read_csv("out.csv").items()} == spectra
    assert run(two_fields, "-o -") == Path("out.csv").read_text()


def test_upper_bounds_are_marked_everywhere(run, hidden_isocurvature):
    assert re.search(r"^A_nad +< ", run(hidden_isocurvature, "--all"), re.M)
    bounds = json.loads(run(hidden_isocurvature, "--json -o out.csv"))["upper_bounds"]
    assert "A_nad" in bounds["observables"]
    assert bounds["spectra"]["P_nad"] == [True, True]
    assert "P_R" not in bounds["spectra"]
    assert read_csv("out.csv")["P_nad_is_bound"].tolist() == [1, 1]


def test_background_histories(run, power_law):
    run(power_law, "--trajectory path.csv --crossings crossings.csv --points 16")
    close = {"rtol": 10 * TOLERANCE}
    np.testing.assert_allclose(read_csv("path.csv")["phi"], np.arange(1, 17), **close)
    crossings = read_csv("crossings.csv")
    # aH grows as exp((1 - epsilon) N), and the pivot leaves at N = 10 of 75.
    k = np.array([*power_law["output"]["k"], 0.002 * np.exp((1 - EPSILON) * 65)])
    np.testing.assert_allclose(crossings["k"], k, **close)
    np.testing.assert_allclose(crossings["N"], 10 + np.log(k / 0.002) / (1 - EPSILON), **close)


def test_mode_histories(run, power_law):
    run(power_law, "--mode-k 0.1 --mode-history mode.csv --mode-matrix matrix.csv")
    exact = A_S * 50**TILT
    matrix = read_csv("matrix.csv")
    from_matrix = (matrix["re_1_1"][-1] ** 2 + matrix["im_1_1"][-1] ** 2) / (2 * EPSILON)
    found = [read_csv("mode.csv")["P_R"][-1], from_matrix]
    np.testing.assert_allclose(found, exact, rtol=10 * TOLERANCE)


def test_class_reads_the_table(run, power_law):
    # Five more e-folds before the pivot, for the table's lowest k.
    power_law["initial"]["phi"] = [0]
    run(power_law, "--format class -o primordial.dat")
    cosmology = Class()
    table = {"Pk_ini_type": "external_Pk", "command": "cat primordial.dat"}
    cosmology.set(
        table | {"modes": "s,t", "output": "tCl", "l_max_scalars": 50, "l_max_tensors": 50}
    )
    cosmology.compute(["primordial"])
    k, scalar, tensor = cosmology.get_primordial().values()
    np.testing.assert_allclose(scalar, A_S * (k / 0.002) ** TILT, rtol=TOLERANCE)
    np.testing.assert_allclose(tensor, R * A_S * (k / 0.002) ** TILT, rtol=TOLERANCE)


@pytest.mark.parametrize(
    "columns", [([2, 1], [1, 1]), ([1, 2], [1, 1], [0, 0]), ([1, 2], [1, np.inf]), ([1, 2], [1])]
)
def test_a_table_that_class_would_misread_is_refused(columns):
    with pytest.raises(mmc.InputError, match="CLASS"):
        format_class_table(*columns)


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--set m3=1", "m2"),
        ("--tolerance 0", "tolerance"),
        ("--threads 0", "threads"),
        ("--k-range 1 0.1", "MIN < MAX"),
        ("--seed 0", "mmc sample"),
        ("--format class", "needs -o"),
        ("--mode-k 1", "--mode-history"),
        ("--points 5", "--k-range"),
        ("--results n_S", "n_s"),
        ("--results n_s -o out.csv", "P_R"),
        ("--triangle 1 1 3 -o out.csv", "triangle"),
        ("--reheating-history out.csv", "decay"),
        ("--json -o -", "standard output"),
        ("-o model.yaml", "the input"),
        ("-o a.csv --trajectory ./a.csv", "another output"),
        ("-o .", "directory"),
        ("-o nowhere/out.csv", "nowhere/out.csv"),
        ("-o /dev/full", "/dev/full: No space"),
    ],
)
def test_invalid_requests(run, two_fields, flags, message):
    assert message in run(two_fields, flags, status=2)
    assert os.listdir() == ["model.yaml"]


def test_a_rejection_writes_nothing(run, two_fields):
    flags = "-o out.csv --mode-history mode.csv --mode-k 1e40"
    assert "rejected (inside_horizon)" in run(two_fields, flags, status=3)
    assert os.listdir() == ["model.yaml"]


def test_a_failure(run, two_fields):
    assert "failed (work_limit)" in run(two_fields | {"precision": {"work": 1e-6}}, status=4)


@pytest.fixture
def no_budget_for_isocurvature():
    """100 fields, with a work budget that just covers n_s. Isocurvature needs far more."""
    model = {
        "fields": 100,
        "potential": "quadratic",
        "parameters": {"m2": np.linspace(1e-11, 4e-11, 100).tolist()},
        "initial": {"phi": 1.8},
        "precision": {"work": 1e-5},
        "output": {"k": [0.002], "spectra": ["P_R", "P_S"], "observables": ["n_s", "A_iso"]},
    }
    while True:
        with contextlib.suppress(mmc.SolverError):
            mmc.Model(model).solve()["n_s"]
            return model
        model["precision"]["work"] *= 1.5


def test_a_secondary_failure_is_named_and_spares_the_rest(
    no_budget_for_isocurvature, mmc_command, tmp_path
):
    (tmp_path / "model.yaml").write_text(json.dumps(no_budget_for_isocurvature))
    done = mmc_command("run", "model.yaml", "--json", "-o", "out.csv")
    result = json.loads(done.stdout)
    assert result["spectra"]["P_R"][0] > 0
    assert result["observables"]["n_s"] < 1
    for kind, name in ("spectra", "P_S"), ("observables", "A_iso"):
        assert result[kind][name] is None
        assert list(result["failures"][kind]) == [name]
        assert result["failures"][kind][name]["reason"] == "work_limit"
        assert f"no {name}: failed (work_limit)" in done.stderr
    assert (tmp_path / "out.csv").read_text().endswith(",nan,1\n")


@pytest.mark.parametrize(("flags", "spectra"), [(["--strict"], ["P_R"]), ([], ["P_S"])])
def test_a_secondary_failure_can_set_the_exit_code(
    no_budget_for_isocurvature, flags, spectra, tmp_path, capsys
):
    no_budget_for_isocurvature["output"]["spectra"] = spectra
    (tmp_path / "model.yaml").write_text(json.dumps(no_budget_for_isocurvature))
    assert main(["run", str(tmp_path / "model.yaml"), *flags]) == 4
    assert re.search(r"^A_iso +FAILED", capsys.readouterr().out, re.M)


def test_a_model_from_a_pipe_on_an_ascii_terminal(mmc_command, two_fields):
    text = json.dumps(two_fields | {"fields": ["φ", "χ"]}, ensure_ascii=False)
    ascii_only = os.environ | {"PYTHONIOENCODING": "ascii"}
    done = mmc_command("run", "/dev/stdin", "--trajectory", "-", input=text, env=ascii_only)
    assert done.stdout.startswith(r"N,\u03c6,\u03c7,")


def test_a_closed_pipe_is_silent(mmc_command):
    reader, writer = os.pipe()
    os.close(reader)
    with open(writer, "w") as pipe:
        assert mmc_command("models", stdout=pipe, status=141).stderr == ""


def test_a_full_disk_is_one_line(mmc_command):
    with open("/dev/full", "w") as full:
        done = mmc_command("models", stdout=full, status=2)
    assert done.stderr == "mmc: No space left on device\n"


def test_models(capsys):
    assert main(["models", "--json"]) == 0
    listed = {entry["name"]: entry for entry in json.loads(capsys.readouterr().out)}
    assert sorted(listed["step"]["parameters"]) == ["c", "d", "m2", "phi_step"]
    assert main(["models"]) == 0
    text = capsys.readouterr().out
    assert all(f"{name}: " in text and entry["formula"] in text for name, entry in listed.items())


@pytest.mark.parametrize("name", [builtin.name for builtin in mmc.builtins()])
def test_each_model_file_runs(name, capsys):
    assert main(["models", name]) == 0
    assert 0.8 < mmc.Model.from_yaml(capsys.readouterr().out).solve()["n_s"] < 1.2


def laughs(depth):
    levels = [f"l{i + 1}: &l{i + 1} [{', '.join([f'*l{i}'] * 10)}]" for i in range(depth)]
    return "\n".join(["l0: &l0 [1]", *levels])


OVERSIZED = {
    "fields": "fields: 1000000000\npotential: quadratic",
    "nesting": f"fields: 1\npotential: {'(' * 100_000}phi{')' * 100_000}",
    "formula": f"fields: 1\npotential: {'phi + ' * 1_000_000}phi",
    "aliases": laughs(12),
    "lists": "[" * 1_000_000,
    "points": "fields: 1\npotential: phi^2\ninitial: {phi: 17}\noutput: {points: 1000000000000}",
}


@pytest.mark.parametrize("name", OVERSIZED)
def test_an_oversized_model_is_refused_within_caps_on_memory_and_time(mmc_command, tmp_path, name):
    def caps():
        resource.setrlimit(resource.RLIMIT_AS, (2**30, 2**30))
        resource.setrlimit(resource.RLIMIT_CPU, (20, 20))

    (tmp_path / "big.yaml").write_text(OVERSIZED[name])
    done = mmc_command("run", "big.yaml", status=2, preexec_fn=caps)
    assert done.stderr.startswith("mmc: invalid")
