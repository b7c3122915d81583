// A FieldMetric that is given by formulas: equations (B4) to (B6).
#include <algorithm>
#include <cmath>
#include <cstring>
#include <type_traits>
#include <utility>

#include "libmmc/compile/binders.h"
#include "libmmc/compile/formula_metric_program.h"
#include "libmmc/compile/formula_step_limiter.h"
#include "libmmc/formula/algebra.h"
#include "libmmc/formula/structure.h"
#include "libmmc/numerics/batch_math.h"

namespace mmc {
namespace {

using Component = MetricProgram::Component;

double inverse_of_positive(double x) { return x > 0 && std::isfinite(x) ? 1 / x : NAN; }
Batch inverse_of_positive(const Batch& x) {
  return each(x, [](double lane) { return inverse_of_positive(lane); });
}

template <class T>
class LocalFormulaMetric final : public LocalMetric<T> {
 public:
  LocalFormulaMetric(const MetricProgram& program, std::span<const double> numbers,
                     std::span<const double> origin)
      : program_(program),
        n_(program.n),
        first_(program.first[kLanes / kNodes], numbers, origin),
        second_(program.second[kLanes / kNodes], numbers, origin) {}

  void move_to(std::span<const T> phi, std::span<const T> velocity) override {
    phi_.assign(phi.begin(), phi.end());
    v_.assign(velocity.begin(), velocity.end());
    std::memcpy(first_.variables(), phi.data(), phi.size_bytes());
    std::memcpy(first_.variables() + n_ * kLanes, velocity.data(), velocity.size_bytes());
    first_.run();
    has_second_ = false;
    factorize();
  }

  [[nodiscard]] std::span<const T> diagonal() const override { return diagonal_; }

  void lower(std::span<const T> x, std::span<T> out) const override {
    std::ranges::fill(out, T{});
    for (const MetricProgram::Term& term : program_.terms)
      add_pattern(term, at(first_, term.value), x, out);
    add_list(program_.omega.gradient, along(program_.omega.gradient, x), out);
  }

  void raise(std::span<T> x) const override {
    const std::size_t rows = program_.is_diagonal ? 0 : n_;
    for (std::size_t i = 0; i < rows; ++i) {
      for (std::size_t k = 0; k < i; ++k) x[i] = x[i] - factor_[i * n_ + k] * x[k];
    }
    for (std::size_t i = 0; i < n_; ++i) x[i] = x[i] * pivots_[i];
    for (std::size_t i = rows; i-- > 0;) {
      for (std::size_t k = 0; k < i; ++k) x[k] = x[k] - factor_[i * n_ + k] * x[i];
    }
    if (program_.omega.gradient.empty()) return;
    // Sherman and Morrison's formula.
    const T share = along(program_.omega.gradient, x) * omega_pivot_;
    for (const Component& u : program_.omega.gradient)
      x[u.i] = x[u.i] - share * at(first_, u.result) * pivots_[u.i];
  }

  void connection(std::span<const T> x, std::span<T> out) const override {
    contract(x, 0.5, out);
    add_list(program_.omega.gradient, along(program_.omega_turning, x), out);
  }

  void add_connection(std::span<const T> w, std::span<T> matrix) override {
    for (const MetricProgram::Term& term : program_.terms) {
      const T rate = 0.5 * along(term.gradient, w);
      for (const Component& p : term.pattern) {
        add(matrix[p.i * n_ + p.j], -1 * rate);
        for (const Component& g : term.gradient)
          add_symmetric(matrix, p.i, g.i, 0.5 * at(first_, g.result) * w[p.j]);
      }
    }
    add_hessian(program_.omega, along(program_.omega.gradient, w), matrix);
  }

  void tidal(std::span<T> matrix) override {
    std::ranges::fill(matrix, T{});
    std::vector<T> x(n_);
    std::vector<T> y(n_);
    for (const MetricProgram::Term& term : program_.terms) add_curvature(term, x, matrix);
    add_hessian(program_.omega, -1 * along(program_.omega_turning, v_), matrix);
    connection(v_, x);
    raise(x);
    add_connection(x, matrix);
    // (omega_IK omega_JL - Gamma^E_IK Gamma_EJL) v^K v^L, a column at a time.
    for (std::size_t j = 0; j < n_; ++j) {
      std::ranges::fill(x, T{});
      x[j] = 1 - T{};
      const T turning = along(program_.omega_turning, x);
      connection(x, y);
      raise(y);
      contract(y, -0.5, x);
      add_list(program_.omega_turning, along(program_.omega.gradient, y) - turning, x);
      for (std::size_t i = 0; i < n_; ++i) add(matrix[j * n_ + i], -1 * x[i]);
    }
  }

