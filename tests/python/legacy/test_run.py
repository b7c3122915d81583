"""MultiModeCode's potentials, priors and output files."""

import math
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import yaml

import mmc
import mmc.legacy

PHI = np.array([0.3, 0.7])
V = np.array([[-0.2, -0.5], [0.4, 0.6], [0.1, 0.3], [0.8, 0.9]])
M2 = 10 ** V[0] @ PHI**2 / 2
POTENTIALS = {
    1: M2,
    2: 10 ** (4 * V[0]) @ (1 + np.cos(PHI / 10 ** V[1])),
    3: 10 ** V[0] @ PHI**4 / 4,
    4: 10 ** V[0] @ PHI,
    5: 10 ** V[0] @ PHI ** (2 / 3) * 1.5,
    6: np.sum(10 ** (4 * V[0]) - 10 ** V[1] * PHI**4 / 4),
    7: V[0, 0] * np.exp(V[1] @ PHI),
    9: np.sum(V[0] * PHI**2 / 2 + V[1]),
    11: M2 + PHI[1] ** 2 * (10 ** V[1] @ PHI**2) / 24,
    12: M2 + 10 ** V[1, 0] * 2 * PHI[0] * PHI[1],
    14: 10 ** V[0] @ (PHI**2 / 2 * (1 + V[2] * np.tanh((PHI - V[1]) / V[3]))),
    16: V[0] @ PHI ** V[1, 0] / V[1, 0],
    17: V[0] @ (1 - np.cos(2 * np.pi * PHI))
    + np.sum(V[1:3] * np.cos(2 * np.pi * (PHI[:, None] - PHI))),
}
EVERY_FILE = ", ".join(
    f"out_opt%{key} = T"
    for key in ("save_traj", "fields_horiz", "fields_end_infl", "spectra", "modes")
)
BOX = "&priors phi0_priors_min = 2*5, phi0_priors_max = 2*20 /"


def printed(text, label):
    return float(re.search(rf"^ *{re.escape(label)} = *(\S+)", text, re.MULTILINE)[1])


def table(name):
    return pd.read_csv(f"out_{name}.csv")


def sampling(example, keys):
    return example.replace("ic_sampling = 1", keys).replace("calc_full_pk = .true.", "") + BOX


def start_energy(namelist, choice, vparams):
    """V at PHI, from the speed that the equal-energy prior leaves over."""
    text = f"""&init num_inflaton=2 potential_choice={choice} vparam_rows={len(vparams)} /
        &ic_sampling_nml ic_sampling=2 numb_samples=1 energy_scale=2 /
        &params vparams={" ".join(map(str, vparams.ravel(order="F")))} /
        &priors phi0_priors_min=0.3 0.7 phi0_priors_max=0.3 0.7 /"""
    drawn = mmc.Model.from_yaml(mmc.legacy.convert(namelist(text))[0]).draw(0, 0)
    return 2**4 - (drawn.get("dphi0_1") ** 2 + drawn.get("dphi0_2") ** 2) / 2


@pytest.mark.parametrize("choice", POTENTIALS)
def test_potentials(namelist, choice):
    assert start_energy(namelist, choice, V) == pytest.approx(POTENTIALS[choice], abs=1e-13)


def test_the_hybrid_potential(namelist):
    exact = 0.5**4 * ((1 - 0.3**2 / 2**2) ** 2 + 0.7**2 / 3**2 + 0.21**2 / 0.4**4)
    found = start_energy(namelist, 8, np.array([[0.5, 2, 3, 0.4]]))
    assert found == pytest.approx(exact, abs=1e-13)  # rounding in 16 - (16 - V)


def test_a_run_agrees_with_its_converted_model(example, run_namelist, mmc_command):
    text = run_namelist(example).out
    mmc_command("convert", "parameters_multimodecode.txt", "-o", "model.yaml")
    mmc_command("convert", "parameters_multimodecode.txt", "-o", "model.yaml", status=2)
    model = mmc.Model("model.yaml")
    solution = model.solve()
    for label, name in {"Ps": "A_s", "n_s": "n_s", "Slow-roll f_NL": "dN_f_NL"}.items():
        assert printed(text, label) == pytest.approx(solution[name], rel=1e-9, abs=0)  # 10 digits
    np.testing.assert_allclose(table("pk")["P_iso"], solution.spectrum("P_S", model.output_k))
    assert table("ic_eqen_SR")["ns"].item() == solution["dN_n_s"]


