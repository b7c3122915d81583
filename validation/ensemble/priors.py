"""Draws from each of MultiModeCode's priors with both codes, and compares the ensembles."""

import math
from collections.abc import Iterator

import pandas as pd
from scipy.stats import ks_2samp

from validation.ensemble.inputs import Groups, namelists, run_both
from validation.markdown import table
from validation.paths import RESULTS

_DRAWS = 1000
_START, _CROSSING = "out_ic_eqen_SR.csv", "out_ic_isoN_SR.csv"


def _sampling(choice: int = 1, fields: int = 2, **keys: float) -> Groups:
    masses = [-10.7, -10.2, -10.4][:fields]
    groups = namelists(choice, [masses] * (1 if choice == 1 else 2), [0] * fields)
    groups["analytical"] |= {"use_deltaN_SR": True, "evaluate_modes": False}
    groups["ic_sampling_nml"] |= {"ic_sampling": 3, "numb_samples": _DRAWS} | keys
    # The original stops at a draw that never inflates, so these start far from the minimum.
    groups["priors"] = {"phi0_priors_min": [7] * fields, "phi0_priors_max": [20] * fields}
    groups["print_out"]["out_opt"]["modpkoutput"] = False
    return groups


def _cases() -> Iterator[tuple[str, Groups, str]]:
    yield "Slow-roll box", _sampling(), _START
    yield "Equal energy", _sampling(ic_sampling=2, energy_scale=0.012), _START
    crossing = _sampling(ic_sampling=2, energy_scale=0.05, save_iso_N=True, N_iso_ref=55)
    yield "Equal energy, at the crossing", crossing, _CROSSING
    yield "Iso-N", _sampling(ic_sampling=6, N_iso_ref=70), _START
    yield "Iso-N, three fields", _sampling(fields=3, ic_sampling=6, N_iso_ref=70), _START
    groups = _sampling()
    groups["param_sampling_nml"] |= {"param_sampling": 2, "vp_prior_min": -11, "vp_prior_max": -10}
    yield "Uniform `vparams`", groups, _START
    groups = _sampling(16)
    power = math.log10(2)  # fixed, as the original's delta N would give each field its own
    limits = {"vp_prior_min": [-11, power], "vp_prior_max": [-10, power]}
    groups["param_sampling_nml"] |= {"param_sampling": 3} | limits
    yield "Logarithmic `vparams`", groups, _START
    groups = _sampling()
    groups["param_sampling_nml"]["varying_N_pivot"] = True
    groups["priors"] |= {"N_pivot_prior_min": 40, "N_pivot_prior_max": 70}
    yield "`varying_N_pivot`", groups, _START


def _compare(groups: Groups, file: str) -> list[str]:
    # The original's file does not hold the velocities that it uses for a slow-roll start.
    moving = groups["ic_sampling_nml"]["ic_sampling"] == 2
    with run_both(groups) as runs:
        theirs, ours = (pd.read_csv(folder / file) for folder, _ in runs)
    field, velocity = (f"phi{groups['init']['num_inflaton'] * i:04d}" for i in (1, 2))
    chances = [
        f"{ks_2samp(theirs[name], ours[name]).pvalue:.2g}" if moving or name != velocity else ""
        for name in (field, velocity, "As", "ns", "r")
    ]
    return [str(len(theirs)), str(len(ours)), *chances]


def main() -> None:
    """Writes the manual's table."""
    header = ["Prior", "Its rows", "Our rows", "Last field", "Its velocity", "A_s", "n_s", "r"]
    text = table(header, [[name, *_compare(groups, file)] for name, groups, file in _cases()])
    print(text)
    (RESULTS / "legacy-priors.md").write_text(text)


if __name__ == "__main__":
    main()
