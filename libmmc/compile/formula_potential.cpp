// A Potential that is given by a formula.
#include <algorithm>
#include <array>
#include <utility>

#include "libmmc/compile/binders.h"
#include "libmmc/compile/formula_step_limiter.h"
#include "libmmc/compile/formula_walls.h"
#include "libmmc/formula/features.h"
#include "libmmc/formula/structure.h"

namespace mmc {
namespace {

using formula::Expr;
using formula::Machine;
using formula::ResultList;
using formula::Tape;

// Where a tape leaves a FieldVector.
struct VectorPlace {
  VectorPlace() = default;
  VectorPlace(const formula::FieldVector& vector, ResultList& results) {
    const bool all_named = vector.named.size() == vector.each.graph().fields();
    if (!all_named || !vector.each.is(0)) each = results.add(vector.each, true);
    for (const auto& [field, expr] : vector.named) named.emplace_back(field, results.add(expr));
  }

  // `out` has kLanes values for each field.
  template <std::size_t kLanes>
  void read(const Machine& machine, std::size_t fields, double* out) const {
    if (each) Machine::copy_values(machine.result(*each), fields * kLanes, out);
    for (const auto& [field, result] : named) {
      const double* values = machine.result(result);
      double* target = out + field * kLanes;
      for (std::size_t i = 0; i < kLanes; ++i) target[i] = each ? target[i] + values[i] : values[i];
    }
  }

  std::optional<std::size_t> each;
  std::vector<std::pair<std::size_t, std::size_t>> named;  // field, result
};

// Where a tape leaves a symmetric matrix.
struct MatrixPlace {
  MatrixPlace() = default;
  MatrixPlace(const formula::SparseSymmetric& matrix, std::size_t rows, ResultList& results)
      : size(rows) {
    for (const auto& [at, expr] : matrix)
      entries.push_back({at.first, at.second, results.add(expr)});
  }

  void read(const Machine& machine, std::span<Batch> out) const {
    if (2 * entries.size() < size * (size + 1)) std::ranges::fill(out, Batch{});
    for (const auto& [row, column, result] : entries) {
      std::copy_n(machine.result(result), kNodes, out[row * size + column].data());
      std::copy_n(machine.result(result), kNodes, out[column * size + row].data());
    }
  }

  std::size_t size = 0;
  std::vector<std::array<std::size_t, 3>> entries;  // row, column, result
};

// A run of Batches has no gaps, so it is also a run of doubles.
static_assert(sizeof(Batch) == kNodes * sizeof(double));
double* lanes_of(Batch* batches) { return reinterpret_cast<double*>(batches); }

// The value is the first result of every tape but `terms_tape`.
struct PotentialProgram {
  PotentialProgram(Expr potential, std::span<const Expr> with_companions)
      : fields(potential.graph().fields()),
        features({&potential, 1}, fields),
        tables(with_companions, fields),
        walls(compile_walls(with_companions)) {
    const formula::Derivatives derivatives = differentiate(potential);
    ResultList results;
    results.add(potential);
    gradient = {derivatives.gradient, results};
    gradient_tape = Tape::compile(results, fields, 1);
    gradients_tape = Tape::compile(results, fields, kNodes);
    add_hessian(potential, derivatives, results);
    hessian_tape = Tape::compile(results, fields, kNodes);
    if (rank == 0) add_terms(potential);
  }

  void add_hessian(Expr potential, const formula::Derivatives& derivatives, ResultList& results) {
    const std::size_t r = derivatives.directions.size();
    // The costs of multiplying by a vector, in the two forms.
    if (r > 0 && fields * fields <= fields + 2 * fields * r + r * r) {
      matrix = {dense_hessian(potential), fields, results};
      return;
    }
    rank = r;
    diagonal = {derivatives.diagonal, results};
    for (const auto& direction : derivatives.directions)
      directions.emplace_back(direction, results);
    matrix = {derivatives.mixing, r, results};
  }

  void add_terms(Expr potential) {
    const auto orders = separate(potential);
    if (!orders) return;
    ResultList results;
    for (const formula::FieldVector& order : *orders) terms.emplace_back(order, results);
    terms_tape = Tape::compile(results, fields, 1);
  }

  std::size_t fields;
  formula::Features features;
  formula::TableRanges tables;
  WallsBinder walls;
  Tape gradient_tape;
  Tape gradients_tape;
  Tape hessian_tape;
  Tape terms_tape;
  std::optional<std::size_t> rank;
  VectorPlace gradient;
  VectorPlace diagonal;
  std::vector<VectorPlace> directions;
  MatrixPlace matrix;              // the mixing, or the dense Hessian
  std::vector<VectorPlace> terms;  // V_I and three derivatives; empty unless separable
};

class FormulaEvaluator final : public FormulaStepLimiter<PotentialEvaluator> {
 public:
  FormulaEvaluator(const PotentialProgram& program, std::span<const double> numbers,
                   std::span<const double> origin)
      : FormulaStepLimiter(program.features, numbers, origin),
        program_(program),
        gradient_(program.gradient_tape, numbers, origin),
        rounding_(program.gradient_tape, numbers, origin),
        gradients_(program.gradients_tape, numbers, origin),
        hessian_(program.hessian_tape, numbers, origin),
        terms_(program.terms_tape, numbers, origin),
        tables_(program.tables.tape(), numbers, origin) {}

