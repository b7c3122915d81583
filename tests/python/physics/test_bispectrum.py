"""The bispectrum against other codes, and against the shapes and limits that are known."""

import itertools
import json
import runpy

import numpy as np
import pytest
import yaml
from numpy.testing import assert_allclose
from scipy.integrate import dblquad

import mmc
from validation.accuracy.bispectrum import random_model, random_triangles
from validation.forward.transport import TransportSolution
from validation.paths import ROOT

FOLDER = ROOT / "tests/bispectrum"
QUADRATIC = {"fields": ["a"], "potential": "2e-11 * a^2", "initial": {"phi": [17]}}
SHAPES = np.array([[1, 1, 1], [1, 0.5, 0.5], [1, 0.8, 0.3], [1, 1, 0.05]]).T


def model(name):
    return yaml.safe_load((FOLDER / f"{name}.yaml").read_text())


def assert_within_promise(values, truth, margin=0.0):
    allowed = 1e-4 * np.maximum(np.abs(truth), 0.01) + margin
    np.testing.assert_array_less(np.abs(values - truth), allowed)


@pytest.mark.parametrize("name", sorted(path.stem for path in FOLDER.glob("*.json")))
def test_reference_values(name):
    """The README beside them says where they come from."""
    truth = json.loads((FOLDER / f"{name}.json").read_text())
    values = mmc.Model(model(name)).solve().bispectrum("f_NL", *np.array(truth["triangles"]).T)
    assert_within_promise(values, truth["f_NL"], 3 * np.array(truth["uncertainty"]))


@pytest.mark.parametrize("family", ["coupled", "full_metric", "hidden_instability"])
def test_the_transport_equations(family):
    keys, sides = random_model(family, seed=0), random_triangles(family, seed=0)[0]
    value = mmc.Model(keys).solve().bispectrum("f_NL", *sides)
    assert_within_promise(value, TransportSolution(keys).f_nl(sides))


@pytest.mark.parametrize("power", [2, 4])
def test_maldacenas_shape(power):
    """Maldacena, JHEP 05 (2003) 013, with epsilon and its rate from the run."""
    keys = {"fields": ["a"], "potential": f"1e-16 * a^{power}", "pivot": {"N": 150}}
    solution = mmc.Model(keys).solve()
    pivot = solution.crossings([0.002])
    epsilon, eta = pivot["epsilon"][0], pivot["eta"][0]
    cubes = np.sum(SHAPES**3, axis=0)
    mixed = sum(a * b**2 for a, b in itertools.permutations(SHAPES, 2))
    pairs = sum((a * b) ** 2 for a, b in itertools.combinations(SHAPES, 2)) / SHAPES.sum(axis=0)
    shape = 5 / 12 * (eta - epsilon + epsilon * (mixed + 8 * pairs) / cubes)
    # The next order is smaller by a few times 1 - n_s.
    allowed = 2 * (1 - solution["n_s"])
    assert_allclose(solution.bispectrum("f_NL", *0.002 * SHAPES), shape, rtol=allowed)


@pytest.mark.parametrize(
    "feature",
    ["0", "0.2 * (1 + tanh((a - 14.67) / 0.02))", "max(a - 14.67, 0)", "max(a - 14.67, 0)^2"],
    ids=["smooth", "step", "kink", "jump in the mass"],
)
def test_the_consistency_relation(feature):
    """With one clock, a squeezed triangle has f_NL = 5 (1 - n_s) / 12 (Maldacena)."""
    keys = QUADRATIC | {"potential": f"2e-11 * (a^2 + {feature})", "initial": {"phi": [18]}}
    solution, k = mmc.Model(keys).solve(), np.array([1e-3, 3e-3, 0.01])
    tight = mmc.Model(keys, tolerance=1e-8).solve()
    truth = [5 / 12 * (1 - tight.at("n_s", each)) for each in k]
    # Corrections go as the square of the squeezing.
    assert_within_promise(solution.bispectrum("f_NL", k, k, k / 1e4), truth)


def test_pure_ultra_slow_roll_gives_five_halves():
    """Namjoo, Firouzjahi and Sasaki, EPL 101 (2013) 39001. Corrections go as (k / aH)^2 = 1e-7."""
    keys = {
        "fields": ["a"],
        "potential": "1e-30 + 0 * a",
        "initial": {"phi": [0], "dphi_dN": [0.1]},
        "end": {"when": "N > 20"},
        "pivot": {"N": 8},
    }
    assert_within_promise(mmc.Model(keys).solve().bispectrum("f_NL", *0.002 * SHAPES), 2.5)


