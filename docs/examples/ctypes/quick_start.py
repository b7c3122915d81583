"""Calls libmmc through a foreign function interface. The argument is the shared library's path."""

import ctypes
import sys
from ctypes import POINTER, byref, c_char_p, c_double, c_size_t, c_void_p

POWER_LAW = b"""
fields: 1
potential: 1.0e-9 * exp(-0.2 * phi)
initial: {phi: [0]}
end: {when: phi > 16}
"""

lib = ctypes.CDLL(sys.argv[1])
lib.mmc_last_error.restype = c_char_p
lib.mmc_spectrum.argtypes = [c_void_p, c_char_p, c_size_t, POINTER(c_double), POINTER(c_double)]


def check(status: int) -> None:
    if status != 0:
        raise RuntimeError(lib.mmc_last_error().decode())


model, solution, value = c_void_p(), c_void_p(), c_double()
k, power = (c_double * 2)(0.002, 0.05), (c_double * 2)()
try:
    check(lib.mmc_model_from_yaml(POWER_LAW, byref(model)))
    check(lib.mmc_solve(model, byref(solution)))
    for name in ("n_s", "r"):
        check(lib.mmc_observable(solution, name.encode(), byref(value)))
        print(name, "=", value.value)
    check(lib.mmc_spectrum(solution, b"P_R", len(k), k, power))
    print("P_R =", list(power))
finally:
    lib.mmc_solution_free(solution)
    lib.mmc_model_free(model)
