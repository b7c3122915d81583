// Crossing between Python and the C API: the GIL, exceptions and callbacks.
#pragma once

#include <pybind11/pybind11.h>

#include <cstddef>

namespace mmc::python {

// Raises the exception that a callback left pending, or else the mmc.Error of a bad status.
void check(int status);

// Raises mmc.InputError.
[[noreturn]] void raise_invalid(const pybind11::str& message);

// Give up the GIL and take it back. Callbacks in between may borrow it.
void release_gil();
void restore_gil();

// Runs one call of the C API without the GIL, and checks its status. The C API never throws.
template <class Call>
void call_released(const Call& call) {
  release_gil();
  const int status = call();
  restore_gil();
  check(status);
}

// Notes which thread receives signals. Call it once, before poll_signals.
void remember_main_thread();

// Call it before evaluate_potential. It imports NumPy, which `import mmc` does without.
void prepare_potentials();

// An mmc_interrupt_fn that runs Python's signal handlers, and stops the call if one raises.
int poll_signals(void* user);

// An mmc_potential_fn whose `user` is a Python callable, phi -> (V, gradient, Hessian). An
// exception stays pending on the thread for check(), so the model must keep to one thread.
int evaluate_potential(std::size_t n, const double* phi, double* value, double* gradient,
                       double* hessian, void* user);

}  // namespace mmc::python
