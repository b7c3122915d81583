#include "libmmc/ensemble/distribution.h"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <string>

namespace mmc {
namespace {

// The Marchenko-Pastur law of mean 1. With x = 1 + beta - 2 sqrt(beta) cos(theta), its density on
// 0 < theta < pi is (2 / pi) sin^2(theta) / x. That ratio never exceeds 1, so it serves as the
// chance of accepting a uniform theta, and half of all tries succeed at any beta.
double marchenko_pastur(double root_beta, RandomStream& random) {
  while (true) {
    const double half_sine = std::sin(std::numbers::pi / 2 * random.uniform());
    const double s = half_sine * half_sine;
    const double x = (1 - root_beta) * (1 - root_beta) + 4 * root_beta * s;
    if (random.uniform() * x < 4 * s * (1 - s)) {
      return x;
    }
  }
}

}  // namespace

Distribution::Distribution(const Tree& node) {
  if (node.is_scalar()) {
    low_ = high_ = node.number();
    return;
  }
  if (!node.is_map() || node.entries().size() != 1) {
    node.fail(
        "give one distribution: {uniform: [min, max]}, {log_uniform: [min, max]}, "
        "{normal: {mean: M, sigma: S}} or {marchenko_pastur: {mean: M, beta: B}}");
  }
  node.allow({"uniform", "log_uniform", "normal", "marchenko_pastur"});
  const Tree& shape = node.entries().front();
  if (shape.key() == "normal") {
    kind_ = Kind::kNormal;
    shape.allow({"mean", "sigma"});
    mean_ = shape.at("mean").number();
    width_ = shape.at("sigma").positive();
  } else if (shape.key() == "marchenko_pastur") {
    kind_ = Kind::kMarchenkoPastur;
    shape.allow({"mean", "beta"});
    mean_ = shape.at("mean").positive();
    width_ = std::sqrt(shape.at("beta").number_in(0, 1));
  } else {
    kind_ = shape.key() == "uniform" ? Kind::kUniform : Kind::kLogUniform;
    read_range(shape);
  }
}

void Distribution::read_range(const Tree& range) {
  if (!range.is_list() || range.items().size() != 2) {
    range.fail("give two numbers, [min, max], with a point and not a comma in decimals");
  }
  low_ = range.items()[0].number();
  high_ = range.items()[1].number();
  if (low_ > high_) {
    range.fail("min exceeds max; write [min, max]");
  }
  if (kind_ == Kind::kLogUniform && low_ <= 0) {
    range.fail("the ends must be positive: give the values themselves, not their logarithms");
  }
}

double Distribution::draw(RandomStream& random) const {
  if (kind_ == Kind::kNormal) {
    return mean_ + width_ * random.normal();
  }
  if (kind_ == Kind::kMarchenkoPastur) {
    return mean_ * marchenko_pastur(width_, random);
  }
  const double u = random.uniform();
  const double value = kind_ == Kind::kUniform
                           ? (1 - u) * low_ + u * high_
                           : std::exp((1 - u) * std::log(low_) + u * std::log(high_));
  return std::clamp(value, low_, high_);  // against rounding
}

std::vector<double> Distribution::landmarks() const {
  if (kind_ == Kind::kUniform || kind_ == Kind::kLogUniform) {
    return {low_, high_};
  }
  return {mean_};
}

std::vector<Distribution> read_distributions(const Tree& node, std::size_t size) {
  std::vector<Distribution> result;
  if (!node.is_list()) {
    result.assign(size, Distribution(node));
    return result;
  }
  // Without this, [2, 30] meant as a range would silently fix two elements.
  if (std::ranges::all_of(node.items(), &Tree::is_scalar)) {
    node.fail("a list of plain numbers draws nothing; for a range, write {uniform: [min, max]}");
  }
  if (node.items().size() != size) {
    node.fail("this list has " + std::to_string(node.items().size()) +
              "; give one distribution, or a list of " + std::to_string(size));
  }
  for (const Tree& item : node.items()) {
    result.emplace_back(item);
  }
  return result;
}

}  // namespace mmc
