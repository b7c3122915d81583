"""mmc.plot and `mmc plot`."""

import itertools
import json
from pathlib import Path

import matplotlib as mpl
import numpy as np
import pytest
from matplotlib.mathtext import MathTextParser

import mmc
import mmc.plot
from mmc.cli import main

pytestmark = pytest.mark.filterwarnings("error")


def legend(axes):
    return [text.get_text() for text in axes.get_legend().get_texts()]


def test_spectra_of_one_field_are_the_power_law(power_law):
    scalar, tensor = mmc.plot.spectra(mmc.Model(power_law)).axes
    for axes, amplitude in ((scalar, 2.9837886e-9), (tensor, 0.32 * 2.9837886e-9)):
        k, drawn = axes.lines[0].get_data()
        assert (k[0], k[-1]) == (1e-4, 0.05)
        # The default tolerance.
        np.testing.assert_allclose(drawn, amplitude * (k / 0.002) ** (-2 / 49), rtol=1e-5)


def test_upper_bounds_are_marked(hidden_isocurvature):
    (axes,) = mmc.plot.spectra(mmc.Model(hidden_isocurvature), names=["P_nad"]).axes
    assert "upper bound" in legend(axes)


def test_the_track_follows_the_exact_power_law(power_law):
    keys = power_law | {"potential": "V0 * exp(-s * phi)", "parameters": {"V0": 1e-9, "s": 0.2}}
    model = mmc.Model(keys | {"initial": {"phi": 0}, "end": {"when": "phi > 20"}})
    # The last slope leaves too few e-folds.
    (axes,) = mmc.plot.track(model, s=[0.1, 0.2, 0.5], N_pivot=[50, 60]).axes
    epsilon = np.array([0.1, 0.2, np.nan]) ** 2 / 2
    for line in axes.lines[:2]:
        exact = (1 - 2 * epsilon / (1 - epsilon), 16 * epsilon)
        np.testing.assert_allclose(line.get_data(), exact, rtol=1e-4)  # ten times the tolerance
    assert "no result at 2 of 6 points" in [text.get_text() for text in axes.texts]


def test_the_track_is_at_the_scale_of_the_published_ranges():
    keys = {"fields": 1, "potential": "quadratic", "parameters": {"m2": 4e-11}}
    (axes,) = mmc.plot.track(mmc.Model(keys | {"pivot": {"k": 0.002}}), N_pivot=[55]).axes
    # r = 8 / (N + 1/2) in slow roll, to about 1%. At the pivot it would be 6% lower.
    assert axes.lines[0].get_ydata()[0] == pytest.approx(8 / (55.5 - np.log(25)), rel=0.015)


def test_eta_keeps_its_sign(two_fields):
    eta = mmc.plot.trajectory(mmc.Model(two_fields)).axes[4]
    drawn = eta.lines[0].get_ydata()
    # Epsilon falls as the heavy field settles, and rises to 1 at the end.
    assert eta.get_ylim()[0] < drawn.min() < 0 < drawn[-1] < eta.get_ylim()[1]


def test_no_labels_overlap(power_law):
    figure = mmc.plot.spectra(mmc.Model(power_law), (1.5e-3, 10))  # the pivot is at the far left
    figure.draw_without_rendering()
    for axes in figure.axes:
        texts = [*axes.texts, axes.yaxis.get_offset_text(), axes.yaxis.label]
        boxes = [text.get_window_extent() for text in texts if text.get_text()]
        assert not any(a.overlaps(b) for a, b in itertools.combinations(boxes, 2))
    assert "10^{10}" in figure.axes[1].get_ylabel()


@pytest.fixture
def plotted(tmp_path, monkeypatch):
    """Runs `mmc plot` in a new folder, and gives the figure in place of saving it."""
    monkeypatch.chdir(tmp_path)
    figures = []
    monkeypatch.setattr(mmc.plot, "save", lambda figure, _: figures.append(figure))

    def plot(*arguments):
        assert main(["plot", *map(str, arguments), "-o", "out.png"]) == 0
        return figures.pop()

    return plot


@pytest.mark.parametrize("flags", ["-o -", "--json", "--format class -o -", "--mode-history -"])
def test_it_draws_what_mmc_run_writes(flags, power_law, plotted, capsys):
    Path("model.yaml").write_text(json.dumps(power_law))
    assert main(["run", "model.yaml", "--k-range", "1e-3", "2e-3", *flags.split()]) == 0
    Path("saved").write_text(capsys.readouterr().out)
    # Each ends at the pivot's P_R, to ten times the tolerance.
    assert plotted("saved").axes[0].lines[0].get_ydata()[-1] == pytest.approx(
        2.9837886e-9, rel=1e-4, abs=0
    )