def test_the_resonant_shape():
    """Flauger and Pajer, JCAP 01 (2011) 017, but for its constant phase."""
    f, b = 2e-3, 0.01
    smooth = {"fields": ["a"], "potential": "2e-10 * a", "initial": {"phi": [12]}}
    wiggly = mmc.Model(smooth | {"potential": f"2e-10 * (a + {b * f} * cos(a / {f}))"}).solve()
    plain = mmc.Model(smooth).solve()
    frequency = 1 / (f * plain.crossings([0.002])["a"][0])
    amplitude = 3 * np.sqrt(2 * np.pi) / 8 * b * frequency**1.5
    phase = np.linspace(-np.pi, np.pi, 8, endpoint=False)
    waves = []
    for shape in SHAPES.T[:3]:
        sides = np.outer(shape / shape.sum(), 0.002 * frequency * np.exp(phase / frequency))
        # Its P^2 is constant. Here each mode brings one factor, and the time of resonance one.
        power = np.sqrt(plain["A_s"] * np.prod([plain.spectrum("P_R", k) for k in sides], axis=0))
        values = wiggly.bispectrum("shape", *sides) / (2 * np.pi) ** 4 / power
        lead = sum(p / q for p, q in itertools.permutations(shape, 2)) / frequency
        waves.append(2 * np.mean(values * np.exp(1j * phase)) / (1j + lead) / amplitude)
    # Its errors are of order 1 / frequency = 0.02.
    assert_allclose(np.abs(waves), 1, rtol=0.02)
    assert_allclose(np.angle(np.array(waves) / waves[0]), 0, atol=0.02)


def test_curvilinear_coordinates_change_nothing():
    form = "2e-11 * ({0})^2 + 9e-11 * ({1})^2"
    flat = {"fields": ["a", "b"], "potential": form.format("a", "b"), "initial": {"phi": [12, 10]}}
    charts = [
        (("a * cos(b)", "a * sin(b)"), ["1", "a^2"], [np.hypot(12, 10), np.arctan2(10, 12)]),
        (("a", "b + a^2 / 24"), [["1 + a^2 / 144", "a / 12"], ["a / 12", "1"]], [12, 4]),
    ]
    truth = mmc.Model(flat).solve().bispectrum("f_NL", *0.002 * SHAPES)
    for fields, metric, start in charts:
        keys = {"potential": form.format(*fields), "metric": metric, "initial": {"phi": start}}
        values = mmc.Model(flat | keys).solve().bispectrum("f_NL", *0.002 * SHAPES)
        assert_within_promise(values, truth)


def test_a_callback_gives_the_formulas_bispectrum():
    def quartic(a):
        return 1e-13 * a[0] ** 4, 4e-13 * a**3, np.array([[12e-13 * a[0] ** 2]])

    keys = {"fields": ["a"], "initial": {"phi": [24]}}
    truth = mmc.Model(keys | {"potential": "1e-13 * a^4"}).solve().bispectrum("f_NL", *SHAPES)
    values = mmc.Model(keys, potential=quartic).solve().bispectrum("f_NL", *SHAPES)
    assert_within_promise(values, truth)


def test_the_three_names_follow_their_definitions():
    solution, sides = mmc.Model(QUADRATIC).solve(), 0.01 * SHAPES
    p1, p2, p3 = (2 * np.pi**2 * solution.spectrum("P_R", k) / k**3 for k in sides)
    values = {name: solution.bispectrum(name, *sides) for name in ("B", "shape", "f_NL")}
    assert_allclose(values["shape"], np.prod(sides, axis=0) ** 2 * values["B"], rtol=1e-12)
    assert_allclose(values["f_NL"], 5 / 6 * values["B"] / (p1 * p2 + p1 * p3 + p2 * p3), 1e-12)


def test_a_triangle_does_not_depend_on_the_others_in_its_call():
    keys = model("sharp_step")
    together = mmc.Model(keys, threads=2).solve().bispectrum("B", *0.01 * SHAPES)
    assert mmc.Model(keys).solve().bispectrum("B", *0.01 * SHAPES[:, 2]) == together[2]


