#include <algorithm>

#include "guard.h"
#include "handles.h"

using mmc::capi::element;
using mmc::capi::guard;
using mmc::capi::required;

int mmc_frame_shape(const mmc_frame* frame, size_t* rows, size_t* columns) {
  return guard([&] {
    const mmc::Frame& table = required(frame, "frame").frame;
    size_t& row_count = required(rows, "rows");
    required(columns, "columns") = table.names.size();
    row_count = table.rows.size();
  });
}

int mmc_frame_name(const mmc_frame* frame, size_t column, const char** name) {
  return guard([&] {
    required(name, "name") = element(required(frame, "frame").frame.names, column).c_str();
  });
}

int mmc_frame_column(const mmc_frame* frame, size_t column, size_t n, double* out) {
  return guard([&] {
    const mmc::Frame& table = required(frame, "frame").frame;
    if (n != table.rows.size()) {
      throw mmc::Error(mmc::Reason::kBadInput, "n is " + std::to_string(n) +
                                                   ", but the frame has " +
                                                   std::to_string(table.rows.size()) + " rows");
    }
    std::ranges::transform(table.rows, &required(out, "out"),
                           [&](const std::vector<double>& row) { return element(row, column); });
  });
}

void mmc_frame_free(mmc_frame* frame) { delete frame; }
