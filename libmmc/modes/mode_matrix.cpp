#include "libmmc/modes/mode_matrix.h"

#include <algorithm>
#include <cmath>

#include "libmmc/numerics/batch_math.h"

namespace mmc {
namespace {

// Below this k / aH, four terms of the series in k^2 leave out x^8 / 8!, which is rounding.
constexpr double kLargestSplitX = 0.05;
constexpr std::size_t kSplitOrders = 4;

double wronskian(const PhasePair& a, const PhasePair& b) {
  return dot(a.position, b.momentum) - dot(a.momentum, b.position);
}

double value_of(const PhasePair& functional, const PhasePair& mode) {
  return dot(functional.position, mode.position) + dot(functional.momentum, mode.momentum);
}

void add_scaled_pair(PhasePair& target, double factor, const PhasePair& source) {
  add_scaled(target.position, factor, source.position);
  add_scaled(target.momentum, factor, source.momentum);
}

// Gram-Schmidt on the modes that the fields project out, by the Cholesky factor of their
// covariance.
AdjointSolutions triangular_modes(ModeSolver& solver, const Amplitudes& fields) {
  const std::size_t n = fields.fields;
  AdjointSolutions modes(n, 2 * n);
  std::vector<Vector> factor(n, Vector(n));
  for (std::size_t j = 0; j < n; ++j) {
    for (std::size_t m = 0; m <= j; ++m) {
      const double rest = fields.product(j, m) - dot(std::span(factor[j]).first(m), factor[m]);
      factor[j][m] = m < j ? rest / factor[m][m] : std::sqrt(rest);
    }
    for (const std::size_t part : {std::size_t{0}, n}) {
      const std::span<double> mode = modes.state(part + j);
      solver.write_partner(j, part == n, mode);
      for (std::size_t m = 0; m < j; ++m) {
        add_scaled(mode, -factor[j][m], modes.state(part + m));
      }
      std::ranges::copy(scaled(1 / factor[j][j], mode), mode.begin());
    }
  }
  return modes;
}

}  // namespace

ModeMatrix::ModeMatrix(CoefficientTable& table, const Excitations& excitations,
                       const Wavenumber& wavenumber, ModeOptions options,
                       const BackgroundState& first, Budget& budget)
    : table_(table),
      wavenumber_(wavenumber),
      sector_(options.sector),
      budget_(budget),
      solver_(table, excitations, options, budget) {
  const std::size_t n = sector_ == Sector::kScalar ? first.phi.size() : 1;
  velocity_ = {Vector(n), Vector(n)};
  std::vector<PhasePair> fields(n, velocity_);
  for (std::size_t i = 0; i < n; ++i) {
    fields[i].position[i] = 1;
  }
  const Amplitudes& amplitudes = solver_.solve(
      AdjointSolutions::for_functionals(fields, first.epsilon), first.efolds, wavenumber);
  time_ = amplitudes.time;
  remainders_ = triangular_modes(solver_, amplitudes);
  columns_.resize(2 * n);
  split_densities_.resize(2 * n);
}

void ModeMatrix::advance(const BackgroundState& now) {
  while (time_ < now.efolds) {
    const Segment& segment = table_.segment(time_, false, budget_);
    if (time_ == segment.early && sector_ == Sector::kScalar) {
      split(segment);
    }
    const double stop = std::min(now.efolds, segment.late);
    solver_.propagator().advance(remainders_, wavenumber_.ln_k, time_, stop);
    if (series_) {
      solver_.propagator().advance(*series_, wavenumber_.ln_k, time_, stop);
    }
    time_ = stop;
  }
  read(ln_mode_unit(wavenumber_, now), now.epsilon);
}

void ModeMatrix::read(double ln_unit, double epsilon) {
  const std::size_t n = remainders_.fields;
  PhasePair deviation{Vector(n), Vector(n)};
  velocity_ = deviation;
  const double ln_decay = ln_unit - ln_split_unit_;
  for (std::size_t order = 0; series_ && order < kSplitOrders; ++order) {
    add_scaled_pair(order == 0 ? velocity_ : deviation, 1,
                    series_->perturbation(0, epsilon, ln_decay, order));
  }
  for (std::size_t j = 0; j < columns_.size(); ++j) {
    Column& column = columns_[j];
    column.remainder = remainders_.perturbation(j, epsilon, ln_unit);
    if (series_) {
      add_scaled_pair(column.remainder, column.adiabatic, deviation);
      // The product of phi' + deviation with the column is conserved, apart from 1 / m^2.
      column.density = split_densities_[j] * std::exp(2 * ln_decay) -
                       wronskian(deviation, column.remainder) -
                       column.adiabatic * wronskian(deviation, velocity_);
    }
  }
}

// Moves what lies along phi' from each remainder into c, or all of it back inside the horizon.
void ModeMatrix::split(const Segment& segment) {
  const double x = std::exp(wavenumber_.ln_k - segment.ln_aH) *
                   largest_magnitude(segment.data[Segment::kInverseAH]);
  const bool outside = x < kLargestSplitX;
  if (!outside && !series_) {
    return;
  }
  const double ln_unit =
      ln_mode_unit(wavenumber_, table_.end()) + ln_weight(table_.end()) - segment.ln_weight;
  read(ln_unit, segment.early_epsilon);
  AdjointSolutions series(remainders_.fields, 1, kSplitOrders);
  std::ranges::copy(segment.adiabatic, series.values.begin());
  const PhasePair velocity = series.perturbation(0, segment.early_epsilon, 0);
  for (std::size_t j = 0; j < columns_.size(); ++j) {
    Column& column = columns_[j];
    split_densities_[j] = series_ ? column.density : wronskian(velocity, column.remainder);
    const double moved = outside
                             ? value_of(velocity, column.remainder) / value_of(velocity, velocity)
                             : -column.adiabatic;
    column.adiabatic += moved;
    add_scaled_pair(column.remainder, -moved, velocity);
    remainders_.set_perturbation(j, column.remainder, segment.early_epsilon, ln_unit);
  }
  remainders_.rescale();
  ln_split_unit_ = ln_unit;
  series_ = outside ? std::optional(std::move(series)) : std::nullopt;
}

Vector ModeMatrix::field(std::size_t column) const {
  Vector whole = columns_[column].remainder.position;
  add_scaled(whole, columns_[column].adiabatic, velocity_.position);
  return whole;
}

Amplitudes ModeMatrix::amplitudes(const LinearFunctionals& functionals) const {
  const std::size_t n = remainders_.fields;
  const std::size_t count = functionals.coefficients.size();
  Amplitudes result{n, Vector(4 * n * count), Vector(count), time_};
  for (std::size_t f = 0; f < count; ++f) {
    const PhasePair& functional = functionals.coefficients[f];
    const Constraint constraint = series_ ? functionals.constraints[f] : Constraint::kNone;
    const double on_velocity =
        constraint == Constraint::kBlindToAdiabatic ? 0 : value_of(functional, velocity_);
    const std::span<double> values = std::span(result.envelopes).subspan(4 * n * f, 2 * n);
    std::ranges::transform(columns_, values.begin(), [&](const Column& column) {
      return constraint == Constraint::kAdiabatic
                 ? column.density
                 : value_of(functional, column.remainder) + column.adiabatic * on_velocity;
    });
    if (const double size = largest_magnitude(values); size > 0) {
      result.ln_scale[f] = std::log(size);
      std::ranges::transform(values, values.begin(), [&](double value) { return value / size; });
    }
  }
  return result;
}

}  // namespace mmc
