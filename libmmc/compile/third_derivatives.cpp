// V_IJK u^K: exactly from a formula, or from differences of a callback's Hessian.
#include <algorithm>
#include <array>
#include <utility>

#include "libmmc/compile/couplings.h"
#include "libmmc/compile/model_formulas.h"
#include "libmmc/formula/derivative.h"
#include "libmmc/formula/structure.h"
#include "libmmc/formula/tape.h"
#include "libmmc/numerics/batch_math.h"

namespace mmc {
namespace {

using formula::Expr;

// The derivative along u of the Hessian D + U M U^T is dD + (U, dU) [dM, M; M, 0] (U, dU)^T, of
// twice the rank. The variables are phi, then u.
class ThirdDerivativeProgram {
 public:
  // A result of the tape, and the run of the matrix's entries that it adds to.
  struct Destination {
    std::size_t result;
    std::size_t first;
    std::size_t count;
  };

  explicit ThirdDerivativeProgram(const Expressions& expressions) {
    if (!expressions.potential) return;
    const Expr potential = *expressions.potential;
    const std::size_t n = potential.graph().fields();
    const formula::Derivatives derivatives = differentiate(potential);
    layout = {n, 2 * derivatives.directions.size(), false, nullptr};
    formula::ResultList results;
    if (n * n <= layout.size() + n * layout.rank && layout.rank > 0) {
      layout = {n, 0, true, nullptr};
      const Expr slope = directional_derivative(without_sums(potential));
      for (const auto& [at, entry] : formula::dense_hessian(slope)) {
        add_symmetric(results.add(entry), 0, n, at.first, at.second);
      }
    } else {
      add_low_rank(derivatives, results);
    }
    tape = formula::Tape::compile(results, 2 * n, kNodes);
  }

  StructuredMatrix layout;  // with no fields for a callback
  formula::Tape tape;
  std::vector<Destination> destinations;

 private:
  void add_low_rank(const formula::Derivatives& derivatives, formula::ResultList& results) {
    const std::size_t n = layout.fields;
    const std::size_t half = derivatives.directions.size();
    const auto add_vector = [&](const formula::FieldVector& vector, std::size_t place, auto map) {
      destinations.push_back({results.add(map(vector.each), true), place * n, n});
      for (const auto& [field, term] : vector.named) {
        destinations.push_back({results.add(map(term)), place * n + field, 1});
      }
    };
    add_vector(derivatives.diagonal, 0, directional_derivative);
    for (std::size_t r = 0; r < half; ++r) {
      add_vector(derivatives.directions[r], 1 + r, std::identity());
      add_vector(derivatives.directions[r], 1 + half + r, directional_derivative);
    }
    const std::size_t mixing = (1 + layout.rank) * n;
    for (const auto& [at, entry] : derivatives.mixing) {
      const auto [r, s] = at;
      add_symmetric(results.add(directional_derivative(entry)), mixing, layout.rank, r, s);
      add_symmetric(results.add(entry), mixing, layout.rank, r, half + s);
      if (r != s) add_symmetric(results.add(entry), mixing, layout.rank, s, half + r);
    }
  }

  void add_symmetric(std::size_t result, std::size_t first, std::size_t rows, std::size_t row,
                     std::size_t column) {
    destinations.push_back({result, first + row * rows + column, 1});
    if (row != column) destinations.push_back({result, first + column * rows + row, 1});
  }
};

class FormulaThirdDerivatives final : public ThirdDerivatives {
 public:
  FormulaThirdDerivatives(const ThirdDerivativeProgram& program, std::span<const double> numbers,
                          bool extended)
      : program_(program),
        origin_(extended ? program.layout.fields : 0),
        machine_(program.tape, numbers, origin_) {}

  void contract(std::span<const Batch> phi, std::span<const Batch> u, double /*scale*/,
                MatrixBatch& out) override {
    write_variables(machine_, 0, phi);
    write_variables(machine_, phi.size(), u);
    machine_.run();
    out.resize(program_.layout);
    for (const auto& [result, first, count] : program_.destinations) {
      const double* values = machine_.result(result);
      for (Batch& entry : std::span(out.entries).subspan(first, count)) {
        for (double& lane : entry) lane += *values++;
      }
    }
  }

 private:
  const ThirdDerivativeProgram& program_;
  std::vector<double> origin_;  // zeros, which ask for extended precision
  formula::Machine machine_;
};

// The central difference of fourth order.
class HessianDifferences final : public ThirdDerivatives {
 public:
  explicit HessianDifferences(const Potential& potential) : evaluator_(potential.evaluator()) {}

  void contract(std::span<const Batch> phi, std::span<const Batch> u, double scale,
                MatrixBatch& out) override {
    Batch size = filled(1e-300);
    for (const Batch& component : u) {
      size = each(size, magnitude(component), [](double a, double b) { return std::max(a, b); });
    }
    const double step = kStepFraction * scale;
    out.resize({phi.size(), 0, true, nullptr});
    point_.resize(phi.size());
    for (const auto& [offset, weight] : kStencil) {
      for (std::size_t i = 0; i < phi.size(); ++i)
        point_[i] = phi[i] + offset * step * (u[i] / size);
      evaluator_->hessian(point_, at_point_);
      for (std::size_t entry = 0; entry < out.entries.size(); ++entry) {
        out.entries[entry] = out.entries[entry] + weight / step * size * at_point_.entries[entry];
      }
    }
  }

 private:
  // Truncation, its fourth power, and rounding, 1e-16 over it, are then both near 1e-12.
  static constexpr double kStepFraction = 1e-3;
  static constexpr std::array<std::array<double, 2>, 4> kStencil{
      {{-2, 1.0 / 12}, {2, -1.0 / 12}, {-1, -8.0 / 12}, {1, 8.0 / 12}}};

  std::unique_ptr<PotentialEvaluator> evaluator_;
  std::vector<Batch> point_;
  PotentialBatch at_point_;
};

}  // namespace

Expr directional_derivative(Expr function) {
  formula::Graph& graph = function.graph();
  Expr total = graph.constant(0);
  for (const auto& [input, slope] : partials(function)) {
    const Expr change = input.op() == formula::Op::kSum
                            ? sum(directional_derivative(input.a()))
                            : graph.leaf(formula::Op::kVariable,
                                         graph.fields() + input.node().index, input.per_field());
    // A field that does not move adds nothing, even where its slope is infinite.
    total = total + graph.make(formula::Op::kSelect, change, slope);
  }
  return total;
}

std::unique_ptr<ThirdDerivatives> third_derivatives(const Setup& setup, bool extended) {
  const auto& program = setup.formulas->compiled<ThirdDerivativeProgram>();
  if (program.layout.fields == 0) return std::make_unique<HessianDifferences>(*setup.potential);
  return std::make_unique<FormulaThirdDerivatives>(program, *setup.numbers, extended);
}

}  // namespace mmc