def test_it_draws_what_mmc_run_takes(plotted, repository):
    example = repository / "docs/examples/ensembles/parameters_multimodecode.txt"
    assert main(["run", str(example)]) == 0
    ends = [
        plotted(source, "--names", "P_R").axes[0].lines[0].get_ydata()[[0, -1]]
        for source in (example, "out_pk.csv")
    ]
    np.testing.assert_allclose(*ends, rtol=2e-5)  # each has the default tolerance


def test_matplotlib_can_set_every_label(two_fields):
    options = {"cdm_isocurvature": "2 * log(b)", "reheating": "instant", "normalize": {"A_s": 2e-9}}
    model = mmc.Model(two_fields | options)
    for name in {*model.observables, *model.spectra}:
        assert MathTextParser("path").parse(f"${mmc.label(name)}$").width > 0


def test_names_stay_text(two_fields, tmp_path):
    figure = mmc.plot.trajectory(mmc.Model(two_fields | {"fields": ["_a_b_c", "χ"]}))
    assert legend(figure.axes[0]) == ["_a_b_c", "χ"]
    with mpl.rc_context({"svg.fonttype": "none", "text.usetex": True}):
        mmc.plot.save(figure, tmp_path / "path.svg")
        name = r"$\not_{math$"
        mmc.plot.save(mmc.plot.histograms({name: [1, 2]}, [name]), tmp_path / "name.svg")
    assert f">{name}<" in (tmp_path / "name.svg").read_text()


def test_global_settings_are_left_alone():
    mpl.get_backend()  # Reading the settings would otherwise change this one.
    before = mpl.rcParams.copy()
    mmc.plot.histograms({"x": [1, 2]}, ["x"])
    assert mpl.rcParams == before


@pytest.mark.parametrize(
    "values",
    [[55.0] * 9, [0.0] * 9, [1, 1 + 2e-16, 1], np.geomspace(1e-40, 3, 99), [-1, np.nan, 2]],
)
def test_a_histogram_counts_every_defined_value(values, tmp_path):
    figure = mmc.plot.histograms({"x": values, "y": [np.nan]}, ["x", "y"])
    mmc.plot.save(figure, tmp_path / "out.png")
    assert figure.axes[0].patches[0].get_data().values.sum() == np.isfinite(values).sum()


def test_the_plane_shows_both_methods():
    columns = {"n_s": [0.96], "r": [0.1], "dN_n_s": [0.95], "dN_r": [0.2]}
    (axes,) = mmc.plot.ns_r(columns).axes
    points = [cloud.get_offsets().tolist() for cloud in axes.collections]
    assert points == [[[0.96, 0.1]], [[0.95, 0.2]]]
    with pytest.raises(mmc.InputError, match="n_s and r"):
        mmc.plot.ns_r({"n_s": [0.96], "dN_r": [0.2]})


@pytest.mark.parametrize("kind", ["spectra", "trajectory", "mode"])
@pytest.mark.parametrize("fields", [1, 12])
def test_each_kind_as_pdf(kind, fields, tmp_path):
    model, figure = tmp_path / "model.yaml", tmp_path / "figure.pdf"
    masses = np.linspace(1e-11, 4e-11, fields).tolist()
    keys = {"fields": fields, "potential": "quadratic", "parameters": {"m2": masses}}
    model.write_text(json.dumps(keys | {"initial": {"phi": 18 / fields**0.5}}))
    assert main(["plot", str(model), "--kind", kind, "-o", str(figure)]) == 0
    assert figure.read_bytes().startswith(b"%PDF")
    assert b"/Type3" not in figure.read_bytes()


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("-o out.doc", ".png"),
        ("-o nowhere/out.png", "directory"),
        ("-o out.png --mode-k 1", "does not apply"),
        ("-o out.png --names P_r", "P_R"),
        ("-o out.png --names P_S", "zero"),
        ("-o out.png --vary V0 1 x", "NAME MIN MAX"),
        ("-o out.png --vary V1 -1e-3 1", "V0"),
        ("-o out.png --kind histograms", "not an ensemble"),
    ],
)
def test_invalid_requests(power_law, flags, message, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "model.yaml").write_text(json.dumps(power_law))
    assert main(["plot", "model.yaml", *flags.split()]) == 2
    assert message in capsys.readouterr().err


def test_the_bispectrum_of_a_power_law_has_its_squeezed_limit(power_law):
    scales = mmc.plot.bispectrum(mmc.Model(power_law), points=5).axes[1]
    squeezed = scales.lines[legend(scales).index("squeezed")].get_ydata()
    # 5 (1 - n_s) / 12, with corrections in the square of the squeezing.
    np.testing.assert_allclose(squeezed, 5 / 12 * 2 / 49, rtol=0.02)


def test_the_shares_of_the_density_add_up(repository):
    model = mmc.Model(repository / "docs/examples/physics/curvaton.yaml")
    densities, shares, _ = mmc.plot.reheating(model, points=50).axes
    assert legend(densities)[-1] == "radiation"
    total = sum(line.get_ydata() for line in shares.lines[:3])
    np.testing.assert_allclose(total, 1, rtol=1e-4)  # ten times the tolerance
