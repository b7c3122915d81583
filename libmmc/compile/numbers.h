// Where each number of a model is kept, and the names by which it is set.
#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <limits>
#include <string>
#include <string_view>
#include <unordered_map>
#include <vector>

namespace mmc {

inline constexpr double kNoValue = std::numeric_limits<double>::quiet_NaN();

// A model's numbers are these, then phi0 and dphi0 for each field, then the parameters.
enum NumberIndex : std::uint8_t {
  kPivotEfolds,
  kReheatingW,
  kReheatingTemperature,
  kTargetAmplitude,
  kPivotK,
  kTolerance,
  kInitialFields,
};

struct Range {
  double low = -std::numeric_limits<double>::max();
  double high = std::numeric_limits<double>::max();
  const char* wording = "finite";

  [[nodiscard]] bool contains(double value) const { return value >= low && value <= high; }
};

inline constexpr Range kPositive{.low = std::numeric_limits<double>::min(), .wording = "positive"};
inline constexpr Range kEquationOfState{-1.0 / 3, 1, "from -1/3 to 1"};
inline constexpr Range kTolerances{1e-10, 1e-2, "from 1e-10 to 0.01"};

struct Slot {
  std::size_t first = 0;
  std::size_t count = 1;
  bool is_list = false;
  Range range{};
  // A parameter that is used both inside and outside sums has a copy for each field here.
  std::size_t first_copy = 0;
  std::size_t copies = 0;
};

class NumberNames {
 public:
  // False if the name is taken.
  bool add(const std::string& name, const Slot& slot);

  // Null if there is none.
  [[nodiscard]] const Slot* find(std::string_view name) const;

  [[nodiscard]] const std::vector<std::string>& names() const { return names_; }

 private:
  struct Hash : std::hash<std::string_view> {
    using is_transparent = void;  // NOLINT(readability-identifier-naming): the standard's name
  };

  std::vector<std::string> names_;
  std::unordered_map<std::string, Slot, Hash, std::equal_to<>> slots_;
};

// "m2_3" for "m2" and index 2.
std::string element_name(std::string_view list, std::size_t index);

}  // namespace mmc
