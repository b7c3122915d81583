"""Compiles a model's formulas, once for all values of its parameters, and calls integrate.cpp."""

import ctypes
import hashlib
import os
import subprocess
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from validation.forward.formulas import parameter_values
from validation.forward.geometry import geometry_source
from validation.paths import cache

Array = NDArray[np.float64]

_HERE = Path(__file__).parent
_SOURCES = b"".join(
    (_HERE / name).read_bytes() for name in ("integrate.cpp", "geometry.py", "formulas.py")
)
_MAX_ROWS = 200_000


class UnsolvedError(Exception):
    """The forward solver has no answer for this model or mode."""


@dataclass(frozen=True)
class Point:
    """The model at one state of the background. Gradients have their index down."""

    epsilon: float
    h2: float
    end: float  # positive once inflation has ended
    velocity: Array
    gradient: Array
    cdm_gradient: Array
    metric: Array


class _Problem(ctypes.Structure):
    _fields_ = (
        ("geometry", ctypes.c_void_p),
        ("parameters", ctypes.c_void_p),
        ("fields", ctypes.c_size_t),
        ("size", ctypes.c_size_t),
        ("tolerance", ctypes.c_double),
        ("ln_k", ctypes.c_double),
        ("switch_x", ctypes.c_double),
        ("switch_width", ctypes.c_double),
    )


def _library(key: str, source: Callable[[], str], command: list[str]) -> ctypes.CDLL:
    path = cache() / f"{hashlib.sha256(_SOURCES + key.encode()).hexdigest()[:16]}.so"
    if not path.exists():
        partial = path.with_suffix(f".{os.getpid()}")
        flags = ["-shared", "-fPIC", "-lm", "-o", str(partial)]
        subprocess.run([*command, *flags], input=source(), text=True, check=True)
        partial.rename(path)
    return ctypes.CDLL(str(path))


def cpp_library(path: Path, *flags: str) -> ctypes.CDLL:
    """A C++ file that may use GSL, Boost and Eigen, compiled unless the cache has it."""
    text = path.read_text()
    command = ["c++", "-std=c++20", "-O3", "-DNDEBUG", *flags, "-xc++", "-", "-lgsl", "-lgslcblas"]
    return _library(text, lambda: text, command)


def c_library(key: str, source: Callable[[], str]) -> ctypes.CDLL:
    """Generated C, compiled unless the cache has it under this key."""
    return _library(key, source, ["cc", "-O2", "-fno-math-errno", "-xc", "-"])


def shape_key(model: dict[str, Any]) -> str:
    """All that a model's generated code depends on, which leaves out its numbers."""
    shapes = [(name, np.shape(value)) for name, value in model.get("parameters", {}).items()]
    keys = ("fields", "potential", "metric", "end", "cdm_isocurvature")
    return repr([shapes, *map(model.get, keys)])


def _address(array: Array) -> ctypes.c_void_p:
    return ctypes.c_void_p(array.ctypes.data)


class CompiledModel:
    """A model's equations, and the tolerance of each step."""

    def __init__(self, model: dict[str, Any], tolerance: float) -> None:
        fields = model["fields"]
        self.fields = fields if isinstance(fields, int) else len(fields)
        self._tolerance = tolerance
        self._parameters = np.array(parameter_values(model))
        self._geometry = c_library(shape_key(model), lambda: geometry_source(model)).geometry
        self._integrator = cpp_library(_HERE / "integrate.cpp")

    def point(self, state: Array) -> Point:
        """Evaluates the model where a state is."""
        n = self.fields
        out = np.empty(3 + 4 * n * (n + 1))
        self._geometry(_address(state), _address(self._parameters), _address(out))
        value, epsilon, end = out[:3]
        vectors, metric = out[3 : 3 + 4 * n].reshape(4, n), out[3 + 4 * n :][: n * n].reshape(n, n)
        velocity = state[n : 2 * n].copy()
        return Point(epsilon, value / (3 - epsilon), end, velocity, vectors[0], vectors[3], metric)

    def advance(self, state: Array, times: Array, mode: tuple[float, ...] = ()) -> Array:
        """The state at the last of the times. A mode is its ln k, switch_x and switch_width."""
        state = state.copy()
        problem = self._problem(state, mode)
        count = ctypes.c_size_t(len(times))
        if not self._integrator.advance(problem, _address(state), _address(times), count):
            raise UnsolvedError("the integration ran out of steps")
        return state

    def trace(self, state: Array, max_step: float) -> Array:
        """A row of N, H^2, |C| and the state for each step, up to the first after the end."""
        state, rows = state.copy(), np.empty((_MAX_ROWS, 3 + len(state)))
        limits = (ctypes.c_double(max_step), _address(rows), ctypes.c_size_t(_MAX_ROWS))
        count = self._integrator.trace(self._problem(state, ()), _address(state), *limits)
        if not count:
            raise UnsolvedError("inflation did not end")
        return rows[:count].copy()

    def _problem(self, state: Array, mode: tuple[float, ...]) -> Any:
        pointers = (ctypes.cast(self._geometry, ctypes.c_void_p), _address(self._parameters))
        return ctypes.byref(_Problem(*pointers, self.fields, len(state), self._tolerance, *mode))
