// mmc._native: the C API's handles as Python objects. The public classes wrap these.
#include <mmc.h>
#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>

#include <cstddef>
#include <vector>

#include "cobaya_plugin/src/arguments.h"
#include "cobaya_plugin/src/call.h"
#include "cobaya_plugin/src/ensemble.h"
#include "cobaya_plugin/src/handle.h"

namespace mmc::python {
namespace {

namespace py = pybind11;

Model interruptible(Model model) {
  check(mmc_model_set_interrupt(model.get(), poll_signals, nullptr));
  return model;
}

template <int (*Read)(const char*, mmc_model**)>
Model read(py::handle source) {
  const char* const text = c_string(source);
  return interruptible(Model::make([&](mmc_model** out) { return Read(text, out); }));
}

// The caller keeps `potential` alive, where the garbage collector can see it.
Model from_callback(py::handle source, py::handle potential) {
  prepare_potentials();
  const char* const text = c_string(source);
  return interruptible(Model::make([&](mmc_model** out) {
    return mmc_model_from_callback(text, evaluate_potential, potential.ptr(), out);
  }));
}

Model copy(const Model& model) {
  mmc_model* created = nullptr;
  check(mmc_model_copy(model.get(), &created));
  Model result;
  result.reset(created);
  return result;
}

Model with_numbers(const Model& model, const py::dict& values) {
  Model result = copy(model);
  for (const auto& [name, value] : values) {
    check(mmc_model_set(result.get(), c_string(name), number(name, value)));
  }
  return result;
}

Model with_options(const Model& model, py::handle tolerance, int threads) {
  Model result = copy(model);
  if (!tolerance.is_none()) {
    check(mmc_model_set_tolerance(result.get(), number(py::str("tolerance"), tolerance)));
  }
  check(mmc_model_set_threads(result.get(), threads));
  return result;
}

py::tuple names(const Model& model, int list) {
  std::size_t count = 0;
  check(mmc_model_name_count(model.get(), list, &count));
  py::tuple result(count);
  for (std::size_t i = 0; i < count; ++i) {
    const char* name = nullptr;
    check(mmc_model_name(model.get(), list, i, &name));
    result[i] = name;
  }
  return result;
}

template <class Create>
py::dict columns(const Create& create) {
  const Frame frame = Frame::make(create);
  std::size_t rows = 0;
  std::size_t count = 0;
  check(mmc_frame_shape(frame.get(), &rows, &count));
  py::dict result;
  for (std::size_t i = 0; i < count; ++i) {
    const char* name = nullptr;
    Array column(static_cast<py::ssize_t>(rows));
    check(mmc_frame_name(frame.get(), i, &name));
    check(mmc_frame_column(frame.get(), i, rows, column.mutable_data()));
    if (result.contains(name)) {
      raise_invalid(py::str("two columns are named {}: rename that field").format(name));
    }
    result[name] = column;
  }
  return result;
}

// A number for a number, and otherwise an array of the shape of k.
template <class T, int (*Compute)(const mmc_solution*, const char*, std::size_t, const double*, T*)>
py::object at_each_k(const Solution& solution, py::handle name, py::handle wavenumbers) {
  const char* const text = c_string(name);
  const Array k = numbers("k", wavenumbers);
  py::array_t<T> result(std::vector<py::ssize_t>(k.shape(), k.shape() + k.ndim()));
  const auto size = static_cast<std::size_t>(k.size());
  const double* const in = k.data();
  T* const out = result.mutable_data();
  call_released([&] { return Compute(solution.get(), text, size, in, out); });
  return k.ndim() == 0 ? py::cast(*out) : py::object(result);
}

template <class T, int (*Compute)(const mmc_solution*, const char*, T*)>
T by_name(const Solution& solution, py::handle name) {
  const char* const text = c_string(name);
  T result{};
  call_released([&] { return Compute(solution.get(), text, &result); });
  return result;
}

template <int (*Compute)(const mmc_solution*, std::size_t, const double*, mmc_frame**)>
py::dict background(const Solution& solution, const char* name, py::handle values) {
  const Array array = numbers(name, values);
  const auto size = static_cast<std::size_t>(array.size());
  const double* const data = array.data();
  return columns([&](mmc_frame** out) { return Compute(solution.get(), size, data, out); });
}

template <int (*Compute)(const mmc_solution*, double, std::size_t, mmc_frame**)>
py::dict history(const Solution& solution, py::handle wavenumber, std::size_t points) {
  const double k = number(py::str("k"), wavenumber);
  return columns([&](mmc_frame** out) { return Compute(solution.get(), k, points, out); });
}

std::size_t table_points(const Solution& solution, py::handle name, double k_min, double k_max,
                         double tolerance) {
  const char* const text = c_string(name);
  std::size_t points = 0;
  call_released(
      [&] { return mmc_table_points(solution.get(), text, k_min, k_max, tolerance, &points); });
  return points;
}

double observable_at(const Solution& solution, py::handle name, py::handle wavenumber) {
  const char* const text = c_string(name);
  const double k = number(py::str("k"), wavenumber);
  double result = 0;
  call_released([&] { return mmc_observable_at(solution.get(), text, k, &result); });
  return result;
}

// `sides` has three rows: k1, k2 and k3 of each triangle.
Array bispectrum(const Solution& solution, py::handle name, const Array& sides) {
  const char* const text = c_string(name);
  Array result(sides.size() / 3);
  const auto n = static_cast<std::size_t>(result.size());
  const double* const k = sides.data();
  double* const out = result.mutable_data();
  call_released([&] { return mmc_bispectrum(solution.get(), text, n, k, k + n, k + 2 * n, out); });
  return result;
}

// A frame of one row, as floats.
template <class Create>
py::dict only_row(const Create& create) {
  const py::dict row = columns(create);
  for (const auto& [name, column] : row) row[name] = column.attr("item")();
  return row;
}

py::dict power_law_fit(const Solution& solution, py::handle from, py::handle to, py::handle about) {
  const double k_min = number(py::str("k_min"), from);
  const double k_max = number(py::str("k_max"), to);
  const double k_pivot = number(py::str("k_pivot"), about);
  return only_row([&](mmc_frame** out) {
    return mmc_power_law_fit(solution.get(), k_min, k_max, k_pivot, out);
  });
}

py::dict notices(const Solution& solution) {
  std::size_t count = 0;
  call_released([&] { return mmc_notice_count(solution.get(), &count); });
  py::dict result;
  for (std::size_t i = 0; i < count; ++i) {
    const char* name = nullptr;
    const char* message = nullptr;
    call_released([&] { return mmc_notice(solution.get(), i, &name, &message); });
    result[name] = message;
  }
  return result;
}

py::tuple diagnostics(const Solution& solution) {
  const char* integrator = nullptr;
  const py::dict row =
      only_row([&](mmc_frame** out) { return mmc_diagnostics(solution.get(), &integrator, out); });
  return py::make_tuple(integrator, row);
}

py::dict reheating_history(const Solution& solution, std::size_t points) {
  return columns(
      [&](mmc_frame** out) { return mmc_reheating_history(solution.get(), points, out); });
}

py::str fingerprint(const Model& model) {
  const Model own = copy(model);  // The call needs a handle to itself.
  const char* text = nullptr;
  check(mmc_model_fingerprint(own.get(), &text));
  return text;
}

py::str builtin_example(std::size_t index) {
  const char* text = nullptr;
  check(mmc_builtin_example(index, &text));
  return text;
}

py::tuple result_info(py::handle name) {
  const char* label = nullptr;
  const char* description = nullptr;
  check(mmc_result_info(c_string(name), &label, &description));
  return py::make_tuple(label, description);
}

py::list builtins() {
  std::size_t count = 0;
  check(mmc_builtin_count(&count));
  py::list result;
  for (std::size_t i = 0; i < count; ++i) {
    const char* name = nullptr;
    const char* formula = nullptr;
    const char* parameters = nullptr;
    const char* description = nullptr;
    check(mmc_builtin_info(i, &name, &formula, &parameters, &description));
    result.append(py::make_tuple(name, formula, parameters, description));
  }
  return result;
}

void bind_model(py::module_& module) {
  py::class_<Model>(module, "Model")
      .def_static("from_yaml", read<mmc_model_from_yaml>)
      .def_static("from_file", read<mmc_model_from_file>)
      .def_static("from_callback", from_callback)
      .def("with_numbers", with_numbers)
      .def("with_options", with_options)
      .def("names", names)
      .def("get",
           [](const Model& model, py::handle name) {
             double value = 0;
             check(mmc_model_get(model.get(), c_string(name), &value));
             return value;
           })
      .def("text",
           [](const Model& model) {
             const char* text = nullptr;
             check(mmc_model_text(model.get(), &text));
             return py::bytes(text);
           })
      .def("fingerprint", fingerprint)
      .def("output_k",
           [](const Model& model) {
             return columns([&](mmc_frame** out) { return mmc_model_output_k(model.get(), out); });
           })
      .def("draw",
           [](const Model& model, std::size_t seed, std::size_t index) {
             return Model::make(
                 [&](mmc_model** out) { return mmc_model_draw(model.get(), seed, index, out); });
           })
      .def("solve", [](const Model& model) {
        return Solution::make([&](mmc_solution** out) { return mmc_solve(model.get(), out); });
      });
}

void bind_solution(py::module_& module) {
  py::class_<Solution>(module, "Solution")
      .def("observable", by_name<double, mmc_observable>)
      .def("observable_is_bound", by_name<int, mmc_observable_is_bound>)
      .def("spectrum", at_each_k<double, mmc_spectrum>)
      .def("spectrum_is_bound", at_each_k<int, mmc_spectrum_is_bound>)
      .def("table", at_each_k<double, mmc_table>)
      .def("table_points", table_points)
      .def("observable_at", observable_at)
      .def("bispectrum", bispectrum)
      .def("power_law_fit", power_law_fit)
      .def("notices", notices)
      .def("diagnostics", diagnostics)
      .def("reheating_history", reheating_history)
      .def("trajectory", background<mmc_trajectory>)
      .def("crossings", background<mmc_crossings>)
      .def("mode_history", history<mmc_mode_history>)
      .def("mode_matrix", history<mmc_mode_matrix>);
}

}  // namespace

PYBIND11_MODULE(_native, module) {
  remember_main_thread();
  bind_solution(module);
  bind_model(module);
  bind_ensemble(module);
  module.def("version", mmc_version);
  module.def("result_info", result_info);
  module.def("builtins", builtins);
  module.def("builtin_example", builtin_example);
  module.def("k_of_frequency", mmc_k_of_frequency);
  module.attr("FIELDS") = int{MMC_NAMES_FIELDS};
  module.attr("PARAMETERS") = int{MMC_NAMES_PARAMETERS};
  module.attr("OBSERVABLES") = int{MMC_NAMES_OBSERVABLES};
  module.attr("SPECTRA") = int{MMC_NAMES_SPECTRA};
  module.attr("OUTPUT_OBSERVABLES") = int{MMC_NAMES_OUTPUT_OBSERVABLES};
  module.attr("OUTPUT_SPECTRA") = int{MMC_NAMES_OUTPUT_SPECTRA};
  module.attr("DRAWN") = int{MMC_NAMES_DRAWN};
}

}  // namespace mmc::python
