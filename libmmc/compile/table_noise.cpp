#include "libmmc/compile/table_noise.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <random>

#include "libmmc/compile/binders.h"
#include "libmmc/compile/model_formulas.h"

namespace mmc {
namespace {

// Above the degree of the spline, so that what it follows well leaves little trace.
constexpr std::size_t kLowOrder = 6;
constexpr std::size_t kHighOrder = 8;
// A median over this many neighbours is not moved by one kink, which touches kHighOrder + 1.
constexpr std::size_t kNeighbours = 21;
constexpr double kMedianOfNormal = 0.6745;  // of |x|

// The size of each divided difference, scaled so that noise of unit variance gives unit variance.
std::vector<double> scaled_differences(const TablePoints& table, std::size_t order) {
  std::vector<double> sizes;
  for (std::size_t first = 0; first + order < table.x.size(); ++first) {
    const std::span x(&table.x[first], order + 1);
    double difference = 0;
    double variance = 0;
    for (std::size_t j = 0; j <= order; ++j) {
      double weight = 1;
      for (std::size_t i = 0; i <= order; ++i) {
        if (i != j) weight *= (x.back() - x.front()) / (x[j] - x[i]);
      }
      difference += weight * (table.y[first + j] - table.y[first]);
      variance += weight * weight;
    }
    const double size = std::abs(difference) / std::sqrt(variance);
    sizes.push_back(std::isfinite(size) ? size : 0);
  }
  return sizes;
}

double level_near(const std::vector<double>& sizes, std::size_t order, std::size_t point) {
  const std::size_t count = std::min(kNeighbours, sizes.size());
  const std::size_t before = (order + count) / 2;
  const std::size_t first = std::min(std::max(point, before) - before, sizes.size() - count);
  std::vector<double> near(&sizes[first], &sizes[first] + count);
  std::ranges::nth_element(near, near.begin() + static_cast<std::ptrdiff_t>(count / 2));
  return near[count / 2] / kMedianOfNormal;
}

// Differences of a smooth function shrink with their order, and those of noise do not (Hamming's
// test). False if there is no noise to add.
bool add_noise(TablePoints& table) {
  if (table.x.size() <= kHighOrder) return false;
  const std::vector<double> low = scaled_differences(table, kLowOrder);
  const std::vector<double> high = scaled_differences(table, kHighOrder);
  std::mt19937 signs;  // NOLINT(cert-msc32-c, cert-msc51-cpp): it must repeat
  bool added = false;
  for (std::size_t i = 0; i < table.y.size(); ++i) {
    const double noise = level_near(high, kHighOrder, i);
    const double sign = signs() % 2 == 0 ? 1 : -1;
    const double rounding = 16 * std::numeric_limits<double>::epsilon() * std::abs(table.y[i]);
    if (noise <= rounding || level_near(low, kLowOrder, i) > 4 * noise) continue;
    table.y[i] += sign * noise;
    added = true;
  }
  return added;
}

}  // namespace

std::optional<Setup> with_table_noise(const Setup& setup) {
  std::vector<TablePoints> tables = setup.formulas->table_points();
  bool noisy = false;
  for (TablePoints& table : tables) noisy = add_noise(table) || noisy;
  if (!noisy) return std::nullopt;
  ModelFormulas::Tables splines;
  for (const auto& [name, x, y] : tables) {
    splines.push_back(std::make_shared<const formula::Spline>(name, x, y));
  }
  formula::Graph graph(setup.fields());
  const Expressions expressions = setup.formulas->rebuild(graph, splines);
  Setup other = setup;
  if (expressions.potential) {
    other.potential = compile_potential(*expressions.potential, expressions.metric)(setup.numbers);
  }
  if (setup.metric) other.metric = compile_metric(expressions.metric, "metric")(setup.numbers);
  other.formulas = std::make_shared<const ModelFormulas>(graph, expressions, std::move(tables));
  return other;
}

}  // namespace mmc
