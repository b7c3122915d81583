// A FieldMetric that is given by formulas.
#include <Eigen/Cholesky>
#include <algorithm>
#include <cmath>
#include <utility>

#include "libmmc/compile/binders.h"
#include "libmmc/compile/formula_step_limiter.h"
#include "libmmc/formula/features.h"
#include "libmmc/formula/structure.h"
#include "libmmc/support/error.h"

namespace mmc {
namespace {

using formula::Expr;
using formula::Machine;
using formula::ResultList;
using formula::Tape;

// G_ij, d_k G_ij or d_k d_l G_ij as a tape's result. Lists have all orders of the indices, and
// leave out what vanishes.
struct Component {
  std::size_t result;
  std::size_t i;
  std::size_t j;
  std::size_t k = 0;
  std::size_t l = 0;
};

struct MetricProgram {
  MetricProgram(std::span<const Expr> entries, std::string where)
      : n(entries.front().graph().fields()), place(std::move(where)), features(entries, n) {
    ResultList first_results;
    ResultList second_results;
    ResultList mirror_results;
    for (std::size_t i = 0; i < n; ++i) {
      for (std::size_t j = 0; j < n; ++j) {
        const Expr entry = entries[std::min(i, j) * n + std::max(i, j)];
        if (entry != entries[i * n + j]) {
          mirrors.push_back({mirror_results.add(entry), j, i});
          mirror_results.add(entries[i * n + j]);
        }
        if (!entry.is(0)) add_entry(entry, i, j, first_results, second_results);
      }
    }
    first_tape = Tape::compile(first_results, n, 1);
    second_tape = Tape::compile(second_results, n, 1);
    mirror_tape = Tape::compile(mirror_results, n, 1);
  }

  void add_entry(Expr entry, std::size_t i, std::size_t j, ResultList& first_results,
                 ResultList& second_results) {
    is_diagonal = is_diagonal && i == j;
    values.push_back({first_results.add(entry), i, j});
    for (const auto& [k, first] : dense_gradient(entry)) {
      firsts.push_back({first_results.add(first), i, j, k});
    }
    for (const auto& [by, second] : dense_hessian(entry)) {
      const std::size_t result = second_results.add(second);
      seconds.push_back({result, i, j, by.first, by.second});
      if (by.first != by.second) seconds.push_back({result, i, j, by.second, by.first});
    }
  }

  // Entries that are written differently may still be equal, so they are compared as numbers, at
  // scattered points on several scales.
  void check_symmetry(std::span<const double> numbers) const {
    Machine machine(mirror_tape, numbers);
    for (int probe = 0; probe < 24; ++probe) {
      for (std::size_t i = 0; i < n; ++i) {
        const double scatter = std::sin(1.7 * probe + 2.3 * static_cast<double>(i + 1));
        machine.variables()[i] =
            std::pow(10, probe % 4 - 2) * 3 * (probe < 8 ? scatter + 1.1 : scatter);
      }
      machine.run();
      for (const Component& pair : mirrors) {
        const double above = *machine.result(pair.result);
        const double below = *machine.result(pair.result + 1);
        if (std::abs(above - below) > 1e-9 * (std::abs(above) + std::abs(below)) + 1e-14) {
          throw Error(Reason::kBadInput, place + ": the metric must be symmetric, but row " +
                                             std::to_string(pair.i + 1) + ", column " +
                                             std::to_string(pair.j + 1) +
                                             " differs from its mirror image");
        }
      }
    }
  }

  std::size_t n;
  std::string place;
  formula::Features features;
  bool is_diagonal = true;
  std::vector<Component> values;
  std::vector<Component> firsts;
  std::vector<Component> seconds;
  std::vector<Component> mirrors;  // G_ji is the next result
  Tape first_tape;
  Tape second_tape;
  Tape mirror_tape;
};

class GeometryEvaluator final : public FormulaStepLimiter<MetricEvaluator> {
 public:
  GeometryEvaluator(const MetricProgram& program, std::span<const double> numbers)
      : FormulaStepLimiter(program.features, numbers),
        program_(program),
        n_(program.n),
        first_(program.first_tape, numbers),
        second_(program.second_tape, numbers) {}

  bool geometry(std::span<const double> phi, Geometry& out) override {
    first_.run(phi.first(n_));
    out.metric.assign(n_ * n_, 0);
    out.inverse.assign(n_ * n_, 0);
    out.connection.assign(n_ * n_ * n_, 0);
    for (const Component& g : program_.values) {
      out.metric[g.i * n_ + g.j] = *first_.result(g.result);
      if (!std::isfinite(out.metric[g.i * n_ + g.j])) return false;
    }
    if (!(program_.is_diagonal ? invert_diagonal(out) : invert(out))) return false;
    // Gamma_ijk = (d_k G_ij + d_j G_ik - d_i G_jk) / 2
    for (const Component& g : program_.firsts) {
      const double half = *first_.result(g.result) / 2;
      raise(out, g.i, g.j * n_ + g.k, half);
      raise(out, g.i, g.k * n_ + g.j, half);
      raise(out, g.k, g.i * n_ + g.j, -half);
    }
    return true;
  }

