#include "libmmc/formula/tape.h"

#include <array>
#include <map>
#include <unordered_map>

#include "libmmc/support/error.h"

namespace mmc::formula {
namespace {

constexpr std::size_t kMostCells = 32'000'000;  // 256 MB
constexpr std::size_t kAlignment = 4;           // of long runs, in cells

std::uint32_t narrow(std::size_t value) { return static_cast<std::uint32_t>(value); }

// Operands of an instruction all have its shape, so kernels are plain loops. Values that do not
// vary are computed in one lane and then stretched; the cells of the others are reused.
class Compiler {
 public:
  Compiler(Graph& graph, std::size_t variables, std::size_t lanes)
      : fields_(graph.fields()), lanes_(lanes) {
    tape_.tables = graph.tables();
    reserve(variables * lanes);
  }

  Tape compile(const ResultList& results) {
    const std::vector<Expr>& roots = results.expressions;
    const std::vector<Expr> all = subexpressions(roots);
    for (const Expr expr : all) {
      for (const Expr operand : expr.operands()) values_[operand.id()].last_user = expr.id();
    }
    for (const Expr root : roots) values_[root.id()].last_user = kNoNode;
    for (const Expr expr : all) values_[expr.id()].cell = emit(expr);
    for (std::size_t i = 0; i < roots.size(); ++i) {
      tape_.results.push_back(shaped(roots[i], results.is_per_field[i], true));
    }
    return std::move(tape_);
  }

 private:
  struct Value {
    std::uint32_t cell = 0;
    NodeId last_user = kNoNode;
  };

  [[nodiscard]] std::size_t width(bool per_field) const { return per_field ? fields_ : 1; }

  std::uint32_t reserve(std::size_t count) {
    const std::size_t first =
        count < kAlignment ? tape_.cells : (tape_.cells + kAlignment - 1) / kAlignment * kAlignment;
    tape_.cells = first + count;
    if (tape_.cells > kMostCells) {
      throw Error(Reason::kBadInput, "the formulas are too large: they need more than 256 MB");
    }
    return narrow(first);
  }

  std::uint32_t take(bool per_field) {
    std::vector<std::uint32_t>& spare = spare_[per_field ? 1 : 0];
    if (spare.empty()) return reserve(width(per_field) * lanes_);
    const std::uint32_t cell = spare.back();
    spare.pop_back();
    return cell;
  }

  void release(Expr operand, Expr user) {
    Value& value = values_[operand.id()];
    if (value.last_user != user.id() || !operand.varies() || operand.op() == Op::kVariable) return;
    spare_[operand.per_field() ? 1 : 0].push_back(value.cell);
    value.last_user = kNoNode;
  }

  // The cells of `expr` in the shape that its user needs, which is in the body or the binding.
  std::uint32_t shaped(Expr expr, bool per_field, bool in_body) {
    const std::uint32_t cell = values_[expr.id()].cell;
    const std::size_t have = width(expr.per_field()) * (expr.varies() ? lanes_ : 1);
    const std::size_t need = width(per_field) * (in_body ? lanes_ : 1);
    if (have == need) return cell;
    const auto [place, is_new] = copies_.try_emplace({expr.id(), need}, 0);
    if (is_new) {
      place->second = reserve(need);
      (expr.varies() ? tape_.body : tape_.binding)
          .push_back({.kernel = expr.varies() && have > 1 ? tile : stretch,
                      .out = place->second,
                      .a = cell,
                      .count = narrow(have),
                      .repeat = narrow(need / have)});
    }
    return place->second;
  }

  std::uint32_t emit(Expr expr) {
    const Node node = expr.node();
    if (node.a != kNoNode) return emit_operation(expr);
    if (node.op == Op::kVariable) return narrow(node.index * lanes_);
    const std::uint32_t cell = reserve(width(node.per_field));
    if (node.op == Op::kConstant) {
      tape_.constants.emplace_back(cell, DoubleDouble{node.value, node.low});
    } else {
      tape_.loads.push_back({cell, node.index, narrow(width(node.per_field))});
    }
    return cell;
  }

  std::uint32_t emit_operation(Expr expr) {
    const Node node = expr.node();
    const bool in_body = expr.varies();
    const std::size_t count = width(node.per_field) * (in_body ? lanes_ : 1);
    Instruction instruction{
        .kernel = kernel_for(node.op, count), .count = narrow(count), .op = node.op};
    instruction.a = shaped(expr.a(), node.per_field || node.op == Op::kSum, in_body);
    instruction.b = node.b == kNoNode ? instruction.a : shaped(expr.b(), node.per_field, in_body);
    instruction.out = in_body ? take(node.per_field) : reserve(count);
    if (node.op == Op::kSum) instruction.repeat = narrow(fields_);
    if (node.op == Op::kTable || node.op == Op::kKnot) {
      instruction.table = tape_.tables[node.index].get();
      instruction.repeat = static_cast<std::uint32_t>(node.value);
    }
    (in_body ? tape_.body : tape_.binding).push_back(instruction);
    for (const Expr operand : expr.operands()) release(operand, expr);
    return instruction.out;
  }

  std::size_t fields_;
  std::size_t lanes_;
  Tape tape_;
  std::unordered_map<NodeId, Value> values_;
  std::map<std::pair<NodeId, std::size_t>, std::uint32_t> copies_;  // by node and size
  std::array<std::vector<std::uint32_t>, 2> spare_;                 // single, then per-field
};

}  // namespace

Tape Tape::compile(const ResultList& results, std::size_t variables, std::size_t lanes) {
  Tape tape;
  tape.cells = variables * lanes;
  if (!results.expressions.empty()) {
    tape = Compiler(results.expressions.front().graph(), variables, lanes).compile(results);
  }
  tape.variables = variables;
  tape.lanes = lanes;
  return tape;
}

void Machine::bind() {
  batches_.resize(tape_->cells / kNodes + 1);
  for (const auto& [cell, value] : tape_->constants) cells()[cell] = value.high;
  for (const Tape::Load& load : tape_->loads) {
    std::copy_n(&parameters_[load.parameter], load.count, cells() + load.cell);
  }
  for (const Instruction& instruction : tape_->binding) {
    instruction.kernel(instruction, cells());
  }
}

}  // namespace mmc::formula
