#include "cobaya_plugin/src/call.h"

#include <mmc.h>
#include <pybind11/numpy.h>

#include <algorithm>
#include <chrono>
#include <cstring>
#include <exception>

namespace mmc::python {
namespace {

namespace py = pybind11;
using Clock = std::chrono::steady_clock;

// Taking the GIL from a busy thread costs its 5 ms switch interval, so it is taken seldom.
constexpr auto kSignalPeriod = std::chrono::milliseconds(50);

unsigned long main_thread = 0;
Clock::time_point next_signal_check;  // Used by the main thread alone.

[[noreturn]] void raise_error(int reason, const py::str& message) {
  const py::object error = py::module_::import("mmc.errors")
                               .attr("_from_reason")(reason, mmc_reason_name(reason), message);
  py::set_error(py::type::handle_of(error), error);
  throw py::error_already_set();
}

// Checks one of the three things that a potential returns, and copies it unless `out` is null.
void copy_returned(const py::object& returned, const char* what, std::size_t size, double* out) {
  const auto array = py::array_t<double, py::array::c_style>::ensure(returned);
  if (returned.is_none() || !array || static_cast<std::size_t>(array.size()) != size) {
    raise_invalid(py::str("the potential must return {} as {} real number(s), not {!r}")
                      .format(what, size, returned));
  }
  if (out != nullptr) std::copy_n(array.data(), size, out);
}

}  // namespace

void check(int status) {
  if (PyErr_Occurred() != nullptr) throw py::error_already_set();
  if (status == MMC_OK) return;
  // A message may quote a path or a name that is not UTF-8.
  const char* const text = mmc_last_error();
  const int reason = mmc_last_reason();
  PyObject* const message =
      PyUnicode_DecodeUTF8(text, static_cast<Py_ssize_t>(std::strlen(text)), "replace");
  if (message == nullptr) throw py::error_already_set();
  raise_error(reason, py::reinterpret_steal<py::str>(message));
}

void raise_invalid(const py::str& message) { raise_error(MMC_REASON_BAD_INPUT, message); }

void remember_main_thread() {
  const py::object thread = py::module_::import("threading").attr("main_thread")();
  main_thread = thread.attr("ident").cast<unsigned long>();
}

int poll_signals(void* /*user*/) {
  if (PyThread_get_thread_ident() != main_thread) return 0;
  const Clock::time_point now = Clock::now();
  if (now < next_signal_check) return 0;
  const py::gil_scoped_acquire gil;
  if (PyErr_Occurred() != nullptr || PyErr_CheckSignals() != 0) return 1;
  next_signal_check = now + kSignalPeriod;
  return 0;
}

int evaluate_potential(std::size_t n, const double* phi, double* value, double* gradient,
                       double* hessian, void* user) {
  const py::gil_scoped_acquire gil;
  if (PyErr_Occurred() != nullptr) return 1;
  try {
    const py::handle potential(static_cast<PyObject*>(user));
    const py::object returned = potential(py::array_t<double>(static_cast<py::ssize_t>(n), phi));
    if (!(py::isinstance<py::tuple>(returned) || py::isinstance<py::list>(returned)) ||
        py::len(returned) != 3) {
      raise_invalid(
          py::str("the potential must return (V, gradient, hessian), not {!r}").format(returned));
    }
    const py::sequence parts = returned;
    copy_returned(parts[0], "V", 1, value);
    copy_returned(parts[1], "the gradient", n, gradient);
    copy_returned(parts[2], "the Hessian", n * n, hessian);
    return 0;
  } catch (py::error_already_set& error) {
    error.restore();
  } catch (const std::exception& error) {
    py::set_error(PyExc_RuntimeError, error.what());
  }
  return 1;
}

}  // namespace mmc::python
