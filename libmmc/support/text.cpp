#include "libmmc/support/text.h"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <cstddef>
#include <cstdlib>
#include <vector>

namespace mmc {
namespace {

constexpr std::size_t kLongestQuote = 60;
constexpr std::size_t kMostListed = 16;

char lower(char c) { return c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c; }

// Counts insertions, deletions, substitutions and swaps of neighbours, ignoring case.
std::size_t edit_distance(std::string_view a, std::string_view b) {
  const std::size_t width = b.size() + 1;
  std::vector<std::size_t> cost((a.size() + 1) * width);
  const auto at = [&](std::size_t i, std::size_t j) -> std::size_t& { return cost[i * width + j]; };
  const auto same = [&](std::size_t i, std::size_t j) { return lower(a[i]) == lower(b[j]); };
  for (std::size_t i = 0; i <= a.size(); ++i) {
    for (std::size_t j = 0; j <= b.size(); ++j) {
      if (i == 0 || j == 0) {
        at(i, j) = i + j;
        continue;
      }
      const std::size_t substitute = at(i - 1, j - 1) + (same(i - 1, j - 1) ? 0 : 1);
      at(i, j) = std::min({at(i - 1, j) + 1, at(i, j - 1) + 1, substitute});
      if (i > 1 && j > 1 && same(i - 1, j - 2) && same(i - 2, j - 1)) {
        at(i, j) = std::min(at(i, j), at(i - 2, j - 2) + 1);
      }
    }
  }
  return at(a.size(), b.size());
}

std::vector<std::string> parts_of(std::string_view name) {
  std::vector<std::string> parts(1);
  for (const char c : name) {
    if (c == '_') {
      parts.emplace_back();
    } else {
      parts.back() += lower(c);
    }
  }
  return parts;
}

// In a short part of a name, or in a digit, one character makes another quantity: P_t and P_R,
// k_pivot and N_pivot, mass1 and mass2. So those may only be put in another order.
bool could_be_a_slip(std::string_view word, std::string_view candidate) {
  if (bare_name(word) == bare_name(candidate)) return true;
  const auto digits = [](std::string part) {
    std::erase_if(part, [](char c) { return c < '0' || c > '9'; });
    return part;
  };
  return std::ranges::equal(parts_of(word), parts_of(candidate), [&](const auto& a, const auto& b) {
    const bool is_word = std::min(a.size(), b.size()) >= 3 && std::max(a.size(), b.size()) >= 4;
    return digits(a) == digits(b) &&
           (is_word || std::is_permutation(a.begin(), a.end(), b.begin(), b.end()));
  });
}

}  // namespace

std::string bare_name(std::string_view name) {
  std::string bare;
  for (const std::string& part : parts_of(name)) bare += part;
  return bare;
}

std::string to_text(double value, int digits) {
  std::array<char, 32> buffer{};
  const auto result = std::to_chars(buffer.data(), buffer.data() + buffer.size(), value,
                                    std::chars_format::general, std::clamp(digits, 1, 17));
  return {buffer.data(), result.ptr};
}

std::string to_exact_text(double value) {
  std::array<char, 32> buffer{};
  return {buffer.data(), std::to_chars(buffer.data(), buffer.data() + buffer.size(), value).ptr};
}

// libc++ has no from_chars for doubles before version 20. strtod follows the host's locale, but
// only in the decimal point, so that is moved into the exponent.
std::optional<double> to_number(std::string_view text) {
  const auto take_sign = [](std::string_view& part) {
    const bool negative = part.starts_with('-');
    if (negative || part.starts_with('+')) part.remove_prefix(1);
    return negative ? -1 : 1;
  };
  const auto all_digits = [](std::string_view part) {
    return !part.empty() && part.find_first_not_of("0123456789") == std::string_view::npos;
  };
  const int sign = take_sign(text);
  const std::size_t mark = text.find_first_of("eEdD");
  std::string digits(text.substr(0, mark));
  std::string_view power = mark == std::string_view::npos ? "0" : text.substr(mark + 1);
  const int power_sign = take_sign(power);
  const std::size_t point = std::min(digits.find('.'), digits.size());
  digits.erase(point, 1);
  int exponent = 0;
  if (!all_digits(digits) || !all_digits(power) ||
      std::from_chars(power.data(), power.data() + power.size(), exponent).ec != std::errc()) {
    return std::nullopt;
  }
  const auto decimals = static_cast<long long>(digits.size() - point);
  const std::string plain = digits + "e" + std::to_string(power_sign * exponent - decimals);
  const double value = std::strtod(plain.c_str(), nullptr);
  const bool underflows = value == 0 && digits.find_first_not_of('0') != std::string::npos;
  if (underflows || !std::isfinite(value)) return std::nullopt;
  return sign * value;
}

std::string in_quotes(std::string_view text) {
  std::size_t size = std::min(text.size(), kLongestQuote);
  while (size > 0 && size < text.size() && !starts_character(text[size])) --size;
  return std::string("'").append(text.substr(0, size)).append(size < text.size() ? "...'" : "'");
}

std::string suggestion(std::string_view word, std::span<const std::string> candidates) {
  if (candidates.empty()) return "";
  word = word.substr(0, kLongestQuote);
  const std::string* nearest = nullptr;
  std::size_t least = 2 + word.size() / 4;  // one slip, and one more for every four letters
  for (const std::string& candidate : candidates) {
    if (candidate.size() > word.size() + least || !could_be_a_slip(word, candidate)) continue;
    const std::size_t distance = edit_distance(word, candidate);
    const bool wins_tie = nearest != nullptr && distance == least &&
                          nearest->size() != word.size() && candidate.size() == word.size();
    if ((distance < least || wins_tie) && distance < std::max(word.size(), candidate.size())) {
      least = distance;
      nearest = &candidate;
    }
  }
  if (nearest != nullptr) return "; did you mean '" + *nearest + "'?";
  std::string list = "; the choices are " + candidates.front();
  for (std::size_t i = 1; i < std::min(candidates.size(), kMostListed); ++i) {
    list += ", " + candidates[i];
  }
  return candidates.size() > kMostListed ? list + ", ..." : list;
}

}  // namespace mmc
