#include "libmmc/bispectrum/bispectrum.h"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>
#include <set>

#include "libmmc/bispectrum/refinement.h"
#include "libmmc/support/text.h"

namespace mmc {
namespace {

// A folded triangle's sides, as a caller computes them, may miss closing by a few roundings.
constexpr double kClosingSlack = 1e-12;
// The modes that one thread holds at a time take about this many bytes, and are at most so many.
constexpr double kGroupBytes = 1e8;
constexpr double kMostGroupModes = 150;

void require_triangle(const Triangle& sides, std::size_t index) {
  const bool positive =
      std::ranges::all_of(sides, [](double k) { return k > 0 && std::isfinite(k); });
  Triangle sorted = sides;
  if (positive) std::ranges::sort(sorted);
  if (!positive || sorted[2] - sorted[1] > sorted[0] + kClosingSlack * sorted[2]) {
    throw Error(Reason::kBadInput, "the sides " + to_text(sides[0]) + ", " + to_text(sides[1]) +
                                       " and " + to_text(sides[2]) + " of number " +
                                       std::to_string(index + 1) + " make no triangle; " +
                                       (positive ? "none may exceed the sum of the other two"
                                                 : "each must be positive and finite"));
  }
}

// A dense mode has two parts, with 2 n batches each in a step, and about as many steps as the
// background.
std::size_t modes_per_group(const Spectra& spectra) {
  const std::size_t steps =
      std::min<std::size_t>(spectra.background().trajectory.steps.size(), 3000);
  const auto bytes =
      static_cast<double>((steps + 20) * (4 * spectra.setup().fields() + 2) * sizeof(Batch));
  return static_cast<std::size_t>(std::clamp(kGroupBytes / bytes, 3.0, kMostGroupModes));
}

// Splits the triangles into groups that share few enough modes, and at least one for each thread.
std::vector<std::vector<std::size_t>> group_triangles(std::span<const Sides> triangles,
                                                      std::size_t most_modes, int threads) {
  // Triangles in one cube of this edge have at most `most_modes` sides among them.
  const auto cube = [edge = most_modes / 3](const Sides& sides) {
    return std::pair(Sides{sides[2] / edge, sides[1] / edge, sides[0] / edge}, sides);
  };
  std::vector<std::size_t> order(triangles.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::sort(order, {}, [&](std::size_t i) { return cube(triangles[i]); });
  const std::size_t most_triangles = std::min<std::size_t>(
      1 + triangles.size() / static_cast<std::size_t>(std::max(threads, 1)), 20000);
  std::vector<std::vector<std::size_t>> groups;
  std::set<std::size_t> modes;
  for (const std::size_t i : order) {
    modes.insert(triangles[i].begin(), triangles[i].end());
    if (groups.empty() || modes.size() > most_modes || groups.back().size() == most_triangles) {
      groups.emplace_back();
      modes = {triangles[i].begin(), triangles[i].end()};
    }
    groups.back().push_back(i);
  }
  return groups;
}

}  // namespace

double TriangleResult::shape(const Triangle& sides) const {
  double total = 0;
  for (std::size_t i = 0; i < 3; ++i) {
    const std::size_t j = (i + 1) % 3;
    const std::size_t k = (i + 2) % 3;
    total += power[j] * power[k] * (sides[i] / sides[j]) * (sides[i] / sides[k]);
  }
  return 6.0 / 5 * f_nl * 4 * std::pow(std::numbers::pi, 4) * total;
}

std::vector<TriangleResult> solve_triangles(Spectra& spectra, std::span<const Triangle> triangles,
                                            FnlAccuracy accuracy, int threads, Budget& budget) {
  std::vector<double> wavenumbers;
  for (std::size_t i = 0; i < triangles.size(); ++i) {
    require_triangle(triangles[i], i);
    wavenumbers.insert(wavenumbers.end(), triangles[i].begin(), triangles[i].end());
  }
  if (spectra.setup().initial_state) {
    throw Error(
        Reason::kUndefined,
        "the bispectrum is computed only for the Bunch-Davies vacuum; remove initial_state");
  }
  std::ranges::sort(wavenumbers);
  wavenumbers.erase(std::unique(wavenumbers.begin(), wavenumbers.end()), wavenumbers.end());
  std::vector<double> ln_k(wavenumbers.size());
  std::ranges::transform(wavenumbers, ln_k.begin(), [](double k) { return std::log(k); });
  // This also says why, if a mode cannot be had.
  const std::vector<Samples> spectrum =
      spectra.solve(Block::kCurvature, ln_k, spectra.setup().precision.tolerance, budget);

  std::vector<TriangleResult> results(triangles.size());
  std::vector<Sides> places(triangles.size());
  for (std::size_t i = 0; i < triangles.size(); ++i) {
    for (std::size_t side = 0; side < 3; ++side) {
      const auto found = std::ranges::lower_bound(wavenumbers, triangles[i][side]);
      places[i][side] = static_cast<std::size_t>(found - wavenumbers.begin());
      results[i].power[side] = spectrum[places[i][side]][0].value;
    }
    std::ranges::sort(places[i]);
  }
  const auto groups = group_triangles(places, modes_per_group(spectra), threads);
  run_jobs(groups.size(), threads, budget, [&](Budget& own) -> Job {
    return [&](std::size_t index) {
      std::vector<Sides> group;
      for (const std::size_t i : groups[index]) group.push_back(places[i]);
      const std::vector<TriangleResult> values =
          refine_triangles(spectra, wavenumbers, group, accuracy, own);
      for (std::size_t i = 0; i < group.size(); ++i) {
        TriangleResult& result = results[groups[index][i]];
        result = {values[i].f_nl, result.power, values[i].work};
      }
    };
  });
  return results;
}

}  // namespace mmc
