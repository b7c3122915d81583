#include "cobaya_plugin/src/call.h"

#include <mmc.h>

#include <chrono>
#include <cstring>
#include <thread>
#include <utility>

namespace mmc::python {
namespace {

namespace py = pybind11;
using Clock = std::chrono::steady_clock;

// Taking the GIL from a busy thread costs its 5 ms switch interval, so it is taken seldom.
constexpr auto kSignalPeriod = std::chrono::milliseconds(50);

unsigned long main_thread = 0;
Clock::time_point next_signal_check;  // Used by the main thread alone.
// These two are mmc._callback's.
PyObject* fields_from = nullptr;
PyObject* as_arrays = nullptr;
thread_local PyThreadState* released_state = nullptr;  // null while this thread holds the GIL

[[noreturn]] void raise_error(int reason, const py::str& message) {
  const py::object error = py::module_::import("mmc.errors")
                               .attr("_from_reason")(reason, mmc_reason_name(reason), message);
  py::set_error(py::type::handle_of(error), error);
  throw py::error_already_set();
}

// Once Python is exiting, it ends any other thread that asks for the GIL by unwinding its stack.
// That would run Python's destructors without the GIL, and abort at the C API's catch-all. So the
// thread sleeps here until the process is gone, as Python itself has it do from 3.14.
// `body` must not throw, or hold an object with a destructor.
template <class Body>
void or_sleep_at_exit(const Body& body) {
  struct Sleeper {
    bool is_unwinding = true;
    ~Sleeper() {
      while (is_unwinding) std::this_thread::sleep_for(std::chrono::hours(1));
    }
  } sleeper;
  body();
  sleeper.is_unwinding = false;
}

// Runs a callback's body with the GIL, unless an earlier one has raised. Gives 0 if it succeeds.
template <class Body>
int call_back(const Body& succeeds) {
  const bool borrows = released_state != nullptr;
  bool success = false;
  if (borrows) restore_gil();
  or_sleep_at_exit([&] { success = PyErr_Occurred() == nullptr && succeeds(); });
  if (borrows) release_gil();
  return success ? 0 : 1;
}

// Copies a float, or a contiguous array of `count` doubles, unless `out` is null.
bool copy_part(PyObject* part, std::size_t count, double* out) {
  if (PyFloat_Check(part) && count == 1) {
    if (out != nullptr) *out = PyFloat_AsDouble(part);
    return true;
  }
  Py_buffer view;
  if (PyObject_GetBuffer(part, &view, PyBUF_C_CONTIGUOUS | PyBUF_FORMAT) != 0) {
    PyErr_Clear();
    return false;
  }
  const std::size_t size = count * sizeof(double);
  const bool fits = view.format != nullptr && std::strcmp(view.format, "d") == 0 &&
                    static_cast<std::size_t>(view.len) == size;
  if (fits && out != nullptr) std::memcpy(out, view.buf, size);
  PyBuffer_Release(&view);
  return fits;
}

// A new array of the fields, or null with an exception pending.
PyObject* new_fields(std::size_t n, const double* phi) {
  PyObject* const bytes = PyByteArray_FromStringAndSize(
      reinterpret_cast<const char*>(phi), static_cast<Py_ssize_t>(n * sizeof(double)));
  PyObject* const fields = bytes == nullptr ? nullptr : PyObject_CallOneArg(fields_from, bytes);
  Py_DecRef(bytes);
  return fields;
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

void release_gil() { released_state = PyEval_SaveThread(); }

void restore_gil() {
  or_sleep_at_exit([] { PyEval_RestoreThread(std::exchange(released_state, nullptr)); });
}

void remember_main_thread() {
  const py::object thread = py::module_::import("threading").attr("main_thread")();
  main_thread = thread.attr("ident").cast<unsigned long>();
}

void prepare_potentials() {
  if (as_arrays != nullptr) return;
  const py::module_ helpers = py::module_::import("mmc._callback");
  fields_from = py::object(helpers.attr("fields_from")).release().ptr();
  as_arrays = py::object(helpers.attr("as_arrays")).release().ptr();
}

int poll_signals(void* /*user*/) {
  if (PyThread_get_thread_ident() != main_thread) return 0;
  const Clock::time_point now = Clock::now();
  if (now < next_signal_check) return 0;
  const int stop = call_back([] { return PyErr_CheckSignals() == 0; });
  if (stop == 0) next_signal_check = now + kSignalPeriod;
  return stop;
}

int evaluate_potential(std::size_t n, const double* phi, double* value, double* gradient,
                       double* hessian, void* user) {
  const auto copy = [&](PyObject* parts) {
    return parts != nullptr && PyTuple_Check(parts) && PyTuple_Size(parts) == 3 &&
           copy_part(PyTuple_GetItem(parts, 0), 1, value) &&
           copy_part(PyTuple_GetItem(parts, 1), n, gradient) &&
           copy_part(PyTuple_GetItem(parts, 2), n * n, hessian);
  };
  return call_back([&] {
    PyObject* const fields = new_fields(n, phi);
    if (fields == nullptr) return false;
    PyObject* const returned = PyObject_CallOneArg(static_cast<PyObject*>(user), fields);
    bool copied = copy(returned);
    if (returned != nullptr && !copied) {
      PyObject* const arrays = PyObject_CallFunctionObjArgs(as_arrays, returned, fields, nullptr);
      copied = copy(arrays);
      Py_DecRef(arrays);
    }
    Py_DecRef(returned);
    Py_DecRef(fields);
    return copied;
  });
}

}  // namespace mmc::python
