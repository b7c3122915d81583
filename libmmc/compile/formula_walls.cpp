#include "libmmc/compile/formula_walls.h"

#include <algorithm>

#include "libmmc/formula/algebra.h"
#include "libmmc/formula/features.h"

namespace mmc {
namespace {

// One formula, sum_w c_w s_w, has the derivatives of every wall: its c_w are extra parameters, of
// which one at a time is not zero.
struct WallsProgram {
  explicit WallsProgram(std::span<const formula::Expr> arguments) {
    formula::Graph& graph = arguments.front().graph();
    for (const formula::Expr part : subexpressions(arguments)) {
      if (part.op() != formula::Op::kParameter) continue;
      parameters =
          std::max(parameters, part.node().index + (part.per_field() ? graph.fields() : 1));
    }
    formula::ResultList results;
    formula::Expr combination = graph.constant(0);
    for (const formula::Expr argument : arguments) {
      results.add(argument);
      const formula::Expr choice =
          graph.leaf(formula::Op::kParameter, parameters + walls, argument.per_field());
      const formula::Expr term = chain(choice, argument);
      combination = combination + (argument.per_field() ? sum(term) : term);
      walls += widths.emplace_back(argument.per_field() ? graph.fields() : 1);
    }
    sides = formula::Tape::compile(results, graph.fields(), kNodes);
    chosen = compile_derivatives(combination, {});
  }

  std::size_t parameters = 0;
  std::size_t walls = 0;
  std::vector<std::size_t> widths;  // of each result: a per-field argument makes n walls
  formula::Tape sides;
  PotentialBinder chosen;
};

class FormulaWalls final : public Walls {
 public:
  FormulaWalls(const WallsProgram& program, std::span<const double> numbers,
               std::span<const double> origin)
      : program_(program),
        numbers_(numbers),
        origin_(origin),
        machine_(program.sides, numbers, origin),
        sides_(program.walls) {}

  const std::vector<Batch>& sides(std::span<const Batch> phi) override {
    machine_.run({reinterpret_cast<const double*>(phi.data()), phi.size() * kNodes});
    auto* next = reinterpret_cast<double*>(sides_.data());
    for (std::size_t i = 0; i < program_.widths.size(); ++i) {
      next = std::copy_n(machine_.result(i), program_.widths[i] * kNodes, next);
    }
    return sides_;
  }

  void shape(std::size_t wall, std::span<const Batch> phi, PotentialBatch& out) override {
    std::vector<double> numbers(program_.parameters + program_.walls);
    std::copy_n(numbers_.begin(), program_.parameters, numbers.begin());
    numbers[program_.parameters + wall] = 1;
    const auto function =
        program_.chosen(std::make_shared<const std::vector<double>>(std::move(numbers)));
    (origin_.empty() ? function : function->extended(origin_))->evaluator()->hessian(phi, out);
  }

 private:
  const WallsProgram& program_;
  std::span<const double> numbers_;
  std::span<const double> origin_;
  formula::Machine machine_;
  std::vector<Batch> sides_;
};

}  // namespace

WallsBinder compile_walls(std::span<const formula::Expr> formulas) {
  const std::vector<formula::Expr> arguments = formula::wall_arguments(formulas);
  const auto program =
      arguments.empty() ? nullptr : std::make_shared<const WallsProgram>(arguments);
  return [program](std::span<const double> numbers, std::span<const double> origin) {
    return program ? std::make_unique<FormulaWalls>(*program, numbers, origin) : nullptr;
  };
}

}  // namespace mmc
