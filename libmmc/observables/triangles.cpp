#include "libmmc/observables/triangles.h"

#include <algorithm>
#include <cmath>
#include <string>

#include "libmmc/support/error_budget.h"
#include "libmmc/support/text.h"

namespace mmc {

std::vector<double> bispectrum(Solution& solution, std::string_view name,
                               std::span<const Triangle> triangles) {
  const std::array<std::string, 3> names{"B", "shape", "f_NL"};
  if (std::ranges::find(names, name) == names.end()) {
    throw Error(Reason::kBadInput,
                "unknown bispectrum " + in_quotes(name) + suggestion(name, names));
  }
  Budget budget = solution.new_budget();
  const std::vector<TriangleResult> results =
      solve_triangles(solution.spectra(Block::kCurvature), triangles,
                      {error_budget::kOtherResults * solution.setup().precision.tolerance},
                      solution.threads(), budget);
  std::vector<double> values;
  for (std::size_t i = 0; i < results.size(); ++i) {
    double value = name == "f_NL" ? results[i].f_nl : results[i].shape(triangles[i]);
    for (const double k : triangles[i]) value /= name == "B" ? k * k : 1;
    if (!std::isnormal(value) && results[i].f_nl != 0) {
      throw Error(Reason::kTolerance,
                  std::string(name) + " is beyond the range of double precision; ask for f_NL");
    }
    values.push_back(value);
  }
  return values;
}

}  // namespace mmc
