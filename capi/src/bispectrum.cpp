#include "libmmc/bispectrum/bispectrum.h"

#include <algorithm>

#include "guard.h"
#include "handles.h"
#include "libmmc/observables/triangles.h"

int mmc_bispectrum(const mmc_solution* solution, const char* name, size_t n, const double* k1,
                   const double* k2, const double* k3, double* out) {
  using mmc::capi::required_array;
  return mmc::capi::guard_arithmetic([&] {
    const std::span<double> results = required_array(out, n, "out");
    const std::array sides{required_array(k1, n, "k1"), required_array(k2, n, "k2"),
                           required_array(k3, n, "k3")};
    std::vector<mmc::Triangle> triangles(n);
    for (std::size_t i = 0; i < n; ++i) triangles[i] = {sides[0][i], sides[1][i], sides[2][i]};
    std::ranges::copy(mmc::bispectrum(mmc::capi::unwrap(solution),
                                      mmc::capi::required_text(name, "name"), triangles),
                      results.begin());
  });
}