def test_a_large_local_signal_fits_the_local_template(example):
    solution = mmc.Model(example("axion_quartic")).solve()
    # The signal changes slowly with scale, so its fit lies between its values at the two ends.
    low, high = sorted(solution.bispectrum("f_NL", k, k, k) for k in (2e-4, 0.2))
    assert low < solution["f_NL_local"] < high

    def shapes(x, y):
        """The three templates of a flat spectrum, for the sides 1 > x > y."""
        equilateral = (1 + x - y) * (1 - x + y) * (x + y - 1) / (x * y)
        return (1 + x**3 + y**3) / (x * y), equilateral, 3 * equilateral - 2

    def product(a, b):
        """The integral over the longest side is done by hand."""

        def integrand(x, y):
            return shapes(x, y)[a] * shapes(x, y)[b] * (1 - (1e-3 / y) ** 2) / (1 + x + y)

        return dblquad(integrand, 1e-3, 1, lambda y: max(y, 1 - y), 1, epsrel=1e-4)[0]

    for i, name in enumerate(["cos_local", "cos_equil", "cos_ortho"]):
        cosine = product(0, i) / np.sqrt(product(0, 0) * product(i, i))
        # The tilt raises the squeezed triangles, at a typical ratio of 30, by (1 - n_s) ln 30.
        assert solution[name] == pytest.approx(cosine, rel=3.4 * (1 - solution["n_s"]))


def test_the_fit_is_the_integral_that_defines_it():
    """Against a sum over random triangles, whose error is under 2% for 20,000 of them."""
    solution = mmc.Model(QUADRATIC | {"potential": "1e-16 * a^2", "pivot": {"N": 55}}).solve()
    sides = np.sort(np.random.default_rng(1).choice(np.linspace(0.001, 0.199, 100), (3, 40000)), 0)
    sides = sides[:, sides[2] < sides[0] + sides[1]]
    k1, k2, k3 = sides
    p = [2 * np.pi**2 * solution.table("P_R", k) / k**3 for k in sides]
    cyclic = sum(a ** (1 / 3) * b ** (2 / 3) * c for a, b, c in itertools.permutations(p))
    pairs, product = p[0] * p[1] + p[0] * p[2] + p[1] * p[2], np.prod(p, axis=0) ** (2 / 3)
    template = 18 / 5 * (cyclic - pairs - 2 * product) * (k1 * k2 * k3) ** 2
    weight = template / (k1 + k2 + k3)
    fit = weight @ solution.bispectrum("shape", *sides) / (weight @ template)
    assert solution["f_NL_equil"] == pytest.approx(fit, rel=0.02)


def test_separate_universes_are_refused_in_a_rapid_turn():
    with pytest.raises(mmc.Undefined, match="use f_NL_local"):
        mmc.Model(model("angular")).solve()["f_NL"]


@pytest.mark.parametrize("sides", [(1, 0.4, 0.4), (1, 1, 0), (1, 1, -1), (1, 1, np.nan)])
def test_sides_that_make_no_triangle(sides):
    with pytest.raises(mmc.InputError, match="no triangle"):
        mmc.Model(QUADRATIC).solve().bispectrum("B", *sides)


@pytest.mark.parametrize(
    ("changes", "advice"),
    [
        ({"initial_state": {"k_over_a": 4e-3}}, "remove initial_state"),
        ({"potential": "2e-11 * (a^2 + 0.01 * sign(a - 14))"}, "smooth it"),
    ],
)
def test_what_is_not_covered_is_refused(changes, advice):
    with pytest.raises(mmc.InputError, match=advice):
        mmc.Model(QUADRATIC | changes).solve().bispectrum("B", 0.002, 0.002, 0.002)


def test_the_shape_for_cmb_best_is_that_of_the_potential(example):
    """A local f_NL gives Phi the shape 6 f_NL A^2 on equal sides, with k^3 P_Phi = A."""
    solution, k = mmc.Model(example("axion_quartic")).solve(), np.array([0.002])
    shape = runpy.run_path(ROOT / "docs/examples/bispectrum/cmb_best.py")["shape_function"]
    amplitude = (3 / 5) ** 2 * 2 * np.pi**2 * solution["A_s"]
    # Separate universes omit a few hundredths of f_NL = 13.
    assert_allclose(shape(solution)(k, k, k), 6 * solution["f_NL"] * amplitude**2, rtol=0.01)
