// Python arguments as C values. A wrong type raises mmc.InputError.
#pragma once

#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>

#include <cstddef>
#include <cstring>

#include "cobaya_plugin/src/call.h"

namespace mmc::python {

using Array = pybind11::array_t<double, pybind11::array::c_style>;

// The bytes of a str or bytes object, which live as long as it does.
inline const char* c_string(pybind11::handle text) {
  const char* data = nullptr;
  Py_ssize_t size = 0;
  if (PyBytes_Check(text.ptr())) {
    data = PyBytes_AsString(text.ptr());
    size = PyBytes_Size(text.ptr());
  } else if (PyUnicode_Check(text.ptr())) {
    data = PyUnicode_AsUTF8AndSize(text.ptr(), &size);
  }
  if (data == nullptr) {
    PyErr_Clear();
    raise_invalid(pybind11::str("expected text, not {!r}").format(text));
  }
  if (std::strlen(data) != static_cast<std::size_t>(size)) {
    raise_invalid("the text holds a NUL character");
  }
  return data;
}

inline double number(pybind11::handle name, pybind11::handle value) {
  const double result = PyFloat_AsDouble(value.ptr());
  if (result == -1.0 && PyErr_Occurred() != nullptr) {
    PyErr_Clear();
    raise_invalid(pybind11::str("{} must be one real number, not {!r}").format(name, value));
  }
  return result;
}

inline Array numbers(const char* name, pybind11::handle values) {
  Array array = Array::ensure(values);
  if (!array)
    raise_invalid(pybind11::str("{} must be real numbers, not {!r}").format(name, values));
  return array;
}

}  // namespace mmc::python
