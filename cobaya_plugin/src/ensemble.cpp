#include "cobaya_plugin/src/ensemble.h"

#include <pybind11/stl.h>

#include <exception>
#include <utility>

#include "cobaya_plugin/src/arguments.h"
#include "cobaya_plugin/src/handle.h"
#include "cobaya_plugin/src/rows.h"

namespace mmc::python {
namespace {

namespace py = pybind11;
using Names = std::vector<std::string>;

// (status, reason, message, row) for each index.
py::list make_rows(RowMaker& maker, const Model& model, std::size_t seed,
                   const std::vector<std::size_t>& indices) {
  std::vector<Row> rows(indices.size());
  std::exception_ptr error;
  call_released([&] {
    try {
      for (std::size_t i = 0; i < rows.size(); ++i) {
        rows[i] = maker.make(model.get(), seed, indices[i]);
      }
    } catch (const std::exception&) {
      error = std::current_exception();  // thrown again once the GIL is back
    }
    return MMC_OK;
  });
  if (error) std::rethrow_exception(error);
  py::list result;
  for (const Row& row : rows) {
    result.append(py::make_tuple(row.reason / 100, mmc_reason_name(row.reason), row.message,
                                 py::bytes(row.text)));
  }
  return result;
}

// Ten times as fast as Python's repr, which would take longer than solving the model.
py::bytes format_rows(const Array& table, char separator) {
  const auto rows = table.unchecked<2>();
  std::string text;
  for (py::ssize_t i = 0; i < rows.shape(0); ++i) {
    for (py::ssize_t j = 0; j < rows.shape(1); ++j) {
      const std::size_t start = text.size();
      append_number(rows(i, j), text);
      // Without a point, a reader would take the column for integers.
      if (text.find_first_of(".en", start) == std::string::npos) text += ".0";
      text += j + 1 < rows.shape(1) ? separator : '\n';
    }
  }
  return text;
}

}  // namespace

void bind_ensemble(py::module_& module) {
  py::class_<RowMaker>(module, "RowMaker")
      .def(py::init([](bool with_status, bool with_notices, Names inputs, Names results,
                       Names bounds, std::optional<double> crossing, std::size_t fields) {
        return std::make_unique<RowMaker>(RowLayout{with_status, with_notices, std::move(inputs),
                                                    std::move(results), std::move(bounds), crossing,
                                                    fields});
      }))
      .def("rows", make_rows)
      .def("stop", &RowMaker::stop);
  module.def("format_rows", format_rows);
}

}  // namespace mmc::python