def test_ten_fields_give_what_the_original_prints(repository, run_namelist):
    model = yaml.safe_load((repository / "tests/reference/ten_quadratic.yaml").read_text())
    masses = " ".join(map(str, np.log10(np.array(model["parameters"]["m2"], dtype=float))))
    text = run_namelist(
        f"""&init num_inflaton=10 potential_choice=1 /
        &analytical use_deltaN_SR=T get_runningofrunning=T /
        &params N_pivot=55 k_pivot=0.002 dlnk=0.4 phi_init0=10*10 vparams={masses} /"""
    ).out
    # MultiModeCode 2.0.0's values, each with the error of its default accuracy.
    for label, value, error in [
        ("Ps", 6.658e-10, 2e-13),
        ("r = Pt/Ps", 0.144606, 2e-6),
        ("n_s", 0.948031, 2e-6),
        ("n_t", -0.033699, 2e-6),
        ("alpha_s", -8.988e-4, 1e-5),
        ("d^2n_s/dlnk^2", -3.187e-5, 2e-6),
        ("Cross Ad-Iso P", -8.1e-14, 2e-15),
    ]:
        assert printed(text, label) == pytest.approx(value, rel=0, abs=error), label
    slow_roll = table("ic_eqen_SR")[["As", "r", "ns", "nt"]].iloc[0]
    expected = [6.550773e-10, 0.1474766, 0.9483947, -0.0337301]
    np.testing.assert_allclose(slow_roll, expected, rtol=1e-5)  # the default tolerance


def test_the_files_agree_with_each_other(example, run_namelist):
    text = run_namelist(example.replace("&print_out", f"&print_out {EVERY_FILE},")).out
    spectra = '"P_ad","P_iso","P_ent","P_nad","P_tens","P_press","P_pressad","P_cross"\n'
    assert Path("out_pk.csv").read_text().startswith(f'"k",{spectra}')
    assert Path("out_powerspectra.csv").read_text().startswith(f'"N",{spectra}')
    path = table("trajectory")
    assert list(path) == [
        "N",
        "phi0001",
        "phi0002",
        "dphi0001",
        "dphi0002",
        "V",
        "eps",
        "H",
        "eta",
        "dV0001",
        "dV0002",
    ]
    np.testing.assert_allclose(path["H"] ** 2 * (3 - path["eps"]), path["V"], rtol=1e-6)
    np.testing.assert_allclose(path["dV0002"], 10**-10.2 * path["phi0002"], rtol=1e-6)
    assert len(table("fields_infl_end")) == 5 + 3  # the stencil, and the full spectrum
    crossing = table("fields_horizon_cross").iloc[0]
    assert crossing["phi0001"] == pytest.approx(printed(text, "phi_pivot"))

    # Deep inside the horizon, the matrix is the vacuum's: 1 / sqrt(2 k) for each field.
    parts = [np.loadtxt(f"out_modes_{i}.csv", skiprows=1)[0] for i in (1, 2)]
    psi = (parts[0] + 1j * parts[1])[1:].reshape(2, 2)
    # The corrections are of order (aH / k)^2, with k / aH above 10.
    np.testing.assert_allclose(2 * crossing["k"] * psi @ psi.conj().T, np.eye(2), atol=0.01)


@pytest.mark.parametrize(("choice", "power"), [(1, 2), (3, 4), (4, 1), (5, 2 / 3)])
def test_one_field_finds_its_own_start(run_namelist, choice, power):
    text = f"&init num_inflaton=1 potential_choice={choice} / &params vparams=-11 N_pivot=50 /"
    r = printed(run_namelist(text).out, "r = Pt/Ps")
    assert r == pytest.approx(4 * power / 50, rel=0.03)  # slow roll, good to about 1 / N


def test_inflation_can_end_a_unit_from_the_start(run_namelist):
    text = """&init num_inflaton=2 potential_choice=7 vparam_rows=2 slowroll_infl_end=F /
        &params vparams(1,1)=1d-10 vparams(2,:)=0.006 0.008 phi_init0=3 4 /"""
    # A power law moves at |dphi/dN| = 0.01; the start is off it by order epsilon at most.
    assert printed(run_namelist(text).out, "N_tot") == pytest.approx(100, rel=1e-4)


