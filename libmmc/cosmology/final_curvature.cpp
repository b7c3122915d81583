#include "libmmc/cosmology/final_curvature.h"

#include <algorithm>
#include <cmath>

#include "libmmc/cosmology/decay_history.h"
#include "libmmc/cosmology/end_chart.h"
#include "libmmc/support/lazy.h"

namespace mmc {
namespace {

// The displacement for second derivatives, in e-folds and in Planck masses. The gradient has about
// eleven digits, so they keep six.
constexpr double kFirstDisplacement = 1e-5;
constexpr double kDisplacementFactor = 0.03;
constexpr int kMostDisplacements = 4;
// The third derivative's term over the second's. The difference errs by about its square.
constexpr double kMostBend = 3e-3;
constexpr double kGradientNoise = 1e-8;
constexpr std::size_t kMostKeptFields = 4;

Vector joined(const PhasePair& pair) {
  Vector all = pair.position;
  all.insert(all.end(), pair.momentum.begin(), pair.momentum.end());
  return all;
}

PhasePair halved(const Vector& all) {
  const auto middle = all.begin() + static_cast<std::ptrdiff_t>(all.size() / 2);
  return {{all.begin(), middle}, {middle, all.end()}};
}

double absolute_dot(const Vector& a, const Vector& b) {
  return std::transform_reduce(a.begin(), a.end(), b.begin(), 0.0, std::plus(),
                               [](double x, double y) { return std::abs(x * y); });
}

// zeta is delta N up to a surface, plus the change in a function on it (reheating.md, equation 3).
// Vectors and covectors here are in the coordinates of decay_state.
class SurfaceCurvature final : public FinalCurvature {
 public:
  SurfaceCurvature(const Setup& setup, const BackgroundState& end,
                   std::shared_ptr<const DecayHistory> decays, Budget& budget)
      : setup_(setup), end_(end), decays_(std::move(decays)) {
    const EndChart chart(setup, end);
    const EndPoint point = chart.point(Vector(2 * setup.fields()));
    flow_ = point.flow;
    normal_ = normal(point);
    covector_ = covector(point, budget);
    gradient_ = halved(chart.pull_back(point, covector_));
  }

  [[nodiscard]] const PhasePair& gradient() const override { return gradient_; }

  PhasePair gradient_at(const BackgroundState& end, Budget& budget) const override {
    return SurfaceCurvature(setup_, end, decays_, budget).gradient_;
  }

  // A grid of triangles asks for hundreds of directions, so with few fields the matrix is kept.
  PhasePair hessian_times(const PhasePair& direction, Budget& budget) const override {
    const Vector u = joined(direction);
    if (setup_.fields() > kMostKeptFields) return halved(difference_along(u, budget));
    const std::vector<Vector>& columns = hessian_.get([&] {
      std::vector<Vector> found(u.size(), Vector(u.size()));
      for (std::size_t a = 0; a < u.size(); ++a) {
        found[a][a] = 1;
        found[a] = difference_along(found[a], budget);
      }
      return found;
    });
    Vector product(u.size());
    for (std::size_t a = 0; a < u.size(); ++a) add_scaled(product, u[a], columns[a]);
    return halved(product);
  }

 private:
  Vector difference_along(const Vector& u, Budget& budget) const {
    const Vector middle = joined(gradient_);
    const EndChart chart(setup_, end_);
    // The e-folds by which u leads off the surface.
    const double lead =
        dot(chart.pull_back(chart.point(Vector(u.size())), normal_), u) / dot(normal_, flow_);
    const double size = std::max({absolute_dot(middle, u), std::abs(lead), largest_magnitude(u)});
    if (size == 0) {
      return u;
    }
    // Along the flow, the gradient follows the adjoint of the equations of inflation.
    const Era inflation{{whole_space(setup_.fields()), {}, {}}, std::nullopt, false};
    const Vector drift =
        DecayStepper(setup_, 0, budget).gradient_of_rates(inflation, decay_state(end_), covector_);
    const auto displaced = [&](double distance) {
      const EndPoint point = chart.point(scaled(distance, u));
      Vector state = point.state;
      add_scaled(state, -distance * lead, flow_);
      Vector there = covector(chart.point_at_state(std::move(state)), budget);
      add_scaled(there, -distance * lead, drift);
      Vector change = chart.pull_back(point, there);
      add_scaled(change, -1, middle);
      return change;
    };
    double distance = kFirstDisplacement / size;
    for (int round = 0; round < kMostDisplacements; ++round, distance *= kDisplacementFactor) {
      Vector slope = displaced(distance);
      Vector bend = slope;
      const Vector behind = displaced(-distance);
      add_scaled(slope, -1, behind);
      add_scaled(bend, 1, behind);
      if (absolute_dot(bend, u) <= kMostBend * absolute_dot(slope, u) + kGradientNoise * size) {
        return scaled(1 / (2 * distance), slope);
      }
    }
    throw Error(Reason::kUndefined,
                "f_NL is undefined: the final curvature perturbation is not a smooth function of "
                "the fields");
  }

  [[nodiscard]] Vector normal(const EndPoint& point) const {
    return decays_ ? point.ln_density_gradient : condition_gradient(setup_, point, end_.efolds);
  }

  Vector covector(const EndPoint& point, Budget& budget) const {
    const bool has_w =
        setup_.reheating && setup_.reheating->kind == Reheating::Kind::kEquationOfState;
    const double w = has_w ? setup_.reheating->w : 1.0 / 3;
    Vector result = decays_ ? decays_->gradient(point.state, budget)
                            : scaled(1 / (3 * (1 + w)), point.ln_density_gradient);
    const Vector surface = normal(point);
    const double efolds = -(1 + dot(result, point.flow)) / dot(surface, point.flow);
    if (!std::isfinite(efolds)) {
      throw Error(Reason::kUndefined,
                  "the curvature perturbation is undefined: the fields do not cross the surface on "
                  "which inflation ends");
    }
    add_scaled(result, efolds, surface);
    return result;
  }

  const Setup& setup_;
  BackgroundState end_;
  std::shared_ptr<const DecayHistory> decays_;
  Vector flow_;
  Vector normal_;
  Vector covector_;
  PhasePair gradient_;
  mutable Lazy<std::vector<Vector>> hessian_;
};

}  // namespace

std::shared_ptr<const FinalCurvature> final_curvature(const Setup& setup,
                                                      const BackgroundState& end,
                                                      std::shared_ptr<const DecayHistory> decays,
                                                      Budget& budget) {
  if (setup.fields() == 1 || (!decays && !setup.end.on_condition)) {
    return nullptr;
  }
  return std::make_shared<const SurfaceCurvature>(setup, end, std::move(decays), budget);
}

}  // namespace mmc
