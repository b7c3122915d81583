// The cubic couplings that a metric adds, as the covariant derivative along a perturbation of the
// mass matrix C_IJ = V_;IJ / H^2 - R_IKLJ v^K v^L. They are built as formulas, so that whatever
// vanishes in the metric costs nothing.
#include <algorithm>
#include <utility>

#include "libmmc/compile/couplings.h"
#include "libmmc/compile/model_formulas.h"
#include "libmmc/formula/algebra.h"
#include "libmmc/formula/structure.h"
#include "libmmc/formula/tape.h"
#include "libmmc/numerics/batch_math.h"

namespace mmc {
namespace {

using formula::Expr;

// The variables, in runs of n. The last is V_IJ / H^2, which takes n runs.
enum Run : std::uint8_t { kPhi, kU, kP, kVelocity, kForce, kHessian };

// A quantity and its derivative along the perturbation.
struct Dual {
  Expr value;
  Expr change;
};

Dual operator+(const Dual& a, const Dual& b) { return {a.value + b.value, a.change + b.change}; }
Dual operator-(const Dual& a, const Dual& b) { return {a.value - b.value, a.change - b.change}; }
Dual operator*(const Dual& a, const Dual& b) {
  return {a.value * b.value, a.change * b.value + a.value * b.change};
}

Dual dual_of(Expr function) { return {function, directional_derivative(function)}; }

// Vectors and matrices, by rows.
using Duals = std::vector<Dual>;

// The geometry of a metric, and how it changes along the perturbation.
class DualGeometry {
 public:
  explicit DualGeometry(std::span<const Expr> metric)
      : graph_(metric.front().graph()), n_(graph_.fields()), zero_(dual_of(graph_.constant(0))) {
    for (std::size_t entry = 0; entry < n_ * n_; ++entry) add_entry(metric[entry], entry);
    invert();
  }

  [[nodiscard]] Duals variables(Run run, std::size_t count) const {
    Duals result(count, zero_);
    for (std::size_t i = 0; i < count; ++i) {
      result[i].value = graph_.leaf(formula::Op::kVariable, run * n_ + i, false);
    }
    return result;
  }

  // a b, or a^T b, where a is square.
  [[nodiscard]] Duals product(const Duals& a, const Duals& b, bool transpose = false) const {
    const std::size_t columns = b.size() / n_;
    Duals result(b.size(), zero_);
    for (std::size_t entry = 0; entry < n_ * n_; ++entry) {
      const std::size_t row = transpose ? entry % n_ : entry / n_;
      const std::size_t inner = transpose ? entry / n_ : entry % n_;
      for (std::size_t j = 0; j < columns && !a[entry].value.is(0); ++j) {
        if (b[inner * columns + j].value.is(0)) continue;
        result[row * columns + j] = result[row * columns + j] + a[entry] * b[inner * columns + j];
      }
    }
    return result;
  }

  [[nodiscard]] Duals raise(const Duals& lower) const { return product(inverse_, lower); }

  // Gamma_EJK y^K, in E and J.
  [[nodiscard]] Duals connection_along(const Duals& y) const {
    Duals result(n_ * n_, zero_);
    for (const auto& [half, i, j, k, unused] : firsts_) {
      add(result, i, j, half * y[k]);
      add(result, i, k, half * y[j]);
      add(result, k, i, zero_ - half * y[j]);
    }
    return result;
  }

  // q^E Gamma_EJK.
  [[nodiscard]] Duals connection_against(const Duals& q) const {
    Duals result(n_ * n_, zero_);
    for (const auto& [half, i, j, k, unused] : firsts_) {
      add(result, j, k, half * q[i]);
      add(result, k, j, half * q[i]);
      add(result, i, j, zero_ - half * q[k]);
    }
    return result;
  }

  // R_IKLJ v^K v^L, with R_IKLJ = (G_IJ,KL + G_KL,IJ - G_IL,KJ - G_KJ,IL) / 2
  //                               + G^EF (Gamma_EKL Gamma_FIJ - Gamma_EKJ Gamma_FIL).
  [[nodiscard]] Duals tidal(const Duals& v) const {
    const Duals along = connection_along(v);
    Duals result = connection_against(raise(product(along, v)));
    std::ranges::transform(result, product(along, raise(along), true), result.begin(),
                           [](const Dual& a, const Dual& b) { return a - b; });
    for (const auto& [half, i, j, k, l] : seconds_) {
      add(result, i, j, half * v[k] * v[l]);
      add(result, k, l, half * v[i] * v[j]);
      add(result, i, l, zero_ - half * v[j] * v[k]);
      add(result, l, i, zero_ - half * v[j] * v[k]);
    }
    return result;
  }

 private:
  // Half of G_ij,k or of G_ij,kl.
  struct Slope {
    Dual half;
    std::size_t i, j, k, l;
  };

  void add(Duals& matrix, std::size_t row, std::size_t column, const Dual& term) const {
    matrix[row * n_ + column] = matrix[row * n_ + column] + term;
  }

