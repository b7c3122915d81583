"""What an ensemble's files hold."""

import fcntl
import os
import pty
import runpy
import shutil
import struct
import termios

import numpy as np
import pandas as pd
import pytest

import mmc
import mmc.ensemble


@pytest.fixture
def output(tmp_path):
    return tmp_path / "out.csv"


def table(path):
    return pd.read_csv(path)


def test_each_row_is_the_draw_of_its_index(model_file, output):
    summary = mmc.sample(model_file, 20, output, seed=3, results="modes,delta_N,non_gaussianity")
    rows, model = table(output), mmc.Model(model_file)
    assert list(rows)[:5] == ["draw", "m2b", "phi0_1", "phi0_2", "A_s"]
    assert list(rows)[-2:] == ["f_NL", "tau_NL"]
    assert len(rows) == summary.accepted == 20
    assert rows["draw"].iloc[-1] + 1 == summary.draws
    for row in rows.to_dict("records")[::7]:
        drawn = model.draw(3, row.pop("draw"))
        solution = drawn.solve()
        assert row == {k: drawn.get(k) if k in model.drawn else solution[k] for k in row}
    # For quadratic fields r = 8 / N, up to slow-roll corrections of order 1 / N.
    np.testing.assert_allclose(rows[["r", "dN_r"]], 8 / 55, rtol=0.04)


def test_rejected_draws_are_counted_and_can_be_kept(model_file, output, tmp_path):
    summary = mmc.sample(model_file, 60, output, seed=1, keep_rejected=True)
    rows = table(output)
    assert list(rows["draw"]) == list(range(summary.draws))
    assert rows["status"].value_counts().to_dict() == {"ok": 60} | summary.rejected
    short = (rows["phi0_1"] ** 2 + rows["phi0_2"] ** 2) / 4 < 52
    assert set(rows["status"][short]) == {"too_few_efolds"}
    assert rows["N_total"][short].isna().all()
    mmc.sample(model_file, 60, tmp_path / "accepted.csv", seed=1)
    for name, column in mmc.ensemble.read(output).items():
        assert list(column) == list(table(tmp_path / "accepted.csv")[name])


def test_the_crossing_lies_on_the_slow_roll_surface(model_file, output):
    mmc.sample(model_file, 20, output, seed=1, crossing=70)
    rows = table(output)
    assert rows["N_total"].min() > 70
    # N = (a^2 + b^2) / 4 in slow roll; the end of inflation shifts it by about an e-fold.
    np.testing.assert_allclose((rows["crossing_a"] ** 2 + rows["crossing_b"] ** 2) / 4, 70, atol=2)
    rate = rows["crossing_a"] * rows["crossing_da_dN"] + rows["crossing_b"] * rows["crossing_db_dN"]
    np.testing.assert_allclose(rate / 2, -1, rtol=0.02)


def test_the_record_makes_the_file_again(model_file, output, tmp_path):
    model = mmc.Model(model_file, tolerance=1e-4)
    model.set(m2a=3e-11)
    mmc.sample(model, 5, output)
    record = mmc.ensemble.describe(output)
    assert (record["format_version"], record["version"]) == (1, mmc.__version__)
    again = mmc.Model.from_yaml(record["model"], tolerance=record["tolerance"])
    again.set(**record["numbers"])
    mmc.sample(again, 5, tmp_path / "again.csv", seed=record["seed"])
    assert (tmp_path / "again.csv").read_bytes() == output.read_bytes()
    assert mmc.sample(model, 1, output, overwrite=True).seed != record["seed"]


def test_names_stay_text_and_undefined_results_are_nan(output):
    priors = {"λ": {"uniform": [1e-13, 2e-13]}, "N_pivot": {"uniform": [50, 60]}}
    keys = {"fields": ["φ"], "potential": "λ * φ^4", "initial": {"phi": 25}, "priors": priors}
    mmc.sample(keys, 2, output, results=["N_pivot", "n_iso", "A_iso"], crossing=10)
    rows = table(output)
    assert list(rows) == (
        ["draw", "λ", "N_pivot", "n_iso", "A_iso", "A_iso_is_bound", "crossing_φ", "crossing_dφ_dN"]
    )
    assert rows["n_iso"].isna().all()
    assert (rows["A_iso"] == 0).all()


@pytest.mark.parametrize("name", ["=1+1", "@x", "a,b", "draw", "status", "n_s"])
def test_a_name_that_would_spoil_the_header_is_refused(name, output):
    priors = {name: {"uniform": [1, 2]}}
    keys = {"fields": 1, "potential": f"{name} * phi^2", "initial": {"phi": 20}, "priors": priors}
    with pytest.raises(mmc.InputError):
        mmc.sample(keys, 1, output, results="modes")
    assert not output.exists()


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"results": "delta_n"}, "did you mean 'delta_N'"),
        ({"seed": -1}, "seed"),
        ({"threads": 0}, "threads"),
        ({"crossing": float("nan")}, "crossing"),
        ({"min_acceptance": 0}, "min_acceptance"),
    ],
)
def test_wrong_options_leave_no_file(model_file, output, options, cause):
    with pytest.raises(mmc.InputError, match=cause):
        mmc.sample(model_file, 1, output, **options)
    assert not output.exists()


