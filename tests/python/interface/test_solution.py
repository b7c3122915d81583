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


def test_python_exits_cleanly_while_a_daemon_thread_solves(two_fields):
    code = f"""
import threading, time, mmc
model = mmc.Model({two_fields})
def work():
    while True:
        model.solve()["n_s"]
for _ in range(4):
    threading.Thread(target=work, daemon=True).start()
time.sleep(0.05)
"""
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, timeout=120)
    assert (done.returncode, done.stderr) == (0, "")
