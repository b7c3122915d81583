#include "libmmc/cosmology/vacuum.h"

#include <Eigen/Cholesky>
#include <Eigen/Jacobi>
#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>

#include "libmmc/numerics/batch_math.h"

namespace mmc {
namespace {

constexpr double kUlp = std::numeric_limits<double>::epsilon();
constexpr double kPositionRounding = 50 * kUlp;
// Trial distances grow by less than 2, so they cannot skip from the top of a cosine to the next.
constexpr double kSearchRatio = 1.5;
constexpr double kNearest = 1e-30;
constexpr double kFarthest = 1e3;  // in Planck masses; a longer slope is a runaway
// Both converge quadratically, except in a curved valley.
constexpr int kMostDescents = 30;
constexpr int kMostJacobiSweeps = 30;
// The formula for V is used where it has this many good digits, and the integral of V_I elsewhere.
constexpr double kWantedDigits = 1e10;

// A search by multisection for where the slope along a line first stops being downhill.
struct LineSearch {
  double sign = 0;
  double resolution = 0;
  double low = 0;
  double high = std::numeric_limits<double>::infinity();
  bool blocked = false;  // `high` is outside the formula's domain

  [[nodiscard]] bool done() const {
    return sign == 0 || low > kFarthest || high - low <= std::max(resolution, kUlp * low);
  }

  [[nodiscard]] Batch trials() const {
    Batch x;
    double distance = std::max(low, resolution);
    for (std::size_t j = 0; j < kNodes; ++j) {
      distance *= kSearchRatio;
      const double share = static_cast<double>(j + 1) / (kNodes + 1);
      x[j] = sign * (std::isinf(high) ? distance : low + share * (high - low));
    }
    return x;
  }

  void narrow(const Batch& x, const Batch& slopes) {
    for (std::size_t j = 0; j < kNodes; ++j) {
      if (!(sign * slopes[j] < 0)) {
        high = sign * x[j];
        blocked = !std::isfinite(slopes[j]);
        return;
      }
      low = sign * x[j];
    }
  }

