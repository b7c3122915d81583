// mmc._native.RowMaker and format_rows, which make the rows of CSV files.
#pragma once

#include <pybind11/pybind11.h>

namespace mmc::python {

void bind_ensemble(pybind11::module_& module);

}  // namespace mmc::python