 private:
  static constexpr std::size_t kLanes = sizeof(T) / sizeof(double);

  static T at(const formula::Machine& machine, std::size_t result) {
    T value;
    std::memcpy(&value, machine.result(result), sizeof(T));
    return value;
  }

  static void add(T& sum, const T& term) { sum = sum + term; }

  void add_symmetric(std::span<T> matrix, std::size_t i, std::size_t j, const T& value) const {
    add(matrix[i * n_ + j], value);
    add(matrix[j * n_ + i], value);
  }

  // A list of one index is a sparse covector.
  [[nodiscard]] T along(const std::vector<Component>& list, std::span<const T> x) const {
    T sum{};
    for (const Component& g : list) add(sum, at(first_, g.result) * x[g.i]);
    return sum;
  }

  void add_list(const std::vector<Component>& list, const T& weight, std::span<T> out) const {
    for (const Component& g : list) add(out[g.i], weight * at(first_, g.result));
  }

  static void add_pattern(const MetricProgram::Term& term, const T& weight, std::span<const T> x,
                          std::span<T> out) {
    for (const Component& p : term.pattern) add(out[p.i], weight * x[p.j]);
  }

  [[nodiscard]] T pattern_product(const MetricProgram::Term& term, std::span<const T> x) const {
    T sum{};
    for (const Component& p : term.pattern) add(sum, x[p.i] * v_[p.j]);
    return sum;
  }

  // Without omega: Gamma_IJK v^J x^K if `half` is 1/2, and x^J Gamma_JIK v^K if it is -1/2.
  void contract(std::span<const T> x, double half, std::span<T> out) const {
    std::ranges::fill(out, T{});
    for (const MetricProgram::Term& term : program_.terms) {
      if (term.gradient.empty()) continue;
      add_pattern(term, 0.5 * along(term.gradient, v_), x, out);
      add_pattern(term, half * along(term.gradient, x), v_, out);
      add_list(term.gradient, -half * pattern_product(term, x), out);
    }
  }

  void add_hessian(const MetricProgram::Term& term, const T& weight, std::span<T> matrix) {
    if (!term.hessian.empty() && !std::exchange(has_second_, true)) {
      second_.run({reinterpret_cast<const double*>(phi_.data()), n_ * kLanes});
    }
    for (const Component& h : term.hessian)
      add(matrix[h.i * n_ + h.j], weight * at(second_, h.result));
  }

  // (G_IJ,KL + G_KL,IJ - G_IL,KJ - G_KJ,IL) v^K v^L / 2. `turning` is scratch space, and all zero.
  void add_curvature(const MetricProgram::Term& term, std::vector<T>& turning,
                     std::span<T> matrix) {
    add_hessian(term, 0.5 * pattern_product(term, v_), matrix);
    for (const Component& h : term.hessian)
      add(turning[h.i], 0.5 * at(second_, h.result) * v_[h.j]);
    for (const Component& g : term.gradient) {
      const T half = std::exchange(turning[g.i], T{});
      for (const Component& p : term.pattern) {
        add(matrix[p.i * n_ + p.j], half * v_[g.i]);
        add_symmetric(matrix, p.i, g.i, -1 * half * v_[p.j]);
      }
    }
  }

  // L D L^T, with the inverses of D in `pivots_`.
  void factorize() {
    diagonal_.assign(n_, T{});
    factor_.assign(program_.is_diagonal ? 0 : n_ * n_, T{});
    pivots_.resize(n_);
    for (const MetricProgram::Term& term : program_.terms) {
      for (const Component& p : term.pattern) {
        (p.i == p.j ? diagonal_[p.i] : factor_[p.i * n_ + p.j]) = at(first_, term.value);
      }
    }
    T invalid{};
    for (std::size_t i = 0; i < n_; ++i) {
      pivots_[i] = inverse_of_positive(program_.is_diagonal ? diagonal_[i] : eliminate(i));
      add(invalid, 0 * pivots_[i]);
    }
    T length{};
    for (const Component& u : program_.omega.gradient) {
      const T square = at(first_, u.result) * at(first_, u.result);
      add(diagonal_[u.i], square);
      add(length, square * pivots_[u.i]);
    }
    omega_pivot_ = inverse_of_positive(1 + length);
    for (std::size_t i = 0; i < n_; ++i) {
      add(diagonal_[i], invalid);
      add(pivots_[i], invalid);
    }
  }

