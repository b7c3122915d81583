"""mmc.Solution: shapes, errors, threads and interruption."""

import pickle
import signal
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import mmc

# Far more modes than any machine solves before a timer of a few milliseconds fires.
MANY_K = np.geomspace(1e-4, 1, 100_000)


@pytest.mark.parametrize("method", ["spectrum", "table"])
def test_a_spectrum_has_the_shape_of_k(power_law, method):
    compute = getattr(mmc.Model(power_law).solve(), method)
    k = np.geomspace(1, 1e-3, 12).reshape(3, 4).T[::2]
    exact = 2.9837886e-9 * (k / 0.002) ** (-2 / 49)
    # The default tolerance.
    np.testing.assert_allclose(compute("P_R", k), exact, rtol=1e-5, strict=True)
    assert type(compute("P_R", 1)) is float
    assert compute("P_R", (1,)).tolist() == [compute("P_R", 1.0)]


@pytest.mark.parametrize("k", [[], -1, float("nan"), "pivot", None, [[1], [1, 2]], np.array([1j])])
def test_a_bad_k_is_invalid(power_law, k):
    with pytest.raises(mmc.InputError):
        mmc.Model(power_law).solve().spectrum("P_R", k)


def test_undefined_differs_from_unknown(power_law):
    solution = mmc.Model(power_law).solve()
    assert solution.get("n_iso") is None
    with pytest.raises(mmc.Undefined):
        solution["n_iso"]
    with pytest.raises(mmc.InputError, match="n_s"):
        solution.get("ns")
    with pytest.raises(mmc.InputError, match="text"):
        solution[0]


def test_an_error_keeps_its_reason_through_pickling(two_fields):
    with pytest.raises(mmc.Rejected) as caught:
        mmc.Model(two_fields).solve(phi0_1=5, phi0_2=5)
    error = pickle.loads(pickle.dumps(caught.value))
    assert (type(error), error.status, error.reason) == (mmc.Rejected, 3, "too_few_efolds")
    assert str(error) == str(caught.value)


def test_bounds_are_flagged(hidden_isocurvature):
    solution = mmc.Model(hidden_isocurvature).solve()
    assert solution.is_bound("A_nad") is True
    assert solution.is_bound("P_R", 0.05) is False
    assert solution.is_bound("P_nad", [0.002, 0.05]).tolist() == [True, True]


def test_threads_share_a_model_while_it_changes(two_fields):
    model = mmc.Model(two_fields)
    allowed = {model.solve(phi0_1=start)["n_s"] for start in (12, 13)}

    def change_and_solve(i):
        model.set(phi0_1=12 + i % 2)
        return model.solve()["n_s"]

    with ThreadPoolExecutor(4) as pool:
        assert set(pool.map(change_and_solve, range(100))) <= allowed


@pytest.fixture
def ctrl_c_on_alarm():
    previous = signal.signal(signal.SIGALRM, signal.default_int_handler)
    yield
    signal.setitimer(signal.ITIMER_REAL, 0)
    signal.signal(signal.SIGALRM, previous)


@pytest.mark.usefixtures("ctrl_c_on_alarm")
@pytest.mark.parametrize("threads", [1, 2])
def test_ctrl_c_stops_a_call_and_the_solution_lives_on(two_fields, threads):
    solution = mmc.Model(two_fields, threads=threads).solve()
    # C extends the list, with no bytecode between the call and that. So the list stays empty only
    # if the call itself raised, and not the interpreter after it.
    finished = []
    results = map(solution._handle.spectrum, ["P_S"], [MANY_K])
    signal.setitimer(signal.ITIMER_REAL, 0.02)
    with pytest.raises(KeyboardInterrupt):
        finished.extend(results)
    assert finished == []
    assert solution.spectrum("P_S", 1e-4) == mmc.Model(two_fields).solve().spectrum("P_S", 1e-4)


def test_a_call_releases_the_gil(two_fields):
    solution = mmc.Model(two_fields).solve()
    events = []
    worker = threading.Thread(target=lambda: events.append(solution.spectrum("P_S", MANY_K[::40])))
    interval = sys.getswitchinterval()
    # So long that this thread runs again only when the worker gives up the GIL.
    sys.setswitchinterval(1000)
    try:
        worker.start()
        finished_first = bool(events)
        worker.join()
    finally:
        sys.setswitchinterval(interval)
    assert (finished_first, len(events)) == (False, 1)


