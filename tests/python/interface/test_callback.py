"""A potential given as a Python function."""

import gc
import json
import pickle
import weakref

import numpy as np
import pytest

import mmc

KEYS = {"fields": 2, "initial": {"phi": [12, 12]}}
M2 = np.array([1.9952623149688827e-12, 1e-10])
P_R = 1.768827e-9  # At the pivot, from PyTransport 2.0.
TOLERANCE = 1e-5  # The default.


def quadratic(phi):
    return M2 @ phi**2 / 2, M2 * phi, np.diag(M2)


class Switchable:
    error = None

    def __call__(self, phi):
        if self.error is not None:
            raise self.error
        return quadratic(phi)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_matches_an_independent_solver(tmp_path, encoding):
    path = tmp_path / "model.yaml"
    path.write_text(json.dumps(KEYS), encoding=encoding)
    model = pickle.loads(pickle.dumps(mmc.Model(path, potential=quadratic)))
    assert model.solve()["A_s"] / P_R == pytest.approx(1, abs=TOLERANCE)


@pytest.mark.parametrize("error", [ZeroDivisionError("mine"), KeyboardInterrupt(), SystemExit(7)])
@pytest.mark.parametrize("threads", [1, 3])
def test_an_exception_comes_back_as_itself(error, threads):
    potential = Switchable()
    model = mmc.Model(KEYS, potential=potential, threads=threads)
    solution = model.solve()
    potential.error = error
    for call in (model.solve, solution.trajectory, lambda: mmc.Model(KEYS, potential=potential)):
        with pytest.raises(type(error)) as caught:
            call()
        assert caught.value is error
    potential.error = None
    assert solution["A_s"] / P_R == pytest.approx(1, abs=TOLERANCE)


@pytest.mark.parametrize(
    ("potential", "message"),
    [
        ("phi^2", "must be a function"),
        (lambda phi: 1.0, r"\(V, gradient, hessian\)"),
        (lambda phi: (None, *quadratic(phi)[1:]), "V as 1"),
        (lambda phi: (1.0, [1.0], np.diag(M2)), "gradient as 2"),
        (lambda phi: (*quadratic(phi)[:2], M2), "Hessian as 4"),
        (lambda phi: (M2 @ phi**2, *quadratic(phi)[1:]), "gradient|dV"),
    ],
)
def test_a_wrong_function_is_invalid(potential, message):
    with pytest.raises(mmc.InputError, match=message):
        mmc.Model(KEYS, potential=potential)


def test_lists_and_strided_arrays_serve_as_well():
    def untidy(phi):
        value, gradient, hessian = quadratic(phi)
        return [np.array([value]), list(gradient), np.repeat(hessian, 2, axis=1)[:, ::2]]

    assert mmc.Model(KEYS, untidy).solve()["A_s"] == mmc.Model(KEYS, quadratic).solve()["A_s"]


def test_the_function_may_change_its_argument():
    def scribbling(phi):
        result = quadratic(phi)
        phi[:] = 0
        return result

    assert mmc.Model(KEYS, scribbling).solve()["A_s"] == mmc.Model(KEYS, quadratic).solve()["A_s"]


def test_a_solution_keeps_the_function_alive_and_a_cycle_is_collected():
    potential = Switchable()
    alive = weakref.ref(potential)
    solution = potential.solution = mmc.Model(KEYS, potential).solve()
    del potential
    gc.collect()
    assert solution.trajectory([0.0])["V"][0] / (72 * M2.sum()) == pytest.approx(1)
    del solution
    gc.collect()
    assert alive() is None


def test_the_function_may_use_any_solution_but_the_one_that_called_it():
    other, solutions = mmc.Model(KEYS, quadratic).solve(), []

    def nosy(phi):
        for solution in solutions:
            solution.trajectory([1.0])
        return quadratic(phi)

    solution = mmc.Model(KEYS, nosy).solve()
    solutions.append(other)
    assert solution.trajectory([0.0])["V"][0] / (72 * M2.sum()) == pytest.approx(1)
    solutions.append(solution)
    with pytest.raises(mmc.InputError, match="callback"):
        solution.trajectory([2.0])
