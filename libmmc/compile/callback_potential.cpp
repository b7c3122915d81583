// A Potential that the caller evaluates.
#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

#include "libmmc/compile/binders.h"
#include "libmmc/compile/formula_walls.h"
#include "libmmc/compile/numbers.h"
#include "libmmc/formula/features.h"
#include "libmmc/support/error.h"
#include "libmmc/support/text.h"

namespace mmc {
namespace {

// One call. The outputs start as NaN, so that one which the callback skips is noticed.
double call(const PotentialCallback& callback, std::span<const double> phi,
            std::span<double> gradient, std::span<double> hessian = {}) {
  double value = kNoValue;
  std::ranges::fill(gradient, kNoValue);
  std::ranges::fill(hessian, kNoValue);
  const int status = callback(phi.size(), phi.data(), &value, gradient.data(),
                              hessian.empty() ? nullptr : hessian.data());
  if (status != 0) {
    throw Error(Reason::kCallback,
                "the potential callback reported an error (" + std::to_string(status) + ")");
  }
  return value;
}

struct CallbackProgram {
  PotentialCallback callback;
  std::size_t fields;
  formula::TableRanges tables;
  WallsBinder walls;
};

class CallbackEvaluator final : public PotentialEvaluator {
 public:
  CallbackEvaluator(const CallbackProgram& program, std::span<const double> numbers)
      : program_(program), n_(program.fields), tables_(program.tables.tape(), numbers) {}

  double gradient(std::span<const double> phi, std::span<double> gradient) override {
    return call(program_.callback, phi.first(n_), gradient.first(n_));
  }

  Batch gradients(std::span<const Batch> phi, std::span<Batch> gradient) override {
    return call_lanes(phi, gradient.first(n_), {});
  }

  void hessian(std::span<const Batch> phi, PotentialBatch& out) override {
    out.resize(n_, std::nullopt);
    out.value = call_lanes(phi, out.gradient, out.entries);
  }

  void separate(std::span<const double> /*phi*/, std::span<SeparableTerm> /*terms*/) override {
    throw Error(Reason::kNotSeparable, "a potential callback is not known to be separable");
  }

  // What goes on inside cannot be seen, so this allows only for a few roundings of each result.
  double rounding(std::span<const double> phi, std::span<double> gradient) override {
    constexpr double kRounding = 4 * std::numeric_limits<double>::epsilon();
    const double value = this->gradient(phi, gradient);
    for (double& slope : gradient) slope = kRounding * std::abs(slope);
    return kRounding * std::abs(value);
  }

  std::optional<std::string> table_left(std::span<const double> phi) override {
    return program_.tables.left(tables_, phi.first(n_));
  }

  void record_arguments(std::span<const double> /*phi*/, std::vector<double>& arguments) override {
    arguments.clear();
  }

  [[nodiscard]] double step_ratio(std::span<const double> /*from*/,
                                  std::span<const double> /*to*/) const override {
    return 0;
  }

 private:
  Batch call_lanes(std::span<const Batch> phi, std::span<Batch> gradient,
                   std::span<Batch> hessian) {
    point_.resize(n_);
    first_.resize(n_);
    second_.resize(hessian.size());
    Batch value;
    for (std::size_t lane = 0; lane < kNodes; ++lane) {
      for (std::size_t i = 0; i < n_; ++i) point_[i] = phi[i][lane];
      value[lane] = call(program_.callback, point_, first_, second_);
      for (std::size_t i = 0; i < n_; ++i) gradient[i][lane] = first_[i];
      for (std::size_t i = 0; i < hessian.size(); ++i) hessian[i][lane] = second_[i];
    }
    return value;
  }

  const CallbackProgram& program_;
  std::size_t n_;
  formula::Machine tables_;
  std::vector<double> point_;
  std::vector<double> first_;
  std::vector<double> second_;
};

class CallbackPotential final : public Potential {
 public:
  CallbackPotential(std::shared_ptr<const CallbackProgram> program, Numbers numbers)
      : program_(std::move(program)), numbers_(std::move(numbers)) {}

