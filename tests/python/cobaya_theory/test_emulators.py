"""Theories that take a power law's parameters, and the fit that they are given."""

import math

import numpy as np
import pytest
from cobaya.log import LoggedError
from cobaya.model import get_model
from cobaya.theory import Theory

import mmc
from tests.python.cobaya_theory.helpers import (
    A_S,
    EPSILON,
    EXPONENTIAL,
    EXPONENTIAL_AS_POWER_LAW,
    INFLATION,
    LINEAR,
    QUADRATIC,
    STEP,
    TILT,
    cobaya_input,
    cobaya_model,
    derived,
    uniform,
)


def test_fit_of_an_exact_power_law():
    fit = mmc.Model(EXPONENTIAL).solve().power_law_fit(1e-4, 0.3, 0.002)
    exact = {"A_s": A_S * 0.04**TILT, "n_s": 1 + TILT, "r": 16 * EPSILON}
    assert {name: fit[name] for name in exact} == pytest.approx(exact, rel=2e-5)  # 2 x tolerance
    assert fit["n_t"] == pytest.approx(TILT, abs=1e-5)
    assert max(abs(fit["alpha_s"]), fit["scalar_misfit"], fit["tensor_misfit"]) < 1e-5


def test_fit_through_a_step_is_numpys():
    solution = mmc.Model(STEP).solve()
    edges = np.linspace(math.log(1e-4 / 0.05), math.log(0.3 / 0.05), 20001)
    x = (edges[1:] + edges[:-1]) / 2
    ln_power = np.log(solution.table("P_R", 0.05 * np.exp(x)))
    half_running, tilt, ln_amplitude = np.polyfit(x, ln_power, 2)
    residual = np.expm1(ln_power - np.polyval([half_running, tilt, ln_amplitude], x))
    fit = solution.power_law_fit(1e-4, 0.3, 0.05)
    found = [math.log(fit["A_s"]), fit["n_s"] - 1, fit["alpha_s"] / 2]
    np.testing.assert_allclose(found, [ln_amplitude, tilt, half_running], atol=1e-5)  # tolerance
    assert fit["scalar_misfit"] == pytest.approx(np.abs(residual).max(), rel=1e-2)  # its sampling


@pytest.mark.parametrize("k", [(1, 0.1, 0.05), (0, 1, 0.05), (0.1, 1, -1), (0.1, math.inf, 1)])
def test_fit_over_no_range(k):
    with pytest.raises(mmc.InputError):
        mmc.Model(EXPONENTIAL).solve().power_law_fit(*k)


def emulator(supports=(), **options):
    """A theory whose C_l are just the parameters that it was given."""

    class Emulator(Theory):
        def get_can_support_params(self):
            return [*supports, "H0"]

        def calculate(self, state, want_derived=True, **values):
            state["Cl"] = values

        def get_Cl(self, **_):
            return self.current_state["Cl"]

    return {"emulator": {"external": Emulator, **options}}


def with_emulator(source, theory, params=None, **options):
    info = cobaya_input(source, params={"H0": 67} | (params or {}), requires={"Cl": {}}, **options)
    info["theory"] = theory | info["theory"]  # listed first, it must still run second
    info["likelihood"]["flat"]["external"] = lambda _self: sum(_self.provider.get_Cl().values())
    return get_model(info)


EXACT = EXPONENTIAL_AS_POWER_LAW | {"nrun": 0, "logA": math.log(1e10 * A_S)}
EXACT |= {"A_s": A_S, "n_s": 1 + TILT, "ln10^{10}A_s": EXACT["logA"]}


