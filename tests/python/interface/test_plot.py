"""mmc.plot and `mmc plot`."""

import json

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
        ("-o out.png --kind histograms", "not an ensemble"),
    ],
)
def test_invalid_requests(power_law, flags, message, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "model.yaml").write_text(json.dumps(power_law))
    assert main(["plot", "model.yaml", *flags.split()]) == 2
    assert message in capsys.readouterr().err