@pytest.mark.parametrize(
    "potential",
    [
        '{"fields": 1, "potential": "2e-11 * phi^2", "initial": {"phi": 17}}',
        '{"fields": 1, "initial": {"phi": 17}}, lambda x: (2e-11 * x @ x, 4e-11 * x, [[4e-11]])',
    ],
    ids=["formula", "function"],
)
def test_python_exits_cleanly_while_a_daemon_thread_solves(potential):
    code = f"""
import threading, time, mmc
model = mmc.Model({potential})
def work():
    while True:
        model.solve()["n_s"]
for _ in range(4):
    threading.Thread(target=work, daemon=True).start()
time.sleep(0.05)
"""
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, timeout=120)
    assert (done.returncode, done.stderr) == (0, "")


@pytest.mark.usefixtures("ctrl_c_on_alarm")
def test_a_signal_handler_may_use_any_solution_but_the_one_at_work(two_fields):
    busy, idle = (mmc.Model(two_fields).solve() for _ in range(2))
    read = []
    signal.signal(signal.SIGALRM, lambda *_: read.extend(s["n_s"] for s in (idle, busy)))
    signal.setitimer(signal.ITIMER_REAL, 0.02)
    with pytest.raises(mmc.InputError, match="signal handler"):
        busy.spectrum("P_S", MANY_K)
    assert read == [busy["n_s"]]


def test_it_reads_like_a_mapping(power_law):
    solution = mmc.Model(power_law).solve()
    results = dict(solution)
    assert results["r"] == pytest.approx(0.32, rel=1e-4)  # ten times the default tolerance
    assert len(solution) == len(results) == len(list(solution.items()))
    assert [name in solution for name in ("r", "r@0.05", "n_iso", "ns", 0)] == [1, 1, 0, 0, 0]
    assert "n_iso" not in results
    assert solution.get("n_iso", 0.0) == 0.0
    with pytest.raises(KeyError, match=r"^unknown.*n_s"):
        solution["ns"]
    assert len({solution, solution, mmc.Model(power_law).solve()}) == 2
    assert [each is solution for each in np.array([solution, solution])] == [True, True]


def test_a_notebook_shows_the_numbers_and_escapes_the_text(power_law):
    model = mmc.Model(power_law | {"end": {"when": "16 < phi"}})
    model.set(V0=1e9)
    assert ">1e+09<" in model._repr_html_()
    assert "16 &lt; phi" in model._repr_html_()
    shown = model.solve()._repr_html_()
    assert ">0.959184<" in shown  # n_s = 1 - 2/49
    assert "super_planckian" in shown


def test_the_power_law_by_each_route(power_law):
    solution = mmc.Model(power_law | {"initial": {"phi": 0, "dphi_dN": 0.2}}).solve()
    exact = {"A_s": 2.9837886e-9 * 25 ** (-2 / 49), "n_s": 47 / 49, "r": 0.32}
    close = {"rel": 1e-4, "abs": 0}  # ten times the default tolerance
    assert {name: solution.at(name, 0.05) for name in exact} == pytest.approx(exact, **close)
    fit = solution.power_law_fit(1e-3, 0.2, 0.05)
    assert {name: fit[name] for name in exact} == pytest.approx(exact, **close)
    # f = c k / 2 pi, with c = 299792458 m/s and 1 Mpc = 3.0856776e22 m.
    hertz = 0.05 * 299792458 / 3.0856776e22 / (2 * np.pi)
    assert mmc.k_of_frequency([hertz]) == pytest.approx([0.05])
    for method in (solution.spectrum, solution.table):
        assert method("P_R", hertz=hertz) == pytest.approx(exact["A_s"], **close)
    with pytest.raises(mmc.InputError, match="either"):
        solution.spectrum("P_R", 0.05, hertz=hertz)
    assert solution.notices() == {}
    assert solution.diagnostics()["integrator"] == "explicit"


def test_the_bispectrum_broadcasts(power_law):
    solution = mmc.Model(power_law).solve()
    f_NL = solution.bispectrum("f_NL", [[1e-3], [2e-3]], [1, 2, 3], [1, 2, 3])
    # The squeezed limit is (5/12)(1 - n_s), and is promised to 1e-4.
    np.testing.assert_allclose(f_NL, np.full((2, 3), 5 / 12 * 2 / 49), rtol=2e-4, strict=True)
    assert solution.bispectrum("f_NL", 2e-3, 1, 1) == f_NL[1, 0]
    for sides in (([1, 1], [1, 1, 1], 1), ("1", 1, 1), (1, 1, 3)):
        with pytest.raises(mmc.InputError):
            solution.bispectrum("B", *sides)
