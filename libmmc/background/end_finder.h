// Decides, step by step, when inflation has ended, or that it never will.
#pragma once

#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "libmmc/background/stepping.h"
#include "libmmc/numerics/roots.h"

namespace mmc {

// Finds where a function, seen at the ends of steps, rises through zero, even if only briefly.
class RiseDetector {
 public:
  using Bracket = std::pair<double, double>;

  explicit RiseDetector(Curve curve) : curve_(std::move(curve)) {}

  // Takes the next value, and brackets a rise that it reveals.
  std::optional<Bracket> feed(double time, double value);
  [[nodiscard]] double root(Bracket bracket) const;

 private:
  struct Sample {
    double time;
    double value;
  };
  Curve curve_;
  std::optional<Sample> older_;
  std::optional<Sample> newer_;
};

class EndFinder {
 public:
  // With `final_hubble`, the end is where H falls to it, whatever the model's rule.
  EndFinder(const Setup& setup, Stepping& stepping, std::optional<double> final_hubble);

  // Steps on until the end of inflation is certain, and returns its time.
  double find();

  // With `end.last`: when inflation first resumed after a pause, if it has.
  [[nodiscard]] std::optional<double> resumption() const { return resumption_; }

 private:
  std::optional<double> feed(double efolds, const State& state, const Energy& energy);
  [[nodiscard]] std::optional<double> provisional() const;
  bool is_over(double efolds, const State& state, const Energy& energy);
  bool ends_at_edge();
  [[noreturn]] void never_ends(const std::string& why) const;
  double condition(double efolds, const State& state, const Energy& energy);
  void begin(double efolds, const State& state, const Energy& energy);
  void track_inflation(double efolds, const Energy& energy);
  void require_progress(double efolds, const State& state, const Energy& energy);
  void require_hope(double efolds) const;
  void require_freedom(const State& state, const Energy& energy);

  const Setup& setup_;
  Stepping& stepping_;
  DenseOutput& dense_output_;
  std::optional<double> final_hubble_;
  Function when_;
  std::vector<double> variables_;
  RiseDetector epsilon_;
  RiseDetector condition_;

  bool begun_ = false;
  double stretch_start_ = 0;              // when epsilon was last above 1
  std::optional<double> last_inflating_;  // the latest time in a stretch that counts as inflation
  std::optional<double> end_;
  std::optional<double> resumption_;
  int rises_ = 0;
  double heading_ = 0;  // the last velocity of the first field

  std::size_t steps_ = 0;
  std::size_t next_look_ = 0;
  double peak_epsilon_ = 0;  // since the last look for a false vacuum
  double checkpoint_time_ = 0;
  double checkpoint_epsilon_ = 0;
  State checkpoint_;
};

}  // namespace mmc
