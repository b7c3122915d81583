// Crossing between Python and the C API: the GIL, exceptions and callbacks.
#pragma once

#include <pybind11/pybind11.h>

#include <cstddef>

namespace mmc::python {

// Raises the exception that a callback left pending, or else the mmc.Error of a bad status.
void check(int status);

// Raises mmc.InputError.
[[noreturn]] void raise_invalid(const pybind11::str& message);

// Runs one call of the C API without the GIL, and checks its status.
template <class Call>
void call_released(const Call& call) {
  // No scope guard: the C API never throws, and Python ends a daemon thread by unwinding from
  // PyEval_RestoreThread, which inside a destructor would abort the process.
  PyThreadState* const state = PyEval_SaveThread();
  const int status = call();
  PyEval_RestoreThread(state);
  check(status);
}

// Notes which thread receives signals. Call it once, before poll_signals.
void remember_main_thread();

// An mmc_interrupt_fn that runs Python's signal handlers, and stops the call if one raises.
int poll_signals(void* user);

// An mmc_potential_fn whose `user` is a Python callable, phi -> (V, gradient, Hessian). An
// exception stays pending on the thread for check(), so the model must keep to one thread.
int evaluate_potential(std::size_t n, const double* phi, double* value, double* gradient,
                       double* hessian, void* user);

}  // namespace mmc::python
