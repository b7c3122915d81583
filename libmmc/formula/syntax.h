// The text of a formula, parsed. Names have no meaning yet.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace mmc::formula {

inline constexpr std::size_t kLongestFormula = 1'000'000;  // bytes

struct Token {
  enum class Kind : std::uint8_t {
    kNumber,
    kName,
    kOpenCall,  // then the arguments, then kCloseCall
    kCloseCall,
    kNegate,
    kAdd,
    kSubtract,
    kMultiply,
    kDivide,
    kPower,
    kLess,
    kGreater,
    kAnd,
    kOr,
  };

  Kind kind;
  std::size_t offset;  // in the text, in bytes
  std::string name{};
  double number = 0;
};

class Syntax {
 public:
  // `place` starts each error message, as in "potential (line 2)".
  Syntax(std::string text, std::string place);

  // In postfix order.
  [[nodiscard]] const std::vector<Token>& tokens() const { return tokens_; }

  // Throws kBadInput for a problem at this offset.
  [[noreturn]] void fail(std::size_t offset, const std::string& problem) const;

 private:
  std::string text_;
  std::string place_;
  std::vector<Token> tokens_;
};

// The name that `text` begins with, or nothing.
std::string_view leading_name(std::string_view text);

// Whether a formula would read `text` as one name.
bool is_name(std::string_view text);

}  // namespace mmc::formula
