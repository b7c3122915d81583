// Draws columns of numbers from a model, and compares them with exact distributions.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <functional>
#include <string>
#include <vector>

#include "libmmc/ensemble/priors.h"
#include "libmmc/support/error.h"

namespace mmc::sampling {

constexpr std::size_t kDraws = 4000;
// sqrt(n) times the Kolmogorov-Smirnov distance exceeds this once in 10^5 samples of the right law.
constexpr double kKolmogorovLimit = 2.5;

inline std::vector<double> column(const std::string& yaml,
                                  const std::function<double(const Model&)>& number) {
  const Model model = Model::from_yaml(yaml);
  const Priors priors(model);
  std::vector<double> values;
  values.reserve(kDraws);
  for (std::size_t i = 0; i < kDraws; ++i) values.push_back(number(priors.draw(model, 1, i)));
  return values;
}

inline std::vector<double> column(const std::string& yaml, const std::string& name) {
  return column(yaml, [&](const Model& drawn) { return drawn.get(name); });
}

inline double kolmogorov(std::vector<double> values, const std::function<double(double)>& cdf) {
  std::ranges::sort(values);
  const auto n = static_cast<double>(values.size());
  double distance = 0;
  for (std::size_t i = 0; i < values.size(); ++i) {
    const double gap = std::abs(cdf(values[i]) - (static_cast<double>(i) + 0.5) / n) + 0.5 / n;
    if (std::isnan(gap)) return gap;
    distance = std::max(distance, gap);
  }
  return distance * std::sqrt(n);
}

inline std::function<double(double)> uniform_cdf(double low, double high) {
  return [=](double x) { return (x - low) / (high - low); };
}

// The reason's number and the message with which reading or drawing stops, or "".
inline std::string refusal(const std::string& yaml) {
  try {
    const Model model = Model::from_yaml(yaml);
    static_cast<void>(Priors(model).draw(model, 1, 0));
  } catch (const Error& error) {
    return std::to_string(static_cast<int>(error.reason())) + " " + error.what();
  }
  return "";
}

}  // namespace mmc::sampling