  [[nodiscard]] bool is_separable() const override { return false; }
  [[nodiscard]] bool locates_features() const override { return false; }
  [[nodiscard]] std::optional<std::size_t> hessian_rank() const override { return std::nullopt; }
  [[nodiscard]] std::unique_ptr<PotentialEvaluator> evaluator() const override {
    return std::make_unique<CallbackEvaluator>(*program_, *numbers_);
  }
  [[nodiscard]] std::unique_ptr<Walls> walls() const override {
    return program_->walls(*numbers_, {});
  }
  [[nodiscard]] std::shared_ptr<const Potential> extended(
      std::span<const double> /*origin*/) const override {
    return nullptr;
  }

 private:
  std::shared_ptr<const CallbackProgram> program_;
  Numbers numbers_;
};

// V, then its gradient, with one field moved.
std::vector<double> sample(const PotentialCallback& callback, std::vector<double> phi,
                           std::size_t field, double value) {
  phi[field] = value;
  std::vector<double> result(phi.size() + 1);
  result[0] = call(callback, phi, std::span(result).subspan(1));
  return result;
}

// Checks `claimed`, the derivatives by one field of V and then of its gradient. Each must match a
// central difference for some step, as the right step depends on the potential's own scale.
void check_field(const PotentialCallback& callback, const std::vector<double>& phi,
                 std::size_t field, const std::vector<double>& claimed, double potential) {
  constexpr double kRelative = 1e-5;
  constexpr double kRounding = 16 * std::numeric_limits<double>::epsilon();
  constexpr double kNegligible = 1e-9;  // of V, in Planck units: this changes no spectrum
  std::vector<bool> agrees(claimed.size());
  std::vector<double> estimate(claimed.size());
  for (const double fraction : {1e-5, 1e-3, 1e-4, 1e-6, 1e-7, 1e-9}) {
    const double step = fraction * (phi[field] == 0 ? 1 : std::abs(phi[field]));
    const auto above = sample(callback, phi, field, phi[field] + step);
    const auto below = sample(callback, phi, field, phi[field] - step);
    for (std::size_t i = 0; i < claimed.size(); ++i) {
      const double difference = (above[i] - below[i]) / (2 * step);
      // Rounding excuses a mismatch only at the longest step, where it is least.
      const double rounding = fraction == 1e-3 ? kRounding * std::abs(above[i]) / step : 0;
      const double allowed =
          kRelative * std::abs(claimed[i]) + kNegligible * std::abs(potential) + rounding;
      if (std::isfinite(allowed) && std::abs(difference - claimed[i]) <= allowed) agrees[i] = true;
      if (fraction == 1e-5) estimate[i] = difference;
    }
    if (std::find(agrees.begin(), agrees.end(), false) == agrees.end()) return;
  }
  const auto i =
      static_cast<std::size_t>(std::find(agrees.begin(), agrees.end(), false) - agrees.begin());
  const std::string by = std::to_string(field + 1);
  throw Error(Reason::kBadInput,
              "the potential callback's " +
                  (i == 0 ? "gradient, element " + by
                          : "Hessian, element (" + std::to_string(i) + ", " + by + ")") +
                  ", is " + to_text(claimed[i]) +
                  " at the starting point, but finite differences give " + to_text(estimate[i]));
}

}  // namespace

PotentialBinder wrap_callback(PotentialCallback callback, std::size_t fields,
                              std::span<const formula::Expr> companions) {
  const auto program = std::make_shared<const CallbackProgram>(CallbackProgram{
      std::move(callback), fields, {companions, fields}, compile_walls(companions)});
  return [program](const Numbers& numbers) {
    return std::make_shared<const CallbackPotential>(program, numbers);
  };
}

void check_callback(const PotentialCallback& callback, std::span<const double> phi) {
  const std::size_t n = phi.size();
  std::vector<double> gradient(n);
  std::vector<double> hessian(n * n);
  const double potential = call(callback, phi, gradient, hessian);
  if (!std::isfinite(potential)) {
    throw Error(Reason::kBadInput,
                "the potential callback's V is not finite at the starting point");
  }
  for (std::size_t field = 0; field < n; ++field) {
    std::vector<double> claimed{gradient[field]};
    for (std::size_t i = 0; i < n; ++i) claimed.push_back(hessian[i * n + field]);
    check_field(callback, {phi.begin(), phi.end()}, field, claimed, potential);
  }
}

}  // namespace mmc
