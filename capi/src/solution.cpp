#include <algorithm>

#include "guard.h"
#include "handles.h"
#include "libmmc/observables/histories.h"

using mmc::capi::create;
using mmc::capi::guard_arithmetic;
using mmc::capi::require_length;
using mmc::capi::required;
using mmc::capi::required_array;
using mmc::capi::required_text;
using mmc::capi::unwrap;

namespace {

const mmc::Result& spectrum_named(const mmc_solution* solution, const char* name) {
  return mmc::find_spectrum(unwrap(solution).setup(), required_text(name, "name"));
}

template <typename Value, typename Read>
int read_observable(const mmc_solution* solution, const char* name, Value* out, Read read) {
  return guard_arithmetic([&] {
    Value& result = required(out, "out");
    const mmc::Observable observable =
        mmc::find_observable(unwrap(solution).setup(), required_text(name, "name"));
    result = std::invoke(read, mmc::evaluate(observable, unwrap(solution)));
  });
}

template <typename Value, typename Read>
int read_spectrum(const mmc_solution* solution, const char* name, size_t n, const double* k,
                  Value* out, Read read) {
  return guard_arithmetic([&] {
    const std::span<Value> results = required_array(out, n, "out");
    std::ranges::transform(
        mmc::evaluate(spectrum_named(solution, name), unwrap(solution), required_array(k, n, "k")),
        results.begin(), read);
  });
}

}  // namespace

int mmc_solve(const mmc_model* model, mmc_solution** solution) {
  return create(solution, "solution", [&] {
    const mmc_model& from = required(model, "model");
    return std::make_unique<mmc::Solution>(from.model.setup(), from.execution);
  });
}

void mmc_solution_free(mmc_solution* solution) { delete solution; }

int mmc_observable(const mmc_solution* solution, const char* name, double* out) {
  return read_observable(solution, name, out, &mmc::Sample::value);
}

int mmc_observable_at(const mmc_solution* solution, const char* name, double k, double* out) {
  return guard_arithmetic([&] {
    double& result = required(out, "out");
    const mmc::Observable observable =
        mmc::find_observable(unwrap(solution).setup(), required_text(name, "name"));
    if (observable.k) {
      throw mmc::Error(mmc::Reason::kBadInput, "give k in the name or as an argument, not both");
    }
    result = mmc::evaluate({observable.result, k}, unwrap(solution)).value;
  });
}

int mmc_observable_is_bound(const mmc_solution* solution, const char* name, int* out) {
  return read_observable(solution, name, out, &mmc::Sample::bound);
}

int mmc_spectrum(const mmc_solution* solution, const char* name, size_t n, const double* k,
                 double* out) {
  return read_spectrum(solution, name, n, k, out, &mmc::Sample::value);
}

int mmc_spectrum_is_bound(const mmc_solution* solution, const char* name, size_t n, const double* k,
                          int* out) {
  return read_spectrum(solution, name, n, k, out, &mmc::Sample::bound);
}

int mmc_table(const mmc_solution* solution, const char* name, size_t n, const double* k,
              double* out) {
  return guard_arithmetic([&] {
    const std::span<double> results = required_array(out, n, "out");
    std::ranges::copy(mmc::interpolate(spectrum_named(solution, name), unwrap(solution),
                                       required_array(k, n, "k")),
                      results.begin());
  });
}

int mmc_table_points(const mmc_solution* solution, const char* name, double k_min, double k_max,
                     double tolerance, size_t* points) {
  return guard_arithmetic([&] {
    size_t& result = required(points, "points");
    const std::optional<mmc::Spectrum>& spectrum = spectrum_named(solution, name).spectrum;
    if (!spectrum) {
      throw mmc::Error(mmc::Reason::kBadInput, "only P_R, P_h and P_cdm have a count of points");
    }
    result = unwrap(solution).table_points(*spectrum, k_min, k_max, tolerance);
  });
}

int mmc_trajectory(const mmc_solution* solution, size_t n, const double* efolds,
                   mmc_frame** frame) {
  return create(frame, "frame", [&] {
    return mmc::trajectory_history(unwrap(solution), required_array(efolds, n, "efolds"));
  });
}

int mmc_crossings(const mmc_solution* solution, size_t n, const double* k, mmc_frame** frame) {
  return create(frame, "frame",
                [&] { return mmc::crossing_history(unwrap(solution), required_array(k, n, "k")); });
}

int mmc_mode_history(const mmc_solution* solution, double k, size_t n, mmc_frame** frame) {
  return create(frame, "frame", [&] {
    require_length(n, "a history");
    return mmc::mode_history(unwrap(solution), k, n);
  });
}

int mmc_mode_matrix(const mmc_solution* solution, double k, size_t n, mmc_frame** frame) {
  return create(frame, "frame", [&] {
    require_length(n, "a history");
    return mmc::mode_matrix_history(unwrap(solution), k, n);
  });
}