def test_a_hopeless_prior_stops_with_its_summary(model_file, mmc_command):
    model_file.write_text(model_file.read_text().replace("[5, 20]", "[3, 5]"))
    done = mmc_command("sample", model_file, "-n", 10, "-o", "out.csv", status=3)
    assert "0 of 1000 draws accepted" in done.stderr
    assert "1000 rejected, too_few_efolds" in done.stderr


def test_a_python_potential_is_sampled_and_checked_on_resume(output):
    def quadratic(m2):
        return lambda phi: (m2 * phi @ phi / 2, m2 * phi, m2 * np.eye(1))

    keys = {"fields": 1, "initial": {"phi": 17}, "priors": {"N_pivot": {"uniform": [40, 60]}}}
    mmc.sample(mmc.Model(keys, quadratic(1e-11)), 2, output, results="H_pivot", threads=2)
    rows = table(output)
    # H^2 = 2 m^2 N / 3, up to slow-roll corrections of order 1 / N.
    np.testing.assert_allclose(rows["H_pivot"] ** 2, 2e-11 * rows["N_pivot"] / 3, rtol=0.02)
    with pytest.raises(mmc.InputError, match="potential_function"):
        mmc.sample(mmc.Model(keys, quadratic(2e-11)), 3, output, results="H_pivot", resume=True)


def test_the_bar_shows_only_on_a_terminal(model_file, mmc_command):
    arguments = ("sample", model_file, "-n", 5, "-o", "out.csv", "--overwrite")
    assert mmc_command(*arguments).stderr == ""
    screen, terminal = pty.openpty()
    fcntl.ioctl(terminal, termios.TIOCSWINSZ, struct.pack("4H", 24, 80, 0, 0))
    mmc_command(*arguments, preexec_fn=lambda: os.dup2(terminal, 2))
    os.close(terminal)
    assert "5/5" in os.read(screen, 65536).decode()
    os.close(screen)


def test_the_manuals_examples(repository, tmp_path, monkeypatch, capsys):
    shutil.copytree(repository / "docs/examples/ensembles", tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    runpy.run_path("sample.py")
    assert "200 of" in capsys.readouterr().out
    assert mmc.ensemble.to_getdist("draws.csv").mean("r") == pytest.approx(
        table("draws.csv")["r"].mean(),
        rel=1e-12,  # the order of a sum
    )
    mmc.sample("nflation.yaml", 3, "nflation.csv", seed=1, results="N_total")
    np.testing.assert_allclose(table("nflation.csv")["N_total"], 80, atol=2)  # as for the crossing


def test_a_seed_keeps_its_meaning():
    """A published seed must give the same draws in every release: SplitMix64, keyed by name."""

    def mix(state):
        state = (state + 0x9E3779B97F4A7C15) % 2**64
        for shift, factor in ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB), (31, 1)):
            state = (state ^ state >> shift) * factor % 2**64
        return state

    state = 2**63 + 5
    for word in (12, *b"m2_2", 0):
        state = mix(state) ^ word
    priors = {"m2": {"uniform": [0, 1]}, "initial": {"phi": 9}}
    drawn = mmc.Model({"fields": 2, "potential": "quadratic", "priors": priors}).draw(2**63 + 5, 12)
    assert drawn.get("m2_2") == ((mix(state) >> 12) + 0.5) / 2**52


def test_results_at_another_k(power_law, output):
    keys = power_law | {"priors": {"N_pivot": {"uniform": [55, 60]}}}
    mmc.sample(keys, 2, output, results="A_s,A_s@0.05")
    rows = mmc.ensemble.read(output)
    # The exact power law; each amplitude has the default tolerance.
    np.testing.assert_allclose(rows["A_s@0.05"] / rows["A_s"], 25 ** (-2 / 49), rtol=2e-5)


def test_notices_are_recorded_on_request(output):
    priors = {"m2": {"log_uniform": [1e-12, 1e8]}}
    keys = {"fields": 1, "potential": "quadratic", "priors": priors}
    summary = mmc.sample(keys, 12, output, seed=1, results="H_pivot", notices=True)
    rows = mmc.ensemble.read(output)
    flagged = rows["notice_super_planckian"] == 1
    assert flagged[rows["H_pivot"] > 1].all()
    assert not flagged[rows["H_pivot"] < 1e-3].any()
    assert 0 < flagged.sum() == summary.notices["super_planckian"] < 12
