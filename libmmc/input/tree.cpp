#include "libmmc/input/tree.h"

#include <algorithm>
#include <cmath>

#include "libmmc/input/decode.h"
#include "libmmc/support/error.h"
#include "libmmc/support/text.h"

namespace mmc {
namespace {

std::string describe(const Tree& node) {
  if (node.is_null()) return "nothing";
  if (node.is_scalar()) return in_quotes(node.text());
  return node.is_list() ? "a list" : "keys and values";
}

std::string number_hint(std::string text) {
  if (text.find(',') != std::string::npos) {
    std::ranges::replace(text, ',', '.');
    return to_number(text) ? "; write a decimal point, not a decimal comma"
                           : "; write a list in [...]";
  }
  if (text.find("eV") != std::string::npos) {
    return "; numbers have no units: divide a mass in GeV by 2.435e18, the reduced Planck mass";
  }
  return "; write a plain number such as 2.5e-10 (formulas go under `definitions`)";
}

}  // namespace

std::string Tree::place() const {
  return (path_.empty() ? "the model" : path_) + " (line " + std::to_string(line_) + ")";
}

void Tree::fail(const std::string& problem) const {
  throw Error(Reason::kBadInput, place() + ": " + problem);
}

void Tree::require(Kind kind, const char* wanted) const {
  if (kind_ == kind) return;
  const bool cramped = kind == Kind::kMap && text_.find_first_of(":=") != std::string::npos;
  const bool braces = is_map() && kind == Kind::kScalar;
  fail(std::string("expected ") + wanted + " but found " + describe(*this) +
       (cramped ? "; write `key: value`, with a space after the colon" : "") +
       (braces ? "; write a formula with round brackets, and without ':'" : "") +
       (is_null() ? "; give it a value, or remove the key" : ""));
}

const std::string& Tree::text() const {
  require(Kind::kScalar, "a name or a formula");
  return text_;
}

double Tree::number() const {
  require(Kind::kScalar, "a number");
  const std::string plain = plain_symbols(text_);
  const auto value = to_number(plain);
  if (!value) {
    fail("expected a finite number but found " + describe(*this) +
         (key_ == "T_GeV" ? "; write a plain number, in GeV" : number_hint(plain)));
  }
  return *value;
}

double Tree::positive() const {
  const double value = number();
  if (value <= 0) fail("must be positive, not " + to_text(value));
  return value;
}

double Tree::number_in(double low, double high) const {
  const double value = number();
  if (value < low || value > high) {
    fail("must be from " + to_text(low) + " to " + to_text(high) + ", not " + to_exact_text(value));
  }
  return value;
}

std::size_t Tree::count_in(std::size_t low, std::size_t high) const {
  const double value = number_in(static_cast<double>(low), static_cast<double>(high));
  if (value != std::floor(value)) fail("must be a whole number, not " + describe(*this));
  return static_cast<std::size_t>(value);
}

bool Tree::boolean() const {
  require(Kind::kScalar, "true or false");
  for (const char* word : {"true", "True", "TRUE", "yes", "on"}) {
    if (text_ == word) return true;
  }
  for (const char* word : {"false", "False", "FALSE", "no", "off"}) {
    if (text_ == word) return false;
  }
  fail("expected true or false but found " + describe(*this));
}

std::size_t Tree::choice(std::initializer_list<std::string_view> words) const {
  const auto* found = std::ranges::find(words, text());
  if (found == words.end()) {
    fail("unknown choice " + in_quotes(text_) +
         suggestion(text_, std::vector<std::string>(words.begin(), words.end())));
  }
  return static_cast<std::size_t>(found - words.begin());
}

std::vector<double> Tree::numbers() const {
  if (!is_list()) return {number()};
  std::vector<double> values;
  values.reserve(children_.size());
  for (const Tree& item : children_) values.push_back(item.number());
  return values;
}

std::vector<double> Tree::numbers(std::size_t size) const {
  std::vector<double> values = numbers();
  if (!is_list()) values.resize(size, values.front());
  if (values.size() != size) {
    fail("expected a list of " + std::to_string(size) + ", or one number for all, but found " +
         std::to_string(values.size()) +
         (values.size() > size ? "; remove the others, or write any decimal comma as a point"
                               : "; add the others"));
  }
  return values;
}

std::span<const Tree> Tree::items() const {
  require(Kind::kList, "a list");
  return children_;
}

std::span<const Tree> Tree::entries() const {
  if (!is_null()) require(Kind::kMap, "keys and values");
  return children_;
}

const Tree* Tree::find(std::string_view key) const {
  for (const Tree& entry : entries()) {
    if (entry.key_ == key) return &entry;
  }
  return nullptr;
}

const Tree& Tree::at(std::string_view key) const {
  const Tree* entry = find(key);
  if (entry == nullptr) fail("the key " + in_quotes(key) + " is missing; add it");
  return *entry;
}

void Tree::allow(std::initializer_list<std::string_view> keys) const {
  for (const Tree& entry : entries()) {
    if (std::ranges::find(keys, entry.key_) != keys.end()) continue;
    entry.fail("unknown key " + in_quotes(entry.key_) +
               suggestion(entry.key_, std::vector<std::string>(keys.begin(), keys.end())));
  }
}

}  // namespace mmc
