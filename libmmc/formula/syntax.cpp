#include "libmmc/formula/syntax.h"

#include <algorithm>
#include <boost/locale/utf.hpp>
#include <boost/spirit/home/x3.hpp>
#include <utility>

#include "libmmc/formula/syntax_advice.h"
#include "libmmc/support/error.h"
#include "libmmc/support/text.h"

namespace mmc::formula {
namespace grammar {
namespace {

namespace x3 = boost::spirit::x3;
using TokenKind = Token::Kind;

constexpr int kDeepestNesting = 100;  // bounds the parser's recursion, and so its stack

// Latin, Greek and Cyrillic.
bool is_letter(char32_t c) {
  if (c < 0x80) return c == '_' || (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z');
  return (c >= 0xC0 && c <= 0x24F && c != U'\u00D7' && c != U'\u00F7') ||
         (c >= 0x386 && c <= 0x4FF);
}

bool is_name_part(char32_t c) {
  return is_letter(c) || (c >= '0' && c <= '9') || (c >= U'\u2080' && c <= U'\u2089');
}

// One UTF-8 character of a class. Spirit's own classes depend on the host's locale.
template <bool (*kAccepts)(char32_t)>
struct Character : x3::parser<Character<kAccepts>> {
  using attribute_type = x3::unused_type;       // NOLINT(readability-identifier-naming): Spirit's
  static constexpr bool has_attribute = false;  // NOLINT(readability-identifier-naming): names

  bool parse(const char*& first, const char* last, auto&&... /*contexts and attribute*/) const {
    const char* next = first;
    if (!kAccepts(boost::locale::utf::utf_traits<char>::decode(next, last))) return false;
    first = next;
    return true;
  }
};

struct Reader {
  const Syntax& syntax;
  std::string_view text;
  std::vector<Token> tokens;
  int depth = 0;
};

// Matches `parser`, then calls act(reader, offset of the match, its text).
template <class Parser, class Action>
constexpr auto acting(const Parser& parser, Action act) {
  return x3::omit[x3::raw[parser][([act](const auto& context) {
    Reader& reader = x3::get<Reader>(context);
    const std::string_view match(x3::_attr(context).begin(), x3::_attr(context).end());
    act(reader, static_cast<std::size_t>(match.data() - reader.text.data()), match);
  })]];
}

struct Emit {
  TokenKind kind;

  void operator()(Reader& reader, std::size_t offset, std::string_view match) const {
    const bool named = kind == TokenKind::kName || kind == TokenKind::kOpenCall;
    reader.tokens.push_back({kind, offset, std::string(named ? match : "")});
  }
};

template <class Parser>
constexpr auto emit(TokenKind kind, const Parser& parser) {
  return acting(parser, Emit{kind});
}

void emit_number(Reader& reader, std::size_t offset, std::string_view match) {
  const auto number = to_number(match);
  if (!number) {
    reader.syntax.fail(offset, in_quotes(match) + " is out of range; keep within 1e-308 to 1e308");
  }
  reader.tokens.push_back({TokenKind::kNumber, offset, "", *number});
}

void refuse_operand(Reader& reader, std::size_t offset, std::string_view /*match*/) {
  reader.syntax.fail(offset, advise_on_missing_operand(reader.text, offset));
}

void refuse_rest(Reader& reader, std::size_t offset, std::string_view /*match*/) {
  reader.syntax.fail(offset, advise_after_operand(reader.text, offset));
}

void enter(Reader& reader, std::size_t offset, std::string_view /*match*/) {
  if (++reader.depth <= kDeepestNesting) return;
  reader.syntax.fail(offset, "the formula is nested more than " + std::to_string(kDeepestNesting) +
                                 " deep; move parts of it under `definitions`");
}

void leave(Reader& reader, std::size_t /*offset*/, std::string_view /*match*/) { --reader.depth; }

// The grammar. A mistake throws at once, so a rule that has begun never fails, and no token has to
// be taken back.
// NOLINTBEGIN(cert-err58-cpp, misc-no-recursion, readability-identifier-naming)
constexpr x3::rule<struct UnaryTag> unary = "unary";
constexpr x3::rule<struct TotalTag> total = "total";
constexpr x3::rule<struct ExpressionTag> expression = "expression";

using x3::lit;
constexpr auto name_part = Character<is_name_part>();
constexpr auto and_word = lit("and") >> !name_part;
constexpr auto or_word = lit("or") >> !name_part;
constexpr auto word = !(and_word | or_word) >> Character<is_letter>() >> *name_part;

constexpr auto blank = *(lit(' ') | '\t' | '\n' | '\r' | '\v' | '\f');
constexpr auto digits = +x3::omit[x3::char_('0', '9')];
constexpr auto mantissa = (digits >> -('.' >> -digits)) | ('.' >> digits);
constexpr auto number = mantissa >> -((lit('e') | 'E' | 'd' | 'D') >> -(lit('+') | '-') >> digits);

constexpr auto close = ')' | acting(x3::eps, refuse_rest);
constexpr auto call = &(word >> blank >> '(') >> emit(TokenKind::kOpenCall, word) >> blank >>
                      '(' >> expression % ',' >> emit(TokenKind::kCloseCall, close);
constexpr auto operand = acting(number, emit_number) | call | emit(TokenKind::kName, word) |
                         ('(' >> expression >> close) | acting(x3::eps, refuse_operand);
constexpr auto power = operand >> blank >> -emit(TokenKind::kPower, (lit("**") | '^') >> unary);
constexpr auto unary_def = blank >> acting(x3::eps, enter) >>
                           (emit(TokenKind::kNegate, '-' >> unary) | ('+' >> unary) | power) >>
                           acting(x3::eps, leave);
constexpr auto product = unary >> *(emit(TokenKind::kMultiply, '*' >> unary) |
                                    emit(TokenKind::kDivide, '/' >> unary));
constexpr auto total_def = product >> *(emit(TokenKind::kAdd, '+' >> product) |
                                        emit(TokenKind::kSubtract, '-' >> product));
constexpr auto comparison = total >> *(emit(TokenKind::kLess, '<' >> -lit('=') >> total) |
                                       emit(TokenKind::kGreater, '>' >> -lit('=') >> total));
constexpr auto conjunction = comparison >> *emit(TokenKind::kAnd, and_word >> comparison);
constexpr auto expression_def = conjunction >> *emit(TokenKind::kOr, or_word >> conjunction);
constexpr auto whole = expression >> (x3::eoi | acting(x3::eps, refuse_rest));

BOOST_SPIRIT_DEFINE(unary, total, expression)
// NOLINTEND(cert-err58-cpp, misc-no-recursion, readability-identifier-naming)

}  // namespace
}  // namespace grammar

Syntax::Syntax(std::string text, std::string place)
    : text_(std::move(text)), place_(std::move(place)) {
  if (text_.size() > kLongestFormula) {
    fail(kLongestFormula,
         "the formula is longer than the limit of a million characters; write terms that repeat "
         "over the fields with sum(...)");
  }
  grammar::Reader reader{*this, text_, {}};
  const char* first = text_.data();
  boost::spirit::x3::parse(first, first + text_.size(),
                           boost::spirit::x3::with<grammar::Reader>(reader)[grammar::whole]);
  tokens_ = std::move(reader.tokens);
}

void Syntax::fail(std::size_t offset, const std::string& problem) const {
  const std::string_view before = std::string_view(text_).substr(0, offset);
  const auto characters = std::count_if(before.begin(), before.end(), starts_character);
  throw Error(Reason::kBadInput,
              place_ + ", character " + std::to_string(characters + 1) + ": " + problem);
}

std::string_view leading_name(std::string_view text) {
  auto next = text.begin();
  boost::spirit::x3::parse(next, text.end(), grammar::word);
  return {text.begin(), next};
}

bool is_name(std::string_view text) { return !text.empty() && leading_name(text) == text; }

}  // namespace mmc::formula
