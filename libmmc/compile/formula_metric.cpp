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

// Adds terms to a symmetric n by n matrix. T is double or Batch.
template <class T>
struct MatrixSum {
  struct Component {
    std::size_t i;
    T value;
  };
  using SparseVector = std::vector<Component>;  // an index may come twice

  std::size_t n;
  std::span<T> entries;

  void add(std::size_t i, std::size_t j, const T& value) {
    entries[i * n + j] = entries[i * n + j] + value;
  }

  // Adds a b^T + b a^T.
  void add_products(const SparseVector& a, const SparseVector& b) {
    for (const auto& [i, left] : a) {
      for (const auto& [j, right] : b) {
        const T product = left * right;
        add(i, j, product);
        add(j, i, product);
      }
    }
  }
};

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
    MatrixSum<T> sum{n_, matrix};
    collect_connection(w, sum);
  }

  void tidal(std::span<T> matrix) override {
    std::ranges::fill(matrix, T{});
    MatrixSum<T> sum{n_, matrix};
    collect_curvature(sum);
    std::vector<T> x(n_);
    std::vector<T> column(n_);
    for (std::size_t j = 0; j < n_; ++j) {
      x[j] = 1 - T{};
      turn_twice(x, column);
      x[j] = T{};
      for (std::size_t i = 0; i < n_; ++i) add(matrix[j * n_ + i], -1 * column[i]);
    }
  }

 private:
  using SparseVector = typename MatrixSum<T>::SparseVector;
  static constexpr std::size_t kLanes = std::is_same_v<T, Batch> ? kNodes : 1;

  static T at(const formula::Machine& machine, std::size_t result, std::size_t element = 0) {
    T value;
    std::memcpy(&value, machine.result(result) + element * kLanes, sizeof(T));
    return value;
  }

  static void add(T& sum, const T& term) { sum = sum + term; }

  static void read(const formula::Machine& machine, const std::vector<Component>& list,
                   const T& weight, SparseVector& out) {
    out.clear();
    for (const Component& c : list) out.push_back({c.i, weight * at(machine, c.result, c.element)});
  }

  static void read_pattern(const MetricProgram::Term& term, std::span<const T> x,
                           SparseVector& out) {
    out.clear();
    for (const Component& p : term.pattern) out.push_back({p.i, x[p.j]});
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

  // (Gamma^E_IK Gamma_EJL - omega_IK omega_JL) v^K v^L x^J.
  void turn_twice(std::span<const T> x, std::span<T> out) {
    scratch_.resize(n_);
    connection(x, scratch_);
    raise(scratch_);
    contract(scratch_, -0.5, out);
    add_list(program_.omega_turning,
             along(program_.omega.gradient, scratch_) - along(program_.omega_turning, x), out);
  }

  // Adds w^K Gamma_KIJ.
  void collect_connection(std::span<const T> w, MatrixSum<T>& sum) {
    for (const MetricProgram::Term& term : program_.terms) {
      if (term.gradient.empty()) continue;
      const T rate = -0.5 * along(term.gradient, w);
      for (const Component& p : term.pattern) sum.add(p.i, p.j, rate);
      read(first_, term.gradient, 0.5 - T{}, left_);
      read_pattern(term, w, right_);
      sum.add_products(left_, right_);
    }
    collect_hessian(program_.omega, along(program_.omega.gradient, w), sum);
  }

  void collect_hessian(const MetricProgram::Term& term, const T& weight, MatrixSum<T>& sum) {
    if (term.hessian.empty() && term.mixing.empty()) return;
    if (!std::exchange(has_second_, true)) {
      second_.run({reinterpret_cast<const double*>(phi_.data()), n_ * kLanes});
    }
    for (const Component& h : term.hessian)
      sum.add(h.i, h.j, weight * at(second_, h.result, h.element));
    for (const Component& m : term.mixing) {
      read(second_, term.directions[m.i], weight * at(second_, m.result), left_);
      read(second_, term.directions[m.j], (m.i == m.j ? 0.5 : 1) - T{}, right_);
      sum.add_products(left_, right_);
    }
  }

  // g_IJ v^J, after collect_hessian. `scratch_` must be all zero, and is left so.
  void read_turning(const MetricProgram::Term& term, SparseVector& out) {
    for (const Component& h : term.hessian)
      add(scratch_[h.i], at(second_, h.result, h.element) * v_[h.j]);
    const auto add_product = [&](std::size_t a, std::size_t b, const T& mixing) {
      T rate{};
      for (const Component& u : term.directions[b])
        add(rate, at(second_, u.result, u.element) * v_[u.i]);
      for (const Component& u : term.directions[a])
        add(scratch_[u.i], mixing * rate * at(second_, u.result, u.element));
    };
    for (const Component& m : term.mixing) {
      add_product(m.i, m.j, at(second_, m.result));
      if (m.i != m.j) add_product(m.j, m.i, at(second_, m.result));
    }
    out.clear();
    for (const Component& g : term.gradient)
      out.push_back({g.i, std::exchange(scratch_[g.i], T{})});
  }

  // Adds R_IKLJ v^K v^L but for its part turn_twice.
  void collect_curvature(MatrixSum<T>& sum) {
    scratch_.assign(n_, T{});
    // (G_IJ,KL + G_KL,IJ - G_IL,KJ - G_KJ,IL) v^K v^L / 2.
    for (const MetricProgram::Term& term : program_.terms) {
      if (term.gradient.empty()) continue;
      collect_hessian(term, 0.5 * pattern_product(term, v_), sum);
      read_turning(term, left_);
      T change{};
      for (auto& [i, value] : left_) {
        add(change, 0.5 * value * v_[i]);
        value = -0.5 * value;
      }
      for (const Component& p : term.pattern) sum.add(p.i, p.j, change);
      read_pattern(term, v_, right_);
      sum.add_products(left_, right_);
    }
    collect_hessian(program_.omega, -1 * along(program_.omega_turning, v_), sum);
    connection(v_, scratch_);
    raise(scratch_);
    collect_connection(scratch_, sum);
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
  std::vector<T> scratch_;
  SparseVector left_;
  SparseVector right_;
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

  bool components(std::span<const double> phi, Geometry& out) override {
    point_.move_to(phi.first(n_), phi.first(n_));  // The velocity plays no part.
    out.metric.resize(n_ * n_);
    out.inverse.assign(n_ * n_, 0);
    for (std::size_t i = 0; i < n_; ++i) {
      const std::span<double> row = std::span(out.inverse).subspan(i * n_, n_);
      row[i] = 1;
      point_.lower(row, std::span(out.metric).subspan(i * n_, n_));
      point_.raise(row);
    }
    return std::isfinite(point_.diagonal()[0]);
  }

  bool geometry(std::span<const double> phi, Geometry& out) override {
    const bool valid = components(phi, out);
    out.connection.assign(n_ * n_ * n_, 0);
    for (std::size_t i = 0; i < n_; ++i) {
      point_.add_connection(std::span(out.inverse).subspan(i * n_, n_),
                            std::span(out.connection).subspan(i * n_ * n_, n_ * n_));
    }
    return valid;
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
