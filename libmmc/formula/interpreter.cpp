// Runs a tape on numbers other than doubles: double-doubles, and doubles with an error bound.
#include <functional>
#include <limits>

#include "libmmc/formula/tape.h"

namespace mmc::formula {
namespace {

constexpr double kUnitRoundoff = std::numeric_limits<double>::epsilon() / 2;

// Wilkinson's running error analysis, equation (B3).
struct Bounded {
  double high = 0;
  double error = 0;
};

// The change in f when x moves by its error. The slope is taken over a longer step, which rounding
// does not swamp, and towards zero, which stays inside the domain.
template <class Function>
double sensitivity(Function f, double value, Bounded x) {
  if (x.error == 0) return 0;
  const double step = std::max(0x1p-26 * std::abs(x.high), x.error);
  const double change =
      std::abs(f(x.high - std::copysign(step, x.high)) - value) * (x.error / step);
  return std::isfinite(change) ? change : 0;
}

Bounded evaluate(Op op, Bounded a, Bounded b) {
  const double value = formula::evaluate(op, a.high, b.high);
  if (op == Op::kSign || op == Op::kSide || op == Op::kStep) return {value, 0};
  return {value,
          kUnitRoundoff * std::abs(value) +
              sensitivity([&](double x) { return formula::evaluate(op, x, b.high); }, value, a) +
              sensitivity([&](double x) { return formula::evaluate(op, a.high, x); }, value, b)};
}

Bounded from_table(double value, double slope, Bounded x) {
  return {value, kUnitRoundoff * std::abs(value) + std::abs(slope) * x.error};
}

DoubleDouble from_table(double value, double slope, DoubleDouble x) {
  return DoubleDouble{value} + DoubleDouble{slope * x.low};
}

template <class Number>
Number result_of(const Instruction& step, const std::vector<Number>& cells, std::size_t i) {
  const Number a = cells[step.a + i];
  if (step.op == Op::kKnot) return {step.table->position(a.high)};
  if (step.op == Op::kTable) {
    return from_table(step.table->derivative(step.repeat, a.high),
                      step.table->derivative(step.repeat + 1, a.high), a);
  }
  if (step.op != Op::kSum) return evaluate(step.op, a, cells[step.b + i]);
  Number total = a;
  for (std::size_t field = 1; field < step.repeat; ++field) {
    total = evaluate(Op::kAdd, total, cells[step.a + field * step.count + i]);
  }
  return total;
}

template <class Number>
void interpret(std::span<const Instruction> steps, std::vector<Number>& cells) {
  for (const Instruction& step : steps) {
    const bool copies = step.op == Op::kConstant;
    for (std::size_t i = 0; i < std::size_t{step.count} * (copies ? step.repeat : 1); ++i) {
      cells[step.out + i] =
          copies ? cells[step.a + (step.kernel == tile ? i % step.count : i / step.repeat)]
                 : result_of(step, cells, i);
    }
  }
}

template <class Number, class Convert>
std::vector<Number> bound_cells(const Tape& tape, std::span<const double> parameters,
                                Convert convert) {
  std::vector<Number> cells(tape.cells);
  for (const auto& [cell, value] : tape.constants) cells[cell] = convert(value);
  for (const Tape::Load& load : tape.loads) {
    for (std::size_t i = 0; i < load.count; ++i)
      cells[load.cell + i] = {parameters[load.parameter + i]};
  }
  interpret<Number>(tape.binding, cells);
  return cells;
}

}  // namespace

void Machine::run_extended() {
  if (extended_.empty())
    extended_ = bound_cells<DoubleDouble>(*tape_, parameters_, std::identity());
  for (std::size_t i = 0; i < tape_->variables * tape_->lanes; ++i) {
    const std::size_t variable = i / tape_->lanes;
    extended_[i] =
        DoubleDouble{variable < origin_.size() ? origin_[variable] : 0} + DoubleDouble{cells()[i]};
  }
  interpret<DoubleDouble>(tape_->body, extended_);
  std::ranges::transform(extended_, cells(), &DoubleDouble::high);
}

void Machine::bound_rounding(std::span<const double> point) {
  std::vector<Bounded> bounded = bound_cells<Bounded>(
      *tape_, parameters_,
      [](DoubleDouble constant) { return Bounded{constant.high, std::abs(constant.low)}; });
  for (std::size_t i = 0; i < point.size(); ++i) {
    const double value = point[i] + (origin_.empty() ? 0 : origin_[i]);
    bounded[i] = {value, kUnitRoundoff * std::abs(value)};
  }
  interpret<Bounded>(tape_->body, bounded);
  // Tables are held in double precision, whatever the arithmetic.
  const bool tabulated = std::ranges::count(tape_->body, Op::kTable, &Instruction::op) > 0;
  const double gain = origin_.empty() || tabulated ? 1 : kExtendedGain;
  std::ranges::transform(bounded, variables(), [gain](Bounded x) { return gain * x.error; });
}

}  // namespace mmc::formula
