#include "libmmc/modes/superhorizon.h"

#include <algorithm>
#include <cmath>
#include <limits>

#include "libmmc/modes/amplification.h"
#include "libmmc/numerics/batch_math.h"
#include "libmmc/support/error_budget.h"

namespace mmc {
namespace {

constexpr std::size_t kOrders = 3;
// As in cos x, the term after x^4 / 4! is x^2 / 30 of it.
constexpr double kNextTermRatio = 1.0 / 30;
constexpr double kCheckpointSpacing = 1;  // e-folds, at least
constexpr double kMostStoredBytes = 3e9;

// Rewrites a series in k^2 for a unit of k that is exp(change) times larger.
void change_unit(AdjointSolutions& series, double change) {
  const double ratio = std::exp(2 * change);
  for (std::size_t column = 0; column < series.columns(); ++column) {
    double factor = 1;
    for (std::size_t order = 1; order < series.orders; ++order) {
      factor *= ratio;
      for (double& value : series.state(column, order)) {
        value *= factor;
      }
    }
  }
}

// Sums the series. False if the next term could exceed this relative error.
bool sum_series(const AdjointSolutions& series, double x_squared, double allowed,
                AdjointSolutions& sum) {
  sum.fields = series.fields;
  sum.ln_scale = series.ln_scale;
  sum.values.assign(series.values.size() / series.orders, 0.0);
  for (std::size_t column = 0; column < series.columns(); ++column) {
    double power = 1;
    for (std::size_t order = 0; order < series.orders; ++order) {
      add_scaled(sum.state(column), power, series.state(column, order));
      power *= x_squared;
    }
    const double next =
        kNextTermRatio * power * largest_magnitude(series.state(column, series.orders - 1));
    if (next > allowed * largest_magnitude(sum.state(column))) {
      return false;
    }
  }
  return true;
}

// Slow roll is close enough for the use that is made of this.
double ln_gradient(const AdjointSolutions& series) {
  const std::span<const double> z = series.state(0);
  double sum = 0;
  for (std::size_t i = 0; i < series.fields; ++i) {
    const double gradient = 1.5 * z[i] - z[series.fields + i];
    sum += gradient * gradient;
  }
  return series.ln_scale[0] + std::log(sum) / 2;
}

}  // namespace

Superhorizon::Superhorizon(CoefficientTable& table, const LinearFunctionals& outputs,
                           ModeOptions options)
    : table_(table), options_(options), constraints_(outputs.constraints) {
  const BackgroundState& end = table.end();
  checkpoints_.push_back(
      {end.efolds, end.efolds + std::log(end.hubble),
       AdjointSolutions::for_functionals(outputs.coefficients, end.epsilon, kOrders)});
}

Superhorizon::MatchingTime Superhorizon::evaluate(double ln_k, double earliest, double tolerance,
                                                  Budget& budget, AdjointSolutions& solutions) {
  const double allowed = error_budget::kEachSeries * tolerance;
  // The first term left out is usually x^6 / 6!. At the end the series is exact, so the search
  // stops there.
  const double ln_largest_x = std::log(600 * allowed) / 6;
  for (std::size_t back = 0;; ++back) {
    const Checkpoint& found = checkpoint(ln_k - ln_largest_x, earliest, back, budget);
    if (sum_series(found.series, std::exp(2 * (ln_k - found.ln_aH)), allowed, solutions)) {
      return {found.time, ln_gradient(found.series)};
    }
  }
}

bool Superhorizon::is_ill_conditioned(const MatchingTime& matching, double since, Budget& budget) {
  if (options_.sector == Sector::kTensor) {
    return false;
  }
  const Checkpoint& first = checkpoint(-std::numeric_limits<double>::infinity(), since, 0, budget);
  // dN / dphi goes as a^(3/2) z. Before ultra-slow roll it is the remainder of a cancellation.
  const double ln_collapse =
      matching.ln_gradient - ln_gradient(first.series) + 1.5 * (matching.time - first.time);
  return first.ill_conditioned || ln_collapse > std::log(error_budget::kPlainGain);
}

// The earliest checkpoint with at least this aH and time, or the one `back` places later.
const Superhorizon::Checkpoint& Superhorizon::checkpoint(double ln_aH, double earliest,
                                                         std::size_t back, Budget& budget) {
  const std::lock_guard lock(mutex_);
  const auto usable = [&](const Checkpoint& checkpoint) {
    return checkpoint.ln_aH >= ln_aH && checkpoint.time > earliest;
  };
  std::unique_ptr<Propagator> propagator;
  while (usable(checkpoints_.back()) && checkpoints_.back().time > table_.trajectory().start()) {
    if (!propagator) {
      propagator = std::make_unique<Propagator>(table_, options_, budget);
    }
    extend(*propagator, budget);
  }
  const auto count = static_cast<std::size_t>(std::ranges::partition_point(checkpoints_, usable) -
                                              checkpoints_.begin());
  return checkpoints_[count > back ? count - back - 1 : 0];
}

void Superhorizon::extend(Propagator& propagator, Budget& budget) {
  Checkpoint next = checkpoints_.back();
  const double work = table_.setup().precision.work;
  if (static_cast<double>(checkpoints_.size() * next.series.values.size() * sizeof(double)) >
      kMostStoredBytes * work) {
    throw Error(Reason::kWorkLimit,
                "the modes need more memory than allowed; precision.work raises the limit");
  }
  const Budget::Task task(budget, "a mode outside the horizon",
                          work * (1e9 + 1e4 * static_cast<double>(next.series.values.size())));
  const double goal = std::max(next.time - kCheckpointSpacing, table_.trajectory().start());
  while (next.time > goal) {
    const Segment& segment = table_.segment(next.time, true, budget);
    propagator.advance(next.series, next.ln_aH, segment.late, segment.early);
    next.ill_conditioned = constrain(next.series, segment) || next.ill_conditioned ||
                           collapses(next, segment) ||
                           is_amplified(next.series.state(0), segment, options_.tolerance);
    const double least =
        segment.ln_aH - std::log(largest_magnitude(segment.data[Segment::kInverseAH]));
    if (least < next.ln_aH) {
      change_unit(next.series, least - next.ln_aH);
      next.ln_aH = least;
    }
    next.time = segment.early;
  }
  checkpoints_.push_back(std::move(next));
}

bool Superhorizon::collapses(Checkpoint& checkpoint, const Segment& segment) const {
  const AdjointSolutions& series = checkpoint.series;
  checkpoint.ln_peaks.resize(series.columns(), -std::numeric_limits<double>::infinity());
  // The adiabatic invariant of the heaviest field, which an oscillation leaves as it is.
  const double frequency = segment.scalar_frequency;
  for (std::size_t column = 0; column < series.columns(); ++column) {
    if (constraints_[column] != Constraint::kBlindToAdiabatic &&
        constraints_[column] != Constraint::kCurvature) {
      continue;
    }
    const std::span<const double> z = series.state(column).first(series.fields);
    const std::span<const double> slope = series.state(column).last(series.fields);
    const double ln_size = series.ln_scale[column] +
                           std::log(frequency * dot(z, z) + dot(slope, slope) / frequency) / 2;
    checkpoint.ln_peaks[column] = std::max(checkpoint.ln_peaks[column], ln_size);
    // A lighter field's size swings by the ratio of the frequencies. One field has no lighter one,
    // and as its z falls, as in ultra-slow roll, the other solution rises by as much.
    const double allowed = series.fields == 1 ? std::sqrt(error_budget::kPlainGain)
                                              : error_budget::kPlainGain * (1 + frequency);
    if (checkpoint.ln_peaks[column] - ln_size > std::log(allowed)) {
      return true;
    }
  }
  return false;
}

bool Superhorizon::constrain(AdjointSolutions& series, const Segment& segment) const {
  const std::size_t n = series.fields;
  const Vector& adiabatic = segment.adiabatic;
  const std::span<const double> y = std::span(adiabatic).first(n);
  const std::span<const double> slope = std::span(adiabatic).last(n);
  const double norm = dot(adiabatic, adiabatic);
  bool drifted = false;
  for (std::size_t column = 0; column < series.columns() && norm > 0; ++column) {
    const std::span<double> z = series.state(column);
    const Constraint constraint = constraints_[column];
    if (constraint == Constraint::kNone) {
      continue;
    }
    if (constraint == Constraint::kAdiabatic) {
      std::ranges::copy(scaled(dot(z, adiabatic) / norm, adiabatic), z.begin());
      continue;
    }
    double excess = dot(z.first(n), slope) - dot(z.last(n), y);
    if (constraint == Constraint::kCurvature) {
      const double unit =
          std::exp(ln_weight(table_.end()) - segment.ln_weight - series.ln_scale[column]);
      excess += unit;
      // A smaller excess may be no more than the error of `adiabatic`.
      if (std::abs(excess) <= error_budget::kCoefficients * options_.tolerance * unit) {
        continue;
      }
      drifted = true;
    }
    add_scaled(z.first(n), -excess / norm, slope);
    add_scaled(z.last(n), excess / norm, y);
  }
  return drifted;
}

}  // namespace mmc
