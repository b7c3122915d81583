// A YAML document as plain data. Accessors are strict, and their errors name the key and the line.
#pragma once

#include <cstddef>
#include <cstdint>
#include <initializer_list>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace mmc {

class Tree {
 public:
  enum class Kind : std::uint8_t { kNull, kScalar, kList, kMap };

  // Reads one document of UTF-8 text. A key given twice is an error.
  static Tree parse(std::string_view text);

  [[nodiscard]] bool is_null() const { return kind_ == Kind::kNull; }
  [[nodiscard]] bool is_scalar() const { return kind_ == Kind::kScalar; }
  [[nodiscard]] bool is_list() const { return kind_ == Kind::kList; }
  [[nodiscard]] bool is_map() const { return kind_ == Kind::kMap; }

  [[nodiscard]] int line() const { return line_; }                 // counted from 1
  [[nodiscard]] const std::string& key() const { return key_; }    // in the map that holds it
  [[nodiscard]] const std::string& path() const { return path_; }  // as "priors.m2.min"

  [[nodiscard]] std::string place() const;  // "path (line N)"

  // Throws kBadInput with "place: problem".
  [[noreturn]] void fail(const std::string& problem) const;

  // Each of these fails unless the node has the right kind.
  [[nodiscard]] const std::string& text() const;
  [[nodiscard]] double number() const;  // finite; takes 1e-10 and 1.d-10, quoted or not
  [[nodiscard]] double positive() const;
  [[nodiscard]] double number_in(double low, double high) const;  // both included
  [[nodiscard]] std::size_t count_in(std::size_t low, std::size_t high) const;
  [[nodiscard]] bool boolean() const;
  [[nodiscard]] std::size_t choice(std::initializer_list<std::string_view> words) const;
  [[nodiscard]] std::vector<double> numbers() const;  // a list, or one number as a list of one
  [[nodiscard]] std::vector<double> numbers(std::size_t size) const;  // one number stands for all
  [[nodiscard]] std::span<const Tree> items() const;                  // of a list
  [[nodiscard]] std::span<const Tree> entries() const;                // of a map, in order

  // Maps only. `allow` fails on any other key, with the nearest right one.
  [[nodiscard]] const Tree* find(std::string_view key) const;
  [[nodiscard]] const Tree& at(std::string_view key) const;
  void allow(std::initializer_list<std::string_view> keys) const;

 private:
  friend class TreeBuilder;

  void require(Kind kind, const char* wanted) const;

  Kind kind_ = Kind::kNull;
  int line_ = 1;
  std::string key_;
  std::string path_;
  std::string text_;
  std::vector<Tree> children_;
};

}  // namespace mmc
