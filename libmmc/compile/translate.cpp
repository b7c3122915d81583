#include "libmmc/compile/translate.h"

#include <algorithm>
#include <array>
#include <map>
#include <utility>

#include "libmmc/compile/name_advice.h"
#include "libmmc/formula/algebra.h"
#include "libmmc/formula/complex.h"
#include "libmmc/formula/functions.h"
#include "libmmc/support/text.h"

namespace mmc {
namespace {

using formula::Expr;
using formula::find_function;
using formula::NamedFunction;
using formula::Op;
using formula::Syntax;
using formula::Token;
using Kind = Token::Kind;

constexpr std::size_t kDeepestDefinition = 100;  // bounds the recursion, and so the stack

template <Expr (*kFunction)(Expr)>
Expr of_one(std::span<const Expr> arguments) {
  return kFunction(arguments[0]);
}

constexpr auto kComplexFunctions = std::to_array<NamedFunction>({
    {"conj", 1, of_one<formula::conjugate>},
    {"conjugate", 1, of_one<formula::conjugate>},
    {"re", 1, of_one<formula::real_part>},
    {"im", 1, of_one<formula::imaginary_part>},
    {"abs", 1, of_one<formula::modulus>},
    {"Abs", 1, of_one<formula::modulus>},
});

struct Value {
  Expr expr;
  bool is_condition = false;
};

// Shared by a formula and the definitions that it uses.
struct Context {
  Symbols& symbols;
  std::map<std::pair<const Syntax*, Scope>, Value> known{};
  std::vector<const Syntax*> open{};
};

// A stack machine over the tokens of one formula. It recurses only into definitions.
// NOLINTBEGIN(misc-no-recursion)
class Translator {
 public:
  Translator(const Syntax& syntax, const Scope& scope, Context& context)
      : syntax_(syntax), scope_(scope), context_(context), graph_(context.symbols.graph()) {}

  Value run() {
    for (next_ = 0; next_ < syntax_.tokens().size();) {
      graph_.charge();
      step(syntax_.tokens()[next_++]);
    }
    return stack_.back();
  }

 private:
  struct Call {
    const Token* token;
    std::size_t body;    // the position of its first token
    std::size_t height;  // of the stack before its arguments
    Scope outer;
    Expr total;  // of a double sum's rows so far
  };

  void step(const Token& token) {
    switch (token.kind) {
      case Kind::kNumber:
        stack_.push_back({graph_.constant(token.number)});
        break;
      case Kind::kName:
        stack_.push_back(look_up(token));
        break;
      case Kind::kOpenCall:
        open_call(token);
        break;
      case Kind::kCloseCall:
        close_call();
        break;
      case Kind::kNegate:
        stack_.push_back({-pop(token, false)});
        break;
      default:
        stack_.push_back(combine(token));
    }
  }

  Expr pop(const Token& user, bool condition) {
    const Value value = stack_.back();
    stack_.pop_back();
    if (value.is_condition != condition) {
      syntax_.fail(user.offset, condition ? "`and` and `or` join comparisons, as in a < 1 and b > 2"
                                          : "a comparison is not a number; write Heaviside(a - b) "
                                            "for (a > b), or join comparisons with `and` or `or`");
    }
    return value.expr;
  }

  Value combine(const Token& token) {
    const bool logical = token.kind == Kind::kAnd || token.kind == Kind::kOr;
    const Expr b = pop(token, logical);
    const Expr a = pop(token, logical);
    // clang-format off
    switch (token.kind) {
      case Kind::kAdd: return {a + b};
      case Kind::kSubtract: return {a - b};
      case Kind::kMultiply: return {a * b};
      case Kind::kDivide: return {a / b};
      case Kind::kPower: return {power(a, b)};
      case Kind::kLess: return {b - a, true};
      case Kind::kGreater: return {a - b, true};
      default: return {graph_.make(token.kind == Kind::kAnd ? Op::kMin : Op::kMax, a, b), true};
    }
    // clang-format on
  }

  Value look_up(const Token& token) {
    Symbols& symbols = context_.symbols;
    try {
      if (const auto value = symbols.value(token.name, scope_)) return {*value};
    } catch (const MisplacedName& misplaced) {
      syntax_.fail(token.offset, misplaced.what());
    }
    if (const Syntax* definition = symbols.definition(token.name))
      return expand(token, *definition);
    if (find_function(token.name) != nullptr || symbols.table(token.name)) {
      syntax_.fail(token.offset, in_quotes(token.name) + " is a function: write " + token.name +
                                     "(...), or give it a value under `parameters`");
    }
    syntax_.fail(token.offset, advise_on_unknown_name(token.name, symbols.value_names(scope_)));
  }

