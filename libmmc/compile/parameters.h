// The parameters of a model, as its formulas come to use them.
#pragma once

#include <cstddef>
#include <cstdint>
#include <map>
#include <string>
#include <vector>

#include "libmmc/compile/numbers.h"
#include "libmmc/input/tree.h"

namespace mmc {

struct Parameter {
  enum class Shape : std::uint8_t { kNumber, kList, kMatrix };

  const Tree* entry;  // in `parameters`, or in `priors` if it has no value
  Shape shape;
  std::size_t first;           // among the model's numbers
  std::size_t first_copy = 0;  // of a kNumber that is used for each field; else 0
  bool used_whole = false;     // or, for a list, by its name or that of an element
  bool optional = false;       // a key of `priors`, which is a parameter only if it is used
};

class Parameters {
 public:
  // Appends the values to `numbers`, which must outlive this.
  Parameters(const Tree& root, std::size_t fields, std::vector<double>& numbers);

  // By its name as plain_symbols gives it, or null.
  Parameter* find(const std::string& name);

  // The first of one number for each field.
  std::size_t per_field(Parameter& parameter);

  [[nodiscard]] std::vector<std::string> names() const;

  // Names the numbers, once all formulas are read. Fails on a parameter that none of them uses.
  // `reserved` has the names of the model's other numbers.
  void publish(NumberNames& names, const NumberNames& reserved) const;

 private:
  void declare(const Tree& entry, bool optional);
  [[nodiscard]] bool elements_are_free(const std::string& list, const NumberNames& reserved) const;
  void publish_one(const Parameter& parameter, NumberNames& names,
                   const NumberNames& reserved) const;

  std::size_t fields_;
  std::vector<double>& numbers_;
  std::vector<Parameter> parameters_;
  std::map<std::string, std::size_t> positions_;
};

}  // namespace mmc