  // Finishes row i of L, and returns D_i. L D is kept above the diagonal.
  T eliminate(std::size_t i) {
    T rest = diagonal_[i];
    for (std::size_t j = 0; j < i; ++j) {
      T& scaled = factor_[j * n_ + i];
      for (std::size_t k = 0; k < j; ++k)
        scaled = scaled - factor_[k * n_ + i] * factor_[j * n_ + k];
      factor_[i * n_ + j] = scaled * pivots_[j];
      rest = rest - scaled * factor_[i * n_ + j];
    }
    return rest;
  }

  const MetricProgram& program_;
  std::size_t n_;
  formula::Machine first_;
  formula::Machine second_;
  bool has_second_ = false;
  std::vector<T> phi_;
  std::vector<T> v_;
  std::vector<T> diagonal_;
  std::vector<T> factor_;
  std::vector<T> pivots_;
  T omega_pivot_{};
};

class GeometryEvaluator final : public FormulaStepLimiter<MetricEvaluator> {
 public:
  GeometryEvaluator(const MetricProgram& program, std::span<const double> numbers,
                    std::span<const double> origin)
      : FormulaStepLimiter(program.features, numbers, origin),
        n_(program.n),
        point_(program, numbers, origin),
        nodes_(program, numbers, origin) {}

  LocalMetric<double>& at_point() override { return point_; }
  LocalMetric<Batch>& at_nodes() override { return nodes_; }

  bool geometry(std::span<const double> phi, Geometry& out) override {
    point_.move_to(phi.first(n_), phi.first(n_));  // The velocity plays no part.
    out.metric.resize(n_ * n_);
    out.inverse.assign(n_ * n_, 0);
    out.connection.assign(n_ * n_ * n_, 0);
    for (std::size_t i = 0; i < n_; ++i) {
      const std::span<double> row = std::span(out.inverse).subspan(i * n_, n_);
      row[i] = 1;
      point_.lower(row, std::span(out.metric).subspan(i * n_, n_));
      point_.raise(row);
      point_.add_connection(row, std::span(out.connection).subspan(i * n_ * n_, n_ * n_));
    }
    return std::isfinite(point_.diagonal()[0]);
  }

  void tidal(std::span<const double> phi, const Geometry& /*geometry*/,
             std::span<const double> velocity, std::span<double> out) override {
    point_.move_to(phi.first(n_), velocity.first(n_));
    point_.tidal(out.first(n_ * n_));
  }

 private:
  std::size_t n_;
  LocalFormulaMetric<double> point_;
  LocalFormulaMetric<Batch> nodes_;
};

class FormulaMetric final : public FieldMetric {
 public:
  FormulaMetric(std::shared_ptr<const MetricProgram> program, Numbers numbers,
                std::span<const double> origin = {})
      : program_(std::move(program)),
        numbers_(std::move(numbers)),
        origin_(origin.begin(), origin.end()) {
    if (!program_->mirrors.empty()) program_->check_symmetry(*numbers_);
  }

  [[nodiscard]] std::unique_ptr<MetricEvaluator> evaluator() const override {
    return std::make_unique<GeometryEvaluator>(*program_, *numbers_, origin_);
  }
  [[nodiscard]] std::shared_ptr<const FieldMetric> extended(
      std::span<const double> origin) const override {
    return std::make_shared<const FormulaMetric>(program_, numbers_, origin);
  }

 private:
  std::shared_ptr<const MetricProgram> program_;
  Numbers numbers_;
  std::vector<double> origin_;  // empty in double precision
};

// Omega's term can be kept apart only from a matrix that is diagonal, and invertible by itself.
// With few fields the dense form is as fast, and takes entries that vanish only by their numbers.
bool keeps_omega_apart(std::span<const formula::Expr> entries, std::size_t n) {
  bool apart = n > 4;
  for (std::size_t at = 0; at < n * n; ++at)
    apart = apart && entries[at].is(0) == (at % (n + 1) != 0);
  return apart;
}

}  // namespace

MetricBinder compile_metric(std::span<const formula::Expr> entries, const std::string& place,
                            std::optional<formula::Expr> omega) {
  const std::size_t n = entries.front().graph().fields();
  std::vector<formula::Expr> matrix(entries.begin(), entries.end());
  if (omega && !keeps_omega_apart(entries, n)) {
    const auto gradient = dense_gradient(*omega);
    for (const auto& [i, row] : gradient) {
      for (const auto& [j, column] : gradient) matrix[i * n + j] = matrix[i * n + j] + row * column;
    }
    omega.reset();
  }
  return [program =
              std::make_shared<const MetricProgram>(matrix, omega, place)](const Numbers& numbers) {
    return std::make_shared<const FormulaMetric>(program, numbers);
  };
}

}  // namespace mmc