  double gradient(std::span<const double> phi, std::span<double> gradient) override {
    gradient_.run(phi.first(program_.fields));
    program_.gradient.read<1>(gradient_, program_.fields, gradient.data());
    return *gradient_.result(0);
  }

  Batch gradients(std::span<const Batch> phi, std::span<Batch> gradient) override {
    return run(gradients_, phi, gradient);
  }

  void hessian(std::span<const Batch> phi, PotentialBatch& out) override {
    const std::size_t n = program_.fields;
    out.resize(n, program_.rank);
    out.value = run(hessian_, phi, out.gradient);
    const std::span<Batch> entries = out.entries;
    program_.matrix.read(hessian_, entries.last(program_.matrix.size * program_.matrix.size));
    if (program_.rank) program_.diagonal.read<kNodes>(hessian_, n, lanes_of(entries.data()));
    for (std::size_t a = 0; a < program_.directions.size(); ++a) {
      program_.directions[a].read<kNodes>(hessian_, n, lanes_of(&entries[(1 + a) * n]));
    }
  }

  void separate(std::span<const double> phi, std::span<SeparableTerm> terms) override {
    constexpr std::array kOrders{&SeparableTerm::value, &SeparableTerm::first,
                                 &SeparableTerm::second, &SeparableTerm::third};
    terms_.run(phi.first(program_.fields));
    column_.resize(program_.fields);
    for (std::size_t order = 0; order < kOrders.size(); ++order) {
      program_.terms.at(order).read<1>(terms_, program_.fields, column_.data());
      for (std::size_t i = 0; i < column_.size(); ++i) terms[i].*kOrders[order] = column_[i];
    }
  }

  double rounding(std::span<const double> phi, std::span<double> gradient) override {
    rounding_.bound_rounding(phi.first(program_.fields));
    program_.gradient.read<1>(rounding_, program_.fields, gradient.data());
    return *rounding_.result(0);
  }

  std::optional<std::string> table_left(std::span<const double> phi) override {
    return program_.tables.left(tables_, phi.first(program_.fields));
  }

 private:
  Batch run(Machine& machine, std::span<const Batch> phi, std::span<Batch> gradient) const {
    machine.run({reinterpret_cast<const double*>(phi.data()), program_.fields * kNodes});
    program_.gradient.read<kNodes>(machine, program_.fields, lanes_of(gradient.data()));
    Batch value;
    std::copy_n(machine.result(0), kNodes, value.data());
    return value;
  }

  const PotentialProgram& program_;
  Machine gradient_;
  Machine rounding_;
  Machine gradients_;
  Machine hessian_;
  Machine terms_;
  Machine tables_;
  std::vector<double> column_;
};

class FormulaPotential final : public Potential {
 public:
  FormulaPotential(std::shared_ptr<const PotentialProgram> program, Numbers numbers,
                   std::span<const double> origin = {})
      : program_(std::move(program)),
        numbers_(std::move(numbers)),
        origin_(origin.begin(), origin.end()) {}

  [[nodiscard]] bool is_separable() const override { return !program_->terms.empty(); }
  [[nodiscard]] bool locates_features() const override { return true; }
  [[nodiscard]] std::optional<std::size_t> hessian_rank() const override { return program_->rank; }
  [[nodiscard]] std::unique_ptr<PotentialEvaluator> evaluator() const override {
    return std::make_unique<FormulaEvaluator>(*program_, *numbers_, origin_);
  }
  [[nodiscard]] std::unique_ptr<Walls> walls() const override {
    return program_->walls(*numbers_, origin_);
  }
  [[nodiscard]] std::shared_ptr<const Potential> extended(
      std::span<const double> origin) const override {
    return std::make_shared<const FormulaPotential>(program_, numbers_, origin);
  }

 private:
  std::shared_ptr<const PotentialProgram> program_;
  Numbers numbers_;
  std::vector<double> origin_;  // empty in double precision
};

}  // namespace

PotentialBinder compile_derivatives(Expr function, std::span<const Expr> watched) {
  return [program =
              std::make_shared<const PotentialProgram>(function, watched)](const Numbers& numbers) {
    return std::make_shared<const FormulaPotential>(program, numbers);
  };
}

PotentialBinder compile_potential(Expr potential, std::span<const Expr> companions) {
  std::vector<Expr> all(companions.begin(), companions.end());
  all.push_back(potential);
  return compile_derivatives(potential, all);
}

}  // namespace mmc