def test_n_pivot_beyond_instant_reheating_is_rejected(example, run_namelist):
    instant = run_namelist(example.replace("instreheat = .false.", "instreheat = T")).out
    limit = printed(instant, "N_pivot")
    run_namelist(example.replace("= 55", f"= {limit - 0.1}"))
    assert "too late" in run_namelist(example.replace("= 55", f"= {limit + 0.1}"), status=3).err


def test_sampling_counts_attempts_and_records_crossings(example, run_namelist):
    text = sampling(example, "ic_sampling=3 numb_samples=30 save_iso_N=T N_iso_ref=60")
    summary = run_namelist(text, "--seed", "1", "--threads", "3").err
    starts, crossings = table("ic_eqen"), table("ic_isoN_SR")
    assert 0 < len(starts) == len(crossings) < 30
    assert f"{len(starts)} of 30 draws accepted" in summary
    # N = sum(phi^2) / 4 in slow roll; the end of inflation shifts it by about an e-fold.
    np.testing.assert_allclose(np.sum(crossings.iloc[:, :2] ** 2, axis=1) / 4, 60, atol=2)
    with_bad = text.replace("&print_out", "&print_out out_opt%output_badic=T")
    run_namelist(with_bad, "--seed", "1", "--threads", "1")
    every = table("ic_eqen")
    assert len(every) == 30
    assert every[every["As"] > 0].to_numpy().tolist() == starts.to_numpy().tolist()


def test_the_iso_n_prior(example, run_namelist):
    run_namelist(sampling(example, "ic_sampling=6 numb_samples=3 N_iso_ref=80"), "--seed", "1")
    np.testing.assert_allclose(np.sum(table("ic_eqen").iloc[:, :2] ** 2, axis=1), [4 * 80] * 3)


@pytest.mark.parametrize(
    ("choice", "kind", "name", "uniform"),
    [
        (1, 2, "m2_2", math.log10),
        (9, 2, "m2_2", float),
        (9, 3, "m2_2", math.log10),
        (1, 3, "v1_2", math.log10),
    ],
)
def test_parameter_priors(namelist, choice, kind, name, uniform):
    from scipy.stats import kstest

    text = f"""&init num_inflaton=2 potential_choice={choice} vparam_rows=2 /
        &param_sampling_nml param_sampling={kind} use_first_priorval=T
            vp_prior_min(:,1)=2*-3 vp_prior_max(:,1)=2*-1 /
        &params phi_init0=2*10 /"""
    model = mmc.Model.from_yaml(mmc.legacy.convert(namelist(text))[0])
    values = [uniform(model.draw(1, i).get(name)) for i in range(500)]
    assert kstest(values, "uniform", (-3, 2)).pvalue > 1e-5


def test_the_lightest_field_follows_the_drawn_masses(example, run_namelist):
    coupled = example.replace("choice = 1, vparam_rows = 1", "choice = 11, vparam_rows = 2")
    values = "-10.2 -13 -10.7 -13"
    fixed = run_namelist(coupled.replace("vparams(1,:) = -10.7 -10.2", f"vparams = {values}"))
    priors = f"param_sampling = 2 vp_prior_min = {values} vp_prior_max = {values}"
    assert run_namelist(coupled.replace("param_sampling = 1", priors)).out == fixed.out


def test_one_field_is_moved_uphill_as_in_the_original(namelist, run_namelist):
    text = """&init num_inflaton=1 potential_choice=14 vparam_rows=4 /
        &params N_pivot=55 k_pivot=0.002 dlnk=0.4 phi_init0=10 vparams=-10.4 14.7 1e-3 2e-2 /"""
    done = run_namelist(text)
    assert "moved uphill" in done.err
    # MultiModeCode 2.0.0's values. It places the end of inflation to about 0.005 e-folds.
    assert printed(done.out, "N_tot") == pytest.approx(86.352, abs=0.01)
    assert printed(done.out, "Ps") == pytest.approx(2.10535e-9, rel=5e-4, abs=0)
    converted = mmc.Model.from_yaml(mmc.legacy.convert(namelist(text))[0])
    assert converted.get("phi0_1") == pytest.approx(18.5293, abs=1e-3)
    assert "uphill" not in run_namelist(text.replace("init0=10", "init0=16")).err


def test_a_rejection_leaves_the_earlier_files(example, run_namelist):
    run_namelist(example)
    before = {path: path.read_bytes() for path in Path().glob("out_*")}
    run_namelist(example.replace("2*12.0", "2*5.0"), status=3)
    assert {path: path.read_bytes() for path in Path().glob("out_*")} == before