  [[nodiscard]] std::optional<double> result() const {
    if (sign == 0) {
      return 0;
    }
    return std::isinf(high) || blocked ? std::nullopt : std::optional(sign * high);
  }
};

// Jacobi's method keeps unmixed fields exactly unmixed, and light masses accurate beside heavy
// ones.
Eigen::MatrixXd jacobi_eigenvectors(Eigen::MatrixXd matrix) {
  const Eigen::Index size = matrix.rows();
  Eigen::MatrixXd vectors = Eigen::MatrixXd::Identity(size, size);
  bool rotated = true;
  for (int sweep = 0; rotated && sweep < kMostJacobiSweeps; ++sweep) {
    rotated = false;
    for (Eigen::Index p = 0; p < size; ++p) {
      for (Eigen::Index q = p + 1; q < size; ++q) {
        const double scale = std::sqrt(std::abs(matrix(p, p))) * std::sqrt(std::abs(matrix(q, q)));
        if (std::abs(matrix(p, q)) > kPositionRounding * scale) {
          Eigen::JacobiRotation<double> rotation;
          rotation.makeJacobi(matrix, p, q);
          matrix.applyOnTheLeft(p, q, rotation.adjoint());
          matrix.applyOnTheRight(p, q, rotation);
          matrix(p, q) = matrix(q, p) = 0;
          vectors.applyOnTheRight(p, q, rotation);
          rotated = true;
        }
      }
    }
  }
  return vectors;
}

Eigenstate combination(std::span<const Eigenstate> states, const Eigen::VectorXd& vector_weights,
                       const Eigen::VectorXd& dual_weights, std::size_t fields) {
  Vector vector(fields);
  Vector dual(fields);
  for (std::size_t a = 0; a < states.size(); ++a) {
    for (const Eigenstate::Component& c : states[a].components) {
      vector[c.field] += vector_weights(static_cast<Eigen::Index>(a)) * c.vector;
      dual[c.field] += dual_weights(static_cast<Eigen::Index>(a)) * c.dual;
    }
  }
  vector = scaled(1 / std::sqrt(dot(vector, vector)), vector);
  const double pairing = dot(vector, dual);
  Eigenstate state;
  for (std::size_t i = 0; i < fields; ++i) {
    if (vector[i] != 0 || dual[i] != 0) {
      state.components.push_back({i, vector[i], dual[i] / pairing});
    }
  }
  return state;
}

// The solutions of V_IJ e^J = m^2 G_IJ e^J within the span of `states`, heaviest first.
std::vector<Eigenstate> mass_eigenstates(FieldFunctions& functions, const Vector& phi,
                                         std::span<const Eigenstate> states) {
  const auto size = static_cast<Eigen::Index>(states.size());
  Eigen::MatrixXd hessian(size, size);
  Eigen::MatrixXd metric(size, size);
  functions.evaluate_hessian(phi);
  for (Eigen::Index a = 0; a < size; ++a) {
    for (Eigen::Index b = 0; b <= a; ++b) {
      hessian(a, b) = hessian(b, a) = functions.hessian(states[a], states[b]);
      metric(a, b) = metric(b, a) = functions.inertia(phi, states[a], states[b]);
    }
  }
  if (!hessian.allFinite() || !metric.allFinite()) {
    return {states.begin(), states.end()};
  }
  const Eigen::MatrixXd root = metric.llt().matrixL();
  const Eigen::MatrixXd inverse =
      root.triangularView<Eigen::Lower>().solve(Eigen::MatrixXd::Identity(size, size));
  const Eigen::MatrixXd masses =
      inverse.lazyProduct(hessian).eval().lazyProduct(inverse.transpose());
  const Eigen::MatrixXd rotation = jacobi_eigenvectors(masses);
  std::vector<std::pair<double, Eigenstate>> found;
  for (Eigen::Index a = 0; a < size; ++a) {
    const Eigen::VectorXd column = rotation.col(a);
    found.emplace_back(-column.dot(masses.lazyProduct(column)),
                       combination(states, inverse.transpose().lazyProduct(column),
                                   root.lazyProduct(column), functions.fields()));
  }
  std::ranges::sort(found, {}, &std::pair<double, Eigenstate>::first);
  std::vector<Eigenstate> sorted;
  sorted.reserve(found.size());
  for (auto& entry : found) {
    sorted.push_back(std::move(entry.second));
  }
  return sorted;
}

// Moves the vacuum to the minimum along each eigenstate. False if one runs away. `extent` is the
// largest that each field has been, within whose rounding it is taken to be zero.
bool descend_once(FieldFunctions& functions, Subspace& subspace, Vector& extent) {
  const std::span<const Eigenstate> states = subspace.states;
  const std::size_t together = functions.independent() ? states.size() : 1;
  bool bounded = true;
  for (std::size_t first = 0; first < states.size(); first += together) {
    const auto distances = descend(functions, subspace.vacuum, states.subspan(first, together));
    for (std::size_t a = 0; a < together; ++a) {
      states[first + a].move(subspace.vacuum.data(), distances[a].value_or(0));
      bounded = bounded && distances[a];
    }
    for (std::size_t i = 0; i < extent.size(); ++i) {
      double& phi = subspace.vacuum[i];
      extent[i] = std::max(extent[i], std::abs(phi));
      phi = std::abs(phi) > kPositionRounding * extent[i] + 2 * kNearest ? phi : 0;
    }
  }
  return bounded;
}

// Close to the vacuum the integral of V_I is exact, so its difference from V is V's rounding.
double measure_noise(FieldFunctions& functions, const Subspace& subspace, const Vector& phi) {
  double noise = 0;
  Vector gradient(phi.size());
  for (const double share : {1e-2, 3e-3, 1e-3}) {
    Vector near = scaled(1 - share, subspace.vacuum);
    add_scaled(near, share, phi);
    const double written = functions.potential().gradient(near, gradient) - subspace.written_value;
    const Vector& terms = functions.line_integrals(subspace.vacuum, near);
    noise = std::max(noise, std::abs(written - std::reduce(terms.begin(), terms.end())));
  }
  return noise;
}

// Fields that are held in a minimum are off it by rounding, which gives a direction without a
// potential a false one of second order in that.
bool is_level(FieldFunctions& functions, const Subspace& subspace,
              std::span<const Eigenstate> removed, const Vector& phi) {
  functions.evaluate_hessian(phi);
  double false_mass = 0;
  for (const Eigenstate& state : functions.separable() ? removed.first(0) : removed) {
    false_mass += kPositionRounding * kPositionRounding * std::abs(functions.hessian(state, state));
  }
  const Vector& gradient = functions.gradient(phi);
  return false_mass > 0 && std::ranges::all_of(subspace.states, [&](const Eigenstate& state) {
           return std::abs(functions.hessian(state, state)) <= false_mass &&
                  std::abs(state.along(gradient.data())) <= false_mass * largest_magnitude(phi);
         });
}

}  // namespace

double Subspace::potential(FieldFunctions& functions, std::span<const double> phi,
                           double written) const {
  if (!has_vacuum) {
    return written;
  }
  if (!(std::abs(written - written_value) < kWantedDigits * noise)) {
    return written - written_value + vacuum_energy;
  }
  const Vector& terms = functions.line_integrals(vacuum, phi);
  return std::reduce(terms.begin(), terms.end(), vacuum_energy);
}

Subspace whole_space(std::size_t fields) {
  return {field_axes(fields), Vector(fields), Vector(fields)};
}

std::vector<std::optional<double>> descend(FieldFunctions& functions, const Vector& base,
                                           std::span<const Eigenstate> states) {
  std::vector<LineSearch> searches;
  const Vector& gradient = functions.gradient(base);
  for (const Eigenstate& state : states) {
    const double slope = state.along(gradient.data());
    searches.push_back({slope == 0 ? 0 : -std::copysign(1.0, slope),
                        std::max(kUlp * state.magnitude(base) / 4, kNearest)});
  }
  std::vector<Batch> x(states.size());
  std::vector<Batch> slopes(states.size());
  while (!std::ranges::all_of(searches, &LineSearch::done)) {
    std::ranges::transform(searches, x.begin(), &LineSearch::trials);
    functions.slopes(base, states, x, slopes);
    for (std::size_t a = 0; a < states.size(); ++a) {
      if (!searches[a].done()) {
        searches[a].narrow(x[a], slopes[a]);
      }
    }
  }
  std::vector<std::optional<double>> distances(states.size());
  std::ranges::transform(searches, distances.begin(), &LineSearch::result);
  return distances;
}

Subspace find_vacuum(FieldFunctions& functions, Subspace subspace, const Vector& phi,
                     double negligible, Budget& budget) {
  const std::vector<Eigenstate> span = subspace.states;
  const auto n = static_cast<double>(phi.size());
  subspace.vacuum = phi;
  Vector extent(phi.size());
  std::ranges::transform(phi, extent.begin(), [](double value) { return std::abs(value); });
  bool bounded = false;
  bool converged = false;
  for (int round = 0; !converged && round < kMostDescents; ++round) {
    budget.spend(3e3 * n + (functions.independent() ? 0 : 3e3 * n * n + 30 * n * n * n));
    if (!functions.independent()) {
      subspace.states = mass_eigenstates(functions, subspace.vacuum, span);
    }
    const Vector previous = subspace.vacuum;
    bounded = descend_once(functions, subspace, extent);
    converged = true;
    for (std::size_t i = 0; i < phi.size(); ++i) {
      const double change = std::abs(subspace.vacuum[i] - previous[i]);
      converged = converged && change <= kPositionRounding * std::abs(previous[i]);
    }
  }
  Vector gradient(phi.size());
  subspace.written_value = functions.potential().gradient(subspace.vacuum, gradient);
  subspace.has_vacuum = bounded && std::isfinite(subspace.written_value);
  subspace.vacuum_energy =
      std::abs(subspace.written_value) > negligible ? subspace.written_value : 0;
  subspace.noise = measure_noise(functions, subspace, phi);
  return subspace;
}

Subspace without(FieldFunctions& functions, Subspace subspace, const std::vector<bool>& removed,
                 const Vector& phi) {
  std::vector<Eigenstate> kept;
  std::vector<Eigenstate> others;
  for (std::size_t a = 0; a < removed.size(); ++a) {
    (removed[a] ? others : kept).push_back(subspace.states[a]);
  }
  subspace.states = std::move(kept);
  subspace.origin = subspace.vacuum;
  for (const Eigenstate& state : subspace.states) {
    state.move(subspace.origin.data(), -state.coordinate(subspace.vacuum.data()));
  }
  Vector projected;
  subspace.project(phi.data(), projected);
  subspace.noise = measure_noise(functions, subspace, projected);
  subspace.level = subspace.has_vacuum &&
                   (subspace.states.empty() || is_level(functions, subspace, others, projected));
  return subspace;
}

}  // namespace mmc
