// Notices when rounding, in the formulas or in the fields themselves, spoils the motion.
#pragma once

#include <string>
#include <utility>

#include "libmmc/background/step_control.h"
#include "libmmc/support/error.h"

namespace mmc {

// Extended precision, about this point as origin, may cure it.
class LostDigits : public Error {
 public:
  LostDigits(const std::string& message, std::vector<double> phi)
      : Error(Reason::kTolerance, message), phi_(std::move(phi)) {}

  [[nodiscard]] const std::vector<double>& phi() const { return phi_; }

 private:
  std::vector<double> phi_;
};

class RoundingCheck {
 public:
  RoundingCheck(const Setup& setup, const Accuracy& accuracy, StepControl& control);

  // Takes each attempted step, and throws LostDigits. It looks closely at only a few.
  void inspect(double efolds, const State& state, const Energy& energy, double length);

 private:
  const Setup& setup_;
  std::vector<double> origin_;
  StepControl& control_;
  double allowed_;
  std::size_t short_steps_ = 0;
  double slow_epsilon_;  // the next look is due when epsilon falls below this
};

}  // namespace mmc
