// The background equations (B7), with N as time and the state (phi, dphi/dt):
//   phi' = phidot / H,   D phidot / dN = -3 phidot - G^-1 dV / H,   3 H^2 = V + phidot^2 / 2.
// Unlike H^2 = V / (3 - epsilon), this form survives kinetic domination.
#pragma once

#include <memory>
#include <span>
#include <vector>

#include "libmmc/model/setup.h"
#include "libmmc/numerics/batch.h"

namespace mmc {

using State = std::vector<double>;  // phi, then dphi/dt

struct Energy {
  double potential = 0;
  double hubble = 0;  // NaN where the equations have no meaning
  double epsilon = 0;
};

// The background at one time, in the fields' own coordinates. A prime is d/dN.
struct BackgroundState : Energy {
  double efolds = 0;
  std::vector<double> phi;
  std::vector<double> velocity;      // phi'
  std::vector<double> acceleration;  // D phi' / dN
  std::vector<double> gradient;      // V_I
  Geometry geometry;                 // without the connection; empty if the metric is flat

  // G_IJ a^I b^J.
  [[nodiscard]] double inner(std::span<const double> a, std::span<const double> b) const;
};

// The background at kNodes times.
struct BackgroundBatch {
  PotentialBatch potential;
  Batch inverse_hubble{};
  Batch epsilon{};
  std::vector<Batch> rate;             // phi', then d phidot / dN
  std::vector<Batch> metric_diagonal;  // G_II; empty if the metric is flat
};

// What the step limiters of the potential and of the metric remember of a point.
struct FeatureArguments {
  std::vector<double> potential;
  std::vector<double> metric;
};

// Owns scratch space, so each thread needs its own. The setup must outlive it.
class Dynamics {
 public:
  // Given an origin, the formulas are evaluated in extended precision, and the fields in a State
  // are offsets from it. Those in a BackgroundState never are.
  explicit Dynamics(const Setup& setup, std::span<const double> origin = {});

  Energy rates(std::span<const double> state, std::span<double> rate);
  void rates(std::span<const Batch> state, BackgroundBatch& out);
  BackgroundState background_at(double efolds, std::span<const double> state);

  // Adds the origin to the fields, or with a factor of -1 takes it away.
  void add_origin(std::span<double> state, double factor = 1) const;

  void record_arguments(std::span<const double> state, FeatureArguments& arguments);
  [[nodiscard]] double step_ratio(const FeatureArguments& from, const FeatureArguments& to) const;

  // Throws the rejection that applies if the equations have no meaning at this state.
  void require_valid(double efolds, std::span<const double> state);
  void require_inside_tables(double efolds, std::span<const double> state);

  [[nodiscard]] std::size_t fields() const { return fields_; }
  [[nodiscard]] PotentialEvaluator& potential() { return *potential_; }
  [[nodiscard]] MetricEvaluator* metric() { return metric_.get(); }
  [[nodiscard]] std::unique_ptr<Walls> walls() const { return potential_formula_->walls(); }
  [[nodiscard]] std::span<const double> origin() const { return origin_; }

 private:
  std::size_t fields_;
  std::vector<double> origin_;
  std::shared_ptr<const Potential> potential_formula_;
  std::shared_ptr<const FieldMetric> metric_formula_;
  std::unique_ptr<PotentialEvaluator> potential_;
  std::unique_ptr<MetricEvaluator> metric_;
  std::vector<double> gradient_;
  State rate_;
};

}  // namespace mmc
