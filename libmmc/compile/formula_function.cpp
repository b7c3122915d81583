// A Function that is given by a formula.
#include "libmmc/compile/binders.h"
#include "libmmc/formula/features.h"
#include "libmmc/support/error.h"
#include "libmmc/support/text.h"

namespace mmc {
namespace {

struct FunctionProgram {
  std::size_t variables;
  formula::Tape tape;
  formula::TableRanges tables;
};

Function bound_function(const std::shared_ptr<const FunctionProgram>& program,
                        const Numbers& numbers) {
  return [program, numbers, machine = formula::Machine(program->tape, *numbers),
          ranges = formula::Machine(program->tables.tape(), *numbers)](
             std::span<const double> variables) mutable {
    variables = variables.first(program->variables);
    if (const auto table = program->tables.left(ranges, variables)) {
      throw Error(Reason::kOutsideTable,
                  "the table " + in_quotes(*table) + " is needed outside its range; extend it");
    }
    machine.run(variables);
    return *machine.result(0);
  };
}

}  // namespace

FunctionBinder compile_function(formula::Expr function, std::size_t variables) {
  formula::ResultList results;
  results.add(function);
  const auto program = std::make_shared<const FunctionProgram>(FunctionProgram{
      variables, formula::Tape::compile(results, variables, 1), {{&function, 1}, variables}});
  return [program](const Numbers& numbers) -> FunctionFactory {
    return [program, numbers] { return bound_function(program, numbers); };
  };
}

}  // namespace mmc