  // A definition reads as if it were written in place, so it may use `phi` inside a sum.
  Value expand(const Token& token, const Syntax& definition) {
    const std::pair key(&definition, scope_);
    if (const auto found = context_.known.find(key); found != context_.known.end()) {
      return found->second;
    }
    if (std::ranges::count(context_.open, &definition) > 0) {
      syntax_.fail(token.offset,
                   "the definition of " + in_quotes(token.name) + " uses itself; write it out");
    }
    if (context_.open.size() == kDeepestDefinition) {
      syntax_.fail(token.offset, "definitions are nested more than " +
                                     std::to_string(kDeepestDefinition) + " deep; write some out");
    }
    context_.open.push_back(&definition);
    const Value value = Translator(definition, scope_, context_).run();
    context_.open.pop_back();
    return context_.known[key] = value;
  }

  void open_call(const Token& token) {
    calls_.push_back({&token, next_, stack_.size(), scope_, graph_.constant(0)});
    if (token.name == "sum") scope_ = {scope_.variables, true, std::nullopt};
    if (token.name == "double_sum") {
      if (scope_.in_sum)
        syntax_.fail(token.offset, "double_sum(...) cannot be inside another sum; move it out");
      scope_ = {scope_.variables, true, 0};
    }
  }

  void close_call() {
    Call& call = calls_.back();
    const Token& token = *call.token;
    std::vector<Expr> arguments(stack_.size() - call.height);
    std::generate(arguments.rbegin(), arguments.rend(), [&] { return pop(token, false); });
    call.total = call.total + apply_call(token, arguments);
    if (token.name == "double_sum" && scope_.row && ++*scope_.row < graph_.fields()) {
      next_ = call.body;
      context_.known.clear();
      return;
    }
    stack_.push_back({call.total});
    scope_ = call.outer;
    calls_.pop_back();
  }

  // Null for a table or a sum.
  const NamedFunction* function_called(const Token& token) const {
    if (token.name == "sum" || token.name == "double_sum" || context_.symbols.table(token.name)) {
      return nullptr;
    }
    const auto* complex = std::ranges::find(kComplexFunctions, token.name, &NamedFunction::name);
    if (complex != kComplexFunctions.end() && is_complex(scope_.variables)) return complex;
    if (const NamedFunction* function = find_function(token.name)) return function;
    if (complex != kComplexFunctions.end()) {
      syntax_.fail(token.offset, "only the formulas of `supergravity` are complex; remove " +
                                     in_quotes(token.name));
    }
    refuse_function(token);
  }

  Expr apply_call(const Token& token, std::span<const Expr> arguments) {
    const NamedFunction* function = function_called(token);
    const std::size_t wanted = function == nullptr ? 1 : function->arguments;
    const bool takes_more = function != nullptr && function->takes_more;
    if (arguments.size() < wanted || (arguments.size() > wanted && !takes_more)) {
      syntax_.fail(token.offset,
                   in_quotes(token.name) + " takes " +
                       (wanted == 1 ? "1 argument" : "2 arguments") + ", not " +
                       std::to_string(arguments.size()) +
                       (arguments.size() > wanted
                            ? "; remove the others, or write a decimal comma as a point"
                            : "; add the second"));
    }
    if (function != nullptr) return function->build(arguments);
    const auto table = context_.symbols.table(token.name);
    return table ? formula::look_up(Op::kTable, *table, 0, arguments[0]) : sum(arguments[0]);
  }

  [[noreturn]] void refuse_function(const Token& token) const {
    const std::string name = in_quotes(token.name);
    if (context_.symbols.definition(token.name) != nullptr) {
      syntax_.fail(token.offset, name +
                                     " is a definition, which takes no arguments; remove them, or "
                                     "write a product with *");
    }
    if (std::ranges::count(context_.symbols.value_names(scope_), token.name) > 0) {
      syntax_.fail(token.offset, name + " is not a function; write products with *");
    }
    std::vector<std::string> names = context_.symbols.table_names();
    names.insert(names.end(), {"sum", "double_sum"});
    for (const auto& function : formula::named_functions()) names.emplace_back(function.name);
    if (is_complex(scope_.variables)) names.insert(names.end(), {"conj", "re", "im"});
    syntax_.fail(token.offset, advise_on_unknown_function(token.name, names));
  }

  const Syntax& syntax_;
  Scope scope_;
  Context& context_;
  formula::Graph& graph_;
  std::size_t next_ = 0;
  std::vector<Value> stack_;
  std::vector<Call> calls_;
};
// NOLINTEND(misc-no-recursion)

Value translate_any(const Syntax& syntax, Variables variables, Symbols& symbols) {
  Context context{symbols};
  return Translator(syntax, {variables, false, std::nullopt}, context).run();
}

}  // namespace

Expr translate(const Syntax& syntax, Variables variables, Symbols& symbols) {
  const Value value = translate_any(syntax, variables, symbols);
  if (value.is_condition)
    syntax.fail(0, "expected a formula but found a comparison; write Heaviside(a - b) for a > b");
  return value.expr;
}

Expr translate_condition(const Syntax& syntax, Symbols& symbols) {
  const Value value = translate_any(syntax, Variables::kEnd, symbols);
  if (!value.is_condition) syntax.fail(0, "expected a comparison with < or >, as in phi_1 < 0.5");
  return value.expr;
}

}  // namespace mmc
