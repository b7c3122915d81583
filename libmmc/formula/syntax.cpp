#include "libmmc/formula/syntax.h"

#include <algorithm>
#include <utility>

#include "libmmc/support/error.h"
#include "libmmc/support/peg.h"
#include "libmmc/support/text.h"

namespace mmc::formula {
namespace {

using TokenKind = Token::Kind;

constexpr int kDeepestNesting = 100;

// Latin, Greek and Cyrillic letters, and subscript digits.
struct Letter : peg::sor<peg::identifier_first,
                         peg::utf8::ranges<0xC0, 0xD6, 0xD8, 0xF6, 0xF8, 0x24F, 0x386, 0x4FF>> {};
struct NamePart : peg::sor<Letter, peg::digit, peg::utf8::range<0x2080, 0x2089>> {};
template <char... kLetters>
struct Keyword : peg::seq<peg::string<kLetters...>, peg::not_at<NamePart>> {};
struct AndWord : Keyword<'a', 'n', 'd'> {};
struct OrWord : Keyword<'o', 'r'> {};
struct Word : peg::seq<peg::not_at<peg::sor<AndWord, OrWord>>, Letter, peg::star<NamePart>> {};

struct Blank : peg::star<peg::space> {};
struct Digits : peg::plus<peg::digit> {};
struct Mantissa : peg::sor<peg::seq<Digits, peg::opt<peg::one<'.'>, peg::opt<Digits>>>,
                           peg::seq<peg::one<'.'>, Digits>> {};
struct Number
    : peg::seq<Mantissa,
               peg::opt<peg::one<'e', 'E', 'd', 'D'>, peg::opt<peg::one<'+', '-'>>, Digits>> {};

// These match nothing and only act. The first two throw, so a rule that has begun never fails, and
// no action has to be undone.
struct MissingOperand : peg::success {};
struct Unexpected : peg::success {};
struct Enter : peg::success {};
struct Leave : peg::success {};

template <TokenKind kKind, class... Rules>
struct Emit : peg::seq<Rules...> {};

struct Expression;
struct Unary;
struct Close : peg::sor<peg::one<')'>, Unexpected> {};
struct Call : peg::seq<peg::at<Word, Blank, peg::one<'('>>, Emit<TokenKind::kOpenCall, Word>, Blank,
                       peg::one<'('>, peg::list<Expression, peg::one<','>>,
                       Emit<TokenKind::kCloseCall, Close>> {};
struct Operand : peg::sor<Number, Call, Emit<TokenKind::kName, Word>,
                          peg::seq<peg::one<'('>, Expression, Close>, MissingOperand> {};
struct Power
    : peg::seq<Operand, Blank,
               peg::opt<Emit<TokenKind::kPower, peg::sor<peg::two<'*'>, peg::one<'^'>>, Unary>>> {};
struct Unary : peg::seq<Blank, Enter,
                        peg::sor<Emit<TokenKind::kNegate, peg::one<'-'>, Unary>,
                                 peg::seq<peg::one<'+'>, Unary>, Power>,
                        Leave> {};
struct Product
    : peg::seq<Unary, peg::star<peg::sor<Emit<TokenKind::kMultiply, peg::one<'*'>, Unary>,
                                         Emit<TokenKind::kDivide, peg::one<'/'>, Unary>>>> {};
struct Total
    : peg::seq<Product, peg::star<peg::sor<Emit<TokenKind::kAdd, peg::one<'+'>, Product>,
                                           Emit<TokenKind::kSubtract, peg::one<'-'>, Product>>>> {};
template <TokenKind kKind, char kSign>
using Compare = Emit<kKind, peg::one<kSign>, peg::opt<peg::one<'='>>, Total>;
struct Comparison
    : peg::seq<
          Total,
          peg::star<peg::sor<Compare<TokenKind::kLess, '<'>, Compare<TokenKind::kGreater, '>'>>>> {
};
struct Conjunction : peg::seq<Comparison, peg::star<Emit<TokenKind::kAnd, AndWord, Comparison>>> {};
struct Expression : peg::seq<Conjunction, peg::star<Emit<TokenKind::kOr, OrWord, Conjunction>>> {};
struct Formula : peg::seq<Expression, peg::sor<peg::eof, Unexpected>> {};

template <class Rule>
bool starts_with(std::string_view text) {
  return peg::parse<Rule>(peg_input(text));
}

// What is wrong when `rest` follows a complete operand.
std::string diagnose(std::string_view before, std::string_view rest) {
  if (rest.empty()) {
    return "a ')' is missing (inside YAML's [...] or {...}, put a formula with commas in quotes)";
  }
  if (rest.front() == ')') return "this ')' closes nothing";
  if (starts_with<peg::seq<peg::one<','>, peg::digit>>(rest) &&
      starts_with<peg::digit>(before.substr(before.size() - 1))) {
    return "write a decimal point, not a decimal comma";
  }
  if (starts_with<peg::sor<Word, Number, peg::one<'('>>>(rest)) {
    return "an operator is missing before " + in_quotes(rest) + "; write products with *";
  }
  if (rest.front() == '=') return "a formula has no '='; conditions use < or >";
  if (rest.front() == '[') return "brackets are not used; an element is written as phi_1";
  return "cannot read " + in_quotes(rest);
}

struct State {
  const Syntax& syntax;
  std::string_view text;
  std::vector<Token> tokens;
  int depth = 0;