  // R_IKLJ = (G_IJ,KL + G_KL,IJ - G_IL,KJ - G_KJ,IL) / 2
  //          + G_EF (Gamma^E_KL Gamma^F_IJ - Gamma^E_KJ Gamma^F_IL)
  void tidal(std::span<const double> phi, const Geometry& geometry, std::span<const double> v,
             std::span<double> out) override {
    std::ranges::fill(out.first(n_ * n_), 0);
    second_.run(phi.first(n_));
    for (const Component& g : program_.seconds) {
      const double half = *second_.result(g.result) / 2;
      out[g.i * n_ + g.j] += half * v[g.k] * v[g.l];
      out[g.k * n_ + g.l] += half * v[g.i] * v[g.j];
      out[g.i * n_ + g.l] -= half * v[g.j] * v[g.k];
      out[g.l * n_ + g.i] -= half * v[g.j] * v[g.k];
    }
    contract(geometry, v);
    for (const Component& g : program_.values) add_connection_terms(geometry, g.i, g.j, v, out);
  }

 private:
  bool invert_diagonal(Geometry& out) const {
    for (std::size_t at = 0; at < n_ * n_; at += n_ + 1) {
      if (out.metric[at] <= 0) return false;
      out.inverse[at] = 1 / out.metric[at];
    }
    return true;
  }

  bool invert(Geometry& out) {
    const auto n = static_cast<Eigen::Index>(n_);
    cholesky_.compute(Eigen::Map<const Eigen::MatrixXd>(out.metric.data(), n, n));
    if (cholesky_.info() != Eigen::Success) return false;
    for (std::size_t i = 0; i < n_; ++i) {
      Eigen::Map<Eigen::VectorXd> column(&out.inverse[i * n_], n);
      out.inverse[i * n_ + i] = 1;
      cholesky_.solveInPlace(column);
    }
    return true;
  }

  // Adds G^(upper, lower) value to Gamma^upper at this pair of lower indices.
  void raise(Geometry& out, std::size_t lower, std::size_t pair, double value) const {
    const std::size_t end = program_.is_diagonal ? lower + 1 : n_;
    for (std::size_t upper = program_.is_diagonal ? lower : 0; upper < end; ++upper) {
      out.connection[upper * n_ * n_ + pair] += out.inverse[upper * n_ + lower] * value;
    }
  }

  void contract(const Geometry& geometry, std::span<const double> v) {
    along_.assign(n_ * n_, 0);
    for (std::size_t pair = 0; pair < n_ * n_; ++pair) {
      for (std::size_t k = 0; k < n_; ++k)
        along_[pair] += geometry.connection[pair * n_ + k] * v[k];
    }
  }

  void add_connection_terms(const Geometry& geometry, std::size_t e, std::size_t f,
                            std::span<const double> v, std::span<double> out) const {
    double twice_along = 0;
    for (std::size_t k = 0; k < n_; ++k) twice_along += along_[e * n_ + k] * v[k];
    for (std::size_t i = 0; i < n_; ++i) {
      for (std::size_t j = 0; j < n_; ++j) {
        out[i * n_ + j] += geometry.metric[e * n_ + f] *
                           (twice_along * geometry.connection[(f * n_ + i) * n_ + j] -
                            along_[e * n_ + j] * along_[f * n_ + i]);
      }
    }
  }

  const MetricProgram& program_;
  std::size_t n_;
  Machine first_;
  Machine second_;
  Eigen::LLT<Eigen::MatrixXd> cholesky_;
  std::vector<double> along_;  // Gamma^E_JK v^K
};

class FormulaMetric final : public FieldMetric {
 public:
  FormulaMetric(std::shared_ptr<const MetricProgram> program, Numbers numbers)
      : program_(std::move(program)), numbers_(std::move(numbers)) {
    if (!program_->mirrors.empty()) program_->check_symmetry(*numbers_);
  }

  [[nodiscard]] std::unique_ptr<MetricEvaluator> evaluator() const override {
    return std::make_unique<GeometryEvaluator>(*program_, *numbers_);
  }

 private:
  std::shared_ptr<const MetricProgram> program_;
  Numbers numbers_;
};

}  // namespace

MetricBinder compile_metric(std::span<const Expr> entries, const std::string& place) {
  return [program = std::make_shared<const MetricProgram>(entries, place)](const Numbers& numbers) {
    return std::make_shared<const FormulaMetric>(program, numbers);
  };
}

}  // namespace mmc