  void add_entry(Expr entry, std::size_t at) {
    inverse_.push_back(dual_of(entry));
    for (const auto& [k, first] : formula::dense_gradient(entry)) {
      firsts_.push_back({dual_of(0.5 * first), at / n_, at % n_, k, 0});
    }
    for (const auto& [by, second] : formula::dense_hessian(entry)) {
      const Dual half = dual_of(0.5 * second);
      seconds_.push_back({half, at / n_, at % n_, by.first, by.second});
      if (by.first != by.second) seconds_.push_back({half, at / n_, at % n_, by.second, by.first});
    }
  }

  // Gauss-Jordan elimination in place. A positive definite matrix needs no pivoting.
  void invert() {
    const Dual one = dual_of(graph_.constant(1));
    for (std::size_t k = 0; k < n_; ++k) {
      const Dual pivot = std::exchange(inverse_[k * n_ + k], one);
      const Expr reciprocal = 1 / pivot.value;
      const Dual scale{reciprocal, -(pivot.change * reciprocal) * reciprocal};
      for (std::size_t j = 0; j < n_; ++j) inverse_[k * n_ + j] = scale * inverse_[k * n_ + j];
      for (std::size_t i = 0; i < n_; ++i) {
        if (i == k || inverse_[i * n_ + k].value.is(0)) continue;
        const Dual factor = zero_ - std::exchange(inverse_[i * n_ + k], zero_);
        for (std::size_t j = 0; j < n_; ++j) add(inverse_, i, j, factor * inverse_[k * n_ + j]);
      }
    }
  }

  formula::Graph& graph_;
  std::size_t n_;
  Dual zero_;
  Duals inverse_;
  std::vector<Slope> firsts_;
  std::vector<Slope> seconds_;
};

// The tape gives what `add_contracted` adds.
struct CurvatureProgram {
  explicit CurvatureProgram(const Expressions& expressions) {
    const std::size_t n = expressions.metric.front().graph().fields();
    const DualGeometry geometry(expressions.metric);
    const Duals u = geometry.variables(kU, n);
    const Duals p = geometry.variables(kP, n);
    const Duals hessian = geometry.variables(kHessian, n * n);
    const Duals turn = geometry.raise(geometry.connection_along(u));  // Gamma^E_JK u^K

    // v is transported, and moved by 2 p, which gives the action's term in R_IJKL p u u v.
    Duals velocity = geometry.variables(kVelocity, n);
    Duals force = geometry.variables(kForce, n);
    const Duals transport = geometry.product(turn, velocity);
    const Duals force_change = geometry.product(hessian, u);
    for (std::size_t i = 0; i < n; ++i) {
      velocity[i].change = 2 * p[i].value - transport[i].value;
      force[i].change = force_change[i].value;
    }

    const Duals tidal = geometry.tidal(velocity);
    const Duals connection = geometry.connection_against(geometry.raise(force));
    Duals mass;
    for (std::size_t entry = 0; entry < n * n; ++entry) {
      mass.push_back(hessian[entry] - connection[entry] - tidal[entry]);
    }
    const Duals turned = geometry.product(turn, mass, true);
    formula::ResultList contracted;
    for (std::size_t entry = 0; entry < n * n; ++entry) {
      const auto [i, j] = std::pair(std::minmax({entry / n, entry % n}));
      contracted.add(mass[i * n + j].change - turned[i * n + j].value - turned[j * n + i].value);
    }
    tape = formula::Tape::compile(contracted, (kHessian + n) * n, kNodes);
  }

  formula::Tape tape;
};

class FormulaCurvatureCouplings final : public CurvatureCouplings {
 public:
  FormulaCurvatureCouplings(const Setup& setup, bool extended)
      : origin_(extended ? setup.fields() : 0),
        machine_(setup.formulas->compiled<CurvatureProgram>().tape, *setup.numbers, origin_) {}

  void move_to(std::span<const Batch> phi, std::span<const Batch> velocity,
               const PotentialBatch& potential, const Batch& inverse_hubble_squared) override {
    const std::size_t n = phi.size();
    potential.hessian().expand(derivatives_);
    derivatives_.insert(derivatives_.begin(), potential.gradient.begin(), potential.gradient.end());
    for (Batch& derivative : derivatives_) derivative = derivative * inverse_hubble_squared;
    write_variables(machine_, kPhi * n, phi);
    write_variables(machine_, kVelocity * n, velocity);
    write_variables(machine_, kForce * n, derivatives_);
  }

  void add_contracted(std::span<const Batch> u, std::span<const Batch> p,
                      std::span<Batch> out) override {
    write_variables(machine_, kU * u.size(), u);
    write_variables(machine_, kP * u.size(), p);
    machine_.run();
    for (std::size_t entry = 0; entry < out.size(); ++entry) {
      for (std::size_t j = 0; j < kNodes; ++j) out[entry][j] += machine_.result(entry)[j];
    }
  }

 private:
  std::vector<double> origin_;  // zeros, which ask for extended precision
  formula::Machine machine_;
  std::vector<Batch> derivatives_;  // V_I / H^2, then V_IJ / H^2
};

}  // namespace

std::unique_ptr<CurvatureCouplings> curvature_couplings(const Setup& setup, bool extended) {
  if (!setup.metric) return nullptr;
  return std::make_unique<FormulaCurvatureCouplings>(setup, extended);
}

}  // namespace mmc
