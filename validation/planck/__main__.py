"""Runs both chains and compares them: python -m validation.planck DATA_FOLDER CHAIN_FOLDER."""

import argparse
from pathlib import Path
from typing import Any

import cobaya
import numpy as np
from cobaya.mpi import is_main_process
from getdist import loadMCSamples, plots

from validation.benchmark.cobaya_step import step_times
from validation.markdown import table
from validation.paths import RESULTS, ROOT
from validation.planck import inputs

PLOT = ROOT / "docs" / "images" / "planck.png"
MAKERS = {"attractor": inputs.attractor, "power_law": inputs.power_law}
COMPARED = ("logA", "n_s", "optical_depth")
CONVERGED = 0.05  # R - 1
# In posterior standard deviations. Two chains of 150 independent samples each differ by 0.12 rms,
# and the attractor's running and tensors, which the power law lacks, add about 0.1.
AGREEMENT = 0.35


def convergence(prefix: Path) -> dict[str, float]:
    """Cobaya's last check of a chain."""
    accepted, _, _, r_minus_1, _ = (
        prefix.with_suffix(".progress").read_text().splitlines()[-1].split()
    )
    return {"accepted_steps": int(float(accepted)), "R_minus_1": round(float(r_minus_1), 4)}


def fast_step_ms(data: Path) -> dict[str, float]:
    """Each component's CPU time in a step of the inflation parameters."""
    start = inputs.point_along_degeneracy(0)
    with cobaya.get_model(inputs.attractor(data, exact_tau=False)) as model:
        seconds = step_times(model, (start | {"logT": logT} for logT in np.linspace(1, 15, 100)))
    return {name: round(1e3 * value, 2) for name, value in seconds.items()}


def damping_error(data: Path) -> float:
    """The largest change in chi^2 from treating tau as a damping factor, at tau +- 2 sigma."""
    chi2 = []
    for exact_tau in (True, False):
        with cobaya.get_model(inputs.attractor(data, exact_tau)) as model:
            points = (inputs.point_along_degeneracy(shift) for shift in (-0.0146, 0.0146))
            chi2.append([-2 * model.loglike(point, return_derived=False) for point in points])
    return float(np.abs(np.diff(chi2, axis=0)).max())


def draw(samples: dict[str, Any]) -> None:
    """Saves the GetDist plot that the tutorial shows."""
    plotter = plots.get_subplot_plotter(width_inch=6.5)
    plotter.triangle_plot(
        list(samples.values()),
        ["logA", "n_s", "optical_depth", "logT"],
        filled=[True, False],
        legend_labels=["Attractor (libmmc)", "Power law (CAMB)"],
        contour_colors=["tab:blue", "tab:orange"],
    )
    PLOT.parent.mkdir(exist_ok=True)
    plotter.export(str(PLOT), dpi=110)


def report(samples: dict[str, Any], checks: dict[str, dict[str, float]]) -> tuple[str, float]:
    """The tutorial's table, and the largest shift between the chains in standard deviations."""
    ours, theirs = samples.values()

    def moments(chain: Any, name: str) -> str:
        return f"{chain.mean(name):.5g} ± {chain.std(name):.2g}"

    shifts = {name: (ours.mean(name) - theirs.mean(name)) / theirs.std(name) for name in COMPARED}
    rows = [
        [f"`{name}`", moments(ours, name), moments(theirs, name), f"{shift:+.2f}"]
        for name, shift in shifts.items()
    ]
    rows += [[f"`{name}`", moments(ours, name), "", ""] for name in ("N_pivot", "r")]
    rows.append(["`logT`, 95% lower limit", f"{ours.confidence('logT', 0.05):.1f}", "", ""])
    for label, key in (("Accepted steps", "accepted_steps"), ("R − 1", "R_minus_1")):
        rows.append([label, *(f"{check[key]:g}" for check in checks.values()), ""])
    header = ["", "Attractor", "Power law", "Shift, in standard deviations"]
    return table(header, rows), max(map(abs, shifts.values()))


def main() -> int:
    """Returns 0 if both chains converge and agree."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the folder with plik_lite's .dataset file")
    parser.add_argument("chains", type=Path, help="where to write or resume the chains")
    parser.add_argument(
        "--exact-tau", action="store_true", help="give tau to CAMB: about ten times slower"
    )
    parser.add_argument("--only", choices=MAKERS, help="run this chain, and compare nothing")
    args = parser.parse_args()
    for name in [args.only] if args.only else MAKERS:
        info = MAKERS[name](args.data, args.exact_tau)
        cobaya.run(info, output=str(args.chains / name), resume=True)
    if args.only:
        return 0
    # Under MPI every process must take part in setting up a model.
    error = 0.0 if args.exact_tau else damping_error(args.data)
    times = fast_step_ms(args.data)
    if not is_main_process():
        return 0
    checks = {name: convergence(args.chains / name) for name in MAKERS}
    samples = {
        name: loadMCSamples(str(args.chains / name), settings={"ignore_rows": 0.2}, no_cache=True)
        for name in MAKERS
    }
    text, shift = report(samples, checks)
    ours = times["mmc.theory.Inflation"]
    text += (
        f"\nA step in the inflation parameters takes {sum(times.values()):.0f} ms of CPU, of which "
        f"libmmc takes {ours:.1f} ms, or {ours / sum(times.values()):.0%}."
    )
    if not args.exact_tau:
        text += f" Treating τ as damping changes χ² by up to {error:.2f}, at τ's 2σ limits."
    print(text)
    (RESULTS / "planck.md").write_text(text + "\n", encoding="utf-8")
    draw(samples)
    converged = all(check["R_minus_1"] < CONVERGED for check in checks.values())
    return 0 if converged and shift < AGREEMENT else 1


if __name__ == "__main__":
    raise SystemExit(main())