  [[nodiscard]] std::size_t offset(const char* at) const {
    return static_cast<std::size_t>(at - text.data());
  }
};

template <class Rule>
struct Action : peg::nothing<Rule> {};

template <TokenKind kKind, class... Rules>
struct Action<Emit<kKind, Rules...>> {
  static void apply(const auto& match, State& state) {
    const bool named = kKind == TokenKind::kName || kKind == TokenKind::kOpenCall;
    state.tokens.push_back({kKind, state.offset(match.begin()), named ? match.string() : ""});
  }
};

template <>
struct Action<Number> {
  static void apply(const auto& match, State& state) {
    const std::size_t offset = state.offset(match.begin());
    const auto number = to_number(match.string_view());
    if (!number) state.syntax.fail(offset, in_quotes(match.string_view()) + " is out of range");
    state.tokens.push_back({TokenKind::kNumber, offset, "", *number});
  }
};

template <>
struct Action<MissingOperand> {
  static void apply(const auto& match, State& state) {
    const std::size_t offset = state.offset(match.begin());
    const std::string_view rest = state.text.substr(offset);
    state.syntax.fail(offset, "expected a number, a name or '(' but found " +
                                  (rest.empty() ? "the end of the formula" : in_quotes(rest)));
  }
};

template <>
struct Action<Unexpected> {
  static void apply(const auto& match, State& state) {
    const std::size_t offset = state.offset(match.begin());
    state.syntax.fail(offset, diagnose(state.text.substr(0, offset), state.text.substr(offset)));
  }
};

template <>
struct Action<Enter> {
  static void apply(const auto& match, State& state) {
    if (++state.depth <= kDeepestNesting) return;
    state.syntax.fail(state.offset(match.begin()), "the formula is nested more than " +
                                                       std::to_string(kDeepestNesting) + " deep");
  }
};

template <>
struct Action<Leave> {
  static void apply0(State& state) { --state.depth; }
};

}  // namespace

Syntax::Syntax(std::string text, std::string place)
    : text_(std::move(text)), place_(std::move(place)) {
  if (text_.size() > kLongestFormula) {
    fail(kLongestFormula, "the formula is longer than the limit of a million characters");
  }
  State state{*this, text_, {}};
  peg::parse<Formula, Action>(peg_input(text_), state);
  tokens_ = std::move(state.tokens);
}

void Syntax::fail(std::size_t offset, const std::string& problem) const {
  const std::string_view before = std::string_view(text_).substr(0, offset);
  const auto characters = std::count_if(before.begin(), before.end(), starts_character);
  throw Error(Reason::kBadInput,
              place_ + ", character " + std::to_string(characters + 1) + ": " + problem);
}

bool is_name(std::string_view text) { return starts_with<peg::seq<Word, peg::eof>>(text); }

}  // namespace mmc::formula
