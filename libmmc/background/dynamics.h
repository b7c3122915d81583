// The background equations, with N as time and the state (phi, dphi/dt):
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
  Geometry geometry;                 // empty if the metric is flat

  // G_IJ a^I b^J.
  [[nodiscard]] double inner(std::span<const double> a, std::span<const double> b) const;
};

// The background at kNodes times.
struct BackgroundBatch {
  PotentialBatch potential;
  Batch inverse_hubble{};
  Batch epsilon{};
  std::vector<Batch> rate;         // phi', then d phidot / dN
  std::vector<Geometry> geometry;  // one for each node, or empty if the metric is flat
};

// What the watches of the potential and of the metric remember of a point.
struct FeatureArguments {
  std::vector<double> potential;
  std::vector<double> metric;
};

// Owns scratch space, so each thread needs its own. The setup must outlive it.
class Dynamics {
 public:
  explicit Dynamics(const Setup& setup);

  Energy rates(std::span<const double> state, std::span<double> rate);
  void rates(std::span<const Batch> state, BackgroundBatch& out);
  // Writes each lane's rates times its own `scale`. This needs no second derivatives.
  void scaled_rates(std::span<const Batch> state, const Batch& scale, std::span<Batch> rate);
  BackgroundState background_at(double efolds, std::span<const double> state);

  void record_arguments(std::span<const double> state, FeatureArguments& arguments);
  [[nodiscard]] double step_ratio(const FeatureArguments& from, const FeatureArguments& to) const;

  // Throws the rejection that applies if the equations have no meaning at this state.
  void require_valid(double efolds, std::span<const double> state);
  void require_inside_tables(double efolds, std::span<const double> state);

  [[nodiscard]] std::size_t fields() const { return fields_; }
  [[nodiscard]] PotentialEvaluator& potential() { return *potential_; }
  [[nodiscard]] MetricEvaluator* metric() { return metric_.get(); }
  // At the state last given to the scalar `rates`.
  [[nodiscard]] const Geometry& geometry() const { return geometry_; }
  [[nodiscard]] std::span<const double> gradient() const { return gradient_; }

 private:
  Energy curved_rates(double potential, std::span<const double> state, std::span<double> rate,
                      Geometry& geometry);
  // Given V and its gradient in `moments`, fills in the rest of it, but puts the rates in `rate`.
  void batch_rates(std::span<const Batch> state, const Batch& scale, BackgroundBatch& at_nodes,
                   std::span<Batch> rate);

  std::size_t fields_;
  std::unique_ptr<PotentialEvaluator> potential_;
  std::unique_ptr<MetricEvaluator> metric_;
  std::vector<double> gradient_;
  Geometry geometry_;
  State lane_state_;
  State lane_rate_;
  BackgroundBatch stage_;
};

}  // namespace mmc
