// What must be watched along a trajectory: narrow features, kinks, and the ends of tables.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "libmmc/formula/tape.h"

namespace mmc::formula {

// The arguments of the functions in some formulas. FeatureStepLimiter says how far each may move.
class Features {
 public:
  enum class Kind : std::uint8_t {
    kAngle,  // an atan2, which jumps at its cut; these come first
    kWhole,  // a formula with an angle in it, which may cross the cut only if it does not jump
    kNearZero,
    kPeriodic,
    kSingular,
    kKnots,
  };

  Features(std::span<const Expr> formulas, std::size_t variables);

  [[nodiscard]] const Tape& tape() const { return tape_; }

  // `machine` runs tape().
  void record_arguments(Machine& machine, std::span<const double> point,
                        std::vector<double>& arguments) const;
  [[nodiscard]] double step_ratio(Machine& machine, std::span<const double> from,
                                  std::span<const double> to) const;

 private:
  struct Argument {
    Kind kind;
    std::size_t count;
  };

  Tape tape_;
  std::vector<Argument> arguments_;
  std::size_t variables_;
  std::size_t values_ = 0;
  // An argument that is not linear, as in a Gaussian, can have one value on both sides of its
  // feature. The record then ends with the point, so that step_ratio can look halfway.
  bool looks_halfway_ = false;
};

// What changes sign where abs, sign, min or max changes branch.
std::vector<Expr> wall_arguments(std::span<const Expr> formulas);

// The arguments of the tables in some formulas.
class TableRanges {
 public:
  TableRanges(std::span<const Expr> formulas, std::size_t variables);

  [[nodiscard]] const Tape& tape() const { return tape_; }

  // The name of a table whose argument is out of its range. `machine` runs tape().
  std::optional<std::string> left(Machine& machine, std::span<const double> point) const;

 private:
  struct Argument {
    std::uint32_t table;
    std::size_t count;
  };

  Tape tape_;
  std::vector<Argument> arguments_;
};

}  // namespace mmc::formula