@pytest.mark.parametrize("how", ["supports", "requires"])
@pytest.mark.parametrize(
    "names", [["As", "ns", "nrun", "r", "nt"], ["logA", "ns"], ["A_s", "n_s", "r"]], ids=str
)
def test_emulator_gets_the_power_law_at_its_own_pivot(names, how):
    source = EXPONENTIAL | {"pivot": {"k": 0.002, "N": 58}, "normalize": {"A_s": A_S * 0.04**TILT}}
    model = with_emulator(source, emulator(**{how: names}))
    model.logpost({})
    expected = {name: EXACT[name] for name in names} | {"H0": 67}
    given = dict(model.provider.get_Cl())
    assert given.pop("nrun", 0) == pytest.approx(expected.pop("nrun", 0), abs=1e-5)
    assert given == pytest.approx(expected, rel=1e-4, abs=0)  # the promise for results


def test_likelihood_follows_the_model_and_the_chain_records_what_was_given():
    model = with_emulator(QUADRATIC, emulator(["ns"]), {"N_pivot": uniform(40, 60), "ns": None})
    for efolds in (45, 55, 45):
        point = model.logposterior({"N_pivot": efolds}, as_dict=True)
        assert point["loglikes"]["flat"] == 67 + point["derived"]["ns"]
        assert point["derived"]["ns"] == pytest.approx(1 - 2 / efolds, abs=1e-3)  # to order 1/N


@pytest.mark.parametrize("theory", [emulator(["As", "ns"]), emulator(input_params=["ns", "H0"])])
def test_leftover_tilt_never_reaches_an_emulator(theory):
    with pytest.raises(LoggedError, match="Remove ns from `params`"):
        with_emulator(EXPONENTIAL, theory, {"ns": 1.05})


def test_theory_that_ignores_the_model_is_warned_of(caplog):
    with_emulator(EXPONENTIAL, emulator(), {"n_s": None})
    assert "emulator provides Cl without the inflation model's spectra" in caplog.text


def test_spectrum_that_is_no_power_law_is_rejected_and_counted(caplog):
    params = {"c": uniform(0, 1)}
    model = with_emulator(STEP, emulator(["As", "ns"]), params)
    assert [math.isfinite(model.logpost([c])) for c in (0, 1e-4)] == [True, False]
    assert model.theory[INFLATION].outcomes.rejected == {"not_power_law": 1}
    assert "takes no r" in caplog.text
    lenient = with_emulator(STEP, emulator(["As", "ns"]), params, power_law={"tolerance": 0.1})
    assert math.isfinite(lenient.logpost([1e-4]))


def test_running_counts_as_misfit_only_where_it_is_not_taken():
    # Quadratic inflation has alpha_s = -2/N^2, here -3e-3.
    short = QUADRATIC | {"pivot": {"k": 0.05, "N": 25}}
    assert with_emulator(short, emulator(["As", "ns"])).logpost({}) == -math.inf
    assert math.isfinite(with_emulator(short, emulator(["As", "ns", "nrun"])).logpost({}))


def test_theory_that_only_reads_a_result_is_no_emulator():
    class Doubler(Theory):
        params = {"twice": {"derived": True}}  # noqa: RUF012
        requires = "n_s"

        def calculate(self, state, want_derived=True, **values):
            state["derived"] = {"twice": 2 * values["n_s"]}

    info = cobaya_input(STEP)
    info["theory"]["doubler"] = Doubler
    assert derived(get_model(info))["twice"] == 2 * mmc.Model(STEP).solve()["n_s"]


def test_real_camb_as_an_emulator():
    names, requires = ["As", "ns"], {"Cl": {"tt": 50}}
    given = {name: EXPONENTIAL_AS_POWER_LAW[name] for name in names}
    ours = cobaya_model(
        EXPONENTIAL, {"camb": {"requires": names, "extra_args": LINEAR}}, {}, requires
    )
    own = cobaya_model(None, {"camb": {"extra_args": LINEAR}}, given, requires)
    for model in (ours, own):
        model.logpost({})
    found, expected = (model.provider.get_Cl()["tt"] for model in (ours, own))
    np.testing.assert_allclose(found, expected, rtol=2e-5)  # 2 x tolerance
