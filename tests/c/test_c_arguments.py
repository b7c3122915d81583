"""Spoils each argument of each function in mmc.h in turn, so a new function is covered at once."""

import ctypes
import math
from ctypes import c_char_p, c_double, c_int, c_size_t, c_void_p, pointer

import pytest

OK, INVALID = 0, 2
REST = b"fields: 1\ninitial: {phi: [17]}\n"
MODEL = REST + b"potential: m2 * phi^2 / 2\nparameters: {m2: 1e-10}\noutput: {k: [0.05]}\n"
MODEL += b"priors: {m2: {uniform: [1e-11, 1e-10]}}\n"
# Some calls need more of a solution: one with a notice, and one with decays.
OTHER_MODELS = {
    "mmc_notice": MODEL.replace(b"{m2: 1e-10}", b"{m2: 1e26}"),
    "mmc_reheating_history": MODEL + b"reheating: {decay: 1e-12}\n",
}
UNTOUCHED = 77
MAY_BE_NULL = {"user", "interrupt"}
HANDLES = ("mmc_model**", "mmc_solution**", "mmc_frame**")
OUTPUTS = {"double*": c_double, "int*": c_int, "size_t*": c_size_t, "const char**": c_void_p}
OUTPUTS |= dict.fromkeys(HANDLES, c_void_p)
NUMBERS = {"value": 1e-10, "tolerance": 1e-4, "k": 0.05, "k_min": 0.01, "k_max": 0.1, "efolds": 5}
NUMBERS |= dict.fromkeys(("k1", "k2", "k3", "k_pivot"), 0.05)
INTEGERS = {"n": 2, "threads": 1}


@ctypes.CFUNCTYPE(c_int, c_size_t, *[ctypes.POINTER(c_double)] * 4, c_void_p)
def quadratic(_n, phi, value, gradient, hessian, _user):
    value[0], gradient[0] = 1e-10 * phi[0] ** 2 / 2, 1e-10 * phi[0]
    if hessian:
        hessian[0] = 1e-10
    return 0


@pytest.fixture(scope="module")
def lib(library):
    loaded = ctypes.CDLL(str(library))
    loaded.mmc_last_error.restype = loaded.mmc_reason_name.restype = c_char_p
    return loaded


@pytest.fixture(scope="module")
def good_argument(lib, tmp_path_factory):
    path = tmp_path_factory.mktemp("model") / "model.yaml"
    path.write_bytes(MODEL)
    model, solution, frame = c_void_p(), c_void_p(), c_void_p()
    assert lib.mmc_model_from_yaml(MODEL, pointer(model)) == OK, lib.mmc_last_error()
    assert lib.mmc_solve(model, pointer(solution)) == OK
    assert lib.mmc_trajectory(solution, c_size_t(2), (c_double * 2)(1, 2), pointer(frame)) == OK
    fixed = {"model": model, "frame": frame, "path": bytes(path)}
    fixed |= {"potential": quadratic, "user": None, "interrupt": None}

    solutions = {}
    for function, text in OTHER_MODELS.items():
        other, solutions[function] = c_void_p(), c_void_p()
        assert lib.mmc_model_from_yaml(text, pointer(other)) == OK, lib.mmc_last_error()
        assert lib.mmc_solve(other, pointer(solutions[function])) == OK, lib.mmc_last_error()

    def make(function, name, kind):
        if name == "solution" and kind not in OUTPUTS:
            return solutions.get(function, solution)
        if kind in OUTPUTS:
            return (OUTPUTS[kind] * 2)(UNTOUCHED, UNTOUCHED)
        if name in fixed:
            return fixed[name]
        if kind == "const char*":
            names = {"model": b"m2", "observable": b"n_s", "bispectrum": b"f_NL"}
            text = REST if function == "mmc_model_from_callback" else MODEL
            return text if name == "text" else names.get(function.split("_")[1], b"P_R")
        if kind == "const double*":
            return (c_double * 2)(NUMBERS[name], 2 * NUMBERS[name])
        if kind == "double":
            return c_double(NUMBERS[name])
        return {"int": c_int, "size_t": c_size_t}[kind](INTEGERS.get(name, 0))

    return make


def bad_values(name, kind):
    if kind.endswith(("*", "_fn")) and name not in MAY_BE_NULL:
        yield None
    if kind == "const char*":
        yield from (b"", b"no such thing", b"\xff\xfe")
    if kind == "int":
        yield from (c_int(-1), c_int(-(2**31)))
    numbers = [math.nan, math.inf, -math.inf] + ([] if name == "value" else [-1.0])
    if kind == "double":
        yield from (c_double(number) for number in numbers)
    if kind == "const double*":
        yield from ((c_double * 2)(NUMBERS[name], number) for number in numbers)
    if name == "n":
        yield c_size_t(0)
    if name in {"index", "column"}:
        yield c_size_t(-1)


def faults(lib, function, kinds, arguments):
    status = getattr(lib, function)(*arguments.values())
    if status != INVALID:
        yield f"status {status}"
    message = lib.mmc_last_error()
    if message.decode(errors="replace").encode() != message:
        yield f"{message} is not UTF-8"
    if lib.mmc_last_reason() // 100 != INVALID or not message:
        yield "no reason or message"
    for name, kind in kinds.items():
        if kind in OUTPUTS and arguments[name] is not None:
            expected = [None if kind in HANDLES else UNTOUCHED, UNTOUCHED]
            if list(arguments[name]) != expected:
                yield f"{name} holds {list(arguments[name])}"


def test_bad_arguments_are_invalid(lib, c_functions, good_argument):
    found = []
    for function, (result, kinds) in c_functions.items():
        if result != "int" or not kinds:
            continue
        good = [good_argument(function, *item) for item in kinds.items()]
        assert getattr(lib, function)(*good) == OK, (function, lib.mmc_last_error())
        for name, kind in kinds.items():
            if (function, name) == ("mmc_model_draw", "index"):
                continue  # every number names a draw
            for bad in bad_values(name, kind):
                arguments = {n: good_argument(function, n, k) for n, k in kinds.items()}
                for fault in faults(lib, function, kinds, arguments | {name: bad}):
                    shown = list(bad) if isinstance(bad, ctypes.Array) else bad
                    found.append(f"{function}({name}={shown}): {fault}")
    assert not found, "\n".join(found)


@pytest.mark.parametrize("padding", range(3))
def test_a_long_message_is_cut_between_characters(padding, lib):
    path = "x" * padding + "€" * 3000
    assert lib.mmc_model_from_file(path.encode(), pointer(c_void_p())) == INVALID
    assert path[:10] in lib.mmc_last_error().decode()


def test_freeing_null_is_not_an_error(lib, c_functions):
    lib.mmc_model_from_file(b"nowhere", pointer(c_void_p()))
    for function in c_functions:
        if function.endswith("_free"):
            getattr(lib, function)(None)
    assert b"nowhere" in lib.mmc_last_error()


def test_reason_names_follow_the_constants(lib, c_constants):
    for name, code in c_constants.items():
        if name.startswith("MMC_REASON_"):
            assert lib.mmc_reason_name(code).decode() == name.removeprefix("MMC_REASON_").lower()
    assert lib.mmc_reason_name(-1) == lib.mmc_reason_name(999) == b"unknown"
