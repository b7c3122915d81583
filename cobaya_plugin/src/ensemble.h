// mmc._native.RowMaker, for mmc.ensemble.
#pragma once

#include <pybind11/pybind11.h>

namespace mmc::python {

void bind_ensemble(pybind11::module_& module);

}  // namespace mmc::python
